"""Whether all the work is done, within the loads, in the right order, and with the machines apart."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely
from shapely import LineString

from ..geometry.poses import along
from ..model import WORK_KINDS, FieldOutcome, Layout, Plan, Segment
from ..options import Options
from ..vehicle import Vehicle
from .fault import Fault, is_at_entrance

_GAP_WIDTHS = 0.9
_WAY_OUT_REACHES = 6
_TICK_WIDTHS = 0.4
_OUTERMOST_WIDTHS = 0.75
_PROBES = np.linspace(0, 1, 15)


def work_faults(plan: Plan) -> Iterator[Fault]:
    worked = sorted(segment.track or 0 for segment in plan.day.route if segment.kind in WORK_KINDS)
    if worked != [track.number for track in plan.tracks]:
        yield Fault(None, "does not work every track exactly once")
    if any(segment.reversing and not plan.job.options.reverse for segment in plan.day.route):
        yield Fault(None, "backs up")
    if any(segment.reversing and segment.kind in WORK_KINDS for segment in plan.day.route):
        yield Fault(None, "works backwards")
    loads: dict[int, float] = defaultdict(float)
    first_tours = {tour.machine: tour.number for tour in plan.day.tours[::-1]}
    for position in (each for each in plan.job.positions if each.machine in first_tours):
        # A machine that is full in the crop still has to work its way out.
        loads[first_tours[position.machine]] = max(
            position.load_m - _WAY_OUT_REACHES * Vehicle(plan.job.options).reach, 0
        )
    for segment in plan.day.route:
        loads[segment.tour] += plan.job.load_m(segment)
    if any(loads[tour.number] > plan.job.machines[tour.machine - 1].capacity_m * 1.0001 for tour in plan.day.tours):
        yield Fault(None, "overloads a machine")
    if np.bincount([0, *(tour.machine for tour in plan.day.tours)]).max() > (plan.job.options.trips or math.inf):
        yield Fault(None, "makes too many trips")


def order_faults(plan: Plan, outcome: FieldOutcome, segments: list[Segment]) -> Iterator[Fault]:
    """Passes round an obstacle in the crop may come among the tracks, since one of those leads to them."""
    options, field = plan.job.options, outcome.field
    passes = [row for row in segments if row.kind == "headland"]
    edge = field.shape.exterior
    shapely.prepare(edge)
    outer = [row for row in passes if edge.dwithin(row.line, outcome.layout.headland_m)]
    tracks, is_last = [row for row in segments if row.kind == "track"], options.headland_work == "last"
    earlier, later = (tracks, outer) if is_last else (outer, tracks)
    if max((row.end_s for row in earlier), default=0.0) > min((row.start_s for row in later), default=math.inf) + 1e-6:
        yield Fault(field.number, "works headland and tracks in the wrong order")
    elif outer and not (
        field.has_given_tracks(options) or field.passable.dwithin(edge, options.width) or _is_begun(plan, outcome)
    ):
        # Given lines and grass margins may leave the outermost pass unworked.
        first = max(passes + tracks, key=lambda row: row.end_s if is_last else -row.start_s)
        if not _is_on_outermost(first.line, outcome.layout, options):
            yield Fault(field.number, f"does not {'end' if is_last else 'start'} on the outermost pass")


def _is_begun(plan: Plan, outcome: FieldOutcome) -> bool:
    return not outcome.field.done.is_empty or any(
        outcome.field.shape.contains(each.point) for each in plan.job.positions
    )


def _is_on_outermost(line: LineString, layout: Layout, options: Options) -> bool:
    """Along a ragged edge that pass may run well inside it, so there the lanes tell which one it is."""

    def probes(of: LineString) -> np.ndarray:
        return shapely.line_interpolate_point(of, _PROBES, normalized=True)

    def depth_m(of: LineString) -> float:
        return float(np.sort(shapely.distance(layout.field.shape.boundary, probes(of)))[len(_PROBES) // 2])

    if depth_m(line) <= options.clearance_m + _OUTERMOST_WIDTHS * options.width:
        return True
    depths = np.array([depth_m(lane.line) for lane in layout.lanes])
    is_outermost = depths < depths.min(initial=math.inf) + _OUTERMOST_WIDTHS * options.width
    outermost = shapely.MultiLineString(
        [lane.line for lane, is_so in zip(layout.lanes, is_outermost, strict=True) if is_so]
    )
    return bool(shapely.dwithin(outermost, probes(line), options.width / 4).mean() > 0.25)


def meeting_faults(plan: Plan) -> Iterator[Fault]:
    options = plan.job.options
    by_machine: dict[int, list[Segment]] = defaultdict(list)
    for tour in plan.day.tours:
        by_machine[tour.machine] += tour.segments
    if len(by_machine) < 2:
        return
    tick_s = _TICK_WIDTHS * options.width / plan.job.fastest_in_a_field
    seconds = np.arange(0, plan.day.duration_s, tick_s)
    is_out = {position.machine for position in plan.job.positions}
    places = [_places(rows, seconds, machine in is_out) for machine, rows in by_machine.items()]
    for (here, fields), (there, _) in combinations(places, 2):
        near = np.flatnonzero(np.hypot(*(here - there).T) < _GAP_WIDTHS * options.width)
        is_excused = is_at_entrance(plan, here[near], options.gate_zone_m) | is_at_entrance(
            plan, there[near], options.gate_zone_m
        )
        yield from (Fault(number, "lets two machines meet") for number in set(fields[near[~is_excused]].tolist()))


def _places(rows: list[Segment], seconds: np.ndarray, is_out: bool) -> tuple[np.ndarray, np.ndarray]:
    """Where one machine is at each second, or NaN outside the fields; and in which field.

    One that is out already counts once it has got going, since it did not choose where to wait until then.
    """
    lines = [row.line for row in rows]
    points, owner = shapely.get_coordinates(lines, return_index=True)
    metres, (start_s, end_s) = along(points), np.array([(row.start_s, row.end_s) for row in rows]).T
    shares = (metres - metres[owner.searchsorted(owner)]) / shapely.length(lines)[owner]
    times = start_s[owner] + shares * (end_s - start_s)[owner]
    places = np.column_stack([np.interp(seconds, times, axis) for axis in points.T])
    fields = np.array([row.field or 0 for row in rows])[(start_s.searchsorted(seconds, "right") - 1).clip(0)]
    if is_out:
        first = next((k for k, row in enumerate(rows) if row.kind in WORK_KINDS), 0)
        for k in {0, first + 1} - {len(rows)}:
            places[(seconds < start_s[k]) & (seconds >= (end_s[k - 1] if k else 0))] = math.nan
    places[(fields == 0) | (seconds > end_s[-1])] = math.nan
    return places, fields
