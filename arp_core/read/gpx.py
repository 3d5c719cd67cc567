"""GPX, as a phone or a handheld receiver records it: tracks, routes and waypoints."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString

from ..support.errors import FieldrouteError
from . import limits
from .corners import outlines_of
from .layer import Feature, Hints, Layer
from .projection import WGS84
from .safe_xml import Element, parse_xml

_CLOSED_SHARE = 0.05


def gpx_layers(path: Path, file: str, hints: Hints) -> list[Layer]:
    """Waypoints are corners only in a file that has no lines."""
    root = parse_xml(path, file, hints)
    places = partial(_places, file)
    tracks = [
        Feature(_joined([places(part.iter("trkpt")) for part in track.iter("trkseg")]), _about(track))
        for track in root.iter("trk")
    ]
    tracks += [Feature(_joined([places(route.iter("rtept"))]), _about(route)) for route in root.iter("rte")]
    marks = root.findall("wpt")
    points = [Feature(shapely.Point(at), _about(mark)) for at, mark in zip(places(marks), marks, strict=True)]
    corners = None if tracks else partial(outlines_of, Layer.of("waypoints", file, WGS84, points), hints)
    layers = Layer.of("tracks", file, WGS84, tracks), Layer.of("waypoints", file, WGS84, points, outlines=corners)
    return [layer for layer in layers if layer.count]


def gpx_segments(path: Path, file: str, hints: Hints) -> list[tuple[np.ndarray, list[str | None]]]:
    """The places and times of each stretch that was recorded without a break."""
    segments = [list(each.iter("trkpt")) for each in parse_xml(path, file, hints).iter("trkseg")]
    if not segments:
        raise FieldrouteError(f"{file} has no recorded track. Export the track, not a route or waypoints.")
    return [(_places(file, points), [each.findtext("time") for each in points]) for points in segments if points]


def _places(file: str, points: Iterable[Element]) -> np.ndarray:
    try:
        found = np.array([(float(each.attrib["lon"]), float(each.attrib["lat"])) for each in points])
    except (KeyError, ValueError):
        raise FieldrouteError(f"{file} has a point without a proper position. Export it again.") from None
    limits.check_shape(file, len(found))
    return found.reshape(-1, 2)


def _about(element: Element) -> dict[str, str]:
    return {"name": name} if (name := element.findtext("name")) else {}


def _joined(segments: list[np.ndarray]) -> Geometry | None:
    """A receiver starts a new segment after a pause or a lost signal. Those that each come round are rings apart."""
    lines = [LineString(points) for points in segments if len(points) > 1]
    if len(lines) > 1 and all(
        shapely.distance(*shapely.get_point(line, [0, -1])) < _CLOSED_SHARE * line.length for line in lines
    ):
        return shapely.MultiLineString(lines)
    points = np.vstack([np.empty((0, 2)), *segments])
    return LineString(points) if len(points) > 1 else None
