"""Cuts an area into parallel bands, and guesses what driving them would cost.

Here `u` runs along the tracks and `v` across them. Band `k` is centred on `v = offset + k * pitch`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...support.compiled import inlined, kernel
from ...vehicle.turns import Steering, u_turn_m
from ..ground import Ground

LOST_GROUND_PRICE = 10.0
"""Leaving ground unworked counts as this many times the driving that would work it at full width."""

GRID = np.dtype(
    [
        ("angle", np.float64),
        ("offset", np.float64),
        ("work_m", np.float64),  # with the price of lost ground, and of the trips to unload
        ("turns_m", np.float64),
    ]
)
"""One way to lay bands over the area, and what it costs."""
RUN = np.dtype([("band", np.int64), ("first_u", np.float64), ("last_u", np.float64), ("area", np.float64)])
"""A band's part that is worth driving, run on until the whole implement has cleared the area."""
_CLIP = np.dtype(
    [
        ("first_u", np.float64),
        ("last_u", np.float64),
        ("area", np.float64),  # its term of the band's
        ("winding", np.int32),  # how it crosses the band's centre
        ("next", np.int32),  # in its band, by `first_u`
    ]
)
"""An edge's part in one band."""
_NONE = -1


_USUAL_TRIP = 0.8
"""Times the side of a square as large as the field."""
_MAIN_PART = 0.3
"""A smaller share of a field has no say in where its entrance lies."""
_MIXED_LOADS = 0.3
"""The share of loads that shorter tracks fill up, where whole ones of one length would leave room."""


class Tariff(NamedTuple):
    idle_price: float
    load_m: float
    stop_m: float
    """The price of a stop to unload or refill, with the way through the entrance."""
    usual_trip_m: float
    """There and back. It is what the passes and any curves are taken to have."""


