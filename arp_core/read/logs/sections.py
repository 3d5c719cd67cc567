"""Logs with a point for each section of a boom, or each row of a planter, in place of one for the machine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

_MOMENTS_SAMPLED = 200
_MOST_AT_ONCE = 2000
_ACROSS = 0.7
"""The sine of the angle between a boom and the way that it moves, at least."""
_SAME_PLACE_M = 0.05
_LOOSE = 0.5


def sections_named(cells: Sequence[Any], seconds: np.ndarray) -> np.ndarray | None:
    """A number for each row, if this column tells apart what works at the same time: not passes, nor the rows."""
    sections = np.unique(list(map(str, cells)), return_inverse=True)[1]
    if not 0 < sections.max() < len(sections) / 2:
        return None
    moments = _moments(sections, seconds)
    pairs = len(np.unique(moments * (sections.max() + 1) + sections))
    return sections if pairs > 1.5 * len(np.unique(moments)) else None


def sections_unnamed(points: np.ndarray, seconds: np.ndarray) -> np.ndarray | None:
    """Each point's place among those of its time, if these lie across the way. A clock may also be just coarse."""
    firsts = np.flatnonzero(np.diff(seconds, prepend=np.nan) != 0)
    counts = np.diff(firsts, append=len(seconds))
    if len(firsts) < 3 or np.median(counts) < 2:
        return None
    places = points @ (1, 1j)
    booms, moves = places[firsts + counts - 1] - places[firsts], np.diff(places[firsts])
    is_across = np.abs(np.sin(np.angle(booms[:-1] * moves.conj()))) > _ACROSS
    return np.arange(len(seconds)) - np.repeat(firsts, counts) if is_across.mean() > 0.5 else None


def _moments(sections: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """A number for each row. It is a second, as sections may log in turn; or without times, until one comes again."""
    if not np.isnan(seconds).any():
        return np.unique(np.floor(seconds), return_inverse=True)[1]
    moments, moment, seen = [], 0, set[int]()
    for section in sections.tolist():
        if section in seen:
            moment, seen = moment + 1, set()
        seen.add(section)
        moments.append(moment)
    return np.array(moments)


def widths_by_spacing(
    points: np.ndarray, seconds: np.ndarray, sections: np.ndarray, stated: np.ndarray, width_m: float
) -> np.ndarray | None:
    """Widths in metres at which neighbours touch. `stated` gives only proportions, since its unit is seldom said.

    None where they are no boom: they all have one place, or lie as far apart or as loosely as two machines do.
    """
    stated = np.where(np.isnan(stated), np.nanmedian(stated), stated) if (stated > 0).any() else np.ones(len(stated))
    moments, places, scales = _moments(sections, seconds), points @ (1, 1j), []
    for moment in np.unique(np.linspace(0, moments.max(), _MOMENTS_SAMPLED).round()):
        own = np.flatnonzero((moments == moment) & (stated > 0))[:_MOST_AT_ONCE]
        apart_m = np.abs(places[own] - places[own, None])
        apart_m[(sections[own] == sections[own, None]) | (apart_m < _SAME_PLACE_M)] = np.inf
        scales += list((2 * apart_m / (stated[own] + stated[own, None])).min(axis=1, initial=np.inf))
    if not len(known := np.array(scales)[np.isfinite(scales)]):
        return None
    low, scale, high = np.percentile(known, (25, 50, 75))
    return stated * scale if high - low < _LOOSE * scale and np.median(stated) * scale < width_m else None
