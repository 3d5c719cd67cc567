"""Whether a move keeps each field's first stage before its second.

A table's tours have no order of their own. It is enough that one exists: that no tours wait for each other in a circle.
"""

from __future__ import annotations

from ...support.compiled import inlined, kernel_part
from .exchange import Move
from .link_table import LinkTable, bit_of, relink, turn_round

_FORWARDS, _BACKWARDS = 1, 2


@inlined
def _directions(table: LinkTable, move: Move, new: int, first: int, stop: int, allowed: int) -> int:
    """Which of the `allowed` ways these stretches can be driven. Notes their stages in `move.stages[new]`."""
    seen = move.stages[new]
    for word in range(seen.shape[1]):
        seen[0, word] = seen[1, word] = 0
    previous = -1
    for index in range(first, stop):
        stretch = move.stretches[index]
        backwards = int(stretch.stop < stretch.start)
        for step in range(abs(stretch.stop - stretch.start)):
            entered = table.order[stretch.tour, stretch.start - 1 - step if backwards else stretch.start + step]
            for side in range(2):
                end = entered ^ backwards ^ side
                stage = table.ends[end].stage
                if stage < 0 or 2 * table.ends[end].bit + stage == previous:
                    continue
                previous = 2 * table.ends[end].bit + stage
                word, mask = bit_of(table, end)
                seen[stage, word] |= mask
                if seen[1 - stage, word] & mask:
                    allowed &= _FORWARDS if stage else _BACKWARDS
                    if not allowed:
                        return 0
    return allowed


@inlined
def _swap_stages(table: LinkTable, move: Move, tours: int) -> bool:
    """Returns whether any tour in the table gained a stage of a field."""
    gained = False
    for i in range(tours):
        old, new = table.stages[move.tours[i].slot], move.stages[i]
        for stage in range(2):
            for word in range(old.shape[1]):
                gained |= new[stage, word] & ~old[stage, word] != 0
                old[stage, word], new[stage, word] = new[stage, word], old[stage, word]
    return gained


@inlined
def waits_for_itself(table: LinkTable, move: Move, tour: int) -> bool:
    stages, held_up = table.stages, move.stages[-1, 0]
    for word in range(len(held_up)):
        held_up[word] = stages[tour, 0, word]
    for other in range(len(stages)):
        move.reached[other] = other == tour
    grew = True
    while grew:
        grew = False
        for other in range(len(stages)):
            waits = 0
            for word in range(len(held_up)):
                waits |= stages[other, 1, word] & held_up[word]
            if waits and not move.reached[other]:
                move.reached[other] = grew = True
                for word in range(len(held_up)):
                    if stages[other, 0, word] & stages[tour, 1, word]:
                        return True
                    held_up[word] |= stages[other, 0, word]
    return False


@inlined
def adopt_stages(table: LinkTable, move: Move, tours: int) -> bool:
    """If the traced move keeps the order, choose each new tour's direction, note its stages and return True."""
    kept = int(tours == 1)
    for i in range(tours):
        new = move.tours[i]
        ways = _directions(table, move, i, new.first + kept, new.stop - kept, _FORWARDS | _BACKWARDS * (1 - kept))
        if not ways:
            return False
        new.backwards = ways == _BACKWARDS
    if not kept and _swap_stages(table, move, tours):
        for i in range(tours):
            if waits_for_itself(table, move, move.tours[i].slot):
                _swap_stages(table, move, tours)
                return False
    return True


@kernel_part
def mend_stages(table: LinkTable, move: Move) -> bool:
    """Turns round each visit to a field that has its stages backwards. Returns whether the order then holds."""
    ends, is_late = table.ends, move.stages[0, 1]
    for tour in range(len(table.tours)):
        order, start = table.order[tour], 0
        for word in range(len(is_late)):
            is_late[word] = 0
        while start < table.tours[tour].bundles:
            stop, changes = start + 1, 0
            while ends[order[stop]].field == ends[order[start]].field:
                stop, changes = stop + 1, changes + (ends[order[stop]].stage != ends[order[stop - 1]].stage)
            if changes and ends[order[start]].stage:
                turn_round(order, start, stop)
                relink(table, tour, start, stop)
            if ends[order[start]].stage >= 0:
                word, mask = bit_of(table, order[start])
                if changes > 1 or (is_late[word] & mask and not ends[order[start]].stage):
                    return False
                is_late[word] |= mask * ends[order[stop - 1]].stage
            start = stop
    for tour in range(len(table.tours)):  # noqa: SIM110  A kernel cannot use a generator.
        if waits_for_itself(table, move, tour):
            return False
    return True
