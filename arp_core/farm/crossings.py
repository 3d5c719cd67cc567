"""Which fields lie on the way to which, where driving through one needs its headland to be clear."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from .site import Site
from .transfers import DEPOT

_TRAMPLING_M = 5000.0
"""Added to the price of a way through a field that may not be open then. No detour on a farm is likely to cost more."""


class Crossings(NamedTuple):
    on_the_way: list[list[int]]
    """For each field, those that have to be open while it is worked, from the depot's side."""
    between: np.ndarray
    """As `Transfers.between`, with a surcharge on ways through any other field."""
    by_station: np.ndarray


def crossings_of(site: Site) -> Crossings:
    transfers = site.transfers
    on_the_way: list[list[int]] = [[] for _ in site.fields]
    between, by_station = transfers.between.copy(), transfers.by_station.copy()
    if not site.job.options.spares_headland or not site.depot:
        return Crossings(on_the_way, between, by_station)
    for index in (index for index, field in enumerate(site.fields) if field.spans):
        for other in _crossed_to(site, index):
            if site.fields[other].opening and not _leads_to(on_the_way, index, other):
                on_the_way[index].append(other)
    is_open = {DEPOT: set[int]()} | {
        int(gate): set(on_the_way[k]) for k, own in enumerate(transfers.own) for gate in own
    }
    for table, stops in ((between, False), (by_station, True)):
        for a, b in combinations_with_replacement(is_open, 2):
            if table[a, b] < np.inf:
                # Out of a crop and into it again, only to turn round, is never worth it.
                own = {transfers.gate(each).field for each in (a, b) if each != DEPOT}
                crossed = set(transfers.fields_crossed(a, b, stops)) - ((is_open[a] | is_open[b]) - own)
                table[a, b] = table[b, a] = table[a, b] + _TRAMPLING_M * any(site.fields[k].opening for k in crossed)
    return Crossings(on_the_way, between, by_station)


def _crossed_to(site: Site, index: int) -> list[int]:
    """From the depot, by the easiest gate that leads to each part of its work."""
    transfers, exits = site.transfers, np.array([span.exits[0] for span in site.fields[index].spans])
    efforts = np.where(np.isfinite(transfers.to_own_gates(index, exits)), transfers.efforts_from_depot(index), np.inf)
    gates = transfers.own[index][np.unique(efforts[np.isfinite(efforts).any(axis=1)].argmin(axis=1))]
    return list(dict.fromkeys(field for gate in gates.tolist() for field in transfers.fields_crossed(DEPOT, gate)))


def _leads_to(on_the_way: list[list[int]], one: int, other: int) -> bool:
    """Whether `one` is the other, or lies on the way to it."""
    found = [other]
    for field in found:
        found += [each for each in on_the_way[field] if each not in found]
    return one in found
