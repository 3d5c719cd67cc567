"""The layouts behind a saved plan. Its `tracks` are as they were driven, and say which of the lines are work."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..field.lanes import ON_A_PASS_M, part_on
from ..geometry.poses import along, flipped, poses_at, poses_of_arcs, straight_between
from ..lines.chains import JOINT_KINK, JOINT_M, chained
from ..lines.given.around import along_the_edge, layout_around
from ..lines.given.as_drawn import given_layout
from ..lines.ground import Ground
from ..model import RING, Field, FieldOutcome, Layout, Plan, Segment, Track
from ..support.progress import unheard

_PROBES = np.linspace(0.2, 0.8, 5)


def layouts_of(plan: Plan, fields: Sequence[Field], after_s: float) -> list[Layout]:
    """`fields` are the plan's own, as they are now. What it has finished by that second is no longer work."""
    driven = {row.track: row for row in plan.day.route if row.track}
    passed = {row.field for row in plan.day.route}
    return [
        _layout(Ground(field, plan.job.options), outcome, driven, field.number in passed, after_s)
        for field, outcome in zip(fields, plan.fields, strict=True)
    ]


def needs_laying_out(saved: Layout) -> bool:
    """Whether it was so edited that its lanes and its crop no longer fit. Without some straight tracks, they do."""
    numbers = {track.number for track in saved.tracks}
    lacks_a_pass = any(each.is_pass and each.number not in numbers for each in saved.laid_out)
    return lacks_a_pass or any(track.is_edited for track in saved.tracks)


def _layout(
    ground: Ground, outcome: FieldOutcome, driven: Mapping[int, Segment], is_passed: bool, after_s: float
) -> Layout:
    saved = replace(outcome.layout, field=ground.field)
    saved = replace(saved, lanes=_with_poses(ground, saved.lanes), laid_out=_with_poses(ground, saved.laid_out))
    if outcome.status == "skipped":
        lanes = along_the_edge(ground, ground.vehicle.width, unheard) if is_passed else ()
        return Layout(ground.field, lanes=tuple(lanes), why_skipped=outcome.reason)
    if not saved.tracks:
        return saved
    if needs_laying_out(saved):
        return _as_given(ground, saved, driven)
    if not saved.lanes:
        saved = replace(saved, lanes=_lanes_along(ground, saved))
    tracks: list[Track] = []
    kept: dict[int, Track] = {}
    for track, own in zip(saved.tracks, _laid_out_as(ground, saved), strict=True):
        row = driven.get(track.number)
        if own is not None:
            if row and row.end_s <= after_s:
                continue
            kept.setdefault(id(own), replace(own, number=track.number))
        elif row is None:
            tracks.append(replace(track, kind=_kind_of(ground, track, saved.lanes)))
        elif not saved.laid_out:  # If it has those, any other row was only worked on the way, and goes with the route.
            kind = _kind_of(ground, track, saved.lanes)
            tracks.append(_implements_line(ground, track, row) if kind == "track" else replace(track, kind=kind))
    numbers = {track.number for track in tracks}
    idle = (each for each in saved.laid_out if not each.is_pass and id(each) not in kept and each.number not in numbers)
    work = sorted([*tracks, *kept.values()], key=lambda track: track.number)
    passes = {each.number for each in saved.laid_out if each.is_pass}
    was_backwards = {
        each.number: is_reverse_of(row, each)
        for each in saved.tracks
        if each.number in passes and (row := driven.get(each.number)) and row.end_s > after_s
    }
    return replace(saved, tracks=tuple(work), laid_out=tuple(idle), was_backwards=was_backwards)


def _as_given(ground: Ground, saved: Layout, driven: Mapping[int, Segment]) -> Layout:
    """Each line is checked as one that the user gives, and named if it cannot be driven as it lies."""
    given: dict[int, Track] = {}
    for track, own in zip(saved.tracks, _laid_out_as(ground, saved), strict=True):
        line = track
        if own is not None and not own.is_pass and not track.is_edited:
            line = replace(own, number=track.number)  # The whole of it, and the implement's line, not the axle's.
        elif not (saved.laid_out or track.is_edited or track.is_pass) and track.number in driven:
            line = _implements_line(ground, track, driven[track.number])
        given.setdefault(id(line.line), replace(line, name=f"track {track.number}", is_edited=False))
    field = replace(ground.field, given=tuple(given.values()))
    return replace(given_layout(Ground(field, ground.options), unheard), tramlines=saved.tramlines)


def is_reverse_of(row: Segment, track: Track) -> bool:
    starts = [line.interpolate(0.01, normalized=True) for line in (row.line, track.line, track.line.reverse())]
    return bool(starts[0].distance(starts[2]) < starts[0].distance(starts[1]))


def _with_poses(ground: Ground, tracks: Sequence[Track]) -> tuple[Track, ...]:
    """Easing would make a jerk of the least error in their headings."""
    found = []
    for track in tracks:
        points = shapely.get_coordinates(track.line)
        poses = (
            straight_between(points) if len(points) == 2 else poses_of_arcs(points) if ground.vehicle.easing_m else None
        )
        found.append(replace(track, poses=ground.vehicle.poses_of(track) if poses is None else poses))
    return tuple(found)


def _laid_out_as(ground: Ground, saved: Layout) -> list[Track | None]:
    """For each track, the line that has its number; or for a further part of one, the whole track that it lies on."""
    by_number = {each.number: each for each in saved.laid_out}
    found = {k: by_number[each.number] for k, each in enumerate(saved.tracks) if each.number in by_number}
    if (whole := [each for each in saved.laid_out if not each.is_pass]) and len(found) < len(saved.tracks):
        lines = np.array([track.line for track in saved.tracks])
        probes = shapely.line_interpolate_point(lines[:, None], _PROBES, normalized=True)
        tree = shapely.STRtree([each.line for each in ground.with_leads(whole)])
        track, lane = tree.query(probes[:, 2], "dwithin", within_m := 2 * ON_A_PASS_M + 1.2 * ground.vehicle.sag_m)
        is_on = shapely.dwithin(probes[track], tree.geometries[lane][:, None], within_m).all(axis=1)
        found = {k: whole[own] for k, own in zip(track[is_on].tolist(), lane[is_on].tolist(), strict=True)} | found
    return [found.get(k) for k in range(len(saved.tracks))]


def _kind_of(ground: Ground, track: Track, lanes: Sequence[Track]) -> str:
    """A plan lists a ring as a track."""
    within_m = ON_A_PASS_M + 1.2 * ground.vehicle.sag_m
    rings = (lane for lane in lanes if lane.kind == RING and track.kind == "track")
    return RING if any(part_on(track, ring, within_m) for ring in rings) else track.kind


def _implements_line(ground: Ground, track: Track, row: Segment) -> Track:
    """For a plan that has only the axle's."""
    vehicle = ground.vehicle
    if not vehicle.lead_m:
        return track
    poses, is_backwards = vehicle.poses_of(track), is_reverse_of(row, track)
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
        if ground.has_given_tracks or ground.options.rows:
            return layout_around(ground, saved.tracks, unheard).lanes
        return tuple(along_the_edge(ground, saved.headland_m, unheard))
    chains = chained(passes, JOINT_M * ground.vehicle.scale, JOINT_KINK)
    return tuple(ground.track("headland", chain.poses) for chain in chains)
