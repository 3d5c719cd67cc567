"""Whatever the algorithm and size, a solution keeps the rules."""

from dataclasses import replace

import numpy as np
import pytest
from solver.cases import assert_keeps_the_rules, farm, load_of, with_loads

from arp_core.solver import Costs, Problem, Solution, conventional, solve
from arp_core.solver.budget import Budget
from arp_core.solver.conventional import signed
from arp_core.solver.cost_table import cost_table, non_working_m
from arp_core.solver.enda.recipe import Recipe
from arp_core.solver.enda.search import enda
from arp_core.solver.stages import in_stage_order
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

HEURISTICS = ["enda", "enda-paper", "ga", "tabu"]
FLEETS = [((np.inf,), 1), ((np.inf,) * 3, None), ((0.6, 0.45), 1), ((0.1, 0.07), None), ((0.2, 0.1, 0.07), 3)]


@pytest.mark.parametrize("seed", range(15))
def test_enda_on_random_farms(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(10, 90, rng.integers(2, 16))
    problem = farm(seed, counts, *FLEETS[seed % 5], rings=seed % 3, forbidden=0.05 * (seed % 2))
    solution = solve(problem, seed=seed, effort=0.01)
    assert_keeps_the_rules(problem, solution)
    assert solution.non_working_m <= conventional(problem).non_working_m


@pytest.mark.parametrize("algorithm", HEURISTICS[1:])
@pytest.mark.parametrize("fleet", FLEETS)
def test_the_papers_algorithms_keep_stages_and_loads(fleet, algorithm):
    problem = farm(1, [12, 9, 14], *fleet, rings=2)
    solution = solve(problem, algorithm=algorithm, effort=0.05)
    assert_keeps_the_rules(problem, solution)
    assert solution.non_working_m < conventional(problem).non_working_m


@pytest.mark.parametrize("fleet", [((np.inf,), 1), ((0.02, 0.015), None)])
def test_more_staged_fields_than_one_word_has_bits(fleet):
    problem = farm(2, [3] * 100, *fleet, rings=1)
    assert_keeps_the_rules(problem, solve(problem, effort=0.03))


@pytest.mark.parametrize("fleet", [((np.inf,), 1), ((0.3, 0.05), None)])
@pytest.mark.parametrize("counts", [[30] * 8, [3] * 80])
def test_a_job_too_large_for_one_population(counts, fleet):
    problem = farm(5, counts, *fleet, rings=1)
    lone_tour = replace(Recipe().lone_tour, most_without_windows=60, window_tracks=30)
    costs, budget = cost_table(problem), Budget(None, 2, 0.1, Monitor())
    tours = in_stage_order(problem, enda(problem, costs, budget, 0, most_bundles=60, lone_tour=lone_tour))
    solution = Solution(signed(tours), (0,) * len(tours), non_working_m(costs, tours))
    assert_keeps_the_rules(problem, solution)
    assert solution.non_working_m < conventional(problem).non_working_m


def test_one_field_too_large_for_one_population():
    problem = farm(3, [1300], trips=1, rings=4)
    solution = solve(problem, effort=0.03)
    assert_keeps_the_rules(problem, solution)
    assert solution.non_working_m < 0.7 * conventional(problem).non_working_m


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact"])
@pytest.mark.parametrize("counts", [[1], [2], [1, 1]])
def test_the_smallest_jobs(counts, algorithm):
    problem = farm(4, counts)
    assert_keeps_the_rules(problem, solve(problem, algorithm=algorithm))


def test_no_tracks_give_no_tours():
    nothing = np.zeros(0)
    problem = Problem(Costs((), np.zeros((1, 1))), nothing, nothing, nothing, nothing, np.array([np.inf]))
    assert solve(problem).tours == conventional(problem).tours == ()


def test_fields_that_connect_only_by_the_depot_get_a_tour_each():
    problem = farm(5, [5, 6, 4])
    between = np.full_like(problem.costs.between, np.inf)
    between[0], between[:, 0] = problem.costs.between[0], problem.costs.between[0]
    problem = replace(problem, costs=Costs(problem.costs.blocks, between))
    for solution in (solve(problem), conventional(problem)):
        assert_keeps_the_rules(problem, solution)
        assert len(solution.tours) == 3
    with pytest.raises(FieldrouteError, match="forbidden connection"):
        solve(replace(problem, trips=1))


def test_a_machine_that_never_fills_drives_one_tour():
    assert len(solve(farm(6, [8, 9, 10])).tours) == 1


def test_a_fleet_that_only_just_holds_the_work():
    problem = with_loads(farm(7, [4, 4]), [50, 60, 70, 80, 20, 30, 40, 50], [100, 100, 100, 100], trips=1)
    assert_keeps_the_rules(problem, solve(problem))


def test_capacity_is_taken_up_by_load_and_not_by_length():
    problem = farm(8, [6, 6], (0.6,))
    problem = replace(problem, load=2 * problem.length)
    solution = solve(problem)
    assert_keeps_the_rules(problem, solution)
    assert len(solution.tours) >= 4


def test_tours_are_spread_over_the_machines_that_hold_them():
    problem = farm(9, [20, 20, 20], (0.18, 0.18, 0.18))
    solution = solve(problem, effort=0.1)
    trips = np.bincount(solution.machines, minlength=3)
    assert trips.max() - trips.min() <= 1


def test_conventional_goes_in_order_and_returns_only_when_full():
    problem = farm(10, [7, 9, 8], (0.3,), rings=2)
    solution = conventional(problem)
    assert_keeps_the_rules(problem, solution)
    driven = np.abs(np.concatenate(solution.tours))
    assert np.count_nonzero(np.diff(problem.field[driven - 1])) == 2
    assert all(np.all(np.diff(driven[problem.field[driven - 1] == field]) == 1) for field in (1, 2, 3))
    for tour, following in zip(solution.tours, solution.tours[1:], strict=False):
        assert load_of(problem, (*tour, following[0])) > problem.capacity[0]


@pytest.mark.parametrize("plan", [solve, conventional])
@pytest.mark.parametrize(
    ("capacity", "trips", "message"),
    [
        ([250, 200], None, r"track of 300 m is longer than any machine holds.* 250 m.*--capacity"),
        ([300, 250], 1, r"fleet is too small for --trips 1: there are 600 m .* 550 m"),
    ],
)
def test_a_fleet_that_cannot_do_the_work_is_refused(plan, capacity, trips, message):
    with pytest.raises(FieldrouteError, match=message):
        plan(with_loads(farm(0, [3]), [100, 200, 300], capacity, trips))


def test_tracks_that_cannot_be_shared_out_whole_are_refused():
    with pytest.raises(FieldrouteError, match=r"too small for --trips 1.*whole tracks"):
        solve(with_loads(farm(0, [3]), [200, 200, 200], [300, 300], trips=1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "ants"}, "no --algorithm ants"),
        ({"objective": "time"}, "has no speeds"),
    ],
)
def test_unknown_settings_are_refused(settings, message):
    with pytest.raises(FieldrouteError, match=message):
        solve(farm(0, [3]), **settings)
