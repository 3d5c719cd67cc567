"""The bookkeeping of rounds of ruin and rebuilding: what one has added, and keeping or undoing it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel_part
from ..table.exchange import Move
from ..table.link_table import LinkTable, note_stages, relink
from ..table.stage_order import waits_for_itself
from .chains import Descent, next_awake


class Kept(NamedTuple):
    """Each tour as it was before this round."""

    order: np.ndarray
    bundles: np.ndarray
    metres: np.ndarray


def blank_kept(table: LinkTable) -> Kept:
    return Kept(np.zeros_like(table.order), np.zeros(len(table.tours), np.int64), np.zeros(len(table.tours)))


@inlined
def _tour_m(table: LinkTable, tour: int) -> float:
    metres = 0.0
    for gap in range(table.tours[tour].bundles + 1):
        metres += table.ends[table.order[tour, gap]].link_m
    return metres


@kernel_part
def added_m(table: LinkTable, is_changed: np.ndarray, kept: Kept) -> float:
    added = 0.0
    for tour in range(len(is_changed)):
        if is_changed[tour]:
            added += _tour_m(table, tour) - kept.metres[tour]
    return added


@kernel_part
def keeps_stages(table: LinkTable, move: Move, is_changed: np.ndarray) -> bool:
    for tour in range(len(is_changed)):
        if is_changed[tour]:
            note_stages(table, tour)
    is_stuck = False
    for tour in range(len(is_changed)):
        is_stuck = is_stuck or (is_changed[tour] and waits_for_itself(table, move, tour))
    return not is_stuck


@kernel_part
def settle(table: LinkTable, descent: Descent, kept: Kept, is_taken: bool) -> None:
    """Keeps the tours that have changed, or puts them back."""
    source, target = (table.order, kept.order) if is_taken else (kept.order, table.order)
    for tour in range(len(table.tours)):
        if descent.is_changed[tour]:
            descent.is_changed[tour] = False
            if is_taken:
                kept.bundles[tour], kept.metres[tour] = table.tours[tour].bundles, _tour_m(table, tour)
            for gap in range(kept.bundles[tour] + 1):
                target[tour, gap] = source[tour, gap]
            if not is_taken:
                table.tours[tour].bundles = kept.bundles[tour]
                relink(table, tour, 0, kept.bundles[tour])
                note_stages(table, tour)
    while descent.state[0].awake:
        next_awake(descent)


@inlined
def kept_m(kept: Kept) -> float:
    metres = 0.0
    for tour_m in kept.metres:
        metres += tour_m
    return metres
