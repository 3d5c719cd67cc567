"""The lengths that a job's temperatures and margins are measured in."""

from __future__ import annotations

import numpy as np

from ..cost_table import FORBIDDEN, CostTable, Tours, costs_between, links

_NO_TURN_M = 1e-3
_SAMPLED_ENDS = 12
_MOST_OVER_BEST = 2.5
"""Above what a bulb costs over a half circle."""


def typical_turn_m(costs: CostTable, tours: Tours) -> float:
    """In these tours. Where a tight headland makes every one of theirs a detour, the ends' best turns set a limit."""
    ends = np.arange(costs.depot)
    sample = ends[:: len(ends) // _SAMPLED_ENDS | 1, None]
    onward = costs_between(costs, sample, ends)
    best = np.where((sample >> 1 != ends >> 1) & (onward > _NO_TURN_M), onward, np.inf).min(axis=1)
    return min(_middle(costs_between(costs, *links(costs, tours)), 1.0), _MOST_OVER_BEST * _middle(best, np.inf))


def _middle(prices: np.ndarray, otherwise: float) -> float:
    prices = np.sort(prices[(prices > _NO_TURN_M) & (prices < FORBIDDEN)])
    return float(prices[len(prices) // 2]) if len(prices) else otherwise


def typical_road_m(costs: CostTable) -> float:
    """From the depot to a track."""
    return _middle(costs_between(costs, costs.depot, np.arange(costs.depot)), 1.0)
