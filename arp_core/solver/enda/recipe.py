"""ENDA's settings. The ablation benchmark turns the stages off one by one here."""

from __future__ import annotations

from dataclasses import dataclass

Cooling = tuple[float, float]
"""The first and the last temperature, in typical turns."""


@dataclass(frozen=True)
class Recipe:
    trials_per_track: int = 25_000
    trials_per_pair: int = 400
    """A small job gets this many trials for each pair of tracks, if that is fewer."""

    optimal_split: bool = True
    """Start from the best split of the conventional order, and not from filling each machine in turn."""
    longest_chain: int = 4
    patches: bool = True
    leaps: bool = True
    guided_swaps: bool = True
    long_link: float = 4.0
    """In typical turns. A longer link counts as a leap."""

    heats: tuple[float, ...] = (0.5, 2.0, 1.0, 1.5)
    """Where each founder of a small job's population starts to cool, in typical turns."""
    founder_trials_per_pair: int = 50
    """Where there is time for more than this, there are more founders instead."""
    cold: float = 0.03
    generations: int = 2
    """Of distribution search, after the founders."""
    founders_share: float = 0.7

    tracks_per_bundle: int = 5
    coarse_share: float = 0.25
    """Of a founder's trials, those spent on bundles before single tracks."""
    coarse: Cooling = (20.0, 0.4)
    agreed: Cooling = (0.6, 0.1)
    """For the links on which two parents differ."""
    polish_heat: float = 0.12

    most_whole_tracks: int = 350
    """A larger job is searched in windows."""
    outline_share: float = 0.12
    """Of a large job's trials, those spent on the whole of it in bundles, before the windows."""
    window_tracks: int = 150
    window_heats: tuple[float, ...] = (0.3, 0.8)
    epochs: int = 10
    """How often the windows are drawn anew, at the default effort."""


_MOST_SMALL_TRACKS = 150
_FOR_SMALL_FLEET_JOBS = Recipe(heats=(2.0, 3.0, 1.5, 1.0), coarse_share=0.08, generations=3, polish_heat=0.4)
"""These can afford to melt every turn, which finds better ways to share their fields than bundles do."""


def recipe_for(tracks: int, fills_up: bool) -> Recipe:
    return _FOR_SMALL_FLEET_JOBS if fills_up and tracks <= _MOST_SMALL_TRACKS else Recipe()
