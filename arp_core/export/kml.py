"""KML 2.2, for Google Earth and the terminals that import it."""

from __future__ import annotations

from html import escape

import shapely
from shapely import Geometry, Point, Polygon

from ..geometry.shapes import polygons_of
from ..model import WORK_KINDS, Plan, Segment
from ..read.projection import Frame
from ..read.shapes import parts
from ..store.views import tour_name, track_name
from ..support.colours import tour_colour
from .markup import Element, add, degrees, document

_Placemark = tuple[str, str, str, Geometry]
"""A name, a remark, a style and a shape."""


def kml(plan: Plan) -> bytes:
    """Headlands and unworked land are outlines, so that an importer finds no polygons but the fields."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    page = add(root, "Document")
    add(page, "name", "Fieldroute plan")
    frame, tours = Frame.of(plan.job.local_crs), [tour.number for tour in plan.day.tours]
    styles = {"field": ("#ffffff", 2), "headland": ("#ecdfba", 1), "unworked": ("#e23b3b", 2), "idle": ("#dddddd", 1)}
    for name, (colour, width) in (styles | {f"tour{tour}": (tour_colour(tour), 3) for tour in tours or [1]}).items():
        style = add(page, "Style", id=name)
        line = add(style, "LineStyle")
        add(line, "color", f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}")
        add(line, "width", width)
        add(add(style, "PolyStyle"), "fill", 0)
    for name, marks in _folders(plan).items():
        if marks:
            folder = add(page, "Folder")
            add(folder, "name", name)
            for mark in marks:
                _add_placemark(folder, frame, *mark)
    return document(root)


def _folders(plan: Plan) -> dict[str, list[_Placemark]]:
    outcomes = [(each.field.name, each) for each in plan.fields]
    headlands = [(name, part.boundary) for name, each in outcomes for part in polygons_of(each.headland)]
    unworked = [(name, land) for name, each in outcomes for land in each.unworked]
    tracks = () if plan.day.route else plan.tracks
    return {
        "Fields": [(name, each.reason, "field", each.field.shape) for name, each in outcomes],
        "Headlands": [(name, "", "headland", outline) for name, outline in headlands],
        "Unworked": [(name, land.reason, "unworked", land.shape.boundary) for name, land in unworked],
        "Tracks": [(track_name(track.kind, track.number), "", "tour1", track.line) for track in tracks],
        "Tramlines": [(f"Tramline {each.number}", "", "field", each.line) for each in plan.tramlines],
        **{tour_name(plan, tour): list(map(_of_segment, tour.segments)) for tour in plan.day.tours},
        "Entrances": [("Entrance", "", "field", each.point) for each in plan.entrances],
        "Stations": [(f"Station {k}", "", "field", point) for k, point in enumerate(plan.day.stations, 1)],
        "Depot": [("Depot", "", "field", plan.day.depot)] if plan.day.depot else [],
    }


def _of_segment(row: Segment) -> _Placemark:
    name = track_name(row.kind, row.track) if row.track else row.kind.capitalize()
    return name, "", f"tour{row.tour}" if row.kind in WORK_KINDS else "idle", row.line


def _add_placemark(folder: Element, frame: Frame, name: str, remark: str, style: str, shape: Geometry) -> None:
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
