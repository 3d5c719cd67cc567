"""The audit has to catch each kind of fault, since the other tests lean on it."""

from dataclasses import replace

import pytest
from drawn_farms import job_of, planned
from shapely import LineString, affinity, box

from arp_core import plan as stages
from arp_core.model import Machine, with_tracks
from arp_core.route.audit import Fault, faults_of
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


SPOILERS = {
    "jumps": lambda p: changed(p, "turn", lambda row: replace(row, line=affinity.translate(row.line, 0.1))),
    "turns tighter": lambda p: with_options(p, radius=7),
    "too near an edge": lambda p: with_options(p, clearance=3.3),
    "through the crop": lambda p: changed(p, "turn", by_way_of((75, 60), (40, 40))),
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


def test_a_field_that_fails_the_audit_is_skipped_and_the_rest_planned(monkeypatch):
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
