"""What idle driving does to the crop, measured here from the route's lines and times."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from drawn_farms import planned, rows
from shapely import Point, Polygon, box

from arp_core import FieldrouteError
from arp_core.model import Field
from arp_core.options import Options

SLANTED = Polygon([(0, 0), (220, 0), (150, 130), (20, 150)])
WITH_POND = box(0, 0, 240, 200) - box(100, 85, 135, 115)
BLOCK = [box(0, 0, 330, 330) - box(110, 110, 220, 220), box(110, 110, 220, 220)]
"""The second has no edge in the open."""


def trampled_m(plan):
    """On the headland too, but not at an entrance."""
    options, total = plan.job.options, 0.0
    is_sown = options.operation == "sow"
    gates = shapely.MultiPoint([each.point for each in plan.entrances]).buffer(options.gate_zone_m)
    swaths = [
        (row, row.line.buffer(options.width / 2, cap_style="flat").buffer(-0.25 if is_sown else 0.1))
        for row in rows(plan, "track", "headland")
    ]
    for idle in rows(plan, "turn", "transfer"):
        near = [(row, swath) for row, swath in swaths if row.field == idle.field and swath.intersects(idle.line)]
        done, to_do = (
            shapely.union_all([Polygon(), *(swath for row, swath in near if (row.start_s < idle.start_s) == is_done)])
            for is_done in (True, False)
        )
        total += (((idle.line & done) if is_sown else (idle.line & to_do) - done) - gates).length
    return total


@pytest.mark.parametrize("operation", ["harvest", "sow"])
@pytest.mark.parametrize("capacity", [(), (2500, 1800)], ids=["one load", "two machines"])
@pytest.mark.parametrize("fields", [[SLANTED], [WITH_POND], BLOCK], ids=["slanted", "pond", "landlocked"])
def test_nothing_is_trampled(fields, capacity, operation):
    plan = planned(*fields, operation=operation, capacity=capacity)
    assert plan.totals.coverage > 0.99
    assert trampled_m(plan) < 0.001 * plan.totals.working_m


@pytest.mark.parametrize(("operation", "order"), [("harvest", "last"), ("sow", "first")])
def test_an_order_that_tramples_the_headland_is_planned_with_a_warning(operation, order):
    plan = planned(SLANTED, operation=operation, headland_work=order)
    assert plan.totals.coverage > 0.99
    assert "turns on the headland's crop" in plan.warnings[-1]
    assert not planned(SLANTED, operation=operation).warnings


def test_the_measure_of_trampling_finds_what_a_sprayers_route_would_do_to_a_harvest():
    plan = planned(*BLOCK, operation="spray", headland_work="first", capacity=(2500, 1800))
    assert trampled_m(plan) > 100


@pytest.mark.parametrize(("operation", "end"), [("harvest", 0), ("sow", -1), ("spray", -1)])
def test_the_outermost_pass_opens_or_closes_the_field_at_the_gate(operation, end):
    plan = planned(SLANTED, operation=operation)
    row = rows(plan, "track", "headland")[end]
    assert row.line.length > 0.9 * SLANTED.length
    assert SLANTED.exterior.distance(row.line.interpolate(0.5, normalized=True)) < 4
    assert plan.entrances[0].point.distance(Point(row.line.coords[end])) < 30


@pytest.mark.parametrize("operation", ["harvest", "sow"])
def test_a_track_leads_to_the_passes_round_a_pond(operation):
    work = rows(planned(WITH_POND, operation=operation), "track", "headland")[:: 1 if operation == "harvest" else -1]
    first_inner = next(k for k, row in enumerate(work) if row.line.distance(WITH_POND.exterior) > 40)
    assert [row.kind for row in work[:first_inner]].count("track") == 1
    assert work[first_inner - 1].kind == "track"


def test_a_harvester_goes_home_across_the_stubble():
    plan = planned(Field(1, "", box(0, 0, 200, 200), bearing_deg=0), entrances=[(10, 0)], capacity=(320,))
    inside, lines = box(25, 25, 175, 175), shapely.union_all([track.line.buffer(1) for track in plan.tracks])
    assert sum(((row.line & inside) - lines).length for row in rows(plan, "transfer")) > 50
    assert trampled_m(plan) < 0.003 * plan.totals.working_m


def test_a_sprayer_turns_by_way_of_its_wheel_lines():
    plan = planned(box(0, 0, 400, 250), width=24, radius=8, operation="spray")
    straight_on = [shapely.affinity.scale(row.line, 1.1, 1.1) for row in rows(plan, "track")]
    lines = shapely.union_all(shapely.buffer([*straight_on, *(row.line for row in rows(plan, "headland"))], 1))
    turns = rows(plan, "turn")
    assert np.median([(row.line - lines).length for row in turns]) < 13  # Two quarter circles leave them for 9.3 m.


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
@pytest.mark.parametrize("direction", ["clockwise", "anticlockwise"])
def test_the_outer_passes_go_the_way_round_that_is_asked(direction, operation):
    passes = rows(planned(SLANTED, headland_direction=direction, operation=operation), "headland")
    assert {shapely.LinearRing(row.line.coords).is_ccw for row in passes} == {direction == "anticlockwise"}


def test_overlap_draws_the_tracks_closer_but_not_nearer_the_edge():
    plan = planned(box(0, 0, 120, 300), overlap=0.5)
    across = sorted(row.line.centroid.x for row in rows(plan, "track") if row.line.length > 200)
    assert np.diff(across) == pytest.approx(5.5, abs=0.001)
    passes = [row.line & box(0, 140, 60, 160) for row in rows(plan, "headland")]
    assert sorted(line.bounds[0] for line in passes)[:2] == pytest.approx([3, 8.5], abs=0.05)


def test_with_a_strip_outside_the_tracks_run_from_edge_to_edge():
    field = box(0, 0, 44, 70)
    plan = planned(field, width=11, radius=0.5, turn_outside=12, headland_passes=0)
    assert [track.kind for track in plan.tracks] == ["track"] * 4
    assert plan.totals.working_m == pytest.approx(280, abs=0.01)
    assert plan.totals.coverage > 0.9999


def test_the_strip_outside_spares_a_neighbour_and_an_obstacle():
    neighbour, shed = box(0, 101, 100, 200), box(40, -9, 60, -2)
    plan = planned(box(0, 0, 100, 100), neighbour, turn_outside=15, obstacles=[shed])
    own = shapely.union_all([row.line for row in plan.day.route if row.field == 1])
    assert (own - box(0, 0, 100, 100)).length > 50
    assert own.distance(shed) > 2.9
    assert (own & neighbour).length < 0.5


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
def test_machines_in_one_field_keep_apart_and_still_save_time(operation):
    field, settings = box(0, 0, 300, 330), {"operation": operation, "objective": "time"}
    plan = planned(field, capacity=(np.inf,) * 3, **settings)
    assert plan.totals.duration_s < 0.6 * planned(field, **settings).totals.duration_s
    seconds, places = np.arange(0, plan.day.duration_s, 0.5), []
    for tour in plan.day.tours:
        ends = np.array([(row.start_s, row.end_s) for row in tour.segments])
        row = (ends[:, 0].searchsorted(seconds, "right") - 1).clip(0)
        shares = ((seconds - ends[row, 0]) / (ends[row, 1] - ends[row, 0])).clip(0, 1)
        lines = np.array([each.line for each in tour.segments])[row]
        places.append(shapely.line_interpolate_point(lines, shares, normalized=True))
    assert len(places) == 3
    for here, there in combinations(places, 2):
        is_inside = np.minimum(*(shapely.distance(plan.entrances[0].point, each) for each in (here, there))) > 15
        assert shapely.distance(here, there)[is_inside].min() >= 5.4


@pytest.mark.parametrize(
    ("given", "operation", "order"),
    [
        ({}, "harvest", "first"),
        ({"operation": "sow"}, "sow", "last"),
        ({"operation": "spray"}, "spray", "last"),
        ({"headland_work": "last"}, "sow", "last"),
        ({"headland_work": "none"}, "spray", "none"),
        ({"operation": "sow", "headland_work": "first"}, "sow", "first"),
    ],
)
def test_operation_and_headland_work_are_each_others_default(given, operation, order):
    options = Options(width=6, radius=6, **given)
    assert (options.operation, options.headland_work) == (operation, order)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"trailer_length": 5, "reverse": True}, "jackknife"),
        ({"trailer_length": 5, "radius": 0}, "run into its trailer"),
        ({"steering_distance": 2, "radius": 0}, "standstill"),
        ({"overlap": 10}, "worked twice"),
        ({"headland_passes": 0}, "nowhere to turn"),
        ({"headland_passes": 0, "turn_outside": 2}, "wider than the clearance of 3 m"),
        ({"headland_direction": "clockwise", "headland_work": "none"}, "none are to be worked"),
    ],
)
def test_what_is_impossible_is_refused_with_the_reason(given, reason):
    with pytest.raises(FieldrouteError, match=reason):
        Options(**{"width": 6, "radius": 6} | given)
