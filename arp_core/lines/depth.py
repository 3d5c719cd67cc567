"""Chooses a pattern's headland: the likeliest, then deeper or shallower ones for as long as they pay, then seams."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice
from typing import NamedTuple

from .candidates import Candidate, candidates_within
from .ground import Ground
from .passes.headland import Headland, likeliest_count, pass_counts
from .passes.seams import with_seam
from .passes.spines import with_spines
from .patterns import Pattern
from .tracks.directions import TrackSet
from .trial import MOST_ROUTED, Trial, trial_of

_GOOD_ENOUGH = 0.02
_GOOD_ENOUGH_RADII = 40
_FEW_TRACKS = 8
"""So few may vanish altogether in a deeper headland."""
_MOST_SEAMS = 3
_FAR_DEEPER_RADII = 0.1
_NO_LOSS = 0.015


class Tried(NamedTuple):
    candidate: Candidate
    trial: Trial

    @property
    def price_m(self) -> float:
        return self.candidate.work_m + self.trial.idle_m + self.trial.loss_m

    @property
    def has_room(self) -> bool:
        return self.trial.loss_m < _NO_LOSS * self.price_m

    @property
    def is_good_enough(self) -> bool:
        """Whether its turns are nearly those in open ground. Room to drive forwards may still beat backing up."""
        vehicle = self.candidate.ground.vehicle
        most_m = min(_GOOD_ENOUGH * self.price_m, _GOOD_ENOUGH_RADII * vehicle.radius)
        fits = self.trial.idle_m - self.candidate.turns_m < most_m and not vehicle.may_reverse
        return fits and self.has_room and len(self.candidate.tracks) > _FEW_TRACKS

    def may_lose_to(self, other: Candidate) -> bool:
        """If its turns miss their estimate by as much as these did."""
        optimism = min(self.trial.idle_m / self.candidate.turns_m, 1.3) if self.trial.idle_m else 1.0
        return other.work_m + optimism * other.turns_m < self.price_m


def best_headland(ground: Ground, pattern: Pattern, deeper: Iterator[Headland]) -> Tried:
    """`deeper` has them all, from the shallowest."""

    def within(headland: Headland, angles: Sequence[float] = ()) -> list[Candidate]:
        return candidates_within(ground, pattern, with_spines(ground, headland), angles)

    *shallower, likeliest = islice(deeper, likeliest_count(ground) - pass_counts(ground).start + 1)
    candidates = within(likeliest)
    first = reduce(better, candidates[1:], tried(candidates[0]))
    best = _deepened(first, within, deeper, _angles_of(candidates))
    if best is not first or len(best.candidate.tracks) > MOST_ROUTED:
        return best
    for headland in reversed(shallower):
        other = within(headland, _angles_of(candidates))[0]
        if (best := better(best, other)).candidate is not other:
            break
    return best


def _deepened(
    best: Tried, within: Callable[..., list[Candidate]], deeper: Iterator[Headland], angles: list[float]
) -> Tried:
    ground = best.candidate.ground
    while not best.is_good_enough and (headland := next(deeper, None)):
        candidates = within(headland, angles)
        angles, other = _angles_of(candidates), candidates[0]
        leaves_no_work = not (other.turns_m or other.headland.rings or ground.works_headland)
        if leaves_no_work or other.work_m + other.turns_m > best.price_m:
            break
        best = better(best, other)
        is_far_deeper = headland.depth_m - best.candidate.headland.depth_m > _FAR_DEEPER_RADII * ground.vehicle.radius
        if is_far_deeper and best.has_room:
            break
    return best


def with_seams(best: Tried) -> Tried:
    ground = best.candidate.ground
    for _ in range(_MOST_SEAMS):
        seamed = with_seam(ground, best.candidate.headland)
        if seamed is None:
            break
        best = better(best, other := candidates_within(ground, Pattern(), seamed)[0])
        if best.candidate is not other:
            break
    return best


def _angles_of(candidates: list[Candidate]) -> list[float]:
    mains = (each.sets[0] for each in candidates if each.sets)
    return [main.angle for main in mains if isinstance(main, TrackSet) and main.turns_m]


def tried(candidate: Candidate) -> Tried:
    return Tried(candidate, trial_of(candidate.ground, candidate.headland, candidate.tracks))


def better(best: Tried, other: Candidate) -> Tried:
    return min(best, tried(other), key=lambda each: each.price_m) if best.may_lose_to(other) else best
