"""A plan is the cheapest for the hours and the diesel that someone pays, and says what it costs."""

import math
from dataclasses import replace
from itertools import groupby, product

import numpy as np
import pytest
from drawn_farms import job_of, planned, random_field, rows
from shapely import Polygon, box

from arp_core.lines.choose import choose_layout
from arp_core.lines.ground import Ground
from arp_core.model import WORK_KINDS, Field, Machine
from arp_core.plan import plan_job, route_layouts
from arp_core.schedule.evaluator import AS_THEY_ARE, CHEAPEST, blank_played, play
from arp_core.schedule.search import Search
from arp_core.support.monitor import Monitor
from arp_core.support.progress import unheard

FIELD = Polygon([(0, 0), (190, 10), (170, 150), (10, 140)])
FARM = [FIELD, box(220, 0, 320, 120), box(0, 180, 140, 270), box(200, 170, 330, 260)]
KM_PER_HOUR = 1 / 3.6


def fields_in_order(plan, machine):
    return [field for field, _ in groupby(row.field for row in plan.day.of_machine(machine).route if row.track)]


@pytest.mark.parametrize("seed", range(4))
def test_no_other_places_to_unload_are_cheaper(seed):
    rng = np.random.default_rng(seed)
    shape = Polygon([(0, 0), (rng.uniform(150, 250), 0), (rng.uniform(120, 250), 90), (0, 90)])
    capacity_m = rng.uniform(450, 700)
    job = job_of(
        Field(1, "F", shape, bearing_deg=90),
        capacity=(capacity_m,),
        headland_work="none",
        operation="spray",
        unload_time=20,
    )
    site = route_layouts(job, [choose_layout(Ground(job.fields[0], job.options)).layout], Monitor()).site
    draft = Search(site, unheard).conventional()
    tables, played = draft.tables, blank_played(draft.tables)
    loads, scores = tables.tasks["load"][: tables.depot], []
    assert 6 < len(loads) < 14
    for stops in product((0, 1), repeat=len(loads) - 1):
        played.ways["stops"][1 : len(loads)] = stops
        if np.bincount(np.cumsum([0, *stops]), loads).max() <= capacity_m:
            scores.append(play(tables, played, draft.visits, AS_THEY_ARE))
    assert play(tables, played, draft.visits, CHEAPEST) == pytest.approx(min(scores))
    assert min(scores) < max(scores)


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
def test_a_field_that_is_begun_is_finished(operation):
    plan = planned(*FARM, operation=operation, capacity=(1700,), depot=(-80, -60))
    assert sorted(fields_in_order(plan, 1)) == [1, 2, 3, 4]
    assert plan.totals.tours <= math.ceil(1.2 * plan.totals.working_m / 1700)


@pytest.mark.parametrize("operation", ["sow", "spray"])
@pytest.mark.parametrize("seed", range(3))
def test_a_tank_that_holds_the_whole_job_is_not_refilled(operation, seed):
    field = random_field(np.random.default_rng(seed), 150)
    assert planned(field, width=12, operation=operation, capacity=(50_000,), unload_time=1200).totals.tours == 1


def test_the_grain_is_what_stands_on_the_ground_that_is_cut():
    combine = Machine("Combine", 1500, "t", 5.5 * 8 / 1e4)
    plan = plan_job(replace(job_of(FIELD, overlap=0.5), machines=(combine,)), Monitor())
    assert plan.totals.working_m * 6 > 1.1 * FIELD.area
    assert sum(plan.loads.values()) == pytest.approx(8 * plan.totals.coverage * FIELD.area / 1e4, rel=0.01)


def test_a_drill_spreads_on_its_whole_width():
    plan = planned(FIELD, operation="sow", capacity=(1500,))
    assert sum(plan.loads.values()) == pytest.approx(plan.totals.working_m)


def test_backing_up_and_changing_gear_take_their_time():
    plan = planned(FIELD, width=3, reverse=True, reverse_speed=4, shift_time=1.5, headland_passes=3)
    backing = [row for row in plan.day.route if row.reversing]
    assert backing
    for row in backing:
        assert row.end_s - row.start_s == pytest.approx(row.line.length / (4 * KM_PER_HOUR) + 2 * 1.5)


def test_slow_changes_of_gear_make_for_fewer():
    quick, slow = (planned(FIELD, width=3, reverse=True, shift_time=each) for each in (0, 30))
    assert sum(row.reversing for row in slow.day.route) < sum(row.reversing for row in quick.day.route) / 2


def test_long_stops_make_for_fewer_than_the_least_distance_has():
    settings = {"capacity": (1300,), "stations": "entrances", "unload_time": 900, "operation": "spray"}
    cheapest, shortest = (planned(*FARM, objective=each, **settings).totals for each in ("cost", "distance"))
    assert cheapest.tours < shortest.tours
    assert cheapest.machine_s < shortest.machine_s


@pytest.mark.parametrize("objective", ["cost", "time", "distance"])
@pytest.mark.parametrize("capacity", [(2000,), (2500, 1500)], ids=str)
def test_the_search_reports_the_price_of_what_is_drawn_and_no_pattern_is_cheaper(objective, capacity):
    totals = planned(*FARM, capacity=capacity, objective=objective, depot=(-80, -60)).totals
    own = {"cost": totals.machine_s, "time": totals.duration_s, "distance": totals.non_working_m}[objective]
    assert totals.price == pytest.approx(own)
    assert totals.searched_price == pytest.approx(own, rel=0.01)
    assert 0 <= totals.pattern_saving <= totals.saving


def test_the_money_is_the_hours_and_the_diesel():
    plan = planned(FIELD, capacity=(2000,), hourly_cost=90, fuel_working=30, fuel_idle=12, fuel_price=1.5)
    hours = {kind: sum(row.end_s - row.start_s for row in rows(plan, kind)) / 3600 for kind in ("turn", "transfer")}
    litres = 30 * sum(row.end_s - row.start_s for row in rows(plan, *WORK_KINDS)) / 3600 + 12 * sum(hours.values())
    assert plan.totals.fuel_l == pytest.approx(litres)
    assert plan.totals.price == plan.totals.cost == pytest.approx(90 * plan.totals.duration_s / 3600 + 1.5 * litres)


@pytest.mark.parametrize("cheap", [0, 1])
def test_the_cheaper_machine_gets_the_work_and_the_quicker_one_more_of_a_rush(cheap):
    def working_m(objective, own, other):
        machines = tuple(Machine(f"M{k}", own=own if k == cheap else other) for k in range(2))
        job = replace(job_of(*FARM, objective=objective, hourly_cost=100), machines=machines)
        plan = plan_job(job, Monitor())
        return sum(row.line.length for row in rows(plan, *WORK_KINDS) if row.machine == cheap + 1) / (
            plan.totals.working_m
        )

    assert working_m("cost", {"hourly_cost": 60}, {}) == pytest.approx(1)
    assert 0.55 < working_m("time", {"work_speed": 12}, {"work_speed": 6}) < 0.75
