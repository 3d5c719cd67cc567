"""Poses along the line that a pass would follow if the machine could turn on the spot."""

from __future__ import annotations

import math

import numpy as np

from ..support.compiled import inlined, kernel

_CORNER = math.radians(20)
_NEW_HEADING = math.radians(10)
_FINE_STEPS = 16
"""Samples this many steps from a bend are enough to steer round it; a long straight needs none in its middle."""


@inlined
def _add(samples: np.ndarray, count: int, x: float, y: float, heading: float, step_m: float) -> int:
    if count:
        near = math.hypot(x - samples[count - 1, 0], y - samples[count - 1, 1]) < step_m / 2
        if near and abs(heading - samples[count - 1, 2]) < _NEW_HEADING:
            return count
    samples[count, 0], samples[count, 1], samples[count, 2] = x, y, heading
    return count + 1


@kernel
def _fill(line: np.ndarray, step_m: float, samples: np.ndarray) -> int:
    count, before = 0, 0.0
    for k in range(len(line) - 1):
        x, y = line[k, 0], line[k, 1]
        dx, dy = line[k + 1, 0] - x, line[k + 1, 1] - y
        heading = math.atan2(dy, dx)
        if k == 0:
            before = heading
        heading -= 2 * math.pi * round((heading - before) / (2 * math.pi))
        if heading - before > _CORNER:
            count = _add(samples, count, x, y, before, 0.0)
            count = _add(samples, count, x, y, heading, 0.0)
        else:
            count = _add(samples, count, x, y, (before + heading) / 2, step_m)
        steps = round(math.hypot(dx, dy) / step_m)
        for step in range(1, steps):
            if min(step, steps - step) <= _FINE_STEPS:
                count = _add(samples, count, x + dx * step / steps, y + dy * step / steps, heading, step_m)
        before = heading
    return _add(samples, count, line[-1, 0], line[-1, 1], before, 0.0)


def samples_along(line: np.ndarray, step_m: float) -> np.ndarray:
    """Headings run on without wrapping. A left-hand corner has two samples: arriving and leaving."""
    samples = np.empty((len(line) * (2 * _FINE_STEPS + 3), 3))
    return samples[: _fill(np.ascontiguousarray(line), float(step_m), samples)].copy()
