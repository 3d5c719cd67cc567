"""Turns a set's bands into tracks that keep clear of every obstacle."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from ...geometry.fence import crosses
from ...geometry.poses import along, densified, runs_of, thinned
from ...model import Track
from ..ground import Ground
from .directions import TrackSet
from .swerves import swerved


def tracks_of(ground: Ground, track_set: TrackSet, kind: str = "track") -> list[Track]:
    runs = _side_by_side(track_set.runs())
    cos, sin = math.cos(track_set.angle), math.sin(track_set.angle)
    u = np.column_stack([runs["first_u"], runs["last_u"]])
    v = track_set.offset + runs["band"][:, None] * ground.vehicle.pitch
    straight = np.stack([u * cos - v * sin, u * sin + v * cos, np.full(u.shape, track_set.angle)], axis=2)
    lines = shapely.linestrings(straight[:, :, :2])
    tracks = []
    are_clear = shapely.contains(ground.drivable, lines)
    for poses, line, band, is_clear in zip(straight, lines, runs["band"].tolist(), are_clear, strict=True):
        if is_clear:
            tracks.append(Track(0, ground.field.number, kind, line, poses, band=band))
        else:
            tracks += [replace(ground.track(kind, part), band=band) for part in clear_of_obstacles(ground, poses)]
    return tracks


def clear_of_obstacles(ground: Ground, poses: np.ndarray) -> list[np.ndarray]:
    """It swerves round the small ones, and is cut at any other."""
    if ground.drivable.contains(shapely.linestrings(poses[:, :2])):
        return [poses]
    return drivable_parts(ground, swerved(ground, poses))


def _side_by_side(runs: np.ndarray) -> np.ndarray:
    """In a driver's order: where a bay splits the bands, one side of it and then the other."""
    rows = runs[["band", "first_u", "last_u"]].tolist()
    groups: list[list[int]] = []
    for k, (band, first_u, last_u) in enumerate(rows):
        for group in groups:
            other_band, other_first_u, other_last_u = rows[group[-1]]
            if other_band == band - 1 and other_first_u < last_u and first_u < other_last_u:
                group.append(k)
                break
        else:
            groups.append([k])
    return runs[[k for group in groups for k in group]]


def drivable_parts(ground: Ground, poses: np.ndarray) -> list[np.ndarray]:
    if not crosses(ground.fence, poses, len(poses), False):
        return [poses] if shapely.contains_xy(ground.drivable, *poses[0, :2]) else []
    dense = densified(poses, 10 * ground.vehicle.slack)
    inside = shapely.contains_xy(ground.drivable, dense[:, 0], dense[:, 1])
    parts = [dense[start:stop] for start, stop in runs_of(inside)]
    return [thinned(part) for part in parts if along(part)[-1] > ground.vehicle.width]
