"""The route as GeoJSON (RFC 7946): as lines, or as waypoints."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from ..model import WORK_KINDS, Plan, Segment
from ..read.projection import EARTH, Frame, unwrapped
from ..store.tables import route_table, tracks_table

_POSITION = "[%.9f,%.9f]"


def route_geojson(plan: Plan) -> bytes:
    """A layout, which has no route, gives its tracks."""
    is_layout = plan.tracks and not plan.day.route
    table = tracks_table("tracks", plan.tracks) if is_layout else route_table(plan)
    lines = map(shapely.get_coordinates, Frame.of(plan.job.local_crs).to_lonlat(table.shapes))
    return _collection(_feature(row, _line(line)) for row, line in zip(table.records(), lines, strict=True))


def waypoints_geojson(plan: Plan) -> bytes:
    frame = Frame.of(plan.job.local_crs)
    features = []
    for segments in (tour.segments for tour in plan.day.tours):
        stops = [stop for segment in segments for stop in _waypoints(segment, frame)]
        if stops:
            end = frame.lonlat_points(shapely.get_coordinates(segments[-1].line)[-1:])
            rest = {"speed_kmh": 0.0, "implement": "up", "time_s": round(segments[-1].end_s, 2)}
            stops.append((end, stops[-1][1] | rest))
        for number, (place, about) in enumerate(stops, 1):
            position = _POSITION % tuple(unwrapped(place, 0)[0])
            about = {"waypoint": number, **about, "field_name": plan.names.get(about["field"])}
            features.append(_feature(about, f'{{"type":"Point","coordinates":{position}}}'))
    return _collection(features)


def _waypoints(segment: Segment, frame: Frame) -> Iterator[tuple[np.ndarray, dict[str, Any]]]:
    """Each vertex but the last, with what holds from there to the next."""
    places = frame.lonlat_points(shapely.get_coordinates(segment.line))
    azimuths, _, steps = EARTH.inv(*places[:-1].T.tolist(), *places[1:].T.tolist())
    seconds, driven = segment.end_s - segment.start_s, 0.0
    metres = sum(steps)
    for index, (azimuth, step) in enumerate(zip(azimuths, steps, strict=True)):
        if step > 0.001:
            about = {name: getattr(segment, name) for name in ("tour", "seq", "machine", "kind", "field", "track")}
            about["heading_deg"] = round(azimuth + 180 * segment.reversing, 2) % 360
            about["speed_kmh"] = round(3.6 * metres / seconds, 2) if seconds > 0 else 0.0
            about["reversing"] = segment.reversing
            about["implement"] = "down" if segment.kind in WORK_KINDS else "up"
            about["time_s"] = round(segment.start_s + seconds * driven / metres, 2)
            yield places[index : index + 1], about
        driven += step


def _collection(features: Iterable[str]) -> bytes:
    text = '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"
    return text.encode(errors="replace")


def _feature(properties: dict[str, Any], geometry: str) -> str:
    about = json.dumps(properties, ensure_ascii=False, separators=(",", ":"), default=lambda value: value.item())
    return f'{{"type":"Feature","properties":{about},"geometry":{geometry}}}'


def _line(places: np.ndarray) -> str:
    pieces = [
        "[" + ",".join([_POSITION] * len(piece)) % tuple(piece.ravel().tolist()) + "]" for piece in _cut_at_180(places)
    ]
    if len(pieces) == 1:
        return f'{{"type":"LineString","coordinates":{pieces[0]}}}'
    return f'{{"type":"MultiLineString","coordinates":[{",".join(pieces)}]}}'


def _cut_at_180(places: np.ndarray) -> list[np.ndarray]:
    """A line's pieces either side of the 180th meridian, as RFC 7946 asks, so that none seems to circle the world."""
    if np.abs(places[:, 0]).max() <= 180:
        return [places]
    pieces = [[places[0]]]
    for start, end in pairwise(places):
        if (abs(start[0]) > 180) != (abs(end[0]) > 180):
            edge = math.copysign(180, start[0])
            crossing = np.array([edge, start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] - start[0])])
            pieces[-1].append(crossing)
            pieces.append([crossing])
        pieces[-1].append(end)
    arrays = [np.array(piece) for piece in pieces]
    turn = np.array([math.copysign(360, places[0, 0]), 0])
    return [piece - turn if np.abs(piece[:, 0]).max() > 180 else piece for piece in arrays]
