import pytest
import shapely
from drawn_farms import planned, rows
from shapely import LineString, Point, box

from arp_core.model import Field

NESTED = [
    box(0, 0, 260, 260) - box(50, 50, 210, 210),
    box(50, 50, 210, 210) - box(100, 100, 160, 160),
    box(100, 100, 160, 160),
]


def statuses(plan):
    return [outcome.status for outcome in plan.fields]


def test_fields_are_reached_through_neighbours_to_any_depth():
    plan = planned(*NESTED)
    assert statuses(plan) == ["planned"] * 3
    assert not rows(plan, "road")


@pytest.mark.parametrize("gap", [-0.3, 0.0, 0.4, 2.5])
def test_a_landlocked_field_is_entered_over_a_narrow_gap_or_an_overlap(gap):
    inner = box(60, 60, 160, 160)
    plan = planned(box(0, 0, 220, 220) - inner.buffer(gap, join_style="mitre"), inner)
    assert statuses(plan) == ["planned"] * 2
    assert [0.99 < row.line.length / gap < 1.42 for row in rows(plan, "road")] == [True] * (2 if gap > 0 else 0)


def test_a_field_in_an_enclosed_yard_is_reached_across_it():
    plan = planned(box(0, 0, 260, 260) - box(50, 50, 210, 210), box(90, 90, 170, 170), depot=(-30, 0))
    assert statuses(plan) == ["planned"] * 2


def test_each_side_of_a_neck_gets_an_entrance():
    plan = planned(box(0, 0, 80, 80) | box(0, 38, 150, 42) | box(110, 0, 190, 80))
    assert len(plan.entrances) == 2
    assert len(plan.day.tours) == 1
    assert plan.totals.coverage > 0.97


def test_a_strip_too_narrow_to_turn_in_is_driven_through():
    plan = planned(box(0, 0, 300, 12))
    assert sorted(round(entrance.point.x, -2) for entrance in plan.entrances) == [0, 300]
    assert plan.totals.coverage > 0.9


@pytest.mark.parametrize("angle", [None, 90])
def test_a_reversing_machine_works_a_strip_from_one_end(angle):
    strip = Field(1, "", box(0, 0, 150, 11), bearing_deg=angle)
    assert planned(strip, width=4.5, radius=5.5, reverse=True, entrances=[(0, 5)]).totals.coverage > 0.95


def test_a_field_is_entered_only_at_its_given_entrances_and_may_use_several():
    given = [(0, 40), (200, 40), (260, 40)]
    plan = planned(box(0, 0, 200, 80), box(260, 0, 360, 80), entrances=given, depot=(-50, 40), road_speed=6)
    assert sorted(entrance.point.coords[0] for entrance in plan.entrances) == given


def test_an_entrance_in_a_corner_is_taken_at_a_slant():
    assert statuses(planned(box(0, 0, 100, 80), entrances=[(-1, -1)])) == ["planned"]


def test_a_given_entrance_on_a_shared_edge_leads_to_the_neighbour():
    plan = planned(*NESTED[:2], entrances=[(0, 30), (50, 130)])
    assert statuses(plan) == ["planned"] * 2
    assert {entrance.point.coords[0] for entrance in plan.entrances} == {(0, 30), (50, 130)}


def test_a_field_that_cannot_be_reached_is_skipped_with_the_way_out():
    plan = planned(*NESTED[:2], entrances=[(0, 30)])
    assert statuses(plan) == ["planned", "skipped"]
    assert "give it an entrance" in plan.warnings[0]


def test_a_job_of_fields_too_small_gets_an_empty_plan():
    plan = planned(box(0, 0, 100, 4))
    assert (plan.day.route, plan.tracks, plan.day.depot) == ((), (), None)
    assert "too narrow" in plan.fields[0].reason
    assert plan.fields[0].unworked[0].shape.area == 400


def test_roads_go_round_fields_and_obstacles_and_are_called_estimates():
    fields, barn = [box(0, 0, 100, 100), box(0, 102, 100, 200)], box(120, 20, 140, 180)
    plan = planned(*fields, obstacles=[barn], depot=(200, 101), entrances=[(0, 50), (0, 150)])
    closed = shapely.union_all([*fields, barn, box(0, 100, 100, 102)]).buffer(-0.01)
    assert rows(plan, "road")
    assert not any(row.line.intersects(closed) for row in rows(plan, "road"))
    assert any("estimates" in warning for warning in plan.warnings)


def test_given_roads_are_followed_even_along_a_narrow_gap():
    road = LineString([(-20, -50), (101, -50), (101, 120), (350, 120), (350, 84)])
    plan = planned(box(0, 0, 100, 80), box(102, 0, 200, 80), box(300, 0, 400, 80), roads=[road], depot=(-20, -50))
    driven = [row.line for row in rows(plan, "road")]
    assert statuses(plan) == ["planned"] * 3
    assert sum((line - road.buffer(0.01)).length for line in driven) < 0.05 * sum(line.length for line in driven)
    assert not plan.warnings


def test_a_depot_inside_a_field_moves_to_its_edge():
    plan = planned(box(0, 0, 120, 80), depot=(60, 70))
    assert plan.day.depot.distance(Point(60, 80)) < 0.01
    assert "moved 10 m" in plan.warnings[0]


def test_the_depot_is_the_most_central_entrance():
    plan = planned(*(box(x, 0, x + 80, 80) for x in (0, 150, 300)))
    assert [entrance.field for entrance in plan.entrances if entrance.point == plan.day.depot] == [2]


@pytest.mark.parametrize("work", ["first", "none"])
@pytest.mark.parametrize("bends", [[(-34, 40)], [(-120, 40)], [(-30, 40), (-50, 60), (-50, 110)]])
def test_an_entrance_at_the_end_of_a_driveway_is_used(bends, work):
    field = box(0, 0, 100, 80) | LineString([(1, 40), *bends]).buffer(4, cap_style="flat")
    assert planned(field, entrances=bends[-1:], headland_work=work).totals.coverage > 0.93


def test_a_dead_end_beyond_a_neighbour_is_no_way_in():
    host = box(0, 0, 100, 80) | box(100, 34, 220, 46)
    plan = planned(host, box(220, 34, 260, 46), entrances=[(0, 40), (220, 40)])
    assert statuses(plan) == ["planned", "skipped"]


def test_a_gap_is_not_crossed_where_a_ditch_lies_in_it():
    inner = box(60, 60, 160, 160)
    ditch = inner.buffer(2, join_style="mitre") - inner
    assert statuses(planned(box(0, 0, 220, 220) - inner - ditch, inner, obstacles=[ditch])) == ["planned", "skipped"]
