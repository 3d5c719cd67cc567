"""What AgOpenGPS does with a field's folder, worked out from its source and sharing no code with the export.

The arithmetic is that of LocalPlane.cs, TrackFiles.cs, CABLine.cs, CABCurve.cs and RecPathFiles.cs.
"""

import math
from string import ascii_lowercase
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Transformer
from shapely import LineString, Point


class Stored(NamedTuple):
    name: str
    heading: float
    a: np.ndarray
    nudge: float
    mode: int
    visible: bool
    curve: np.ndarray


class AgOpenGpsField:
    """Reads a field's folder line by line, in the order that AgOpenGPS does."""

    def __init__(self, folder, crs):
        """`crs` is the one that the test thinks in."""
        self.folder, self.crs = folder, crs
        about = (folder / "Field.txt").read_text(encoding="utf-8").splitlines()
        assert about[7] == "StartFix"
        self.name = about[2]
        self.lat, self.lon = map(float, about[8].split(","))
        at = math.radians(self.lat)
        self.per_lat = 111132.92 - 559.82 * math.cos(2 * at) + 1.175 * math.cos(4 * at) - 0.0023 * math.cos(6 * at)
        self.to_earth = Transformer.from_crs(crs, 4326, always_xy=True)

    def on_plane(self, shape):
        def moved(points):
            lon, lat = (np.array(each) for each in self.to_earth.transform(*points.T.tolist()))
            at = np.radians(lat)
            per_lon = 111412.84 * np.cos(at) - 93.5 * np.cos(3 * at) + 0.118 * np.cos(5 * at)
            return np.column_stack([(lon - self.lon) * per_lon, (lat - self.lat) * self.per_lat])

        return shapely.transform(shape.segmentize(20), moved)

    def lines(self, name):
        header, *lines = (self.folder / name).read_text(encoding="utf-8").splitlines()
        assert header.startswith("$")
        return iter(lines)

    def points(self, lines):
        return np.array([next(lines).split(",") for _ in range(int(next(lines)))], float).reshape(-1, 3)

    def tracks(self):
        lines, found = self.lines("TrackLines.txt"), []
        for name in lines:
            heading, a, _, nudge, mode, visible = (next(lines) for _ in range(6))
            a, visible = np.array(a.split(","), float), {"True": True, "False": False}[visible]
            found.append(Stored(name, float(heading), a, float(nudge), int(mode), visible, self.points(lines)))
        return found

    def recorded(self, name):
        """Rows of easting, northing, heading, speed and whether the implement works."""
        lines = self.lines(name)
        rows = [next(lines).split(",") for _ in range(int(next(lines)))]
        assert next(lines, None) is None
        return np.array([[*row[:4], {"True": 1, "False": 0}[row[4]]] for row in rows], float)


def steered(track, width, machine_at):
    """The line that it steers on once the machine is there."""
    if track.mode == 2:
        ahead = np.array([math.sin(track.heading), math.cos(track.heading)])
        right = np.array([ahead[1], -ahead[0]])
        away = _pass_at((machine_at - track.a) @ right, track, width)
        return LineString([track.a + away * right + metres * ahead for metres in (-2000, 4000)])
    if track.mode == 64:
        return Point(track.a).buffer(-_pass_at(-math.dist(machine_at, track.a), track, width), quad_segs=90).exterior
    nearest = track.curve[np.hypot(*(track.curve[:, :2] - machine_at).T).argmin()]
    aside = (machine_at - nearest[:2]) @ (math.cos(nearest[2]), -math.sin(nearest[2]))
    return _offset_curve(track, _pass_at(aside, track, width), width)


def _pass_at(metres_right, track, width):
    return width * round((metres_right - width / 2 - track.nudge) / width) + track.nudge + width / 2


def _offset_curve(track, away, width):
    curve = track.curve
    if track.mode != 32:
        runs = [np.outer(np.arange(1, 200), (math.sin(end[2]), math.cos(end[2]), 0)) for end in (curve[0], curve[-1])]
        curve = np.vstack([curve[0] - runs[0][::-1], curve, curve[-1] + runs[1]])
    step, kept = min(max(0.48 * width, 1), 4), []
    for east, north, heading in curve:
        point = np.array([east + away * math.cos(heading), north - away * math.sin(heading)])
        is_clear = ((curve[:, :2] - point) ** 2).sum(axis=1).min() >= away**2 - 0.01
        if is_clear and (not kept or ((point - kept[-1]) ** 2).sum() > step):
            kept.append(point)
    line = kept[:1]
    for before, start, end, after in zip(kept, kept[1:], kept[2:], kept[3:], strict=False):
        parts = int(math.dist(start, end) / step + 1)
        for t in np.arange(parts) / parts:  # a Catmull-Rom spline over what was dropped
            weights = (-(t**3) + 2 * t**2 - t, 3 * t**3 - 5 * t**2 + 2, -3 * t**3 + 4 * t**2 + t, t**3 - t**2)
            line.append(np.array(weights) @ np.array([before, start, end, after]) / 2)
    return LineString([*line, *kept[-2:], *kept[: track.mode == 32]])


def numbers_in(name):
    """Of the pieces of work that a line's name lists."""
    words = name.partition(" ")[2].rstrip(ascii_lowercase + " ")
    ranges = (
        [words.partition(", ")[0].split(" to ")] if " to " in words else [each.split("-") for each in words.split(", ")]
    )
    return {number for ends in ranges for number in range(int(ends[0]), int(ends[-1]) + 1)}


def miss_m(field, tracks, piece, width):
    """How far from a piece of work the machine is steered, on the lines that carry its number."""
    line = field.on_plane(piece.line)
    places = shapely.line_interpolate_point(line, np.linspace(0, 1, int(line.length * 2) + 2), normalized=True)
    points, misses = shapely.get_coordinates(places), []
    for track in (track for track in tracks if track.visible and piece.number in numbers_in(track.name)):
        joins_at = points[0]
        if track.mode != 2:
            east, north, heading = track.curve[len(track.curve) // 2]
            beside = east + width / 2 * math.cos(heading), north - width / 2 * math.sin(heading)
            joins_at = points[np.hypot(*(points - beside).T).argmin()]
        misses.append(shapely.distance(places, steered(track, width, joins_at)))
    return np.min(misses, axis=0).max()
