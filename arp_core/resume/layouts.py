"""The layouts behind a saved plan. Its `tracks` are as they were driven, and say which of the lines are work."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..geometry.poses import along, flipped, poses_at
from ..layout.around import along_the_edge, layout_around
from ..layout.chains import JOINT_KINK, JOINT_M, chained
from ..layout.ground import Ground
from ..model import RING, Field, FieldOutcome, Layout, Plan, Segment, Track
from ..paths.lanes import ON_A_PASS_M, part_on
from ..support.progress import unheard

_UNMOVED_M = 0.05
_PROBES = np.linspace(0.2, 0.8, 5)


def layouts_of(plan: Plan, fields: Sequence[Field]) -> list[Layout]:
    """`fields` are the plan's own, as they are now."""
    driven = {row.track: row for row in plan.day.route if row.track}
    passed = {row.field for row in plan.day.route}
    return [
        _layout(Ground(field, plan.job.options), outcome, driven, field.number in passed)
        for field, outcome in zip(fields, plan.fields, strict=True)
    ]


def _layout(ground: Ground, outcome: FieldOutcome, driven: Mapping[int, Segment], is_passed: bool) -> Layout:
    saved = replace(outcome.layout, field=ground.field)
    if outcome.status == "skipped":
        lanes = along_the_edge(ground, ground.vehicle.width, unheard) if is_passed else ()
        return Layout(ground.field, lanes=tuple(lanes), why_skipped=outcome.reason)
    if outcome.is_done and not saved.tracks:
        return saved
    has_lanes, has_track_lanes = bool(saved.lanes), bool(saved.track_lanes)
    if not has_lanes:
        saved = replace(saved, lanes=_lanes_along(ground, saved))
    tracks, on_lanes = [], {}
    for track, lane in zip(saved.tracks, _lanes_under(ground, saved), strict=True):
        row = driven.get(track.number)
        is_as_driven = row is not None and shapely.hausdorff_distance(row.line, track.line) < _UNMOVED_M
        if lane is not None and (is_as_driven or row is None):
            on_lanes.setdefault(id(lane), replace(lane, number=track.number))
        elif kind := _kind_of_pass(ground, track, saved.lanes):
            tracks.append(replace(track, kind=kind))
        elif not is_as_driven or not (has_track_lanes if track.kind == "track" else has_lanes):
            # Anything else was only worked on the way, and goes with the route.
            tracks.append(
                _implements_line(ground, track, row) if row and is_as_driven and track.kind == "track" else track
            )
    numbers = {track.number for track in tracks}
    idle = (lane for lane in saved.track_lanes if id(lane) not in on_lanes and lane.number not in numbers)
    work = sorted([*tracks, *on_lanes.values()], key=lambda track: track.number)
    return replace(saved, tracks=tuple(work), track_lanes=tuple(idle))


def _lanes_under(ground: Ground, saved: Layout) -> list[Track | None]:
    """For each track, the whole one that it is, or is a part of."""
    if not saved.track_lanes or not saved.tracks:
        return [None] * len(saved.tracks)
    vehicle, lanes = ground.vehicle, ground.with_leads(saved.track_lanes)
    lines = np.array([track.line for track in saved.tracks])
    probes = shapely.line_interpolate_point(lines[:, None], _PROBES, normalized=True)
    tree = shapely.STRtree([lane.line for lane in lanes])
    track, lane = tree.query(probes[:, 2], "dwithin", within_m := 2 * ON_A_PASS_M + 1.2 * vehicle.sag_m)
    is_on = shapely.dwithin(probes[track], tree.geometries[lane][:, None], within_m).all(axis=1)
    found = dict(zip(track[is_on].tolist(), lane[is_on].tolist(), strict=True))
    return [
        saved.track_lanes[found[k]] if k in found and each.kind == "track" else None
        for k, each in enumerate(saved.tracks)
    ]


def _kind_of_pass(ground: Ground, track: Track, lanes: Sequence[Track]) -> str:
    """That of the lane along the headland, or the ring, that it lies on; or nothing."""
    own = [lane for lane in lanes if (lane.kind == RING) == (track.kind == "track")]
    within_m = ON_A_PASS_M + 1.2 * ground.vehicle.sag_m
    return next((lane.kind for lane in own if part_on(track, lane, within_m)), "")


def _implements_line(ground: Ground, track: Track, row: Segment) -> Track:
    """For a plan that has only the axle's."""
    vehicle = ground.vehicle
    if not vehicle.lead_m:
        return track
    poses, is_backwards = vehicle.poses_of(track), row.line.coords[0] != track.line.coords[0]
    poses = flipped(poses) if is_backwards else poses
    metres, (down_m, up_m) = along(poses), np.array(vehicle.working_part_m(2 * vehicle.lead_m)) - vehicle.lead_m
    if metres[-1] - up_m <= -down_m:
        return track
    first, last = poses_at(poses, np.array([-down_m, metres[-1] - up_m]))
    poses = np.vstack([first, poses[(metres > -down_m) & (metres < metres[-1] - up_m)], last])
    poses = flipped(poses) if is_backwards else poses
    return replace(track, line=shapely.linestrings(poses[:, :2]), poses=poses)


def _lanes_along(ground: Ground, saved: Layout) -> tuple[Track, ...]:
    """For a plan that has none: its passes, joined where they were cut; or else those of so deep a headland."""
    if not (passes := [ground.vehicle.poses_of(each) for each in saved.tracks if each.is_pass]):
        if ground.options.tracks or ground.options.rows:
            return layout_around(ground, saved.tracks, unheard).lanes
        return tuple(along_the_edge(ground, saved.headland_m, unheard))
    chains = chained(passes, JOINT_M * ground.vehicle.scale, JOINT_KINK)
    return tuple(
        ground.track("headland", np.concatenate([own.parts[0], *(part[1:] for part in own.parts[1:])]))
        for own in chains
    )
