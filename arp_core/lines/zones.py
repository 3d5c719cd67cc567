"""Shares a field among the farmer's AB lines, and parts their zones by seams of passes to turn on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ..geometry.curves import evenly, smoothed
from ..geometry.shapes import polygons_of
from ..model import GuidanceLine
from .ground import Ground, straight_line
from .passes.headland import Headland, without_small_obstacles
from .patterns import Pattern
from .tracks.curved import lines_along
from .tracks.directions import best_sets
from .tracks.offsets import Offsets, step_for
from .tracks.references import Guide, along_given

_SAME_GRID_M = 0.05
_SMALLEST_ZONE_REACHES = 2
_MOST_POINTS_A_LINE = 300
_SEAM_DETOUR_SHARE = 0.05
_KEPT_SHARE = 0.95
"""Of each line's length in the crop, that must stay in its own zone when a seam moves."""


class ByLines(Pattern):
    """Each of the farmer's lines rules the ground that is nearest to it."""

    def __init__(self, ground: Ground, lines: Sequence[GuidanceLine]) -> None:
        self._ground, groups = ground, _on_one_grid(ground, lines)
        zones = _zones(ground, groups)
        # The zone of a line that rules too little goes to the others.
        while len(groups) > 1:
            rooms_m2 = [self._room_m2(zone) for zone in zones]
            if min(rooms_m2) >= _SMALLEST_ZONE_REACHES * ground.vehicle.reach**2:
                break
            del groups[int(np.argmin(rooms_m2))]
            zones = _zones(ground, groups)
        self._groups, self._zones = groups, zones
        self._guides = [along_given(ground, own[0]) for own in groups]

    def _room_m2(self, zone: Geometry) -> float:
        return float((zone & self._ground.field.shape).buffer(-self._ground.vehicle.reach / 2, quad_segs=2).area)

    def _ruler(self, area: Geometry) -> int:
        return int(shapely.area(shapely.intersection(self._zones, area)).argmax()) if self._zones[1:] else 0

    def guide_for(self, area: Polygon) -> Guide:
        return self._guides[self._ruler(area)]

    def lines_used(self, crop: Geometry) -> list[GuidanceLine]:
        return [
            line for ruler in sorted({self._ruler(part) for part in polygons_of(crop)}) for line in self._groups[ruler]
        ]

    def parted(self, headland: Headland) -> Headland:
        ground, vehicle = self._ground, self._ground.vehicle
        if not ground.may_have_seams:
            return headland
        # Tracks may meet a seam at any angle, and turn on it from both sides.
        count = 2 * math.ceil((2 * vehicle.radius + vehicle.lead_m + vehicle.width / 2) / vehicle.width / 2 - 0.25)
        for k in range(1, len(self._zones)):
            border = shapely.union_all(self._zones[:k]).buffer(vehicle.slack) & self._zones[k].boundary
            near = shapely.line_merge(border & headland.inner.buffer(count * vehicle.width))
            for line in shapely.get_parts(near):
                if line.length > vehicle.width and line.intersects(headland.inner):
                    seamed = [_with_seam(ground, headland, line, count), *self._squared(headland, line)]
                    headland = min(seamed, key=self._price_m) if seamed[1:] else seamed[0]
        return headland

    def _squared(self, headland: Headland, border: LineString) -> Iterator[Headland]:
        """With a seam from one end of the border, square to one of two straight lines. It can be narrower."""
        ground, vehicle = self._ground, self._ground.vehicle
        if len(self._guides) > 2 or not all(isinstance(guide, LineString) for guide in self._guides):
            return
        count = math.ceil((vehicle.radius + vehicle.lead_m + vehicle.width / 2) / vehicle.width)
        ends = shapely.get_coordinates(border & headland.inner)[[0, -1]] @ (1, 1j)
        for end, guide in product(ends, self._guides):
            a, b = shapely.get_coordinates(guide) @ (1, 1j)
            onward = (b - a) / abs(b - a) * math.copysign(1, (((a + b) / 2 - end) / (b - a)).real)
            chord = end + onward * (count * vehicle.pitch / 2 + 1j * ground.field.shape.length * np.array([-1, 1]))
            parts = shapely.get_parts(shapely.linestrings(chord.real, chord.imag) & headland.inner)
            line = min(parts, key=shapely.Point(end.real, end.imag).distance)
            if line.length > vehicle.width and self._keeps_apart(seamed := _with_seam(ground, headland, line, count)):
                yield seamed

    def _keeps_apart(self, headland: Headland) -> bool:
        parts = polygons_of(headland.inner)
        rulers = np.array([self._ruler(part) for part in parts])
        for k, own in enumerate(self._groups):
            inside_m = shapely.length(shapely.intersection(parts, own[0].line))
            if k not in rulers or inside_m[rulers == k].sum() < _KEPT_SHARE * inside_m.sum():
                return False
        return True

    def _price_m(self, headland: Headland) -> float:
        ground = self._ground
        areas = [without_small_obstacles(ground, part) for part in polygons_of(headland.inner)]
        tracks_m = sum(best_sets(ground, area, line=self.guide_for(area))[0].estimate_m for area in areas)
        return float(tracks_m + sum(each.line.length + math.tau * ground.vehicle.radius for each in headland.passes))


