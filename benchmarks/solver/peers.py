"""PyVRP, OR-Tools and LKH-3 on a problem file.

For the first two, a track is a choice of one of two directed visits, and visit `v` enters at node `v`. Their limit is
on processor time, so that a busy computer does not count against them.
"""

from __future__ import annotations

import time

import numpy as np

from arp_core.solver import Problem
from arp_core.solver.problem_file import dense_costs

SignedTours = list[list[int]]

_PER_METRE = 1000
_FORBIDDEN_M = 1e6
_LKH_MOST_COST = 5e6
"""It multiplies costs by 100, and adds them in 32 bits."""


def _visit_costs(problem: Problem) -> np.ndarray:
    cost = dense_costs(problem)
    left_at = np.append(0, (np.arange(len(cost) - 1) ^ 1) + 1)
    whole = np.rint(np.minimum(cost[left_at], _FORBIDDEN_M) * _PER_METRE).astype(np.int64)
    np.fill_diagonal(whole, 0)
    return whole


def _loads(problem: Problem) -> tuple[list[int], list[int]]:
    """Of each visit and each tour, rounded so that whatever fits here fits truly."""
    loads = np.ceil(problem.load * _PER_METRE - 1e-6).astype(np.int64)
    capacities = np.floor(np.minimum(problem.capacity * _PER_METRE, loads.sum())).astype(np.int64)
    return loads.repeat(2).tolist(), capacities.tolist()


def _signed(visit: int) -> int:
    return (visit + 1) // 2 * (1 if visit % 2 else -1)


def pyvrp_tours(problem: Problem, seconds: float, seed: int) -> SignedTours:
    import pyvrp

    cost, (loads, capacities) = _visit_costs(problem), _loads(problem)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in cost],
        clients=[pyvrp.Client(visit + 1, [load], required=False, group=visit // 2) for visit, load in enumerate(loads)],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(capacities.count(size), [size]) for size in sorted(set(capacities))],
        distance_matrices=[cost],
        duration_matrices=[np.zeros_like(cost)],
        groups=[pyvrp.ClientGroup([visit, visit + 1]) for visit in range(0, len(loads), 2)],
    )
    deadline = time.process_time() + seconds
    best = pyvrp.solve(data, lambda _: time.process_time() > deadline, seed, collect_stats=False).best
    routes = best.routes() if best.is_feasible() else []
    return [[_signed(stop.idx + 1) for stop in route.schedule() if stop.is_client()] for route in routes]


def ortools_tours(problem: Problem, seconds: float, seed: int) -> SignedTours:
    """Guided local search from the cheapest-arc start, which draws no random numbers."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    cost, (loads, capacities) = _visit_costs(problem), _loads(problem)
    manager = pywrapcp.RoutingIndexManager(len(cost), len(capacities), 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(cost.tolist()))
    if np.isfinite(problem.capacity).any():
        model.AddDimensionWithVehicleCapacity(
            model.RegisterUnaryTransitVector([0, *loads]), 0, capacities, True, "load"
        )
    for visit in range(1, len(cost), 2):
        model.AddDisjunction([manager.NodeToIndex(visit), manager.NodeToIndex(visit + 1)], 10 * int(cost.max()))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(3000 * seconds))
    deadline = time.process_time() + seconds
    model.AddAtSolutionCallback(lambda: model.CancelSearch() if time.process_time() > deadline else None)
    best = model.SolveWithParameters(settings)
    tours = []
    for vehicle in range(len(capacities) if best else 0):
        index, tour = best.Value(model.NextVar(model.Start(vehicle))), []
        while not model.IsEnd(index):
            tour.append(_signed(manager.IndexToNode(index)))
            index = best.Value(model.NextVar(index))
        tours.append(tour)
    return [tour for tour in tours if tour]


def lkh_tours(problem: Problem) -> tuple[SignedTours, float]:
    """One default run for one machine, and its processor seconds without the writing of its input.

    Each end is a city, and so is each side of the depot. A track's own edge is free and all others dearer by a
    constant, so that the best tour uses every track's.
    """
    from elkai import _elkai

    nodes = np.append(0, np.arange(2 * len(problem.length) + 1))
    cost = dense_costs(problem)[np.ix_(nodes, nodes)]
    dearest = cost[np.isfinite(cost)].max()
    per_metre = min(_PER_METRE, _LKH_MOST_COST / (3 * dearest))
    whole = np.rint((np.minimum(cost, 2 * dearest) + dearest) * per_metre).astype(np.int64)
    cities = np.arange(len(nodes))
    whole[cities, cities] = whole[cities, cities ^ 1] = 0
    head = f"TYPE : TSP\nDIMENSION : {len(nodes)}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    rows = (" ".join(map(str, row.tolist())) for row in whole)
    text = head + "EDGE_WEIGHT_SECTION\n" + "\n".join(rows) + "\n"
    started = time.process_time()
    tour = np.array(_elkai.solve_problem("RUNS = 1\nPROBLEM_FILE = :stdin:\n", text)) - 1
    seconds = time.process_time() - started
    tour = np.roll(tour, -int(tour.argmin()))
    tour = tour if tour[1] == 1 else np.roll(tour[::-1], 1)
    return [[_signed(node) for node in nodes[tour[2::2]].tolist()]], seconds


PEERS = {"pyvrp": pyvrp_tours, "ortools": ortools_tours}
