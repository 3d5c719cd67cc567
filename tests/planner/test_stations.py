"""Unloading at stations, tracks that are longer than a load, and advice on the fleet."""

from dataclasses import replace
from itertools import pairwise

import pytest
import shapely
from drawn_farms import job_of, planned, rows, swept_share
from shapely import Point, box

from arp_core.model import WORK_KINDS, Field
from arp_core.plan import plan_job
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

FARM = box(0, 0, 200, 150), box(400, 0, 560, 120)
FAR_DEPOT = (-1500, 0)
LONG = box(0, 0, 700, 90)
LENGTHWISE = Field(1, "Long", LONG, bearing_deg=90)


def with_stations(*points, **settings):
    job = job_of(*FARM, depot=FAR_DEPOT, capacity=(1500,), stations="points.gpkg", **settings)
    return plan_job(replace(job, stations=tuple(map(Point, points))), Monitor())


@pytest.mark.parametrize("objective", ["distance", "time", "cost"])
def test_tours_hang_together_by_way_of_the_entrances(objective):
    settings = {"depot": FAR_DEPOT, "capacity": (1500, 1500), "objective": objective}
    plan, by_depot = planned(*FARM, stations="entrances", **settings), planned(*FARM, **settings)
    assert plan.totals.non_working_m < 0.5 * by_depot.totals.non_working_m
    assert plan.totals.coverage == pytest.approx(by_depot.totals.coverage, abs=0.005)
    gates = shapely.MultiPoint([each.point for each in plan.entrances])
    assert all(gates.distance(station) < 0.01 for station in plan.day.stations)
    for machine in {tour.machine for tour in plan.day.tours}:
        tours = plan.day.of_machine(machine).tours
        assert tours[-1].end.distance(Point(FAR_DEPOT)) < 0.01
        for before, after in pairwise(tours):
            assert plan.day.station_of(before)
            assert before.end.distance(Point(after.segments[0].line.coords[0])) < 0.01
            assert after.start_s >= before.end_s + 300 - 1e-6
    assert (
        objective != "time"
        or plan.totals.duration_s < 0.65 * sum(row.end_s - row.start_s for row in plan.day.route) + 1500
    )


def test_the_earliest_finish_with_stations_is_no_later_than_the_shortest_route():
    fields = [box(500 * k, 300 * (k % 2), 500 * k + 150, 300 * (k % 2) + 110) for k in range(5)]
    settings = {"depot": FAR_DEPOT, "capacity": (700, 700), "stations": "entrances"}
    short, quick = (planned(*fields, objective=each, **settings).totals for each in ("distance", "time"))
    assert quick.duration_s <= 1.002 * short.duration_s


def test_a_machine_turns_round_outside_before_it_goes_back_in():
    plan = planned(FARM[0], capacity=(1500,), depot=FAR_DEPOT, stations="entrances")
    loops = [tour.segments[0] for tour in plan.day.tours[1:] if tour.segments[0].line.is_closed]
    last = [tour.segments[-1] for tour in plan.day.tours[:-1] if tour.segments[-1].line.is_closed]
    assert loops + last
    assert all(row.kind == "road" and row.line.length > 2 * 3.14 * 6 for row in loops + last)


def test_each_load_goes_to_the_nearest_station():
    plan = with_stations((100, -20), (480, -20), (100, 5000))
    assert {(round(at.x), round(at.y)) for at in plan.day.stations} == {(100, -20), (480, -20)}


def test_a_station_inside_a_field_is_an_entrance_on_its_nearest_edge():
    plan = with_stations((150, 140))
    assert [at.coords[0] for at in plan.day.stations] == [pytest.approx((150, 150))]
    assert any(each.point.distance(Point(150, 150)) < 0.01 for each in plan.entrances)


def test_stations_without_a_capacity_are_told_of():
    assert any("No machine fills up" in each for each in planned(FARM[0], stations="entrances").warnings)


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
@pytest.mark.parametrize("capacity", [(450,), (300, 300)])
def test_a_track_longer_than_a_load_is_split(operation, capacity):
    plan = planned(LENGTHWISE, width=9, capacity=capacity, operation=operation)
    assert max(tour.working_m for tour in plan.day.tours) <= capacity[0] * 1.0001
    assert swept_share(plan, LONG) > 0.985
    if operation == "spray":
        lines = shapely.union_all([row.line.buffer(0.05) for row in rows(plan, *WORK_KINDS)])
        in_crop = shapely.union_all([row.line for row in rows(plan, "turn", "transfer")]) & LONG.buffer(-30)
        assert in_crop.length > 600
        assert (in_crop - lines).length < 0.01


def test_a_tank_too_small_to_turn_round_with_is_refused():
    with pytest.raises(FieldrouteError, match="too little to work it in parts"):
        planned(LENGTHWISE, capacity=(50,))


def test_a_fleet_that_is_badly_used_is_told_of():
    slow, quick = (planned(*FARM, capacity=(9000, 6000), objective=each) for each in ("distance", "time"))
    [advice] = [each for each in slow.warnings if "badly used" in each]
    assert "M2 has no work" in advice
    assert "--objective time" in advice
    assert quick.totals.duration_s < 0.7 * slow.totals.duration_s
    assert not [each for each in quick.warnings if "badly used" in each]