def _with_seam(ground: Ground, headland: Headland, border: LineString, count: int) -> Headland:
    vehicle = ground.vehicle
    curve = smoothed(shapely.get_coordinates(border), step_for(vehicle, border.length), vehicle.reach)
    strip = LineString(curve[:, :2]).buffer(count * vehicle.pitch / 2 - vehicle.slack) & headland.inner
    lines = lines_along(ground, strip, Offsets(vehicle, curve, ground.field.shape, vehicle.pitch / 2 * (1 - count % 2)))
    passes = [replace(each, kind="headland", band=ground.tramline_round if each.band == 0 else None) for each in lines]
    inner = shapely.MultiPolygon(polygons_of(headland.inner - vehicle.swath(passes)))
    detour_m = headland.detour_m + _SEAM_DETOUR_SHARE * ground.field.shape.length
    return replace(headland, passes=(*headland.passes, *passes), inner=inner, detour_m=detour_m)


def _on_one_grid(ground: Ground, lines: Sequence[GuidanceLine]) -> list[list[GuidanceLine]]:
    """Lines that lie whole widths from one another give the same tracks."""
    width, groups = ground.vehicle.width, list[list[GuidanceLine]]()
    for given in lines:
        points = evenly(shapely.get_coordinates(given.line), math.inf)
        for own in groups:
            first = own[0].line
            if (guide := straight_line(own[0], width)) is not None:
                a, b = shapely.get_coordinates(guide)
                away_m = (points - a) @ ((b - a)[::-1] * (1, -1)) / guide.length
                away_m += given.offset_m * np.sign((points[-1] - points[0]) @ (b - a))
            else:
                away_m = shapely.distance(first, shapely.points(points[2:-2]))
            misses_m = np.abs(away_m - width * np.round(np.median(away_m) / width))
            if np.percentile(misses_m, 75) < _SAME_GRID_M * ground.vehicle.scale:
                own.append(given)
                break
        else:
            groups.append([given])
    return groups


def _zones(ground: Ground, groups: Sequence[Sequence[GuidanceLine]]) -> list[Geometry]:
    around = ground.field.shape.envelope.buffer(4 * ground.vehicle.reach, join_style="mitre")
    if len(groups) == 1:
        return [around]
    owners: dict[tuple[float, float], int] = {}
    for k, own in enumerate(groups):
        for line in (each.line for each in own):
            step_m = max(ground.vehicle.width / 2, line.length / _MOST_POINTS_A_LINE)
            for x, y in evenly(shapely.get_coordinates(line), step_m).round(2).tolist():
                owners.setdefault((x, y), k)
    cells = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(list(owners)), extend_to=around, ordered=True)
    )
    cells, owner = shapely.make_valid(cells), np.array(list(owners.values()))
    return [shapely.union_all(cells[owner == k], grid_size=1e-3) & around for k in range(len(groups))]
