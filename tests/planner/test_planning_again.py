"""A plan that is planned again finishes the job, on the same lines, from where the machines stand."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from drawn_farms import job_of, planned, random_farm, random_operation, rows
from shapely import Point, Polygon, box

from arp_core.export import write_plan
from arp_core.geometry.poses import ARC_STEP, poses_of_arcs
from arp_core.model import WORK_KINDS, Field, Position
from arp_core.options import checked
from arp_core.plan import plan_job, replan_job
from arp_core.resume import resumed
from arp_core.resume.moment import driven_m
from arp_core.store.saved_plan import load_plan
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

FARM = [Polygon([(0, 0), (190, 10), (170, 150), (90, 110), (10, 140)]) - box(60, 60, 62, 62), box(220, 0, 320, 120)]
FIELD = box(0, 0, 150, 240)


def again(plan, folder, after=None, without=(), **changes):
    write_plan(plan, path := folder / f"{len(list(folder.iterdir()))}.gpkg")
    changes = {name: checked(name, value) for name, value in changes.items()}
    new = replan_job(*resumed(load_plan(path), changes, after, without, Monitor()), Monitor())
    assert not [outcome.reason for outcome in new.fields if "route found" in outcome.reason]
    return new


def place_at(plan, machine, second):
    row = [row for row in plan.day.of_machine(machine).route if row.start_s < second][-1]
    return row.line.interpolate(min((second - row.start_s) / (row.end_s - row.start_s), 1), normalized=True)


@pytest.mark.parametrize("share", [0.07, 0.31, 0.5, 0.83])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"operation": "sow", "reverse": True},
        {"operation": "spray", "capacity": (2500,), "stations": "entrances"},
        {"capacity": (2500, 1500), "objective": "time"},
        {"implement_offset": -3, "steering_distance": 2},
        {"track_shape": "rings", "radius": 4},
    ],
    ids=str,
)
def test_the_two_parts_finish_the_job(tmp_path, settings, share):
    first = planned(*FARM, **settings)
    second = again(first, tmp_path, after_s := share * first.totals.duration_s, seed=1)
    assert second.totals.coverage == pytest.approx(first.totals.coverage, abs=0.003)
    old = shapely.union_all([track.line.buffer(0.1) for track in first.tracks])
    assert sum((track.line & old).length for track in second.tracks) > 0.97 * second.totals.working_m
    left_m = sum(row.line.length for row in rows(first, *WORK_KINDS) if row.end_s > after_s)
    assert second.totals.working_m < left_m + 100
    lines = {track.number: track.line for track in first.tracks}
    for track in (each for each in second.tracks if each.kind == "track" and each.number in lines):
        assert lines[track.number].distance(track.line.interpolate(0.5, normalized=True)) < 0.1
    assert len([each for each in second.tracks if each.number not in lines]) <= 3
    for position in second.job.positions:
        if route := second.day.of_machine(position.machine).route:
            assert Point(route[0].line.coords[0]).distance(place_at(first, position.machine, after_s)) < 0.02
    gates = shapely.MultiPoint([each.point for each in first.entrances])
    assert all(gates.distance(each.point) < 0.01 for each in second.entrances)


def test_a_new_plan_is_planned_again_and_a_finished_field_is_done(tmp_path):
    first = planned(*FARM, capacity=(3000,))
    second = again(first, tmp_path, 0.4 * first.totals.duration_s, seed=1)
    third = again(second, tmp_path, 0.9 * second.totals.duration_s, seed=2)
    assert sorted(each.status for each in third.fields) == ["done", "planned"]
    assert third.totals.skipped == 0
    assert third.totals.coverage == pytest.approx(first.totals.coverage, abs=0.003)
    assert first.totals.area_ha > third.totals.done_ha > second.totals.done_ha > 0
    last = again(third, tmp_path, third.totals.duration_s + 1)
    assert ({each.status for each in last.fields}, last.day.route) == ({"done"}, ())


def test_a_machine_is_taken_out_or_added(tmp_path):
    first = planned(*FARM, capacity=(2000, 2000), objective="time")
    after_s = 0.4 * first.totals.duration_s
    fewer = again(first, tmp_path, after_s, without=["M1"])
    assert [machine.name for machine in fewer.job.machines] == ["M2"]
    assert Point(fewer.day.route[0].line.coords[0]).distance(place_at(first, 2, after_s)) < 0.02
    more = again(first, tmp_path, after_s, capacity="2000,2000,2000")
    assert {tour.machine for tour in more.day.tours if tour.working_m} == {1, 2, 3}
    for plan in (fewer, more):
        assert plan.totals.coverage == pytest.approx(first.totals.coverage, abs=0.005)
    with pytest.raises(FieldrouteError, match="leaves no machine"):
        again(first, tmp_path, after_s, without=["1", "2"])


@pytest.mark.parametrize("operation", ["harvest", "spray"])
def test_missed_ground_is_picked_up_where_that_pays(operation):
    skipped, speck = box(63, 60, 69, 180), box(100, 120, 101, 121)
    plan = planned(Field(1, "F", FIELD, done=FIELD - skipped - speck), operation=operation)
    swept = shapely.union_all([row.line.buffer(3, cap_style="flat") for row in rows(plan, *WORK_KINDS)])
    assert (skipped - swept).area < 0.05 * skipped.area
    assert not swept.intersects(speck)
    assert plan.totals.working_m < 260


def test_new_tracks_go_on_from_the_drivers_own():
    slanted = shapely.affinity.rotate(box(-300, -300, 60, 600), 20, origin=(60, 120))
    plan = planned(Field(1, "F", FIELD, done=FIELD & slanted))
    apart_m = np.sort([slanted.distance(row.line.centroid) for row in rows(plan, "track") if row.line.length > 50])
    assert apart_m[:3] == pytest.approx([3, 9, 15], abs=0.05)


def standing(pose, load_m=0.0, done=None, **settings):
    job = job_of(Field(1, "F", FIELD, done=done or Polygon()), depot=(75, -30), angle=0, **settings)
    return plan_job(replace(job, positions=(Position(1, pose, load_m),)), Monitor())


@pytest.mark.parametrize(
    "pose", [(75, 100, 1.5), (40, 8, 0.2), (120, 200, -2.0), (200, 50, 0.0), (3.02, 100, math.pi / 2)], ids=str
)
@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
def test_a_machine_starts_where_it_stands_and_as_it_faces(pose, operation):
    plan = standing(pose, operation=operation)
    (x0, y0), (x1, y1) = plan.day.route[0].line.coords[:2]
    assert (plan.fields[0].status, (x0, y0)) == ("planned", pytest.approx(pose[:2], abs=0.01))
    assert pose[0] > 150 or abs(math.remainder(math.atan2(y1 - y0, x1 - x0) - pose[2], math.tau)) < math.radians(12)
    assert plan.totals.coverage > 0.99


def test_a_machine_that_is_nearly_full_unloads_soon():
    plan = standing((75, 8, 0.0), 2900, done=FIELD - FIELD.buffer(-18), capacity=(3000,))
    assert plan.day.tours[0].working_m <= 100
    assert plan.loads[1] == pytest.approx(2900 + plan.day.tours[0].working_m)


def test_a_machine_with_its_nose_in_a_corner_is_named():
    with pytest.raises(FieldrouteError, match="M1 has no way to drive off"):
        standing((4, 4, math.radians(225)))


def test_any_second_will_do(tmp_path):
    """At 30 s the machine is some centimetres short of a stop on its lane, and at the end it has only to go home."""
    first = planned(box(0, 0, 110, 200), box(130, 0, 200, 120), angle=0)
    last_work_s = max(row.end_s for row in first.day.route if row.track)
    for second in (30, *np.linspace(last_work_s, first.day.duration_s, 6)):
        assert again(first, tmp_path, second, seed=1).totals.coverage == pytest.approx(first.totals.coverage, abs=0.005)


def test_the_headings_of_a_saved_pass_without_a_straight_are_found_again():
    turns = np.repeat([1.0, -0.2, 1.0, -0.2, 1.0], [9, 5, 9, 5, 9]) * ARC_STEP
    headings = np.append(0.3, 0.3 + turns.cumsum())
    steps = 2 * 6 * np.sin(np.abs(turns) / 2) * np.exp(1j * (headings[:-1] + turns / 2))
    points = np.append(0, steps.cumsum())
    assert poses_of_arcs(np.column_stack([points.real, points.imag]))[:, 2] == pytest.approx(headings)


@pytest.mark.parametrize("seed", range(500, 508))
def test_with_nothing_changed_the_day_ends_as_it_was_planned_to(tmp_path, seed):
    rng = np.random.default_rng(seed)
    machine = random_operation(rng) | {"width": 6, "clearance": None}
    capacity = [(), (1500,), (2500, 1500)][seed % 3]
    first = planned(*random_farm(rng, 170, 3), capacity=capacity, **machine)
    for after_s in rng.uniform(0, first.totals.duration_s, 4):
        second = again(first, tmp_path, after_s)
        assert second.totals.duration_s == pytest.approx(first.totals.duration_s - after_s, rel=0.01)
        assert second.totals.coverage == pytest.approx(first.totals.coverage, abs=0.003)
        left_m = sum(row.line.length - driven_m(row, after_s) for row in first.day.route)
        assert second.totals.total_m == pytest.approx(left_m, abs=0.1)


@pytest.mark.parametrize("seed", range(520, 532))
def test_a_new_search_from_any_second_loses_no_ground(tmp_path, seed):
    rng = np.random.default_rng(seed)
    machine = random_operation(rng) | {"width": 6, "clearance": None}
    first = planned(*random_farm(rng, 170, 3), capacity=[(), (1500,), (2500, 1500)][seed % 3], **machine)
    second = again(first, tmp_path, rng.uniform(0, first.totals.duration_s), seed=1)
    assert second.totals.coverage == pytest.approx(first.totals.coverage, abs=0.005)
