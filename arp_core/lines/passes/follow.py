"""The steerable line that best follows a row of samples, with the unworked ground on its left.

It is the cheapest chain of turns from sample to sample. A turn pays for the ground that it leaves on its right,
less for what it works twice, and a little for its length. So a pass swings wide of a corner only where it must, and
an inner pass bulges into a corner to pick up what the pass before it left.

A mounted implement swings out in a bend. So the outermost pass has further rows of samples, inside the first.
"""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...geometry.fence import Fence
from ...geometry.poses import along
from ...support.compiled import inlined, kernel
from ...vehicle.fit import fits
from ...vehicle.turns import TURN, Scratch, Steering, list_turns, new_scratch, trace_turn
from ..ground import Ground

# Prices, in square metres of unworked ground.
_OVERLAP_PRICE = 0.15
_DRIVING_PRICE_PER_WIDTH = 0.12
_NOT_WORTH_TRYING = 0.03
_NOT_WORTH_TRYING_WIDTHS = 0.0075

_LONG_TURN_RADII = 1.25
_LONG_OUTER_TURN_RADII = 2.5
"""What the outermost pass misses is lost, so it tries more."""
_MOST_PROBES = 20
_INSET_SWINGS = (0.0, 0.4, 1.05)
_SAMPLE = np.dtype(
    [
        ("x", np.float64),
        ("y", np.float64),
        ("heading", np.float64),
        ("metres", np.float64),
        ("edge_m", np.float64),  # along the swath's right edge, to where this sample's share of it starts
        ("break_price", np.float64),
        ("inset_price", np.float64),  # of the ground that it leaves by lying inside the first row
        ("is_inside", np.int64),  # whether the line may start again here
        ("price", np.float64),  # of the cheapest chain that ends here
        ("before", np.int64),  # the sample before this one in that chain, counted across the rows
        ("is_gap", np.int64),  # whether the line breaks off between the two
    ]
)


@inlined
def _right_of(points: np.ndarray, count: int, x: float, y: float) -> float:
    """The distance from the line through the points, negative on its left."""
    least, side = math.inf, 0.0
    for k in range(1, count):
        dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        px, py = x - points[k - 1, 0], y - points[k - 1, 1]
        share = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        squared = (px - share * dx) * (px - share * dx) + (py - share * dy) * (py - share * dy)
        if squared < least:
            least, side = squared, px * dy - py * dx
    return math.copysign(math.sqrt(least), side)


