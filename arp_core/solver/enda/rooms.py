"""Which of a table's tours has which capacity, and how much more each could take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...support.compiled import kernel_part
from ..table.link_table import LinkTable


class Rooms(NamedTuple):
    capacities: np.ndarray
    """Largest first."""
    heaviest_first: np.ndarray
    room: np.ndarray
    """What each tour could take on if the others made way."""


def blank_rooms(table: LinkTable) -> Rooms:
    return Rooms(np.sort(table.tours["capacity"])[::-1].copy(), np.arange(len(table.tours)), np.zeros(len(table.tours)))


@kernel_part
def share_capacities(tours: np.ndarray, rooms: Rooms) -> float:
    """The largest to the heaviest. Returns the overload; 0 for a lone tour, where no move can change it."""
    ranked = rooms.heaviest_first
    for rank in range(1, len(ranked)):
        while rank and tours[ranked[rank - 1]].load < tours[ranked[rank]].load:
            ranked[rank - 1], ranked[rank] = ranked[rank], ranked[rank - 1]
            rank -= 1
    overload = most = 0.0
    for rank in range(len(ranked)):
        tour, capacity = tours[ranked[rank]], rooms.capacities[rank]
        if not rank or tours[ranked[rank - 1]].load > capacity:
            most = capacity
        tour.capacity, rooms.room[ranked[rank]] = capacity, most - tour.load
        overload += max(0.0, tour.load - capacity)
    return overload if len(tours) > 1 else 0.0
