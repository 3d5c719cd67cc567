"""Random numbers for kernels (SplitMix64). Each run has its own stream, so that threads cannot change a result."""

from __future__ import annotations

import numpy as np

from ..support.compiled import inlined

_EXPONENTIAL = -np.log((np.arange(256) + 0.5) / 256)


def stream(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1 << 63, size=1, dtype=np.uint64)


@inlined
def draw(random: np.ndarray) -> int:
    """63 random bits."""
    bits = random[0] = random[0] + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def below(bits: int, count: int) -> int:
    """Turns the lowest 24 bits into a number from 0 to `count - 1`."""
    return ((bits & 0xFFFFFF) * count) >> 24


@inlined
def pick(random: np.ndarray, count: int) -> int:
    return below(draw(random), count)


@inlined
def uniform(random: np.ndarray) -> float:
    return (draw(random) >> 10) / (1 << 53)


@inlined
def allowance_at(temperature: float, random: np.ndarray) -> float:
    """What a move may add at this temperature."""
    return temperature * _EXPONENTIAL[draw(random) & 255]
