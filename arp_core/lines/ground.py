"""One field as the vehicle meets it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ..geometry.fence import Fence
from ..geometry.poses import ahead, thinned
from ..geometry.shapes import polygons_of
from ..model import RING, Field, GuidanceLine, Track
from ..options import Options
from ..vehicle import Vehicle
from .room import clear_of_poles, implement_slack_m, pole_margin_m, room_in, widest_margin_m

_STRAIGHT_M = 0.5
_LEAD_STEPS = 8
_BRUSHING_M = 0.1
"""A track's end lies on the crop's edge, and must count as outside it."""


def straight_line(given: GuidanceLine, width: float) -> LineString | None:
    """Where the machine's centre runs, if the line is straight."""
    chord, within_m = LineString([given.line.coords[0], given.line.coords[-1]]), min(_STRAIGHT_M, width / 4)
    if chord.length <= within_m or shapely.hausdorff_distance(given.line, chord) > within_m:
        return None
    return chord.offset_curve(-given.offset_m) if given.offset_m else chord


class Ground:
    def __init__(self, field: Field, options: Options) -> None:
        self.field, self.options = field, options
        self.vehicle = vehicle = Vehicle(options)
        self.works_headland = options.headland_work != "none"
        self.has_given_tracks = field.has_given_tracks(options)
        has_own_direction = field.ab_lines or field.bearing_deg is not None or options.tramlines or options.tracks
        self.may_have_seams = options.spares_headland or (self.works_headland and options.operation == "spray")
        self.may_add_passes = self.may_have_seams and not (has_own_direction or vehicle.sows_ahead)
        """Whether passes may take over from tracks inside the headland. Not where the rows are already sown."""
        has_passes = self.works_headland and options.headland_passes != 0
        self.tramline_round = options.tracks_a_tramline // 2 + 1 if options.tramlines and has_passes else None
        """The round of passes that lies half of the sprayer's width from the edge."""
        self.has_strip = not field.strip.is_empty
        room = room_in(field.room(), vehicle)
        self.for_implement = room.buffer(implement_slack_m(vehicle), quad_segs=2) if vehicle.body.offset_m else None
        """Where a mounted implement may be."""
        self.room = clear_of_poles(room, vehicle)
        """The axle keeps its clearance from the edges of this."""
        self.drivable = self.room.buffer(-max(vehicle.clearance - vehicle.slack, -vehicle.slack))
        """Where the axle may be."""
        self.near_rows = shapely.MultiLineString([row.line for row in field.rows]).buffer(
            max(vehicle.clearance - vehicle.slack, vehicle.slack), quad_segs=8
        )
        if field.rows:
            self.drivable -= self.near_rows
        shapely.prepare([self.drivable, self.for_implement])
        margin_m = widest_margin_m(vehicle) + pole_margin_m(vehicle)
        self.small_obstacle_m = max(2 * vehicle.radius, vehicle.width) + 2 * margin_m
        """Up to this size, tracks swerve round an obstacle, and it gets no headland."""

    @cached_property
    def fence(self) -> Fence:
        return self.vehicle.fence_of(self.drivable, for_implement=self.for_implement)

    @cached_property
    def without_strip(self) -> Ground:
        """Where passes lie, since the strip is not to be worked."""
        return Ground(replace(self.field, strip=Polygon()), self.options) if self.has_strip else self

    @cached_property
    def under_the_boom(self) -> Ground:
        """Where a tramline may lie, since the sprayer has to keep its own clearance."""
        clearance_m = max(self.options.clearance_m, (self.options.tramlines or 0) / 2)
        return Ground(self.field, replace(self.options, clearance=clearance_m))

    @cached_property
    def arable(self) -> Geometry | None:
        """What the passes go round, where that is not the whole field: all but the passable ground along its edge."""
        shape, passable = self.field.shape, self.field.passable
        if not self.works_headland or not passable.dwithin(shape.exterior, self.vehicle.width / 4):
            return None
        crop = shape - passable
        parts = polygons_of(crop.buffer(self._turning_m).buffer(-self._turning_m) | crop)
        return shapely.union_all([Polygon(part.exterior) for part in parts]) & shape

    @property
    def _turning_m(self) -> float:
        return self.vehicle.radius + self.vehicle.lead_m + self.vehicle.width

    @cached_property
    def wheel_line(self) -> LineString | None:
        """A sprayer's first straight AB line."""
        lines = self.field.ab_lines if self.options.operation == "spray" and self.works_headland else ()
        return next(filter(None, (straight_line(each, self.vehicle.implement_width) for each in lines)), None)

    @cached_property
    def meadows(self) -> Geometry:
        """The passable ground that is wide enough to turn on. Over the rest, tracks run on with the implement up."""
        passable, turning_m = self.field.passable, self._turning_m
        return (
            passable.buffer(-turning_m).buffer(turning_m, join_style="mitre") & passable if passable.area else passable
        )

    @cached_property
    def to_do(self) -> Geometry:
        """What was not worked before this plan, and could be."""
        to_do: Geometry = self.field.shape - self.field.done
        to_do = to_do - self.field.passable if self.field.passable.area else to_do
        shapely.prepare(to_do)
        return to_do

    def track(self, kind: str, poses: np.ndarray) -> Track:
        return Track(0, self.field.number, kind, self.vehicle.as_driven(poses), poses)

    def run_on(self, poses: np.ndarray, metres: float) -> np.ndarray:
        """Straight on at both ends, as far as there is room."""
        shares, added = np.arange(_LEAD_STEPS, 0, -1) / _LEAD_STEPS, []
        for end, way in ((poses[0], -1), (poses[-1], 1)):
            tries = (np.array([end, further]) for further in ahead(end, way * metres * shares))
            added.append(next((each[1:] for each in tries if self.vehicle.fits(self.fence, each)), poses[:0]))
        return thinned(np.concatenate([added[0], poses, added[1]]))

    def with_leads(self, tracks: Sequence[Track]) -> Sequence[Track]:
        """The lines that the axle needs to work them from either end."""
        vehicle = self.vehicle
        if not vehicle.lead_m:
            return tracks
        lines = (self.run_on(vehicle.poses_of(track), vehicle.lead_m) for track in tracks)
        return [
            replace(track, line=vehicle.as_driven(poses), poses=poses)
            for track, poses in zip(tracks, lines, strict=True)
        ]

    def crop(self, headland_m: float, passes: Sequence[Track]) -> Geometry:
        """What lies inside the headland. Ground that a pass or a ring works counts as headland, wherever it is."""
        crop: Geometry = self.field.shape.buffer(-headland_m)
        worked = (each for each in passes if self.works_headland and each.kind != RING)
        crop -= self.vehicle.swath([each for each in worked if each.line.dwithin(crop, self.vehicle.width / 2)])
        for idle_ground in (self.vehicle.under_curves([each for each in passes if each.kind == RING]), self.meadows):
            crop = crop - idle_ground if idle_ground.area else crop
        return crop

    def left_to(self, tracks: Sequence[Track], unworked: Geometry) -> Geometry:
        """Those parts of what the passes leave that the tracks work."""
        parts = np.array(polygons_of(unworked), object)
        if len(parts) > 1 or not tracks:
            parts = parts[shapely.intersects(parts, shapely.MultiLineString([track.line for track in tracks]))]
        return shapely.MultiPolygon(list(parts))


