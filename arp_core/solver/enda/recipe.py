"""ENDA's settings. The ablation benchmark turns the stages off one by one here."""

from __future__ import annotations

from dataclasses import dataclass

Cooling = tuple[float, float]
"""The first and the last temperature, in units of a population's scale."""


@dataclass(frozen=True)
class Breeding:
    """For one kind of job."""

    steps_per_track: int
    """The default effort."""
    members: float
    """For 100 tracks and a tenth of a second."""
    growth: tuple[float, float]
    """A population grows with the effort to the first power, and shrinks with the tracks to the second."""
    children: int
    """Of a pair, in a generation."""
    keeps_variety: bool
    """Whether children are judged by the distribution of links too. Ruin and rebuild keeps a fleet's plans varied."""
    founding_share: float
    """Of the steps, those for the founders' rounds of ruin and rebuilding."""
    rounds_per_bundle: float
    """For each member in each later generation."""
    narrowing: tuple[float, float]
    """How far on the run is when the worst begin to stop breeding, and the share that still breeds at its end."""
    most_without_windows: int
    window_tracks: int

    def size(self, bundles: int, seconds: float) -> float:
        """About as many members as will have come to agree by then."""
        return self.members * (10 * seconds) ** self.growth[0] * (100 / bundles) ** self.growth[1]


@dataclass(frozen=True)
class Recipe:
    fleet: Breeding = Breeding(
        steps_per_track=100_000,
        members=20.0,
        growth=(0.55, 0.9),
        children=27,
        keeps_variety=False,
        founding_share=0.11,
        rounds_per_bundle=0.3,
        narrowing=(0.25, 0.07),
        most_without_windows=200,
        window_tracks=120,
    )
    lone_tour: Breeding = Breeding(
        steps_per_track=50_000,
        members=105.0,
        growth=(1.0, 1.3),
        children=8,
        keeps_variety=True,
        founding_share=0.04,
        rounds_per_bundle=0.0,
        narrowing=(0.6, 0.03),
        most_without_windows=1250,
        window_tracks=500,
    )
    steps_per_pair: int = 1800
    """A small job gets this many for each pair of tracks, if that is fewer."""
    least_steps: int = 400_000

    optimal_split: bool = True
    """With unlimited trips, the best split of the conventional order tells how many tours to make room for."""
    most_cuts: int = 3
    long_link: float = 3.5
    """In typical turns. A longer link counts as a leap, like one between fields."""
    orders_fields: bool = True
    """Whether a lone tour's founders descend on their order of fields."""
    founding: Cooling = (1.4, 0.07)
    cooling: Cooling = (0.45, 0.07)
    penalties: tuple[float, float] = (3.0, 130.0)
    """For an overload of one bundle, first and last. A plan that only just fits is reached by some that do not."""
    strictness: float = 8.0
    """Every other member pays this many times the penalty, so that not all are drawn to plans that will never fit."""
    founds_again: bool = True
    """Whether a population that agrees early is followed by another."""

    most_bundles: int = 1250
    """In one population. Their costs take 50 MB."""
    outline_share: float = 0.6
    """Of the steps, those for the whole of a job that has windows."""
    epochs: int = 3
    """How often the windows are drawn anew, at the default effort."""

    def breeding(self, is_shared: bool) -> Breeding:
        return self.fleet if is_shared else self.lone_tour
