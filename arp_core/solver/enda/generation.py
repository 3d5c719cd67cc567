"""What happens to a member in one generation: it is founded or crossed with a mate, and then ruined and rebuilt.

All the descents start from the one kernel here, because numba optimises a function anew inside each of its callers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel
from ..chance import allowance_at, pick
from ..cost_table import FORBIDDEN
from ..table.exchange import Move, blank_move
from ..table.link_table import LinkTable, copy_partners, fork, length_m, set_links
from ..table.stage_order import mend_stages
from .assembly import Child, adopt_links, blank_child, list_rings, revert, take_ring
from .chains import LEAST_GAIN_M, Descent, blank_descent, descend
from .founders import Waiting, blank_waiting, drive_greedily, wake_all, wake_leaps
from .offspring import Offspring, sets_record, urge, variety_lost
from .rebuild import Rubble, blank_rubble, rebuild, ruin
from .rooms import Rooms, blank_rooms, share_capacities
from .rounds import Kept, added_m, blank_kept, keeps_stages, kept_m, settle

# Lengths are in units of `BreedingRules.scale_m`.
_MOST_ADDED_BY_A_CHILD = 1.0
_MOST_WON_BY_DESCENT = 7.5
_RELIEF = 0.06


class Bench(NamedTuple):
    """What one thread works with."""

    table: LinkTable
    move: Move
    descent: Descent
    rooms: Rooms
    waiting: Waiting
    child: Child
    rubble: Rubble
    kept: Kept


class BreedingRules(NamedTuple):
    """How a population breeds."""

    scale_m: float
    children: int
    keeps_variety: bool
    orders_fields: bool


def blank_bench(table: LinkTable, most_cuts: int, long_m: float) -> Bench:
    return Bench(
        fork(table),
        blank_move(table),
        blank_descent(table, most_cuts, long_m),
        blank_rooms(table),
        blank_waiting(table),
        blank_child(table),
        blank_rubble(table),
        blank_kept(table),
    )


@inlined
def steps_of_a_round(ends: int, tours: int) -> int:
    """About half of them are its descent's, which counts its own."""
    return 200 + ends + 6 * tours


@kernel
def breed(
    bench: Bench,
    offspring: Offspring,
    rules: BreedingRules,
    members: np.ndarray,
    mates: np.ndarray,
    temperatures: np.ndarray,
    penalty: float,
) -> int:
    """Each member gets a round for each of `temperatures`. A unit of overload costs `penalty` metres.

    Returns the steps that it took.
    """
    table, move, descent, rooms, waiting, child, rubble, kept = bench
    scale_m, work = rules.scale_m, descent.state[0]
    ends, is_shared, has_stages = len(table.ends), len(table.tours) > 1, table.stages.shape[2] > 0
    work.steps = 0
    for place in range(len(members)):
        member = members[place]
        parent, successor, score = offspring.members[member], offspring.successors[member], offspring.scores[member]
        record, random, rings, price = offspring.records[member], offspring.streams[member], 0, penalty * score.urgency
        for tour in range(len(table.tours)):  # The member before must not settle this one's ties.
            rooms.heaviest_first[tour] = tour
        work.steps += 20 + ends // 4

        if parent[0] >= 0:
            mate = offspring.members[mates[place]]
            rings = list_rings(table, child, parent, mate, _MOST_ADDED_BY_A_CHILD * scale_m, random)
        else:
            # A founder. One that is given as a successor is the plan so far, and must not get worse.
            is_given = successor[0] >= 0
            if is_given:
                set_links(table, successor)
            else:
                drive_greedily(table, waiting, rooms.capacities, random)
            share_capacities(table.tours, rooms)
            wake_all(descent, random)
            descend(table, move, descent, FORBIDDEN if is_given else price, 0.0, False)
            if rules.orders_fields and not is_given:
                copy_partners(table, successor)
                wake_leaps(table, descent)
                descend(table, move, descent, 0.0, 0.0, True)
                if not mend_stages(table, move):
                    set_links(table, successor)
                wake_leaps(table, descent)
                descend(table, move, descent, 0.0, 0.0, False)
            score.metres, score.overload = length_m(table), share_capacities(table.tours, rooms)
            copy_partners(table, successor)
            work.steps += 4 * ends

        # Distribution search. The successor is the child that gains most, or most for the variety that it takes away.
        best_worth, parent_m, parent_overload = 0.0, score.metres, score.overload
        margin_m = price * parent_overload - LEAST_GAIN_M
        for untried in range(rings, max(rings - rules.children, 0), -1):
            added = take_ring(table, child, parent, pick(random, untried), untried, _MOST_ADDED_BY_A_CHILD * scale_m)
            overload, work.steps = 0.0, work.steps + 40 + ends // 12
            if added < margin_m and (is_shared or has_stages):
                set_links(table, child.partners)
                added, work.steps = np.inf, work.steps + ends // 8
                if not has_stages or mend_stages(table, move):
                    added, overload = length_m(table) - parent_m, share_capacities(table.tours, rooms)
                    adopt_links(table, child)
            if is_shared and added < margin_m and sets_record(score, overload, parent_m + added):
                for end in range(ends):
                    record[end] = child.partners[end]
            gain_m = price * (parent_overload - overload) - added
            if gain_m > LEAST_GAIN_M:
                worth = gain_m / (max(variety_lost(offspring, child, parent), 1e-9) if rules.keeps_variety else 1.0)
                if worth > best_worth:
                    best_worth, score.metres, score.overload = worth, parent_m + added, overload
                    for end in range(ends):
                        successor[end] = child.partners[end]
            revert(child, parent)
        if sets_record(score, score.overload, score.metres):
            for end in range(ends):
                record[end] = successor[end]

        # Rounds are kept or undone as in annealing, and the successor is the best plan on the way.
        if len(temperatures):
            set_links(table, successor)
            for tour in range(len(table.tours)):
                descent.is_changed[tour] = True
            settle(table, descent, kept, True)
        overload = score.overload
        for temperature in temperatures:
            allowed_m, now = allowance_at(temperature, random) + price * overload, overload
            is_taken = rebuild(table, rubble, rooms, descent, ruin(table, rubble, descent, random), price, random)
            is_taken = is_taken and (not has_stages or keeps_stages(table, move, descent.is_changed))
            for has_descended in range(2):
                if is_taken:
                    if has_descended:
                        descend(table, move, descent, price, _RELIEF * scale_m, False)
                    now, hope_m = share_capacities(table.tours, rooms), _MOST_WON_BY_DESCENT * scale_m
                    added = added_m(table, descent.is_changed, kept) + price * now
                    is_taken = added < allowed_m + (0.0 if has_descended else hope_m)
            settle(table, descent, kept, is_taken)
            overload, metres = now if is_taken else overload, kept_m(kept)
            work.steps += steps_of_a_round(ends, len(table.tours)) // 2
            if sets_record(score, overload, metres):
                copy_partners(table, record)
            if metres + price * (overload - score.overload) < score.metres - LEAST_GAIN_M:
                score.metres, score.overload = metres, overload
                copy_partners(table, successor)
            price = penalty * urge(score)
    return int(work.steps)
