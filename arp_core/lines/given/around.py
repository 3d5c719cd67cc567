"""The crop and the lanes that go with lines that are there already: the user's tracks, or the alleys between rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry, LineString, MultiLineString, Polygon

from ...geometry.poses import ahead, along, parted, straight_between
from ...geometry.shapes import polygons_of, sound
from ...model import Layout, Track
from ...support.progress import Advance
from ..ground import Ground
from ..passes.headland import headlands
from ..passes.rounds import round_of_passes
from ..room import widest_margin_m

_CLOSED_WIDTHS = 1.1
"""Between lines that are less than twice this far apart, there is crop."""
_PROBES = np.linspace(0, 1, 21)
_NEAR_REACHES = 0.8


def layout_around(ground: Ground, work: Sequence[Track], advance: Advance) -> Layout:
    field, vehicle = ground.field, ground.vehicle
    if not work:
        return Layout(field)
    tracks = [each for each in work if not each.is_pass]
    passes, ends = vehicle.under_curves([each for each in work if each.is_pass]), vehicle.ends_of(tracks)
    block, depth_m, ways_out = _block(ground, tracks) - passes, _headland_m(ground, work, ends), []
    if not field.rows:
        room, room_m = _room_to_turn(ground, ends)
        block, depth_m = block - room, max(depth_m, room_m)
        ways_out = _ways_out(ground, block, tracks, ends)
    plain = Ground(replace(field, rows=()), ground.options) if field.rows else ground
    own = [each for each in along_the_edge(plain, depth_m, advance) if not _lies_on(each, [passes, block])]
    lanes = [each for each in work if each.is_pass] + own
    lanes += [each for each in ways_out if each.line.length > vehicle.reach]
    lanes += _round_the_block(plain, block, ends, lanes)
    if ground.options.operation == "spray" and not field.rows:
        depth_m = max(depth_m, _deepest_turn_m(ground, ends, ways_out, passes))
        block |= field.shape.buffer(-depth_m) - passes
    crop = shapely.MultiPolygon(polygons_of(block - vehicle.swath(ways_out) - field.passable))
    return Layout(field, depth_m, crop, tuple(lanes), tuple(work))


def _block(ground: Ground, tracks: Sequence[Track]) -> Geometry:
    """The ground between the tracks, and half a width beside them but for their ends."""
    vehicle, closing_m = ground.vehicle, _CLOSED_WIDTHS * ground.vehicle.width
    lines = MultiLineString([each.line for each in tracks])
    lines_m = [(vehicle.poses_of(each), each.line.length) for each in tracks if each.line.length > 3 * vehicle.width]
    middles = [
        ground.track("track", parted(poses, vehicle.width, metres - vehicle.width)[1]) for poses, metres in lines_m
    ]
    # Shrunk by a hair more, since a lone line would leave a polygon of no width, which GEOS cannot work with.
    between = lines.buffer(closing_m, quad_segs=4).buffer(-closing_m - vehicle.slack / 4, quad_segs=4)
    block = sound(between) | vehicle.under_curves(middles)
    # A trailer cuts inside a turn, and a header swings outside it.
    return block | ground.near_rows.buffer(widest_margin_m(vehicle) + vehicle.swing_m + 3 * vehicle.slack, quad_segs=4)


def _room_to_turn(ground: Ground, ends: np.ndarray) -> tuple[Geometry, float]:
    """Lines that are drawn up to the edge have to give up their ends for a headland. That ground, and its depth."""
    vehicle, room = ground.vehicle, ground.field.room()
    least_m = vehicle.clearance + vehicle.radius + vehicle.lead_m + vehicle.swing_m
    points = shapely.points(ends[:, :2])
    cramped = points[shapely.dwithin(room.boundary, points, least_m - vehicle.width / 2)]
    if not len(cramped):
        return Polygon(), 0.0
    depth_m = least_m + vehicle.radius + vehicle.width / 2
    near = shapely.multipoints(cramped).buffer(2 * depth_m, quad_segs=4)
    return near - room.buffer(-depth_m), depth_m - ground.options.turn_outside


def _ways_out(ground: Ground, block: Geometry, tracks: Sequence[Track], ends: np.ndarray) -> list[Track]:
    """From an end that lies between longer tracks: straight on to open ground, or to the next track in line."""
    vehicle, found = ground.vehicle, []
    lines = shapely.STRtree([each.line for each in tracks])
    shapely.prepare(block)
    for end in ends[shapely.contains_xy(block, *ahead(ends, 3 * vehicle.slack)[:, :2].T)]:
        marks_m = np.arange(1, ground.field.shape.length / vehicle.width * 2 + 3) * vehicle.width / 4
        points = shapely.points(ahead(end, marks_m)[:, :2])
        is_over = ~shapely.contains(block, points)
        is_over[lines.query(points[1 : is_over.argmax()], "dwithin", vehicle.width / 8)[0] + 1] = True
        poses = np.array([end, ahead(end, marks_m[is_over.argmax()])])
        if ground.drivable.contains(LineString(poses[:, :2])):
            found.append(ground.track("headland", poses))
    return found


def _headland_m(ground: Ground, work: Sequence[Track], ends: np.ndarray) -> float:
    """As far from the edge as the passes reach, or as most tracks end."""
    edge, vehicle = ground.field.shape.boundary, ground.vehicle
    most_m = vehicle.clearance + 3 * vehicle.radius + vehicle.width + vehicle.lead_m
    passes = np.array([each.line for each in work if each.kind == "headland"], object)
    probes = shapely.distance(edge, shapely.line_interpolate_point(passes[:, None], _PROBES, normalized=True))
    # A seam runs away from the edge, and a round of passes along it.
    rounds = [np.median(own) for own in probes if np.ptp(np.percentile(own, [20, 80])) < vehicle.width]
    depths = [float(depth_m) + vehicle.width / 2 for depth_m in rounds]
    if len(ends):
        depths = [*depths, min(float(np.median(shapely.distance(edge, shapely.points(ends[:, :2])))), most_m)]
    return max(depths, default=vehicle.width)


def _deepest_turn_m(ground: Ground, ends: np.ndarray, ways_out: Sequence[Track], passes: Geometry) -> float:
    """A sprayer may leave its lines only on the headland, so that has to hold every turn."""
    vehicle = ground.vehicle
    centres = shapely.points(ahead(ends, vehicle.radius + vehicle.lead_m)[:, :2])
    places = [*centres[~shapely.dwithin(passes, centres, vehicle.slack)]]
    places += [
        point for each in ways_out for point in shapely.line_interpolate_point(each.line, _PROBES, normalized=True)
    ]
    return float(shapely.distance(ground.field.shape.boundary, places).max(initial=0.0)) + vehicle.radius * bool(places)


def along_the_edge(ground: Ground, depth_m: float, advance: Advance) -> Sequence[Track]:
    lanes: Sequence[Track] = ()
    for headland in headlands(ground, advance):
        lanes = headland.lanes
        if headland.depth_m > depth_m - ground.vehicle.width / 2:
            break
    return lanes


def _lies_on(lane: Track, areas: Sequence[Geometry]) -> bool:
    probes = shapely.line_interpolate_point(lane.line, _PROBES, normalized=True)
    return bool(np.any([shapely.intersects(area, probes) for area in areas], axis=0).all())


def _round_the_block(ground: Ground, block: Geometry, ends: np.ndarray, lanes: Sequence[Track]) -> list[Track]:
    """Where tracks end far from every lane: one round their block, and a straight one from there to the others."""
    vehicle, others = ground.vehicle, MultiLineString([each.line for each in lanes])
    points = shapely.points(ends[:, :2])
    far = shapely.multipoints(points[~shapely.dwithin(others, points, _NEAR_REACHES * vehicle.reach + vehicle.lead_m)])
    if far.is_empty or not lanes:
        return []
    room_m, found = vehicle.radius + vehicle.lead_m + vehicle.width, []
    for part in polygons_of(block.buffer(room_m + vehicle.radius).buffer(-vehicle.radius)):
        for lane in round_of_passes(ground, part, lanes) if part.intersects(far) else ():
            found.append(lane)
            link = shapely.get_coordinates(shapely.shortest_line(lane.line, others))
            if along(link)[-1] > vehicle.reach / 2 and ground.drivable.contains(LineString(link)):
                found.append(ground.track("headland", straight_between(link)))
    return found
