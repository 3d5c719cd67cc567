"""Heights and slopes between the points of a grid."""

from __future__ import annotations

import numpy as np

from ..model import Terrain


def interpolated(grid: np.ndarray, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Bilinear. Beyond the grid, its edge goes on."""
    rows, columns = rows.clip(0, grid.shape[0] - 1), columns.clip(0, grid.shape[1] - 1)
    i, j = rows.astype(np.int64), columns.astype(np.int64)
    next_i, next_j = np.minimum(i + 1, grid.shape[0] - 1), np.minimum(j + 1, grid.shape[1] - 1)
    lower, upper = (grid[row, j] + (grid[row, next_j] - grid[row, j]) * (columns - j) for row in (i, next_i))
    return lower + (upper - lower) * (rows - i)


def heights_at(terrain: Terrain, points: np.ndarray) -> np.ndarray:
    """The points are complex. NaN where the height is missing."""
    return interpolated(
        terrain.heights, (points.real - terrain.x) / terrain.step_m, (points.imag - terrain.y) / terrain.step_m
    )


def grid_of(terrain: Terrain) -> tuple[np.ndarray, np.ndarray]:
    """The x and the y of each height."""
    rows, columns = np.indices(terrain.heights.shape) * terrain.step_m
    return terrain.x + columns, terrain.y + rows


def slopes_at(terrain: Terrain, points: np.ndarray, towards: np.ndarray | complex) -> np.ndarray:
    """Rise over run, from `towards` behind each point to as far beyond it."""
    return (heights_at(terrain, points + towards) - heights_at(terrain, points - towards)) / (2 * np.abs(towards))
