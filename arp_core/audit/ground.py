"""Whether a route keeps to the ground that it may use."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely import Geometry, LineString

from ..model import WORK_KINDS, FieldOutcome, Layout, Plan, Segment
from ..vehicle import Vehicle
from .fault import EDGE_M, GATE_M, Fault, around_starts, is_at_entrance

_PROBE_M = 0.5
_MOST_TRAMPLED_M = 1.0
_STUBBLE_M = 0.1
_SEED_M = -0.24


def edge_faults(plan: Plan, outcome: FieldOutcome, segments: list[Segment]) -> Iterator[Fault]:
    options, field, edge_m = plan.job.options, outcome.field, EDGE_M * plan.job.options.scale
    clear, lines = field.room(edge_m - options.clearance_m), np.array([segment.line for segment in segments])
    shapely.prepare(clear)
    strays = shapely.union_all(shapely.difference(lines[~shapely.covers(clear, lines)], clear))
    strays = strays - around_starts(plan) if plan.job.positions else strays
    gates = shapely.MultiPoint([each.point for each in plan.entrances if field.shape.dwithin(each.point, GATE_M)])
    if (strays - (gates.buffer(options.gate_zone_m) & field.room(GATE_M * options.scale))).length > edge_m:
        yield Fault(field.number, "comes too near an edge")


def crop_faults(plan: Plan, outcome: FieldOutcome, segments: list[Segment]) -> Iterator[Fault]:
    """Beyond the headland a sprayer keeps to the tracks, and others to ground that is cut or not yet sown."""
    options, layout = plan.job.options, outcome.layout
    if outcome.status == "skipped":
        return
    if options.rows:
        rows = shapely.MultiLineString([row.line for row in layout.field.rows])
        shapely.prepare(rows)
        lines = shapely.difference([row.line for row in segments], around_starts(plan))
        if shapely.dwithin(rows, lines, options.clearance_m - EDGE_M * options.scale).any():
            yield Fault(layout.field.number, "comes too near a row")
        return
    margin_m = options.width / 2 + EDGE_M * options.scale
    is_spray = options.crop_rule == "spray"
    crop = _sprayed_crop(plan, layout) if is_spray else layout.field.shape.buffer(-layout.headland_m)
    crop = (crop - layout.field.passable if layout.field.passable.area else crop).buffer(-margin_m)
    crop = crop - around_starts(plan) if plan.job.positions and is_spray else crop
    shapely.prepare(crop)
    idle = [row for row in segments if row.kind not in WORK_KINDS and crop.intersects(row.line)]
    work = [row for row in segments if row.kind in WORK_KINDS]
    if idle and is_spray and _leaves_the_lines(plan, crop, idle, _wheel_lines(layout, work)):
        yield Fault(layout.field.number, "drives idle through the crop")
    if idle and not is_spray and _trampled_m(plan, outcome, crop, idle, work) > _MOST_TRAMPLED_M * options.scale:
        yield Fault(
            layout.field.number, f"drives idle over {'sown ground' if options.crop_rule == 'sow' else 'standing crop'}"
        )


def _sprayed_crop(plan: Plan, layout: Layout) -> Geometry:
    """The rings' ground is crop too. Among given tracks, the layout's crop is only a guess."""
    if not layout.rings and not layout.field.has_given_tracks(plan.job.options):
        return layout.crop
    passes = Vehicle(plan.job.options).swath([each for each in layout.tracks if each.kind == "headland"])
    return layout.field.shape.buffer(-layout.headland_m) - passes


def _wheel_lines(layout: Layout, work: list[Segment]) -> list[LineString]:
    former = () if layout.field.done.is_empty else (*layout.laid_out, *layout.lanes)
    return [row.line for row in work] + [each.line for each in former]


def _leaves_the_lines(plan: Plan, crop: Geometry, idle: list[Segment], wheel_lines: list[LineString]) -> bool:
    lines, scale = shapely.STRtree(wheel_lines), plan.job.options.scale
    for across in shapely.intersection([row.line for row in idle], crop):
        near = shapely.buffer(lines.geometries[lines.query(across, "dwithin", GATE_M * scale)], GATE_M * scale)
        if (across - shapely.union_all(near)).length > EDGE_M * scale:
            return True
    return False


def _trampled_m(plan: Plan, outcome: FieldOutcome, crop: Geometry, idle: list[Segment], work: list[Segment]) -> float:
    options, lines = plan.job.options, np.array([row.line for row in idle])
    vehicle, is_sown = Vehicle(options), options.crop_rule == "sow"
    corners, row = shapely.get_coordinates(shapely.segmentize(lines, _PROBE_M * options.scale), return_index=True)
    points, steps_m = (corners[1:] + corners[:-1]) / 2, np.hypot(*np.diff(corners, axis=0).T)
    is_deep = (row[1:] == row[:-1]) & shapely.contains_xy(crop, *points.T)
    points, steps_m, row = points[is_deep], steps_m[is_deep], row[1:][is_deep]
    tracks, margin_m = {track.number: track for track in outcome.layout.tracks}, _STUBBLE_M * options.scale
    work, turned = [row for row in work if row.track in tracks], _squared_up([row.line for row in work])
    probes = shapely.STRtree(shapely.points(turned(points)))
    boxes = shapely.bounds(shapely.transform([row.line for row in work], turned)).reshape(-1, 4)
    boxes += (options.width / 2 + options.implement_reach_m + margin_m) * np.array([-1, -1, 1, 1])
    near = [work[k] for k in np.unique(probes.query(shapely.box(*boxes.T))[0])]
    swaths = shapely.transform(np.array([vehicle.swept([tracks[row.track or 0]]) for row in near], object), turned)
    margin_m = _SEED_M * options.scale if is_sown else margin_m
    swath, point = probes.query(shapely.buffer(swaths, margin_m, quad_segs=2), "contains")
    (starts_s, ends_s), (from_s, until_s) = _times(near)[swath].T, _times(idle)[row[point]].T
    is_swept, is_before = np.zeros((2, len(points)), bool)
    is_swept[point] = True
    is_before[point[starts_s < until_s - 1e-6 if is_sown else ends_s < from_s + 1e-6]] = True
    if not outcome.field.done.is_empty and len(points):
        is_before |= shapely.contains_xy(outcome.field.done.buffer(margin_m, quad_segs=2), *points.T)
    is_harmed = is_before if is_sown else is_swept & ~is_before
    is_harmed[is_harmed] = ~is_at_entrance(plan, points[is_harmed], options.gate_zone_m)
    return float(steps_m[is_harmed].sum())


def _squared_up(lines: list[LineString]) -> Callable[[np.ndarray], np.ndarray]:
    """Turns points so that most of the lines run along an axis. Only then does a tree of boxes tell them apart."""
    ends = (shapely.get_coordinates(shapely.get_point(lines, k)) @ (1, 1j) for k in (0, -1))
    angle = np.angle((np.subtract(*ends) ** 2).sum()) / 2
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return lambda points: points @ rotation


def _times(rows: list[Segment]) -> np.ndarray:
    return np.array([(row.start_s, row.end_s) for row in rows]).reshape(-1, 2)


def road_faults(plan: Plan) -> Iterator[Fault]:
    roads = np.array([segment.line for segment in plan.day.route if segment.kind == "road"])
    if not len(roads):
        return
    job = plan.job
    land = shapely.buffer([*(field.shape for field in job.fields), *job.obstacles], -GATE_M)
    driven, shape = shapely.STRtree(land).query(roads, "intersects")
    for across in shapely.intersection(roads[driven], land[shape]):
        given = [road.line.buffer(1.0) for road in job.roads if road.line.dwithin(across, 1.0)]
        if (across - shapely.union_all(given)).length > GATE_M:
            yield Fault(None, "takes a road through a field or an obstacle")
