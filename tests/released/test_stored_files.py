"""Files as released versions wrote them. They are never written again: version 1 is that of commit 341d9cd."""

from pathlib import Path

import pytest
from read.farm import Heard

from arp_core import solve_problem
from arp_core.export import export_plan
from arp_core.options import EXPORT_FORMATS
from arp_core.plan import route_layouts
from arp_core.store.saved_plan import load_plan

PLAN, PROBLEM = (Path(__file__).with_name(name) for name in ("plan-1.gpkg", "problem-1.npz"))


def test_a_plan_of_version_1_opens_whole():
    plan = load_plan(PLAN)
    assert {each.field.name for each in plan.fields} == {"Mill Piece", "Back Meadow"}
    assert [len(part) for part in (plan.tracks, plan.day.route, plan.day.tours, plan.entrances)] == [21, 37, 2, 2]
    assert sum(len(each.unworked) for each in plan.fields) == 31
    assert sum(row.line.length for row in plan.day.route) == pytest.approx(4448.656, abs=0.01)
    assert [machine.capacity_m for machine in plan.job.machines] == [3000, 2000]
    assert (plan.job.options.width, plan.job.options.radius, len(plan.warnings)) == (12, 6, 1)


def test_the_layouts_of_a_plan_of_version_1_are_routed_again():
    saved = load_plan(PLAN)
    again = route_layouts(saved.job, [each.layout for each in saved.fields], Heard()).plan
    assert all(0 < each.layout.crop.area < each.field.shape.area for each in saved.fields)
    assert [track.number for track in again.tracks] == list(range(1, 22))
    for before, after in zip(saved.tracks, again.tracks, strict=True):
        assert after.line.buffer(0.02).contains(before.line)


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_a_plan_of_version_1_is_exported_and_left_as_it_is(tmp_path, format):
    before, heard = PLAN.read_bytes(), Heard()
    assert export_plan(PLAN, format, tmp_path / "out", monitor=heard)[0].stat().st_size
    assert (PLAN.read_bytes() == before, heard.warnings) == (True, [])


def test_a_problem_of_version_1_is_solved():
    solved = solve_problem(PROBLEM)
    assert sorted(abs(track) for tour in solved["tours"] for track in tour) == list(range(1, 22))
    assert solved["non_working_m"] <= 1043.93
