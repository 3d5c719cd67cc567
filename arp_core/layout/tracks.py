"""Turns a block's bands into lines that keep clear of every obstacle."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ..geometry.fence import crosses
from ..geometry.poses import along, densified, thinned
from .directions import Block
from .parts import Ground, Line
from .swerves import swerved


def tracks_of(ground: Ground, block: Block) -> list[Line]:
    cos, sin = math.cos(block.angle), math.sin(block.angle)
    lines = []
    for band, first, last, _ in _side_by_side(block.pieces(ground)):
        v = block.offset + band * ground.pitch
        poses = np.array([[u * cos - v * sin, u * sin + v * cos, block.angle] for u in (first, last)])
        if crosses(ground.fence, poses, 2):
            poses = swerved(ground, poses)
        lines += [Line("track", part) for part in drivable_parts(ground, poses)]
    return lines


def _side_by_side(pieces: np.ndarray) -> list[np.ndarray]:
    """In a driver's order: where a bay splits the bands, one side of it and then the other."""
    runs: list[list[np.ndarray]] = []
    for piece in pieces:
        beside = (run for run in runs if run[-1][0] == piece[0] - 1 and run[-1][1] < piece[2] and piece[1] < run[-1][2])
        if run := next(beside, None):
            run.append(piece)
        else:
            runs.append([piece])
    return [piece for run in runs for piece in run]


def drivable_parts(ground: Ground, poses: np.ndarray) -> list[np.ndarray]:
    if not crosses(ground.fence, poses, len(poses)):
        return [poses] if shapely.contains_xy(ground.drivable, *poses[0, :2]) else []
    dense = densified(poses, 10 * ground.slack)
    inside = shapely.contains_xy(ground.drivable, dense[:, 0], dense[:, 1])
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    parts = [dense[start:stop] for start, stop in changes.reshape(-1, 2)]
    return [thinned(part) for part in parts if along(part)[-1] > ground.width]
