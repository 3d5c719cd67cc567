"""The audit has to catch each kind of fault, since the other tests lean on it."""

from dataclasses import replace

import pytest
from drawn_farms import job_of, planned
from shapely import LineString, affinity, box

from arp_core import plan as stages
from arp_core.audit import Fault, faults_of
from arp_core.model import Machine, with_tracks
from arp_core.support.errors import UndrivablePlanError
from arp_core.support.monitor import Monitor

FARM = [box(0, 0, 150, 120), box(200, 0, 300, 120)]


@pytest.fixture(scope="module")
def plan():
    return planned(*FARM, capacity=(3000,))


def changed(plan, kind, change):
    k = next(k for k, row in enumerate(plan.day.route) if row.kind == kind and row.field in (1, None))
    route = plan.day.route
    return replace(plan, day=replace(plan.day, route=(*route[:k], change(route[k]), *route[k + 1 :])))


def by_way_of(*points):
    return lambda row: replace(row, line=LineString([row.line.coords[0], *points, row.line.coords[-1]]))


def with_options(plan, **options):
    return replace(plan, job=replace(plan.job, options=replace(plan.job.options, **options)))


def back_along_a_worked_track(plan):
    tracks = [row for row in plan.day.route if row.kind == "track" and row.field == 1]
    track = min(tracks, key=lambda row: row.line.distance(FARM[0].centroid))
    return changed(plan, "turn", lambda row: replace(row, line=track.line, start_s=track.end_s, end_s=track.end_s + 9))


def from_the_inside(plan):
    inner = [row for row in plan.day.route if row.kind == "headland" and row.field == 1][-1]
    route = [replace(row, start_s=-1) if row is inner else row for row in plan.day.route]
    return replace(plan, day=replace(plan.day, route=route))


def with_a_twin(plan):
    twin = [replace(row, tour=99, machine=2) for row in plan.day.tours[0].segments]
    job = replace(plan.job, machines=plan.job.machines * 2)
    return replace(plan, job=job, day=replace(plan.day, route=(*plan.day.route, *twin)))


SPOILERS = {
    "jumps": lambda p: changed(p, "turn", lambda row: replace(row, line=affinity.translate(row.line, 0.1))),
    "turns tighter": lambda p: with_options(p, radius=7),
    "too near an edge": lambda p: with_options(p, clearance=3.3),
    "through the crop": lambda p: changed(with_options(p, operation="spray"), "turn", by_way_of((75, 60), (40, 40))),
    "over standing crop": lambda p: changed(p, "turn", by_way_of((75, 60), (40, 40))),
    "over sown ground": lambda p: with_options(back_along_a_worked_track(p), operation="sow"),
    "wheel faster": lambda p: with_options(p, steering_distance=2),
    "swings the implement": lambda p: with_options(p, implement_offset=-4),
    "works backwards": lambda p: changed(p, "track", lambda row: replace(row, reversing=True)),
    "start on the outermost": from_the_inside,
    "machines meet": with_a_twin,
    "road through": lambda p: changed(p, "road", by_way_of((75, 60))),
    "no entrance": lambda p: replace(p, entrances=p.entrances[:1]),
    "exactly once": lambda p: replace(p, fields=with_tracks(p.fields, p.tracks[1:])),
    "backs up": lambda p: changed(p, "turn", lambda row: replace(row, reversing=True)),
    "overloads": lambda p: replace(p, job=replace(p.job, machines=(Machine("", 1000),))),
    "too many trips": lambda p: with_options(p, trips=1),
    "wrong order": lambda p: with_options(p, headland_work="last"),
}


@pytest.mark.parametrize("fault", SPOILERS)
def test_a_spoilt_plan_is_caught(plan, fault):
    assert not faults_of(plan)
    assert any(fault in found.what for found in faults_of(SPOILERS[fault](plan)))


def test_a_turn_outside_a_field_has_to_be_steerable_too():
    plan = planned(box(0, 0, 200, 13))
    k = next(k for k, row in enumerate(plan.day.route[1:-1], 1) if row.kind == "road")
    turn = plan.day.route[k]
    route = list(plan.day.route)
    route[k] = by_way_of(turn.line.interpolate(0.5, normalized=True).coords[0])(turn)
    assert Fault(1, "turns tighter than the machine can") in faults_of(
        replace(plan, day=replace(plan.day, route=route))
    )


def test_a_field_that_fails_the_audit_is_laid_out_again_and_the_other_keeps_its_lines(monkeypatch):
    first, faults = planned(*FARM), iter([[Fault(2, "jumps")], []])
    monkeypatch.setattr(stages, "faults_of", lambda *_: next(faults))
    plan = stages.plan_job(job_of(*FARM), Monitor())
    lanes = [[[lane.line for lane in each.layout.lanes] for each in own.fields] for own in (first, plan)]
    assert (lanes[0][0] == lanes[1][0], lanes[0][1] == lanes[1][1]) == (True, False)
    assert plan.totals.coverage == pytest.approx(first.totals.coverage, abs=0.003)
    assert not faults_of(plan)


def test_a_field_whose_every_layout_fails_is_skipped_and_the_rest_planned(monkeypatch):
    monkeypatch.setattr(
        stages, "faults_of", lambda plan, _: [Fault(2, "jumps") for row in plan.day.route if row.field == 2]
    )
    plan = stages.plan_job(job_of(*FARM), Monitor())
    assert [outcome.reason for outcome in plan.fields] == ["", "the route found for it jumps"]
    assert not faults_of(plan)


def test_a_fault_that_no_field_owns_gives_no_plan(monkeypatch):
    monkeypatch.setattr(stages, "faults_of", lambda plan, _: [Fault(None, "overloads a machine")])
    with pytest.raises(UndrivablePlanError, match="overloads a machine, so no plan was written"):
        stages.plan_job(job_of(*FARM), Monitor())
