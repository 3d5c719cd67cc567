"""The steerable line that best follows a row of stations, with the unworked ground on its left.

It is the cheapest chain of curves from station to station. A curve pays for the ground that it leaves on its right,
less for what it works twice, and a little for its length. So a pass swings wide of a corner only where it must, and
an inner pass bulges into a corner to pick up what the pass before it left.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import kernel
from ..geometry.curves import MOST_CURVES, MOST_POINTS, list_curves, trace
from ..geometry.fence import Fence, crosses
from ..geometry.poses import along

# Prices, in square metres of unworked ground.
_OVERLAP_PRICE = 0.15
_DRIVING_PRICE_PER_WIDTH = 0.12
_NOT_WORTH_TRYING = 0.03
_NOT_WORTH_TRYING_WIDTHS = 0.0075

_MOST_SAMPLES = 20
_BREAK = -1


@kernel
def _right_of(points: np.ndarray, count: int, x: float, y: float) -> float:
    """The distance from the line through the points, negative on its left."""
    least, side = math.inf, 0.0
    for k in range(1, count):
        dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        px, py = x - points[k - 1, 0], y - points[k - 1, 1]
        share = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        squared = (px - share * dx) ** 2 + (py - share * dy) ** 2
        if squared < least:
            least, side = squared, px * dy - py * dx
    return math.copysign(math.sqrt(least), side)


@kernel
def _straying_price(
    stations: np.ndarray, edge_m: np.ndarray, i: int, j: int, points: np.ndarray, count: int, width: float
) -> float:
    price = 0.0
    stride = (j - i) // _MOST_SAMPLES + 1
    for k in range(i + 1, j, stride):
        stop = min(k + stride, j)
        middle = (k + stop - 1) // 2
        off = _right_of(points, count, stations[middle, 0], stations[middle, 1])
        price += (edge_m[stop] - edge_m[k]) * (
            width if abs(off) > 2 * width else min(max(off, -_OVERLAP_PRICE * off), width)
        )
    return price


@kernel
def _cheapest_chain(
    stations: np.ndarray,
    metres: np.ndarray,
    edge_m: np.ndarray,
    breaks: np.ndarray,
    fence: Fence,
    radius: float,
    width: float,
) -> tuple[np.ndarray, np.ndarray, float]:
    """For each station, the one before it and the curve between them; and the price of reaching the last."""
    price = np.full(len(stations), math.inf)
    before = np.zeros(len(stations), np.int64)
    chosen = np.zeros((len(stations), 7))
    curves, points = np.empty((MOST_CURVES, 7)), np.empty((MOST_POINTS, 7))
    not_worth_trying = min(_NOT_WORTH_TRYING, _NOT_WORTH_TRYING_WIDTHS * width**2)
    driving = _DRIVING_PRICE_PER_WIDTH * width
    price[0] = 0.0
    for j in range(1, len(stations)):
        for i in range(j - 1, -1, -1):
            span = metres[j] - metres[i]
            apart = math.sqrt((stations[j, 0] - stations[i, 0]) ** 2 + (stations[j, 1] - stations[i, 1]) ** 2)
            is_far = span > 5 * radius and apart > 3 * radius + width
            # A long curve changes little with where it starts, so every other start will do.
            if i < j - 1 and (is_far or (span > 2.5 * radius and (i + j) & 1)):
                continue
            skipped = price[i] + breaks[i] + width * span
            if skipped < price[j]:
                price[j], before[j], chosen[j, 6] = skipped, i, _BREAK
            least = price[i] + max(span - 9 * radius - width, 0.0) * width / 2 * (i < j - 1) + not_worth_trying
            if not least + driving * apart < price[j]:
                continue
            for k in range(list_curves(stations[i], stations[j], radius, np.bool_(False), curves)):
                length = curves[k, 1] + curves[k, 3] + curves[k, 5]
                turn = (
                    curves[k, 0] * curves[k, 1] + curves[k, 2] * curves[k, 3] + curves[k, 4] * curves[k, 5]
                ) / radius
                # Between the same two stations even a small gain counts, or a wiggle would keep out a straight line.
                bar = price[j] + not_worth_trying * (before[j] == i)
                if abs(turn - stations[j, 2] + stations[i, 2]) > 1 or not least + driving * length < bar:
                    continue
                count = trace(stations[i], curves[k], radius, points)
                if crosses(fence, points, count):
                    continue
                total = price[i] + driving * length + _straying_price(stations, edge_m, i, j, points, count, width)
                if total < price[j]:
                    price[j], before[j], chosen[j, 6] = total, i, 0
                    for column in range(6):
                        chosen[j, column] = curves[k, column]
    return before, chosen, price[-1]


def follow(stations: np.ndarray, breaks: np.ndarray, fence: Fence, radius: float, width: float) -> list[np.ndarray]:
    """The line's poses, in pieces where it breaks off; none if there is no such line.

    `breaks` is the price of breaking off at each station.
    """
    metres = along(stations)
    # A station stands for a stretch of the swath's right edge, which is longer round a left-hand bend.
    edge = np.diff(metres) + width / 2 * np.diff(stations[:, 2]).clip(0)
    edge_m = np.concatenate([[0.0], np.cumsum(edge) - edge / 2, [edge.sum()]])
    before, chosen, price = _cheapest_chain(stations, metres, edge_m, breaks, fence, radius, width)
    if not math.isfinite(price):
        return []
    pieces: list[list[np.ndarray]] = [[stations[-1:]]]
    points = np.empty((MOST_POINTS, 7))
    j = len(stations) - 1
    while j:
        i = before[j]
        if chosen[j, 6] == _BREAK:
            pieces.append([stations[i : i + 1]])
        else:
            pieces[-1].append(points[: trace(stations[i], chosen[j], radius, points) - 1, :3].copy())
        j = i
    return [np.vstack(piece[::-1]) for piece in pieces[::-1]]