class Bands:
    def __init__(self, edges: np.ndarray, area_m2: float, ground: Ground) -> None:
        vehicle, field = ground.vehicle, ground.field
        has_trips = field.shape.area > vehicle.width * field.load_m and area_m2 > _MAIN_PART * field.shape.area
        tariff = Tariff(
            vehicle.idle_price,
            float(field.load_m) if has_trips else math.inf,
            vehicle.weights.stop + vehicle.reach,
            _USUAL_TRIP * math.sqrt(field.shape.area),
        )
        most = int(np.hypot(edges[:, 2] - edges[:, 0], edges[:, 3] - edges[:, 1]).sum() / vehicle.pitch) + 2 * len(
            edges
        )
        self.edges, self._runs = edges, np.empty(most, RUN)
        self._rest = area_m2, vehicle.pitch, vehicle.steering, tariff, np.empty(most, _CLIP), np.empty(most, np.int32)

    def priced(self, angles: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        grids = np.zeros(len(angles), GRID)
        grids["angle"], grids["offset"] = angles, offsets
        _price(grids, self.edges, self._runs, *self._rest)
        return grids

    def runs(self, angle: float, offset: float) -> np.ndarray:
        count = _price(np.array([(angle, offset, 0, 0)], GRID), self.edges, self._runs, *self._rest)
        return self._runs[:count].copy()


@inlined
def _clip(edges: np.ndarray, grid: Any, pitch: float, clips: np.ndarray, heads: np.ndarray) -> tuple[int, int]:
    """Returns the lowest band and the number of bands. `heads` gets the first clip of each."""
    cos, sin, shift = math.cos(grid.angle) / pitch, math.sin(grid.angle) / pitch, 0.5 - grid.offset / pitch
    least, most = math.inf, -math.inf
    for e in range(len(edges)):
        v = edges[e, 1] * cos - edges[e, 0] * sin + shift
        least, most = min(least, v), max(most, v)
    lowest, count = math.floor(least), 0
    bands = math.floor(most) - lowest + 1
    for band in range(bands):
        heads[band] = _NONE
    for e in range(len(edges)):
        u0, u1 = (edges[e, 0] * cos + edges[e, 1] * sin) * pitch, (edges[e, 2] * cos + edges[e, 3] * sin) * pitch
        v0, v1 = edges[e, 1] * cos - edges[e, 0] * sin + shift, edges[e, 3] * cos - edges[e, 2] * sin + shift
        low, high = math.floor(min(v0, v1)), math.floor(max(v0, v1))
        for band in range(low, high + 1):
            enter, leave, first, last = v0, v1, u0, u1
            if low < high:
                enter, leave = min(max(v0, band), band + 1.0), min(max(v1, band), band + 1.0)
                slope = (u1 - u0) / (v1 - v0)
                first, last = u0 + slope * (enter - v0), u0 + slope * (leave - v0)
            clip = clips[count]
            clip.first_u, clip.last_u = min(first, last), max(first, last)
            clip.area, clip.winding = (
                (first + last) / 2 * (leave - enter) * pitch,
                (v1 > band + 0.5) - (v0 > band + 0.5),
            )
            before, after = _NONE, heads[band - lowest]
            while after != _NONE and clips[after].first_u <= clip.first_u:
                before, after = after, clips[after].next
            clip.next = after
            if before == _NONE:
                heads[band - lowest] = count
            else:
                clips[before].next = count
            count += 1
    return lowest, bands


@inlined
def _join(
    clips: np.ndarray, heads: np.ndarray, lowest: int, bands: int, pitch: float, turn_m: float, runs: np.ndarray
) -> int:
    count = 0
    for band in range(bands):
        k = heads[band]
        while k != _NONE:
            run, winding = runs[count], 0
            run.band, run.first_u, run.last_u, run.area = lowest + band, clips[k].first_u, clips[k].last_u, 0.0
            while k != _NONE and (winding != 0 or clips[k].first_u <= run.last_u + pitch):
                run.last_u, run.area = max(run.last_u, clips[k].last_u), run.area + clips[k].area
                winding, k = winding + clips[k].winding, clips[k].next
            count += LOST_GROUND_PRICE * run.area / pitch > run.last_u - run.first_u + turn_m
    return count


@inlined
def _turns_m(runs: np.ndarray, count: int, k: int, pitch: float, steering: Steering) -> float:
    """One run's halves of its two turns, if each is as likely to go to the left as to the right."""
    run, radius, total = runs[k], steering.radius, 0.0
    reach, lone = math.ceil(2 * radius / pitch) + 1, 10 * radius + run.last_u - run.first_u
    for end in range(2):
        best = worse = lone
        for side in range(2):
            step, least = 2 * side - 1, lone
            other = k + step
            while 0 <= other < count and abs(runs[other].band - run.band) <= reach:
                stagger = runs[other].last_u - run.last_u if end else runs[other].first_u - run.first_u
                bands = abs(runs[other].band - run.band)
                if bands == 1 or bands >= max(reach - 1, 1):  # The next track, or the first that need no bulb.
                    backs_up = steering.may_reverse and bands * pitch < 2 * radius
                    backing_m = steering.shifts_m + steering.backing_surcharge * (2 * radius - bands * pitch)
                    least = min(least, u_turn_m(steering, bands * pitch, stagger) + backing_m * backs_up)
                other += step
            best, worse = min(best, least), min(worse, max(best, least))
        total += (best + min(worse, best + 4 * radius)) / 4
    return total


@inlined
def _trips_m(runs: np.ndarray, count: int, pitch: float, tariff: Tariff) -> float:
    """What the trips to unload or refill cost over usual ones, with an entrance by one end of the middle track.

    A load is best an even number of tracks, since it then ends on the side where it began.
    """
    if not count or tariff.load_m == math.inf:
        return 0.0
    total_m, middle, so_far_m = 0.0, 0, 0.0
    for k in range(count):
        total_m += runs[k].last_u - runs[k].first_u
    for k in range(count):
        so_far_m += runs[k].last_u - runs[k].first_u
        middle += so_far_m < total_m / 2
    least = math.inf
    for gate_u in (runs[middle].first_u, runs[middle].last_u):
        price = 0.0
        for run in runs[:count]:
            length, aside = run.last_u - run.first_u, abs(run.band - runs[middle].band) * pitch
            near = aside + min(abs(run.first_u - gate_u), abs(run.last_u - gate_u))
            far, tracks = near + length, math.floor(tariff.load_m * pitch / run.area)
            if not tracks:
                price += math.ceil(length / tariff.load_m) * (tariff.stop_m + 2 * near + length)
                continue
            pairs = tracks - tracks % 2
            whole = min(
                (tariff.stop_m + near + far) / tracks, (tariff.stop_m + 2 * near) / pairs if pairs else math.inf
            )
            price += whole + _MIXED_LOADS * (pairs > 0) * ((tariff.stop_m + 2 * near) * length / tariff.load_m - whole)
        least = min(least, price)
    return least - total_m / tariff.load_m * (tariff.stop_m + tariff.usual_trip_m)


@kernel
def _price(
    grids: np.ndarray,
    edges: np.ndarray,
    runs: np.ndarray,
    area_m2: float,
    pitch: float,
    steering: Steering,
    tariff: Tariff,
    clips: np.ndarray,
    heads: np.ndarray,
) -> int:
    """The last grid's runs stay in `runs`, and their number is returned."""
    count, turn_m = 0, math.pi * steering.radius + tariff.idle_price * 2 * steering.lead_m
    for grid in grids:
        lowest, bands = _clip(edges, grid, pitch, clips, heads)
        count = _join(clips, heads, lowest, bands, pitch, turn_m, runs)
        lost_m2, shortest = area_m2, math.inf
        for k in range(count):
            length = runs[k].last_u - runs[k].first_u
            grid.work_m += length
            grid.turns_m += _turns_m(runs, count, k, pitch, steering)
            lost_m2, shortest = lost_m2 - runs[k].area, min(shortest, length)
        grid.work_m += LOST_GROUND_PRICE * lost_m2 / pitch
        if count % 2:
            # After an odd number of tracks, the machine is at the wrong end of the field.
            grid.turns_m += 0.7 * shortest
        grid.turns_m *= tariff.idle_price
        grid.work_m += tariff.idle_price * _trips_m(runs, count, pitch, tariff)
    return count
