"""Cuts an area into parallel bands, and guesses what driving them would cost.

Here `u` runs along the tracks and `v` across them. A piece is a row of band number, first u, last u and area.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import kernel

LOST_GROUND_PRICE = 10.0
"""Leaving ground unworked counts as this many times the driving that would work it at full width."""


@kernel
def _clipped_edges(edges: np.ndarray, angle: float, offset: float, width: float) -> np.ndarray:
    """Each edge's part in each band: band, least u, most u, its term of the area, and how it crosses the centre."""
    cos, sin = math.cos(angle), math.sin(angle)
    size = 0
    for e in range(len(edges)):
        size += int(abs((edges[e, 3] - edges[e, 1]) * cos - (edges[e, 2] - edges[e, 0]) * sin) / width) + 2
    parts, count = np.empty((size, 5)), 0
    for e in range(len(edges)):
        u0, u1 = edges[e, 0] * cos + edges[e, 1] * sin, edges[e, 2] * cos + edges[e, 3] * sin
        v0 = (edges[e, 1] * cos - edges[e, 0] * sin - offset) / width + 0.5
        v1 = (edges[e, 3] * cos - edges[e, 2] * sin - offset) / width + 0.5
        for band in range(math.floor(min(v0, v1)), math.floor(max(v0, v1)) + 1):
            enter, leave = min(max(v0, band), band + 1), min(max(v1, band), band + 1)
            first, last = u0, u1
            if v0 != v1:
                first, last = u0 + (u1 - u0) * (enter - v0) / (v1 - v0), u0 + (u1 - u0) * (leave - v0) / (v1 - v0)
            parts[count, 0], parts[count, 1], parts[count, 2] = band, min(first, last), max(first, last)
            parts[count, 3] = (first + last) / 2 * (leave - enter) * width
            parts[count, 4] = int(v1 > band + 0.5) - int(v0 > band + 0.5)
            count += 1
    return parts[:count]


@kernel
def _order(parts: np.ndarray) -> np.ndarray:
    """By band, then by least u. A band has few parts, so they are sorted by insertion."""
    lowest, highest = math.inf, -math.inf
    for k in range(len(parts)):
        lowest, highest = min(lowest, parts[k, 0]), max(highest, parts[k, 0])
    first = np.zeros(int(highest - lowest) + 2, np.int64)
    for k in range(len(parts)):
        first[int(parts[k, 0] - lowest) + 1] += 1
    for band in range(1, len(first)):
        first[band] += first[band - 1]
    filled, order = np.zeros(len(first), np.int64), np.zeros(len(parts), np.int64)
    for k in range(len(parts)):
        band = int(parts[k, 0] - lowest)
        slot = first[band] + filled[band]
        while slot > first[band] and parts[order[slot - 1], 1] > parts[k, 1]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = k
        filled[band] += 1
    return order


@kernel
def cut_bands(edges: np.ndarray, angle: float, offset: float, width: float, radius: float) -> np.ndarray:
    """The pieces that are worth driving, each run on until the whole implement has cleared the area.

    Band `k` is centred on `v = offset + k * width`.
    """
    parts = _clipped_edges(edges, angle, offset, width)
    order = _order(parts)
    pieces, count = np.empty((len(parts), 4)), 0
    k = 0
    while k < len(parts):
        band, first, last = parts[order[k], 0], parts[order[k], 1], parts[order[k], 2]
        area, winding = 0.0, 0.0
        while k < len(parts) and parts[order[k], 0] == band and (winding != 0 or parts[order[k], 1] <= last + width):
            last = max(last, parts[order[k], 2])
            area, winding = area + parts[order[k], 3], winding + parts[order[k], 4]
            k += 1
        if LOST_GROUND_PRICE * area / width > last - first + math.pi * radius:
            pieces[count, 0], pieces[count, 1], pieces[count, 2], pieces[count, 3] = band, first, last, area
            count += 1
    return pieces[:count]


@kernel
def _turn_m(across: float, stagger: float, radius: float, reverse: bool) -> float:
    """The shortest U-turn in open ground."""
    flat = math.pi * radius + math.hypot(across - 2 * radius, stagger)
    if across >= 2 * radius:
        return flat
    if reverse:
        return math.pi * radius + abs(stagger)
    centres = math.hypot(across + 2 * radius, stagger) / (4 * radius)
    return radius * (3 * math.pi - 4 * math.asin(centres)) if centres < 1 else flat


@kernel
def _end_m(pieces: np.ndarray, k: int, end: int, width: float, radius: float, reverse: bool) -> float:
    """One end's half of a turn, if it is as likely to go to the left as to the right."""
    reach = math.ceil(2 * radius / width) + 1
    lone = 10 * radius + pieces[k, 2] - pieces[k, 1]
    left = right = lone
    for step in (-1, 1):
        other = k + step
        while 0 <= other < len(pieces) and abs(pieces[other, 0] - pieces[k, 0]) <= reach:
            across = abs(pieces[other, 0] - pieces[k, 0]) * width
            turn = _turn_m(across, pieces[other, end] - pieces[k, end], radius, reverse)
            if across > 0:
                left, right = (min(left, turn), right) if step < 0 else (left, min(right, turn))
            other += step
    best = min(left, right)
    return (best + min(max(left, right), best + 4 * radius)) / 4


@kernel
def estimate(
    edges: np.ndarray, trials: np.ndarray, area: float, width: float, radius: float, reverse: bool
) -> np.ndarray:
    """For each row of angle and offset: the metres of work with the price of lost ground, and those of turns."""
    costs = np.zeros((len(trials), 2))
    for trial in range(len(trials)):
        pieces = cut_bands(edges, trials[trial, 0], trials[trial, 1], width, radius)
        lost, shortest = area, math.inf
        for k in range(len(pieces)):
            length = pieces[k, 2] - pieces[k, 1]
            costs[trial, 0] += length
            for end in range(1, 3):
                costs[trial, 1] += _end_m(pieces, k, end, width, radius, reverse)
            lost, shortest = lost - pieces[k, 3], min(shortest, length)
        costs[trial, 0] += LOST_GROUND_PRICE * lost / width
        if len(pieces) % 2:
            # After an odd number of tracks, the machine is at the wrong end of the field.
            costs[trial, 1] += 0.7 * shortest
    return costs
