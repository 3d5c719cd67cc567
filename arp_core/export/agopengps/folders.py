"""The files of each field's folder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path

import shapely
from shapely import Geometry, Polygon

from ...geometry.shapes import polygons_of
from ...model import Field, FieldOutcome, Plan
from ...read.projection import Frame
from ...store.views import inside_of_headland
from ...support.file_names import Names
from ...support.monitor import Monitor
from ...support.own_files import AGOPENGPS_MARK
from ...support.wording import Words, counted, size
from ..guides import guides_by_field
from .poses import FieldMap, listed, with_headings
from .recorded_paths import OUR_NAME, recorded_paths, visits_by_field
from .track_lines import track_lines

_GREEN = 1
_STEP_M = 1.5  # AgOpenGPS offsets its rings point by point, so they must be dense.
# Without these it complains as it opens the field.
_BLANK_FILES = {"Sections.txt": [], "Contour.txt": ["$Contour"]}


def agopengps(plan: Plan, monitor: Monitor) -> dict[str, bytes]:
    frame, options, names = Frame.of(plan.job.local_crs), plan.job.options, Names()
    guides, visits = guides_by_field(plan), visits_by_field(plan)
    files = {}
    for done, each in enumerate(plan.fields):
        monitor.progress("Exporting", done / len(plan.fields))
        field, number = each.field, each.field.number
        on, folder = FieldMap(frame, field.shape), names.take(field.name)
        rings = shapely.get_rings(shapely.orient_polygons(field.shape))
        drive_through = [shapely.orient_polygons(part, exterior_cw=True).exterior for part in _inner_grass(field)]
        gates = [entrance.point for entrance in plan.entrances if entrance.field == number]
        contents = {
            "Field.txt": _field(field.name, on),
            "Boundary.txt": [
                "$Boundary",
                *(line for ring in rings for line in ("False", *_ring(ring, on))),
                *(line for ring in drive_through for line in ("True", *_ring(ring, on))),
            ],
            "Headland.txt": ["$Headland", *_headland(each, [*rings, *drive_through], on)],
            "TrackLines.txt": ["$TrackLines", *track_lines(field, guides[number], on, options, monitor.warn)],
            "Flags.txt": ["$Flags", str(len(gates)), *(_flag(gate, n, on) for n, gate in enumerate(gates, 1))],
            **recorded_paths(plan, visits[number], on),
        }
        for name, lines in (contents | _BLANK_FILES).items():
            files[f"{folder}/{name}"] = "".join(f"{line}\r\n" for line in lines).encode(errors="replace")
    if backing := sum(row.reversing for row in plan.day.route):
        monitor.warn(
            f"AgOpenGPS cannot reverse on a recorded path, so the paths are split where the plan does "
            f"({counted(backing, 'time')}). Back up by hand at the end of each part, and then pick the next."
        )
    overlap = f"an overlap of {size(options.overlap)}" if options.overlap else "no overlap"
    told = f"In AgOpenGPS, set the tool's width to {size(options.width)}, with {overlap} and no offset."
    monitor.note(Words().in_units(options.units).of(told))
    return files


def _inner_grass(field: Field) -> list[Polygon]:
    """A boundary to drive through is one ring, so a strip that surrounds the crop cannot be one."""
    return [part for part in polygons_of(field.passable) if not part.interiors]


def _field(name: str, on: FieldMap) -> list[str]:
    """It finds the origin by line number, or under the first line that starts with StartFix."""
    name = " ".join(name.splitlines())
    name = f" {name}" if name.lower().startswith("startfix") else name
    origin = f"{on.plane.lat:.7f},{(on.plane.lon + 180) % 360 - 180:.7f}"
    made = f"{datetime.now():%Y-%B-%d %I:%M:%S %p}"
    return [made, "$FieldDir", name, "$Offsets", "0,0", "Convergence", "0", "StartFix", origin, AGOPENGPS_MARK]


def _ring(ring: Geometry, on: FieldMap) -> list[str]:
    return listed(with_headings(on.dense(ring, _STEP_M)[:-1], is_ring=True))


def _headland(outcome: FieldOutcome, rings: Sequence[Geometry], on: FieldMap) -> list[str]:
    """One line for each boundary, in their order."""
    if (crop := inside_of_headland(outcome)) is None:
        return []
    lines = _ring(crop.exterior, on)
    for obstacle in rings[1:]:
        around = [hole for hole in crop.interiors if Polygon(hole).intersects(Polygon(obstacle).representative_point())]
        lines += _ring(around[0], on) if around else ["0"]
    return lines


def _flag(gate: Geometry, number: int, on: FieldMap) -> str:
    (lon, lat), (x, y) = on.frame.lonlat_points(shapely.get_coordinates(gate))[0], on.points(gate)[0]
    return f"{lat:.8f},{(lon + 180) % 360 - 180:.8f},{x:.3f},{y:.3f},0,{_GREEN},{number},Entrance"


def former_paths(out: Path, files: Iterable[str]) -> list[Path]:
    """The recorded paths that an earlier export left and this one does not replace. A driver could pick them."""
    fresh = {out / name for name in files}
    found = (path for folder in {each.parent for each in fresh} for path in folder.glob("*.rec"))
    return [path for path in found if OUR_NAME.fullmatch(path.name) and path not in fresh]
