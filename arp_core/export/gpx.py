"""GPX 1.1, for a phone or a handheld receiver: a track for each tour, and waypoints at the depot and entrances."""

from __future__ import annotations

from itertools import groupby

from ..model import Plan
from ..read.projection import Frame
from ..store.views import tour_name, track_name
from .markup import Element, add, degrees, document


def gpx(plan: Plan) -> bytes:
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="Fieldroute")
    frame = Frame.of(plan.job.local_crs)
    marks = [("Depot", "depot", plan.day.depot)] if plan.day.depot else []
    marks += [(f"Station {k}", "station", point) for k, point in enumerate(plan.day.stations, 1)]
    marks += [(plan.names[each.field], "entrance", each.point) for each in plan.entrances]
    gated = {each.field for each in plan.entrances}
    marks += [
        (each.field.name, "field", each.field.shape.representative_point())
        for each in plan.fields
        if each.field.number not in gated
    ]
    for name, kind, point in marks:
        ((lon, lat),) = degrees(point, frame)
        waypoint = add(root, "wpt", lat=lat, lon=lon)
        add(waypoint, "name", name)
        add(waypoint, "type", kind)
    paths = {tour_name(plan, tour): [row.line for row in tour.segments] for tour in plan.day.tours}
    for name, lines in (paths or {track_name(each.kind, each.number): [each.line] for each in plan.tracks}).items():
        track = add(root, "trk")
        add(track, "name", name)
        segment = add(track, "trkseg")
        for (lon, lat), _ in groupby(place for line in lines for place in degrees(line, frame)):
            add(segment, "trkpt", lat=lat, lon=lon)
    return document(root)
