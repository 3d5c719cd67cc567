"""A folder for each field, as AgOpenGPS keeps them under Documents/AgOpenGPS/Fields."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ..errors import FieldrouteError
from ..geometry.shapes import polygons_of
from ..model import FieldOutcome, Plan
from ..read.projection import Frame
from ..read.shapes import repaired
from .guides import Guide, guides_by_field
from .names import Names

_SIGNATURE = "Written by Fieldroute"
_AB, _CURVE = 2, 4
_GREEN = 1
_STEP_M = 1.5  # AgOpenGPS offsets lines point by point, so they must be dense.
# Without these it complains as it opens the field.
_BLANK_FILES = {"Sections.txt": [], "Contour.txt": ["$Contour"], "RecPath.txt": ["$RecPath", "0"]}


class _Plane:
    """AgOpenGPS's own flat map. It scales each point's longitude at that point's latitude, not the origin's."""

    def __init__(self, frame: Frame, field: Polygon) -> None:
        self.frame = frame
        self.lon, self.lat = frame.lonlat_points(shapely.get_coordinates(field.centroid))[0].round(7)

    def points(self, shape: Geometry) -> np.ndarray:
        lon, lat = self.frame.lonlat_points(shapely.get_coordinates(shape)).T
        here, origin = np.radians(lat), np.radians(self.lat)
        per_lat = 111132.92 - 559.82 * np.cos(2 * origin) + 1.175 * np.cos(4 * origin) - 0.0023 * np.cos(6 * origin)
        per_lon = 111412.84 * np.cos(here) - 93.5 * np.cos(3 * here) + 0.118 * np.cos(5 * here)
        return np.column_stack([(lon - self.lon) * per_lon, (lat - self.lat) * per_lat])

    def poses(self, line: Geometry, is_ring: bool = False) -> list[str]:
        """A count, then easting, northing and heading in radians. A ring does not repeat its first point."""
        points = self.points(shapely.remove_repeated_points(line.segmentize(min(_STEP_M, line.length / 8)), 0.002))
        if is_ring:
            points = points[:-1]
            ahead = np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)
        else:
            ahead = np.gradient(points, axis=0)
        headings = np.arctan2(*ahead.T) % (2 * np.pi)
        return [str(len(points)), *(f"{x:.3f},{y:.3f},{h:.5f}" for (x, y), h in zip(points, headings, strict=True))]


def agopengps(plan: Plan) -> dict[str, bytes]:
    frame, guides, names = Frame.of(plan.job.local_crs), guides_by_field(plan), Names()
    files = {}
    for each in plan.fields:
        plane, folder = _Plane(frame, each.field.shape), names.take(each.field.name)
        rings = shapely.get_rings(shapely.orient_polygons(each.field.shape))
        gates = [entrance.point for entrance in plan.entrances if entrance.field == each.field.number]
        contents = {
            "Field.txt": _field(each.field.name, plane),
            "Boundary.txt": ["$Boundary", *(line for ring in rings for line in ("False", *plane.poses(ring, True)))],
            "Headland.txt": ["$Headland", *_headland(each, rings, plane)],
            "TrackLines.txt": [
                "$TrackLines",
                *(line for guide in guides[each.field.number] for line in _track(guide, plane)),
            ],
            "Flags.txt": ["$Flags", str(len(gates)), *(_flag(gate, n, plane) for n, gate in enumerate(gates, 1))],
        }
        for name, lines in (contents | _BLANK_FILES).items():
            files[f"{folder}/{name}"] = "".join(f"{line}\r\n" for line in lines).encode(errors="replace")
    return files


def _field(name: str, plane: _Plane) -> list[str]:
    """It finds the origin by line number, or under the first line that starts with StartFix."""
    name = " ".join(name.splitlines())
    name = f" {name}" if name.lower().startswith("startfix") else name
    origin = f"{plane.lat:.7f},{(plane.lon + 180) % 360 - 180:.7f}"
    made = f"{datetime.now():%Y-%B-%d %I:%M:%S %p}"
    return [made, "$FieldDir", name, "$Offsets", "0,0", "Convergence", "0", "StartFix", origin, _SIGNATURE]


def _headland(outcome: FieldOutcome, rings: Sequence[Geometry], plane: _Plane) -> list[str]:
    """One line for each boundary, in their order. Where the headland parts the crop, the largest part is outlined."""
    if outcome.headland.is_empty:
        return []
    crop = polygons_of((repaired(outcome.field.shape) - repaired(outcome.headland)).buffer(-0.05).buffer(0.05))
    if not crop:
        return []
    largest = shapely.orient_polygons(max(crop, key=lambda part: part.area).simplify(0.01))
    lines = plane.poses(largest.exterior, True)
    for obstacle in rings[1:]:
        around = [
            hole for hole in largest.interiors if Polygon(hole).intersects(Polygon(obstacle).representative_point())
        ]
        lines += plane.poses(around[0], True) if around else ["0"]
    return lines


def _track(guide: Guide, plane: _Plane) -> list[str]:
    start, *_, end = plane.points(guide.line)
    heading = np.arctan2(*(end - start)) % (2 * np.pi)
    mode, curve = (_AB, ["0"]) if guide.is_straight else (_CURVE, plane.poses(guide.line))
    ends = [f"{x:.3f},{y:.3f}" for x, y in (start, end)]
    return [guide.name, f"{heading:.9f}", *ends, "0", str(mode), "True", *curve]


def _flag(gate: Geometry, number: int, plane: _Plane) -> str:
    (lon, lat), (x, y) = plane.frame.lonlat_points(shapely.get_coordinates(gate))[0], plane.points(gate)[0]
    return f"{lat:.8f},{(lon + 180) % 360 - 180:.8f},{x:.3f},{y:.3f},0,{_GREEN},{number},Entrance"


def check_not_agopengps_own(out: Path, files: Iterable[str]) -> None:
    for folder in dict.fromkeys((out / name).parent for name in files):
        field, worked = folder / "Field.txt", folder / "Sections.txt"
        is_theirs = field.is_file() and _SIGNATURE.encode() not in field.read_bytes()
        if is_theirs or (worked.is_file() and worked.stat().st_size > 3):  # 3 bytes are a byte-order mark
            raise FieldrouteError(
                f"{folder} holds a field that AgOpenGPS has made or worked, and is not written over. "
                "Move it away, or choose another -o."
            )
