"""The search against answers that are known: the paper's, brute force's and the integer program's."""

import math
from dataclasses import replace

import numpy as np
import pytest
from solver.cases import assert_keeps_the_rules, brute_force, farm, idle_m, turn_m

from arp_core.solver import Costs, solve
from arp_core.solver.budget import Budget
from arp_core.solver.conventional import signed
from arp_core.solver.cost_table import cost_table
from arp_core.solver.exact.proof import prove
from arp_core.solver.fleet import tour_capacities
from arp_core.solver.problem_file import dense_problem
from arp_core.solver.split import split
from arp_core.solver.start import first_tours
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

# Tracks, width, the two tracks that the route starts and ends at, and the optimum in the paper's Table 9.
RECTANGLES = [
    (8, 2.89, (1, 8), 94.439),
    (12, 2.5, (1, 12), 146.027),
    (12, 2.5, (1, 2), 145.602),
    (20, 2.5, (1, 3), 235.491),
]
FLEETS = [((0.7, 0.55), 1), ((0.5, 0.35), None), ((0.45, 0.3), 2), ((np.inf, np.inf), None)]


def rectangle(tracks, width, outer):
    end = np.arange(2 * tracks)
    turns = turn_m(width * abs(end[:, None] // 2 - end // 2), 3.5)
    cost = np.pad(np.where(end[:, None] % 2 == end % 2, turns, np.inf), (1, 0))
    cost[0, 1:] = cost[1:, 0] = np.where(np.isin(end // 2 + 1, outer), 0, np.inf)
    return dense_problem(cost, np.full(tracks, 50.0), np.array([np.inf]), np.zeros(tracks, int))


def small_farm(seed):
    capacity, trips = FLEETS[seed % 4]
    return farm(seed, [3, 2 + seed % 2], capacity, trips, rings=seed // 4 % 3, forbidden=0.1 * (seed % 5 == 0))


@pytest.mark.parametrize(("tracks", "width", "outer", "optimum"), RECTANGLES)
def test_enda_finds_the_papers_optima_with_every_seed(tracks, width, outer, optimum):
    problem = rectangle(tracks, width, outer)
    assert [round(solve(problem, seed=seed).non_working_m, 3) for seed in range(10)] == [optimum] * 10


@pytest.mark.parametrize(("tracks", "width", "outer", "optimum"), RECTANGLES)
def test_exact_proves_the_papers_optima(tracks, width, outer, optimum):
    solution = solve(rectangle(tracks, width, outer), algorithm="exact")
    assert solution.proved_optimal
    assert round(solution.non_working_m, 3) == round(solution.lower_bound_m, 3) == optimum


@pytest.mark.parametrize("algorithm", ["enda-paper", "ga", "tabu"])
def test_the_papers_algorithms_solve_its_smaller_rectangles(algorithm):
    for tracks, width, outer, optimum in RECTANGLES[:3]:
        runs = [solve(rectangle(tracks, width, outer), algorithm=algorithm, seed=seed) for seed in range(5)]
        assert round(min(run.non_working_m for run in runs), 3) == optimum


@pytest.mark.parametrize("seed", range(24))
def test_enda_and_the_integer_program_each_match_brute_force(seed):
    problem = small_farm(seed)
    optimum, costs = brute_force(problem), cost_table(problem)
    start = first_tours(problem, costs, tour_capacities(problem))
    tours, bound_m = prove(problem, costs, Budget(None, 1, 1.0, Monitor()), start)
    assert bound_m == pytest.approx(optimum, abs=1e-3)
    if math.isinf(optimum):
        with pytest.raises(FieldrouteError, match="too small"):
            solve(problem)
        return
    assert idle_m(problem, signed(tours)) == pytest.approx(optimum, abs=1e-3)
    solution = solve(problem, seed=seed)
    assert_keeps_the_rules(problem, solution)
    assert solution.non_working_m == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize("seed", range(10))
def test_enda_matches_exact_on_two_fields_and_two_machines(seed):
    problem = farm(100 + seed, [6, 4 + seed % 3], (0.65, 0.5), trips=1, rings=seed % 4 == 3)
    proved = solve(problem, algorithm="exact", effort=0.001)
    assert proved.proved_optimal
    assert_keeps_the_rules(problem, proved)
    assert solve(problem, seed=seed).non_working_m == pytest.approx(proved.non_working_m, abs=1e-3)


def test_exact_gives_a_plan_and_a_bound_at_its_time_limit():
    problem = farm(0, [30, 25, 20], (0.4, 0.35, 0.3), trips=1)
    solution = solve(problem, algorithm="exact", time_limit=0.5)
    assert_keeps_the_rules(problem, solution)
    assert not solution.proved_optimal
    assert 0 < solution.lower_bound_m < solution.non_working_m


@pytest.mark.parametrize("seed", range(12))
def test_the_split_is_optimal_for_unequal_machines(seed):
    problem = farm(seed, [4, 4], (0.5, 0.4, 0.25, 0.2), trips=[1, 2, None][seed % 3])
    order = np.random.default_rng(seed).permutation(8)
    tours = split(cost_table(problem), order, problem.load, tour_capacities(problem))
    assert (np.concatenate(tours) >> 1).tolist() == order.tolist()
    assert idle_m(problem, signed(tours)) == pytest.approx(brute_force(problem, [tuple(order + 1)]))


@pytest.mark.parametrize("seed", range(8))
def test_enda_packs_a_fleet_that_has_next_to_nothing_to_spare(seed):
    problem = farm(seed, [3, 3], trips=1, rings=seed % 2)
    heavier = problem.load[[0, 3, 5]].sum()
    problem = replace(problem, capacity=np.array([heavier, problem.load.sum() - heavier]) + 0.01)
    assert solve(problem, seed=seed).non_working_m == pytest.approx(brute_force(problem), abs=1e-3)


def test_a_second_tour_is_driven_where_the_depot_is_the_shorter_way():
    cost = np.pad(np.kron(np.where(np.eye(2), 1.0, 100.0), np.ones((4, 4))), (1, 0), constant_values=5.0)
    solution = solve(dense_problem(cost, np.ones(4), np.full(2, np.inf), np.zeros(4, int)))
    assert (len(solution.tours), solution.non_working_m) == (2, 22.0)


@pytest.mark.parametrize("seed", range(3))
def test_one_tour_of_many_fields_is_nearly_as_short_as_their_proved_tours_together(seed):
    """All share one gate, so no field's best tour depends on another's."""
    fields = [farm(10 * seed + number, [9], trips=1, rings=1) for number in range(8)]
    blocks = [
        replace(block, to_gate=block.to_gate[:, :1] + 1000, gates=np.zeros(1, int))
        for block in (each.costs.blocks[0] for each in fields)
    ]
    alone = [replace(each, costs=Costs((block,), np.zeros((1, 1)))) for each, block in zip(fields, blocks, strict=True)]
    columns = {name: np.concatenate([getattr(each, name) for each in fields]) for name in ("length", "load", "stage")}
    whole = replace(fields[0], costs=Costs(tuple(blocks), np.zeros((1, 1))), field=np.arange(72) // 9, **columns)
    proofs = [solve(each, algorithm="exact") for each in alone]
    assert all(proof.proved_optimal for proof in proofs)
    solution = solve(whole, seed=seed)
    assert_keeps_the_rules(whole, solution)
    by_the_gate_m = 2000 * len(fields)
    least_m = sum(proof.non_working_m for proof in proofs) - by_the_gate_m
    assert least_m - 1e-2 <= solution.non_working_m - by_the_gate_m <= 1.005 * least_m