class IdleGround:
    """Where the machine may drive idle, off the tracks: anywhere that it can, up to some way into the crop."""

    def __init__(self, ground: Ground, crop: Geometry, is_strict: bool) -> None:
        """Unless it is strict, that way is half a width."""
        self._ground, vehicle = ground, ground.vehicle
        if is_strict:
            self._spared = crop.buffer(-_BRUSHING_M * vehicle.scale, join_style="mitre")
        else:
            self._spared = crop.buffer(-max(vehicle.width / 2 - vehicle.sag_m, 0) - vehicle.slack, quad_segs=8)
        shapely.prepare(self._spared)
        self.fence = vehicle.fence_of(ground.drivable, self._spared, for_implement=ground.for_implement)

    def is_spared(self, poses: np.ndarray) -> np.ndarray:
        return shapely.intersects_xy(self._spared, poses[..., 0], poses[..., 1])

    def holds(self, poses: np.ndarray) -> np.ndarray:
        x, y, ground = poses[..., 0], poses[..., 1], self._ground
        is_held = shapely.contains_xy(ground.drivable, x, y) & ~self.is_spared(poses)
        if ground.for_implement is not None:
            tip = complex(ground.vehicle.body.offset_m, ground.vehicle.clearance)
            for corner in (tip, -tip, tip.conjugate(), -tip.conjugate()):
                aside = corner * np.exp(1j * poses[..., 2])
                is_held &= shapely.contains_xy(ground.for_implement, x + aside.real, y + aside.imag)
        return is_held
