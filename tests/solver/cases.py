"""Problems to test on, and plain Python that says what a solution costs and whether it keeps the rules."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np

from arp_core.solver import Block, Costs, Problem


def turn_m(gap, radius):
    """The paper's Equations 2 and 3."""
    bulb = radius * (3 * np.pi - 4 * np.arcsin(np.minimum(1, (2 * radius + gap) / (4 * radius))))
    return np.where(gap >= 2 * radius, gap + radius * (np.pi - 2), bulb)


def farm(seed, counts, capacity=(np.inf,), trips=None, rings=0, forbidden=0.0):
    """Fields of `counts` tracks, the first `rings` of each in stage 0. `capacity` is in shares of all the work."""
    rng = np.random.default_rng(seed)
    spots, blocks, lengths = [np.zeros(2)], [], []
    for count in counts:
        depth, corner = rng.uniform(80, 200), rng.uniform(-150, 150, 2) * len(counts) ** 0.5
        x, side = np.repeat(5.0 * np.arange(count), 2), np.tile([0, 1], count)
        within = turn_m(abs(x[:, None] - x), 6.0) + depth * (side[:, None] != side)
        noise = rng.random((2, 2 * count, 2 * count))
        within += 4 * (noise[0] + noise[0].T)
        within[np.minimum(noise[1], noise[1].T) < forbidden] = np.inf
        gates = rng.uniform(0, 1, (rng.integers(1, 4), 2)) * [5.0 * count, depth]
        to_gate = 10 + abs(x[:, None] - gates[:, 0]) + abs(depth * side[:, None] - gates[:, 1])
        blocks.append(Block(within, to_gate, len(spots) + np.arange(len(gates))))
        spots += list(corner + gates)
        lengths.append(depth * rng.uniform(0.8, 1.2, count))
    length = np.concatenate(lengths)
    return Problem(
        Costs(tuple(blocks), np.linalg.norm(np.array(spots)[:, None] - spots, axis=2)),
        length,
        length,
        np.repeat(np.arange(1, len(counts) + 1), counts),
        np.concatenate([np.arange(count) >= rings for count in counts]).astype(int) * (rings > 0),
        np.array(capacity) * length.sum(),
        trips,
    )


def with_loads(problem, load, capacity, trips):
    load = np.array(load, float)
    return replace(problem, length=load, load=load, capacity=np.array(capacity, float), trips=trips)


def link(problem, a, b):
    """The metres from node `a` to node `b`."""

    def locate(node):
        if node == 0:
            return None, 0, [(0.0, 0)]
        row = node - 1
        for block in problem.costs.blocks:
            if row < len(block.within):
                return block, row, list(zip(block.to_gate[row], block.gates, strict=True))
            row -= len(block.within)

    (block, row, ways_out), (other, column, ways_in) = locate(a), locate(b)
    if block is other:
        return block.within[row, column] if block else 0.0
    between = problem.costs.between
    return min(out + between[g, h] + into for out, g in ways_out for into, h in ways_in)


def nodes_of(tour):
    """Pairs of the node that is left and the one that is entered next."""
    nodes = [0, *(node for t in tour for node in ((2 * t - 1, 2 * t) if t > 0 else (-2 * t, -2 * t - 1))), 0]
    return list(zip(nodes[::2], nodes[1::2], strict=True))


def idle_m(problem, tours):
    return math.fsum(link(problem, a, b) for tour in tours for a, b in nodes_of(tour))


def keeps_stages(problem, tracks):
    stages = {}
    for track in tracks:
        stages.setdefault(problem.field[abs(track) - 1], []).append(problem.stage[abs(track) - 1])
    return all(own == sorted(own) for own in stages.values())


def load_of(problem, tour):
    return sum(problem.load[abs(track) - 1] for track in tour)


def assert_keeps_the_rules(problem, solution):
    driven = [track for tour in solution.tours for track in tour]
    assert sorted(map(abs, driven)) == list(range(1, len(problem.length) + 1))
    assert all(solution.tours)
    assert keeps_stages(problem, driven)
    for tour, machine in zip(solution.tours, solution.machines, strict=True):
        assert load_of(problem, tour) <= problem.capacity[machine] + 1e-6
    assert max(Counter(solution.machines).values()) <= (problem.trips or math.inf)
    assert solution.non_working_m == idle_m(problem, solution.tours) < math.inf


def fits(problem, tours):
    loads = sorted((load_of(problem, tour) for tour in tours), reverse=True)
    held = sorted(list(problem.capacity) * (problem.trips or len(tours)), reverse=True)
    return len(loads) <= len(held) and all(load <= most + 1e-9 for load, most in zip(loads, held, strict=False))


def ways_to_cut(order):
    for cuts in product((False, True), repeat=len(order) - 1):
        bounds = [0, *(i + 1 for i, cut in enumerate(cuts) if cut), len(order)]
        yield [order[start:stop] for start, stop in pairwise(bounds)]


def brute_force(problem, orders=None):
    """The least cost over every order, every way to cut it into tours and every direction."""
    nodes = range(2 * len(problem.length) + 1)
    cost = [[link(problem, a, b) for b in nodes] for a in nodes]
    known = {}

    def least(tour):
        if tour not in known:
            ways = product(*((track, -track) for track in tour))
            known[tour] = min(sum(cost[a][b] for a, b in nodes_of(way)) for way in ways)
        return known[tour]

    orders = orders or permutations(range(1, len(problem.length) + 1))
    plans = (tours for order in orders if keeps_stages(problem, order) for tours in ways_to_cut(order))
    return min((sum(map(least, tours)) for tours in plans if fits(problem, tours)), default=math.inf)
