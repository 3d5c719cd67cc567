"""TrackLines.txt: a line for each set of parallel tracks, one for each curve and pivot, and the farmer's own."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely
from shapely import Point

from ...geometry.curves import Circle, full_circle_in
from ...model import Field, GuidanceLine
from ...options import Options
from ...read.programs.agopengps_plane import AB_LINE, CLOSED_CURVE, CURVE, PIVOT
from ...store.views import number_ranges
from ..guides import Guide, pivots_among, straightened
from .curves import PART_LETTERS, curves
from .poses import FieldMap, listed, with_headings
from .references import Reference, ab_lines, parallel_sets

_WORTH_A_WARNING_M = 0.5
_FINE_M = 0.5
_STEP_M = 1.5
_LONGEST_NAME = 40


def track_lines(
    field: Field, guides: Sequence[Guide], on: FieldMap, options: Options, warn: Callable[[str], None]
) -> Iterator[str]:
    """The file's lines, with its entries in the order in which they are first needed."""
    straight = [guide for guide in guides if guide.is_straight]
    found: list[tuple[int, str, Reference]] = []
    for members in parallel_sets([guide.line for guide in straight], options.pitch_m):
        ends = np.array([on.points(straight[index].line) for index in members])
        for reference, served in ab_lines(ends, options.pitch_m):
            own = [straight[members[index]] for index in served]
            found.append((min(guide.order for guide in own), _name_of_set(own), reference))
    for guide in (guide for guide in guides if not guide.is_straight):
        parts = curves(on.dense(guide.line, _FINE_M), options.pitch_m)
        letters = [f" {letter}" for letter in PART_LETTERS] if parts[1:] else [""]
        found += [(guide.order, guide.name + letter, part) for letter, part in zip(letters, parts, strict=False)]
        if (miss_m := max(part.miss_m for part in parts)) > _WORTH_A_WARNING_M:
            warn(
                f"{field.name}: AgOpenGPS may cut the bends of {guide.name} by up to {miss_m:.1f} m, since they are "
                "tighter than half the width. Follow the recorded path there, or steer by hand."
            )
    for pivot in pivots_among(guides, options):
        found.insert(0, (pivot.guides[0].order, pivot.name, _pivot(pivot.circle, on, options.pitch_m)))
    for _, name, reference in sorted(found, key=lambda each: each[0]):
        yield from _entry(name, reference)
    for line in field.guidance:
        yield from _farmers_own(line, on, options)


def _pivot(circle: Circle, on: FieldMap, pitch_m: float, inwards_m: float = 0.0) -> Reference:
    """It steers on circles half a width from the centre, and whole widths from there, less the nudge."""
    centre = np.append(on.points(Point(circle[:2]))[0], 0.0)
    return Reference(PIVOT, centre[None], nudge_m=math.remainder(pitch_m / 2 - circle.radius + inwards_m, pitch_m))


def _name_of_set(guides: Sequence[Guide]) -> str:
    if len(guides) == 1:
        return guides[0].name
    kind = "Headlands" if all(guide.kind == "headland" for guide in guides) else "Tracks"
    name = f"{kind} {number_ranges(guide.track for guide in guides)}"
    if len(name) > _LONGEST_NAME:
        numbers = [guide.track for guide in guides]
        return f"{kind} {min(numbers)} to {max(numbers)}, {len(numbers)} of them"
    return name


def _farmers_own(given: GuidanceLine, on: FieldMap, options: Options) -> Iterator[str]:
    """Switched off, so that the driver does not come upon them among the plan's. An edge stays where it was."""
    name, line = " ".join(given.name.split()) or "Stored line", straightened(given.line, options.scale)
    is_straight = len(line.coords) == 2
    if given.offset_m:
        if circle := full_circle_in(shapely.get_coordinates(line), options.scale / 20):
            inwards = -1 if shapely.is_ccw(line) else 1
            reference = _pivot(circle, on, options.pitch_m, inwards * given.offset_m)
        else:
            mode = AB_LINE if is_straight else CLOSED_CURVE if line.is_closed else CURVE
            edge = with_headings(on.points(line) if is_straight else on.dense(line, _STEP_M))
            reference = Reference(mode, edge, nudge_m=given.offset_m - options.pitch_m / 2)
        yield from _entry(name, reference, is_visible=False)
    elif is_straight:
        yield from _entry(name, ab_lines(on.points(line)[None], options.pitch_m)[0][0], is_visible=False)
    else:
        for part in curves(on.dense(line, _FINE_M), options.pitch_m):
            yield from _entry(name, part, is_visible=False)


def _entry(name: str, reference: Reference, is_visible: bool = True) -> list[str]:
    poses = reference.poses
    heading = math.atan2(np.sin(poses[:, 2]).sum(), np.cos(poses[:, 2]).sum()) % math.tau
    ends = [f"{east:.3f},{north:.3f}" for east, north, _ in (poses[0], poses[-1])]
    points = listed(poses[:0] if reference.mode in (AB_LINE, PIVOT) else poses)
    return [
        name,
        f"{heading:.9f}",
        *ends,
        f"{round(reference.nudge_m, 3) + 0:g}",
        str(reference.mode),
        str(is_visible),
        *points,
    ]
