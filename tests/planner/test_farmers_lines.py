"""Several AB lines, wheel lines, passable ground and tramlines."""

import numpy as np
import pytest
import shapely
from drawn_farms import planned, rows, swept_share
from drawn_lines import KINDS, guidance, random_lined_job
from shapely import LineString, box

from arp_core.model import WORK_KINDS, Field
from arp_core.plan import plan_job
from arp_core.support.monitor import Monitor

ELL = box(0, 0, 320, 90) | box(0, 0, 90, 300)
ARMS = guidance([(120, 45), (300, 45)], [(45, 120), (45, 280)])
WATERWAY = box(-10, 95, 250, 105)


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
def test_each_arm_follows_its_own_line(operation):
    plan = planned(Field(1, "", ELL, ab_lines=ARMS), operation=operation)
    for arm, axis in ((box(130, 0, 320, 90), 1), (box(0, 130, 90, 300), 0)):
        points = shapely.get_coordinates([row.line for row in rows(plan, "track") if row.line.intersects(arm)])
        assert len(points) > 12
        assert (points[:, axis] - 45 + 3) % 6 == pytest.approx(3, abs=0.001)
    assert swept_share(plan, ELL) > 0.99


def test_a_line_that_is_not_followed_is_named():
    plan = planned(Field(1, "", ELL, ab_lines=ARMS), headland_work="none")
    assert "no tracks follow the AB line L2" in plan.warnings[0]


def test_lines_on_one_grid_need_no_seam():
    lines = guidance([(20, 30), (180, 30)], [(180, 126), (20, 126)])
    one, both = (planned(Field(1, "", box(0, 0, 200, 160), ab_lines=own)) for own in (lines[:1], lines))
    assert (both.totals, both.warnings) == (one.totals, one.warnings)


@pytest.mark.parametrize(("clearance", "west_m", "is_told"), [(None, 29, True), (4, 5, False)])
def test_a_sprayers_passes_keep_to_the_grid(clearance, west_m, is_told):
    field = Field(1, "", box(0, 0, 400, 500), ab_lines=guidance([(101, 100), (101, 300)]))
    plan = planned(field, width=24, radius=8, operation="spray", clearance=clearance)
    across = shapely.union_all([row.line for row in rows(plan, *WORK_KINDS)]) & LineString([(0, 250), (400, 250)])
    crossings = np.sort(shapely.get_coordinates(across)[:, 0])
    assert crossings == pytest.approx(west_m + 24 * np.arange(len(crossings)), abs=0.05)
    assert any("--clearance" in warning for warning in plan.warnings) == is_told


@pytest.mark.parametrize("settings", [{}, {"operation": "spray"}, {"operation": "sow", "trailer_length": 5}], ids=str)
def test_a_waterway_is_crossed_with_the_implement_up(settings):
    shape = box(0, 0, 240, 200)
    plain, plan = (
        planned(Field(1, "", shape, bearing_deg=0, **more), **settings) for more in ({}, {"passable": WATERWAY & shape})
    )
    swept = shapely.union_all(plan.fields[0].swept)
    assert (swept & WATERWAY.buffer(-0.15)).area < 0.02 * WATERWAY.area
    assert plan.totals.coverage == pytest.approx(plain.totals.coverage, abs=0.002)
    assert plan.totals.total_m == pytest.approx(plain.totals.total_m, rel=0.02)
    assert [track.number for track in plan.tracks] == list(range(1, len(plan.tracks) + 1))


def test_passes_go_round_a_grass_margin_and_tracks_turn_on_a_meadow():
    shape, grass = box(0, 0, 240, 200), box(0, 0, 5, 200) | box(90, 60, 170, 140)
    plan = planned(Field(1, "", shape, passable=grass))
    assert swept_share(plan, grass) < 0.06
    assert swept_share(plan, shape - grass) > 0.99
    assert sum((row.line & box(105, 75, 155, 125)).length for row in plan.day.route) < 100


@pytest.mark.parametrize("sprayer_m", [18, 24])
def test_tramlines_are_drill_tracks_a_sprayers_width_apart(sprayer_m):
    shape = box(0, 0, 300, 216)
    plan = planned(Field(1, "", shape, bearing_deg=90), tramlines=sprayer_m)
    lines = shapely.union_all([each.line for each in plan.tramlines])
    crossings = np.sort(shapely.get_coordinates(lines & LineString([(150, 0), (150, 216)]))[:, 1])
    assert crossings == pytest.approx(np.arange(sprayer_m / 2, 216, sprayer_m), abs=0.05)
    marked = shapely.union_all([track.line.buffer(0.01) for track in plan.tracks if track.is_tramline])
    assert (lines - marked).length < 1
    assert lines.distance(shape.exterior) > sprayer_m / 2 - 0.05
    assert swept_share(plan, shape) > 0.995


@pytest.mark.parametrize("kind", KINDS)
def test_any_machine_works_a_random_field_with_such_lines(kind):
    plan = plan_job(random_lined_job(np.random.default_rng(KINDS.index(kind) + 1000), kind), Monitor())
    assert not [warning for warning in plan.warnings if "found" in warning]
    assert plan.totals.coverage > 0.6
