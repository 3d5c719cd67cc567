import math

import numpy as np
import pytest
import shapely
from drawn_farms import job_of, planned, rows, swept_share
from drawn_lines import guidance
from shapely import LineString, Point, Polygon, affinity, box

from arp_core.model import Field
from arp_core.plan import lay_out_job
from arp_core.support.monitor import Monitor

SLANTED = Polygon([(0, 0), (300, 0), (220, 120), (0, 120)])


def bearings(plan):
    ends = [np.subtract(row.line.coords[-1], row.line.coords[0]) for row in rows(plan, "track")]
    return {round(math.degrees(math.atan2(dx, dy)) % 180, 1) % 180 for dx, dy in ends}


def test_tracks_run_along_a_long_field():
    assert bearings(planned(affinity.rotate(box(0, 0, 400, 96), 27))) == {63.0}


def test_tracks_run_on_until_the_implement_clears_a_slanted_edge():
    plan = planned(SLANTED, headland_work="none")
    assert swept_share(plan, SLANTED.buffer(-plan.fields[0].layout.headland_m)) > 0.9999
    assert not rows(plan, "headland")


@pytest.mark.parametrize(("width", "radius"), [(6, 6), (2.5, 7), (21, 6)])
def test_passes_and_tracks_work_nearly_all_of_a_field(width, radius):
    plan = planned(SLANTED, width=width, radius=radius)
    assert swept_share(plan, SLANTED) == pytest.approx(plan.totals.coverage, abs=1e-3)
    assert plan.totals.coverage > 0.975
    assert plan.totals.working_m * width < 1.12 * SLANTED.area


def test_a_pass_swings_wide_of_an_inner_corner_and_only_there():
    field = box(0, 0, 200, 200) - box(100, 100, 200, 200)
    outer = max(rows(planned(field), "headland"), key=lambda row: row.line.length).line
    assert outer.distance(field.boundary) == pytest.approx(3, abs=0.05)
    assert outer.distance(Point(100, 100)) < 3.5
    assert outer.distance(Point(103 - 6, 150)) < 0.01


def test_the_asked_passes_set_the_depth():
    plan = planned(box(0, 0, 200, 150), headland_passes=5)
    assert plan.fields[0].layout.headland_m == 30
    assert len(rows(plan, "headland")) == 5


def test_a_wide_clearance_is_kept():
    field = box(0, 0, 200, 150)
    work = rows(planned(field, clearance=8), "headland", "track")
    assert min(row.line.distance(field.boundary) for row in work) == pytest.approx(8, abs=0.05)


def test_reversing_allows_a_shallower_headland_and_squarer_corners():
    field = box(0, 0, 150, 100)
    forwards, backing = (planned(field, width=6, radius=8, reverse=reverse) for reverse in (False, True))
    corner = box(0, 0, 8, 8)
    assert swept_share(backing, corner) > swept_share(forwards, corner) + 0.15
    assert any(row.reversing for row in backing.day.route)
    depths = [
        planned(field, width=3, radius=8, headland_work="none", reverse=reverse).fields[0].layout.headland_m
        for reverse in (False, True)
    ]
    assert depths[1] < depths[0]


def test_a_pylon_costs_a_swerve():
    pylon = box(99, 59, 102, 62)
    plan = planned(box(0, 0, 200, 120) - pylon)
    assert min(row.line.distance(pylon) for row in plan.day.route) > 2.9
    assert all(row.line.distance(pylon) > 30 for row in rows(plan, "headland"))
    assert sum(patch.shape.area for patch in plan.fields[0].unworked if patch.shape.distance(pylon) < 20) < 100


def test_a_pond_gets_passes_and_splits_the_tracks():
    pond = Point(150, 90).buffer(20)
    plan = planned(Field(1, "", box(0, 0, 300, 180) - pond, bearing_deg=90))
    assert swept_share(plan, pond.buffer(12) - pond) > 0.98
    assert sum(abs(row.line.centroid.y - 90) < 3 for row in rows(plan, "track")) >= 2


def test_the_arms_of_a_bent_field_get_their_own_directions():
    assert bearings(planned(box(0, 0, 400, 70) | box(0, 0, 70, 400))) == {0.0, 90.0}


def test_a_narrow_bent_field_is_worked_by_passes():
    banana = LineString([(150 * np.cos(a), 150 * np.sin(a)) for a in np.linspace(0, 1.6, 40)]).buffer(
        14.5, cap_style="flat"
    )
    plan = planned(banana)
    assert sum(row.line.length for row in rows(plan, "headland")) > 0.99 * plan.totals.working_m
    assert plan.totals.coverage > 0.97


def test_a_given_direction_holds_in_every_arm():
    assert bearings(planned(Field(1, "", box(0, 0, 300, 70) | box(0, 0, 70, 300), bearing_deg=30))) == {30.0}


def test_tracks_lie_on_and_beside_an_ab_line():
    plan = planned(Field(1, "", box(0, 0, 200, 150), ab_lines=guidance([(50, 41), (60, 43)])))
    far = LineString([(50 - 1000, 41 - 200), (50 + 1000, 41 + 200)])
    widths = shapely.distance(far, [row.line for row in rows(plan, "track")]) / 6
    assert widths.min() < 1e-3
    assert widths == pytest.approx(widths.round(), abs=1e-3)


def test_unworked_land_is_what_the_implement_misses_and_has_reasons():
    field = box(0, 0, 100, 100) | box(100, 48, 140, 52)
    plan = planned(field)
    patches = plan.fields[0].unworked
    assert sum(patch.shape.area for patch in patches) == pytest.approx(
        (1 - swept_share(plan, field)) * field.area, rel=0.1
    )
    assert any(patch.shape.contains(Point(130, 50)) and "cannot steer" in patch.reason for patch in patches)


def test_a_layout_alone_has_the_tracks_of_the_plan_and_no_route():
    layout = lay_out_job(job_of(SLANTED), Monitor())
    assert not layout.day.route
    assert [track.line for track in layout.tracks] == [track.line for track in planned(SLANTED).tracks]


def test_a_headland_too_shallow_to_turn_in_gets_a_warning_with_the_way_out():
    plan = planned(box(0, 0, 200, 120), width=3, radius=8, headland_passes=1)
    assert plan.totals.coverage < 0.85
    assert "more headland passes" in plan.warnings[0]


def test_an_unworked_headland_does_not_swallow_a_small_field():
    field = Polygon([(0, 90), (150, 85), (153, 0), (18, 45)])
    plan = planned(field, width=12, radius=10, headland_work="none")
    assert plan.fields[0].layout.headland_m == 24
    assert rows(plan, "track")


def test_a_field_of_very_many_tracks_gets_a_headland_that_it_can_turn_in():
    field = Field(1, "", Polygon([(0, 0), (1300, 0), (1300, 500), (0, 100)]), bearing_deg=0)
    totals = planned(field, width=3, time_limit=0.5).totals
    assert totals.tracks > 400
    assert totals.non_working_m < 35 * totals.tracks
