"""What is left of a former plan's tours, for the search to start from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ..farm.site import Site
from ..field.work import Piece
from ..model import Driven
from ..solver.problem import Problem
from ..solver.relay.search import Shifts


def former_day(site: Site) -> Shifts | None:
    """Each tour's pieces, without their directions. None if the former plan does not know them."""
    places: list[Driven] = []
    for pieces, network in zip(site.work, site.networks, strict=True):
        places += (own := _places(pieces, network.layout.as_driven, site.job.options.headland_work == "last"))
        if len(own) < len(pieces):
            return None
    in_order = sorted(range(len(places)), key=lambda k: places[k][:2])
    tours = [list(own) for _, own in groupby(in_order, lambda k: places[k].tour)]
    return Shifts([2 * np.array(tour) for tour in tours], [places[tour[0]].machine - 1 for tour in tours])


def _places(pieces: Sequence[Piece], driven: Mapping[int, Driven], opens_last: bool) -> list[Driven]:
    """A part that has no number of its own goes with the one before it."""
    known = [[driven[step.span.number] for step in piece.steps if step.span.number in driven] for piece in pieces]
    places: list[Driven] = []
    for each in known if any(known) else ():
        places.append(each[0] if each else places[-1] if places else next(filter(None, known))[0])
    if not (opening := [place for place, piece in zip(places, pieces, strict=False) if piece.is_opening]):
        return places
    # The opening need not take in the same tracks as it did.
    limit = min if opens_last else max
    edge = limit(opening, key=lambda each: each[:2])
    edge = edge._replace(seq=edge.seq + (-0.5 if opens_last else 0.5))
    own = zip(places, pieces, strict=True)
    return [place if piece.is_opening else limit(place, edge, key=lambda each: each[:2]) for place, piece in own]


def with_loads_as_driven(problem: Problem, former: Shifts, site: Site) -> Problem:
    """Less is set aside for work on the way, in a tour that is known to have fitted."""
    factor = {field.number: field.load_factor for field in site.job.fields}
    least = [sum(site.working_m[step.span] for step in piece.steps) for piece in site.pieces]
    spare, loads = problem.load - np.multiply(least, [factor[k] for k in problem.field.tolist()]), problem.load.copy()
    aboard = {start.machine: start.load for start in problem.starts}
    for tour, machine in zip(*former, strict=True):
        excess = aboard.pop(machine, 0.0) + loads[tour >> 1].sum() - problem.capacity[machine]
        if 0 < excess < spare[tour >> 1].sum():
            loads[tour >> 1] -= spare[tour >> 1] * excess / spare[tour >> 1].sum()
    return replace(problem, load=loads)