@inlined
def _straying_price(
    samples: np.ndarray, i: int, j: int, points: np.ndarray, count: int, width: float, most: float
) -> float:
    """Or some price above `most`. A turn strays furthest in its middle, so the sum starts there."""
    price, stride = 0.0, (j - i) // _MOST_PROBES + 1
    probes = (j - i - 2 + stride) // stride
    for probe in range(probes):
        start = i + 1 + stride * (probes // 2 + (-(probe + 1) // 2 if probe & 1 else probe // 2))
        stop = min(start + stride, j)
        middle = samples[(start + stop - 1) // 2]
        off = _right_of(points, count, middle.x, middle.y)
        depth = width if abs(off) > 2 * width else min(max(off, -_OVERLAP_PRICE * off), width)
        price += (samples[stop].edge_m - samples[start].edge_m) * depth
        if price > most:
            break
    return price


@kernel
def _find_chain(
    samples: np.ndarray,
    first_row: np.ndarray,
    chosen: np.ndarray,
    fence: Fence,
    steering: Steering,
    width: float,
    long_m: float,
    scratch: Scratch,
) -> None:
    """`chosen` gets the turn that arrives at each sample."""
    radius, turns, points = steering.radius, scratch.turns, scratch.points
    not_worth_trying = min(_NOT_WORTH_TRYING, _NOT_WORTH_TRYING_WIDTHS * width * width)
    driving = _DRIVING_PRICE_PER_WIDTH * width
    rows = len(samples) // len(first_row)
    for to in range(rows, len(samples)):
        end, j = samples[to], to // rows
        i, row = j, 0
        for source in range(j * rows - 1, -1, -1):
            i, row = (i, row - 1) if row else (i - 1, rows - 1)
            start = samples[source]
            span, squared = end.metres - start.metres, (end.x - start.x) ** 2 + (end.y - start.y) ** 2
            is_far = span > 5 * radius and squared > (3 * radius + width) ** 2
            # A long turn changes little with where it starts, so every other start will do.
            if i < j - 1 and (is_far or (span > long_m and (i + j) & 1)):
                continue
            so_far = start.price + end.inset_price
            skipped = so_far + start.break_price + width * span
            if skipped < end.price and end.is_inside:
                end.price, end.before, end.is_gap = skipped, source, 1
            least = so_far + max(span - 9 * radius - width, 0.0) * width / 2 * (i < j - 1) + not_worth_trying
            if not least + driving * math.sqrt(squared) < end.price:
                continue
            pose = start.x, start.y, start.heading
            for k in range(list_turns(steering, pose, (end.x, end.y, end.heading), np.bool_(False), turns)):
                turn = turns[k]
                # Between the same two samples even a small gain counts, or a wiggle would keep out a straight line.
                bar = end.price + not_worth_trying * (end.before == source)
                if abs(turn.bend - end.heading + start.heading) > 1 or not least + driving * turn.length_m < bar:
                    continue
                count = trace_turn(steering, pose, turn, points)
                total = so_far + driving * turn.length_m
                total += _straying_price(first_row, i, j, points, count, width, end.price - total)
                if total < end.price and fits(fence, steering.body, points, count, scratch.trace, scratch.shunt):
                    end.price, end.before, end.is_gap, chosen[to] = total, source, 0, turn


@kernel
def _draw_chain(
    samples: np.ndarray, chosen: np.ndarray, steering: Steering, points: np.ndarray, poses: np.ndarray
) -> int:
    """From its end, as far as `poses` has room; returns the room needed. A fourth column marks a pose before a gap."""
    j, count, after_gap = len(samples) - 1, 0, 1
    while samples[j].before >= 0 or after_gap:
        if after_gap:
            points[0, 0], points[0, 1], points[0, 2], traced = samples[j].x, samples[j].y, samples[j].heading, 1
        elif samples[j].is_gap:
            j, after_gap = samples[j].before, 1
            continue
        else:
            start = samples[samples[j].before]
            traced = trace_turn(steering, (start.x, start.y, start.heading), chosen[j], points) - 1
            j = samples[j].before
        for k in range(traced - 1, -1, -1):
            if count < len(poses):
                poses[count, 0], poses[count, 1], poses[count, 2] = points[k, 0], points[k, 1], points[k, 2]
                poses[count, 3] = after_gap
            count += 1
        after_gap = 0
    return count


def follow(ground: Ground, poses: np.ndarray, break_prices: np.ndarray, is_outermost: bool = False) -> list[np.ndarray]:
    """The line's poses, in parts where it breaks off; none if there is no such line."""
    vehicle, scratch = ground.vehicle, new_scratch()
    insets = vehicle.swing_m * np.array(_INSET_SWINGS if is_outermost and vehicle.swing_m else [0.0])
    long_m = vehicle.radius * (_LONG_OUTER_TURN_RADII if is_outermost else _LONG_TURN_RADII)
    blank = _samples(poses, break_prices, insets, vehicle.width)
    blank["is_inside"] = (insets == 0) | shapely.contains_xy(ground.drivable, blank["x"], blank["y"])
    least = math.inf
    parts: list[np.ndarray] = []
    # It ends in the row that it starts in, and from the first it may have no room to get away.
    for row in (row for row in sorted({0, len(insets) - 1}) if blank["is_inside"][0, row] and len(parts) != 1):
        samples = blank.flatten()
        samples["price"][row], chosen = 0.0, np.empty(len(samples), TURN)
        _find_chain(samples, blank[:, 0].copy(), chosen, ground.fence, vehicle.steering, vehicle.width, long_m, scratch)
        samples = samples[: blank.size - len(insets) + row + 1]
        if samples["price"][-1] < least:
            line = np.empty((_draw_chain(samples, chosen, vehicle.steering, scratch.points, np.empty((0, 4))), 4))
            _draw_chain(samples, chosen, vehicle.steering, scratch.points, line)
            least, line = samples["price"][-1], line[::-1]
            parts = np.split(line[:, :3].copy(), np.flatnonzero(line[:-1, 3]) + 1)
    return parts


def _samples(poses: np.ndarray, break_prices: np.ndarray, insets: np.ndarray, width: float) -> np.ndarray:
    samples, metres = np.zeros((len(poses), len(insets)), _SAMPLE), along(poses)
    x, y, samples["heading"] = poses.T[:, :, None]
    samples["x"], samples["y"] = x - insets * np.sin(poses[:, 2:]), y + insets * np.cos(poses[:, 2:])
    samples["metres"], samples["break_price"] = metres[:, None], break_prices[:, None]
    samples["price"], samples["before"] = math.inf, -1
    # A sample stands for a stretch of the swath's right edge, which is longer round a left-hand bend.
    edge = np.diff(metres) + width / 2 * np.diff(poses[:, 2]).clip(0)
    samples["edge_m"][1:, 0] = edge.cumsum() - edge / 2
    samples["inset_price"][:-1] = np.diff(samples["edge_m"][:, 0])[:, None] * insets
    return samples
