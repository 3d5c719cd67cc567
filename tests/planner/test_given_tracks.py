"""The user's own tracks, and the alleys between rows."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from drawn_farms import planned, rows
from drawn_lines import given, guidance, uneven_rows
from shapely import MultiLineString, Polygon, box

from arp_core.model import WORK_KINDS, Field

SHAPE = Polygon([(0, 0), (190, 10), (170, 150), (90, 125), (10, 140)])
LINES = [[(x, 15), (x, 105)] for x in range(20, 80, 6)]
VINES = {"width": 2.5, "radius": 3.5, "clearance": 0.8, "rows": "rows.shp"}


def on_lines(lines, shape=None, **settings):
    return planned(Field(1, "F1", shape or box(0, 0, 100, 120), given=lines), tracks="lines.shp", **settings)


def assert_works_just(plan, lines):
    worked = {row.track: row.line for row in rows(plan, *WORK_KINDS)}
    assert sorted(worked) == [each.number for each in lines]
    assert max(shapely.hausdorff_distance(worked[each.number], each.line) for each in lines) < 0.02


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
@pytest.mark.parametrize("first", [{}, {"capacity": (1500,)}, {"operation": "sow"}], ids=str)
def test_a_plans_own_tracks_less_some_are_worked_and_nothing_else(first, operation):
    tracks = planned(SHAPE, **first).tracks
    kept = [replace(each, poses=None, name="a") for each in tracks if each.kind == "headland" or each.number % 7]
    plan = on_lines(tuple(kept), SHAPE, operation=operation)
    assert_works_just(plan, kept)
    assert not [warning for warning in plan.warnings if "Field" in warning]


@pytest.mark.parametrize("operation", ["harvest", "spray"])
def test_short_and_broken_lines_are_reached_along_their_own_line(operation):
    odd = [[(32, 15), (32, 60)], [(50, 15), (50, 40)], [(50, 80), (50, 105)]]
    lines = given(*[line for line in LINES if line[0][0] not in (32, 50)], *odd)
    plan = on_lines(lines, operation=operation)
    assert_works_just(plan, lines)
    among = shapely.union_all([row.line for row in plan.day.route]) & box(22, 25, 72, 95)
    assert np.abs((shapely.get_coordinates(among)[:, 0] - 20 + 3) % 6 - 3).max() < 1.5


def test_a_block_of_lines_far_from_every_edge_is_reached():
    lines = given(*LINES)
    assert_works_just(on_lines(lines, box(-150, -150, 250, 250), operation="spray"), lines)


def test_a_pass_that_starts_and_ends_at_a_corner_is_worked():
    loop = box(4, 4, 96, 116).buffer(-10).buffer(10, quad_segs=12) | box(4, 4, 30, 30)
    points = shapely.get_coordinates(loop.exterior.simplify(1e-6))[:-1]
    points = np.roll(points, -np.hypot(*points.T).argmin(), axis=0)
    lines = given([*points, points[0]], kind="headland")
    assert_works_just(on_lines(lines, reverse=True), lines)


def test_a_narrower_machine_gets_from_pass_to_pass_of_a_wide_ones():
    tracks = planned(box(0, 0, 200, 250), width=24, radius=8, operation="spray", headland_passes=2).tracks
    lines = tuple(replace(each, poses=None, name="a") for each in tracks)
    assert_works_just(on_lines(lines, box(0, 0, 200, 250), operation="spray"), lines)


def test_lines_that_cannot_be_driven_are_named():
    odd = [[(86, 20), (86, 60), (96, 60), (86, 61)], [(1, 20), (1, 100)], [(8, 20), (8, 60), (14, 72)]]
    plan = on_lines(given(*LINES, *odd))
    told = "\n".join(plan.warnings)
    assert "too sharply bent to steer with a radius of 6 m: line 11." in told
    assert "left out, to keep 3 m from edges and obstacles: line 12." in told
    assert "moved a little, where too sharply bent or too near an edge: line 13." in told
    assert [track.number for track in plan.tracks] == [*range(1, 11), 13]


def test_a_line_with_no_room_to_turn_is_cut_short_and_named():
    plan = on_lines(given(*LINES[:-1], [(74, 15), (74, 116)]), entrances=[(50, 0)])
    assert "cut short, to leave room to turn: line 10 by" in plan.warnings[0]


@pytest.mark.parametrize(
    "settings", [{}, {"operation": "sow"}, {"operation": "spray"}, {"headland_work": "none"}], ids=str
)
def test_lines_that_are_drawn_from_edge_to_edge_leave_a_headland(settings):
    plan = on_lines(given(*([(x, 0), (x, 120)] for x in range(3, 100, 6))), box(0, 0, 102, 120), **settings)
    assert [track.number for track in plan.tracks] == list(range(1, 18))
    assert min(track.line.length for track in plan.tracks) > 85
    assert "cut short, to leave room to turn: line 1 by" in plan.warnings[1]


def test_an_implement_behind_still_works_all_of_each_line():
    lines = given(*LINES)
    plan = on_lines(lines, box(0, -20, 100, 140), operation="sow", trailer_length=5, steering_distance=2)
    for area in (
        shapely.union_all(plan.fields[0].swept),
        MultiLineString([each.line for each in plan.tracks]).buffer(0.05),
    ):
        assert area.buffer(0.01).covers(MultiLineString(LINES))


@pytest.mark.parametrize("seed", range(4))
def test_both_sides_of_uneven_rows_are_served_at_the_clearance(seed):
    vines = uneven_rows(np.random.default_rng(seed), 12, 2.5, 80)
    lines = MultiLineString(vines)
    plan = planned(Field(1, "", lines.convex_hull.buffer(10), rows=guidance(*vines)), **VINES)
    sides = MultiLineString([line.offset_curve(side) for line in lines.geoms for side in (0.5, -0.5)])
    assert (sides & shapely.union_all(plan.fields[0].swept)).length > 0.99 * sides.length
    assert min(row.line.distance(lines) for row in plan.day.route) > 0.75
    assert len(plan.tracks) == 13


def test_a_wide_gap_is_driven_along_each_row_and_a_narrow_one_is_named():
    vines = [[(x, 12), (x, 70)] for x in (12, 14.5, 21, 23.5, 24.7)]
    plan = planned(Field(1, "", box(0, 0, 40, 82), rows=guidance(*vines)), **VINES)
    middles = sorted(track.line.centroid.x for track in plan.tracks)
    assert middles == pytest.approx([10.75, 13.25, 15.75, 19.75, 22.25, 25.95], abs=0.01)
    assert plan.warnings[0].endswith("at its ends: L4, L5.")
