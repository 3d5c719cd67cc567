"""The objective `time`, judged by a plain simulation of the day."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from solver.cases import TIMING, assert_keeps_the_rules, farm, finish_s, keeps_stages, load_of, ways_to_cut

from arp_core.solver import Solution, solve
from arp_core.solver.budget import Budget
from arp_core.solver.cost_table import cost_table
from arp_core.solver.relay.search import Shifts
from arp_core.solver.resume import mended
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor


def earliest_by_brute_force(problem):
    count, finishes = len(problem.length), []
    for order in filter(lambda order: keeps_stages(problem, order), permutations(range(1, count + 1))):
        for signs in product((1, -1), repeat=count):
            for tours in ways_to_cut([sign * track for sign, track in zip(signs, order, strict=True)]):
                able = [np.flatnonzero(problem.capacity >= load_of(problem, tour)) for tour in tours]
                finishes += [finish_s(problem, Solution(tours, machines, 0.0)) for machines in product(*able)]
    return min(finishes)


@pytest.mark.parametrize("seed", range(6))
def test_the_finish_matches_brute_force(seed):
    problem = farm(seed, [2, 2], [(np.inf, np.inf), (0.7, 0.4), (0.6,)][seed % 3], rings=1)
    solution = solve(problem, objective="time")
    assert_keeps_the_rules(problem, solution)
    assert finish_s(problem, solution) == pytest.approx(earliest_by_brute_force(problem), abs=0.01)


@pytest.mark.parametrize("rings", [0, 3])
def test_three_unlimited_machines_share_one_field(rings):
    problem = farm(1, [60], (np.inf,) * 3, rings=rings)
    solution = solve(problem, objective="time", effort=0.3)
    assert set(solution.machines) == {0, 1, 2}
    assert finish_s(problem, solution) < 0.42 * finish_s(problem, solve(problem, effort=0.3))


def test_the_smaller_machine_takes_its_share():
    problem = farm(2, [25, 30, 20], (0.3, 0.15), rings=2)
    solution = solve(problem, objective="time", effort=0.3)
    alone = solve(replace(problem, capacity=problem.capacity[:1]), objective="time", effort=0.3)
    assert finish_s(problem, solution) < 0.56 * finish_s(problem, alone)


def test_slow_unloading_is_avoided_by_fewer_tours():
    problem = replace(farm(3, [10, 10, 10], (0.55,)), timing=replace(TIMING, unload_s=1e5))
    assert len(solve(problem, objective="time", effort=0.3).tours) == 2


def test_a_problem_without_speeds_is_refused():
    with pytest.raises(FieldrouteError, match="needs speeds"):
        solve(replace(farm(0, [3]), timing=None), objective="time")


def test_a_former_day_keeps_its_shares_when_it_is_mended_for_time():
    problem = farm(3, [6, 6, 6], capacity=(np.inf,) * 3)
    former = Shifts([2 * np.arange(first, first + 6) for first in (0, 6, 12)], [0, 1, 2])

    def machines(objective):
        return mended(problem, cost_table(problem), former, objective, Budget(None, 1, 1.0, Monitor()), 0).machines

    assert machines("time") == [0, 1, 2]
    assert len(machines("distance")) < 3
