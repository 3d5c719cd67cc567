"""Keeps machines apart. Each visit gives way to those before it, by waiting where it is in nobody's way.

There always is such a place, at worst outside the field.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from ..geometry.poses import along
from ..model import Job
from ..support.compiled import inlined, kernel, kernel_part
from ..vehicle import Vehicle

_GAP_WIDTHS = 0.96
_TICK_WIDTHS = 0.3
"""Two machines that pass each other between two ticks then still keep 0.9 widths apart."""
_LEAST_WAIT_S = 1.0
_HAIR_S = 1e-6
_ROW = np.dtype(
    [
        ("start_s", np.float64),  # the earliest; and then the one found
        ("seconds", np.float64),
        ("first_point", np.int64),
        ("is_road", np.bool_),
    ],
    align=True,
)


class _Others(NamedTuple):
    places: np.ndarray
    """By tick and machine; NaN outside the fields."""
    tick_s: float
    gap_m: float
    entrances: np.ndarray
    entrance_m: float
    """So near one, drivers sort themselves out."""


@inlined
def _is_at_entrance(others: _Others, x: float, y: float) -> bool:
    is_near = False
    for k in range(len(others.entrances)):
        is_near |= math.hypot(others.entrances[k, 0] - x, others.entrances[k, 1] - y) <= others.entrance_m
    return is_near


@kernel_part
def _first_meeting_s(
    others: _Others, points: np.ndarray, k: int, start_s: float, end_s: float, moves: np.bool_
) -> float:
    """For a machine that stands at point `k`, or sets out from it. Points are x, y and seconds into their row."""
    for tick in range(math.ceil(start_s / others.tick_s), min(int(end_s / others.tick_s) + 1, len(others.places))):
        x, y = points[k, 0], points[k, 1]
        if moves:
            seconds = tick * others.tick_s - start_s
            while points[k + 1, 2] < seconds and k + 2 < len(points) and points[k + 2, 2] > 0:
                k += 1
            share = min((seconds - points[k, 2]) / max(points[k + 1, 2] - points[k, 2], 1e-9), 1.0)
            x = points[k, 0] + share * (points[k + 1, 0] - points[k, 0])
            y = points[k, 1] + share * (points[k + 1, 1] - points[k, 1])
        for other in range(others.places.shape[1]):
            there_x, there_y = others.places[tick, other, 0], others.places[tick, other, 1]
            is_near = (there_x - x) ** 2 + (there_y - y) ** 2 < others.gap_m**2
            if is_near and not _is_at_entrance(others, x, y) and not _is_at_entrance(others, there_x, there_y):
                return tick * others.tick_s
    return math.inf


@kernel
def _give_way(others: _Others, rows: np.ndarray, points: np.ndarray) -> None:
    """A machine that would be run into while it waits has to get there later, so it waits one row further back."""
    k, wait_s = 0, max(_LEAST_WAIT_S, others.tick_s)
    while k < len(rows):
        row = rows[k]
        arrival_s = rows[k - 1].start_s + rows[k - 1].seconds if k else row.start_s
        row.start_s, first = max(row.start_s, arrival_s), row.first_point
        while (
            not row.is_road
            and _first_meeting_s(others, points, first, row.start_s, row.start_s + row.seconds, np.bool_(True))
            < math.inf
        ):
            row.start_s += wait_s
        hit_s = math.inf
        if k and not rows[k - 1].is_road and row.start_s > arrival_s:
            hit_s = _first_meeting_s(others, points, first, arrival_s, row.start_s, np.bool_(False))
        if hit_s < math.inf:
            k -= 1
            rows[k].start_s = hit_s + wait_s - rows[k].seconds
        else:
            k += 1


class Traffic:
    def __init__(self, job: Job, entrances: np.ndarray) -> None:
        options, machines = job.options, len(job.machines)
        vehicle, tick_m = Vehicle(options), _TICK_WIDTHS * options.width
        tick_s = tick_m / job.fastest_in_a_field
        entrance_m = max(0.99 * options.gate_zone_m - tick_m, vehicle.slack)
        self._others = _Others(
            np.empty((0, machines, 2), np.float32), tick_s, _GAP_WIDTHS * options.width, entrances, entrance_m
        )

    def admit(
        self,
        machine: int,
        lines: Sequence[LineString],
        is_road: np.ndarray,
        seconds: np.ndarray,
        earliest_s: np.ndarray,
    ) -> np.ndarray:
        """When each row of a tour starts. Later tours keep out of its way."""
        places, row = shapely.get_coordinates(lines, return_index=True)
        rows, metres = np.zeros(len(lines), _ROW), along(places)
        rows["start_s"], rows["seconds"], rows["is_road"] = earliest_s, seconds, is_road
        rows["first_point"] = row.searchsorted(np.arange(len(lines)))
        since_s = (metres - metres[rows["first_point"]][row]) * (seconds / shapely.length(lines))[row]
        _give_way(self._others, rows, np.column_stack([places, since_s]))
        times, tick_s = rows["start_s"][row] + since_s, self._others.tick_s
        ticks = np.arange(math.ceil(times[0] / tick_s), int(times[-1] / tick_s) + 1)
        ticks = ticks[~is_road[(rows["start_s"].searchsorted(ticks * tick_s, "right") - 1).clip(0)]]
        self._make_room(ticks)
        for axis in (0, 1):
            self._others.places[ticks, machine, axis] = np.interp(ticks * tick_s, times, places[:, axis])
        return rows["start_s"]

    def stand(self, machine: int, point: tuple[float, ...], from_s: float, until_s: float) -> bool:
        """Later tours keep out of its way there. Returns whether the earlier ones do."""
        others = self._others
        ticks = np.arange(int(from_s / others.tick_s) + bool(from_s), math.ceil(until_s / others.tick_s))
        self._make_room(ticks)
        self._others.places[ticks, machine] = math.nan
        hit_s = _first_meeting_s(
            self._others, np.array([[*point, 0.0]]), 0, from_s + _HAIR_S, until_s - _HAIR_S, np.False_
        )
        self._others.places[ticks, machine] = point
        return math.isinf(hit_s)

    def _make_room(self, ticks: np.ndarray) -> None:
        if len(ticks) and ticks[-1] >= len(self._others.places):
            more = (0, ticks[-1] * 3 // 2 + 1 - len(self._others.places)), (0, 0), (0, 0)
            self._others = self._others._replace(places=np.pad(self._others.places, more, constant_values=np.nan))
