"""KML 2.2, for Google Earth and the terminals that import it."""

from __future__ import annotations

from html import escape

import shapely
from shapely import Geometry, Point, Polygon

from ..geometry.shapes import polygons_of
from ..model import WORK_KINDS, Plan
from ..read.projection import Frame
from ..read.shapes import parts
from ..store.views import track_name
from ..support.colours import tour_colour
from .markup import Element, add, degrees, document


def kml(plan: Plan) -> bytes:
    """Headlands and unworked land are outlines, so that an importer finds no polygons but the fields."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    page = add(root, "Document")
    add(page, "name", "Fieldroute plan")
    frame, tours = Frame.of(plan.job.local_crs), {tour.number: tour.segments for tour in plan.day.tours}
    styles = {"field": ("#ffffff", 2), "headland": ("#ecdfba", 1), "unworked": ("#e23b3b", 2), "idle": ("#dddddd", 1)}
    for name, (colour, width) in (styles | {f"tour{tour}": (tour_colour(tour), 3) for tour in tours or [1]}).items():
        style = add(page, "Style", id=name)
        line = add(style, "LineStyle")
        add(line, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
        add(line, "width", width)
        add(add(style, "PolyStyle"), "fill", 0)

    def folder(name: str, marks: list[tuple[str, str, str, Geometry]]) -> None:
        if marks:
            parent = add(page, "Folder")
            add(parent, "name", name)
            for mark in marks:
                _placemark(parent, frame, *mark)

    folder("Fields", [(each.field.name, each.reason, "field", each.field.shape) for each in plan.fields])
    folder(
        "Headlands",
        [
            (each.field.name, "", "headland", part.boundary)
            for each in plan.fields
            for part in polygons_of(each.headland)
        ],
    )
    folder(
        "Unworked",
        [
            (each.field.name, land.reason, "unworked", land.shape.boundary)
            for each in plan.fields
            for land in each.unworked
        ],
    )
    folder(
        "Tracks",
        [] if tours else [(track_name(track.kind, track.number), "", "tour1", track.line) for track in plan.tracks],
    )
    folder("Tramlines", [(f"Tramline {each.number}", "", "field", each.line) for each in plan.tramlines])
    for tour, rows in tours.items():
        marks = [
            (
                track_name(row.kind, row.track) if row.track else row.kind.capitalize(),
                "",
                f"tour{tour}" if row.kind in WORK_KINDS else "idle",
                row.line,
            )
            for row in rows
        ]
        folder(f"Tour {tour}, {plan.job.machines[rows[0].machine - 1].name}", marks)
    folder("Entrances", [("Entrance", "", "field", each.point) for each in plan.entrances])
    if plan.day.stations:
        folder("Stations", [(f"Station {k}", "", "field", point) for k, point in enumerate(plan.day.stations, 1)])
    folder("Depot", [("Depot", "", "field", plan.day.depot)] if plan.day.depot else [])
    return document(root)


def _placemark(folder: Element, frame: Frame, name: str, remark: str, style: str, shape: Geometry) -> None:
    mark = add(folder, "Placemark")
    add(mark, "name", name)
    if remark:
        add(mark, "description", escape(remark))  # Viewers take a description for HTML.
    add(mark, "styleUrl", f"#{style}")

    def coordinates(parent: Element, part: Geometry) -> None:
        add(parent, "coordinates", " ".join(map(",".join, degrees(part, frame))))

    holder = add(mark, "MultiGeometry") if len(parts(shape)) > 1 else mark
    for part in parts(shape):
        if isinstance(part, Polygon):
            polygon = add(holder, "Polygon")
            for index, ring in enumerate(shapely.get_rings(shapely.orient_polygons(part))):
                coordinates(add(add(polygon, "innerBoundaryIs" if index else "outerBoundaryIs"), "LinearRing"), ring)
        elif isinstance(part, Point):
            coordinates(add(holder, "Point"), part)
        else:
            line = add(holder, "LineString")
            add(line, "tessellate", 1)
            coordinates(line, part)
