"""ENDA's settings. The ablation benchmark turns the stages off one by one here."""

from __future__ import annotations

from dataclasses import dataclass

Cooling = tuple[float, float]
"""The first and the last temperature, in units of a population's scale."""


@dataclass(frozen=True)
class Recipe:
    steps_per_track: int = 100_000
    steps_per_pair: int = 1800
    """A small job gets this many for each pair of tracks, if that is fewer."""
    least_steps: int = 400_000

    members: float = 17.5
    """For several tours of 100 tracks in all, at a tenth of a second. There are more with the root of the effort."""
    lone_tour_members: float = 30.0
    """For one tour of 200 tracks, at a tenth of a second. There are more in line with the effort."""
    last_share: float = 0.18
    """Of the members, those that are left at the end. The worst are culled on the way."""
    lone_tour_last_share: float = 1.0

    most_cuts: int = 3
    orders_fields: bool = True
    """Whether a lone tour's founders descend on their order of fields."""
    children: int = 35
    keeps_variety: bool = True
    mends_children: bool = True

    founding_share: float = 0.13
    """Of the steps, those for the founders' rounds of ruin and rebuilding."""
    founding: Cooling = (1.5, 0.07)
    rounds_per_bundle: float = 0.14
    """For each member in each generation."""
    cooling: Cooling = (0.3, 0.07)

    most_without_windows: int = 200
    """Tracks in several tours."""
    most_bundles: int = 1250
    """In one population. Their costs take 50 MB."""
    outline_share: float = 0.45
    """Of the steps, those for the whole of a job that has windows."""
    window_tracks: int = 120
    lone_tour_window_tracks: int = 500
    epochs: int = 3
    """How often the windows are drawn anew, at the default effort."""
