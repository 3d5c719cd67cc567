"""Every way that the machine may drive idle in one field: along the passes and tracks, and turns between them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
import shapely

from ..geometry.fence import Fence, crosses
from ..geometry.poses import along, counted_out, flipped_path, in_gear, near_pairs, thinned, wrapped
from ..lines.chains import JOINT_KINK, JOINT_M
from ..support.progress import Advance, unheard, watched
from ..vehicle.links import Linker, Role
from .graph import Graph
from .in_the_crop import departures, loops
from .lanes import Lane
from .spans import Span
from .stops import Stops

NO_LANE, _JOINT, _DRAWN = -1, -2, -3
_EASED_KINK = 1e-3
_NO_WAY_M = 1e4
_LINK = np.dtype(
    [
        ("tail", np.int32),
        ("head", np.int32),
        ("effort", np.float64),
        ("metres", np.float64),
        ("price", np.float64),
        ("backs_up", np.bool_),
        ("clips_crop", np.bool_),  # a turn for where there is no other
        ("lane", np.int32),  # that it runs along, if it is no turn
        ("stop", np.int32),  # it lies between this one and the next; or which of those that are drawn it is
    ],
    align=True,
)
_OF_A_TURN = ("tail", "head", "effort", "metres", "price", "backs_up")
_BACKING_EFFORT = 2.0
_OFF_THE_LINES_EFFORT = 5.0
"""A sprayer's turn counts this many times, so that it keeps to the wheel lines for as long as it can."""
IN_CROP_EFFORT = 5.0
"""What a metre in the crop adds."""
_OVER_SEED_TOLLS = 3.0
_MOSTLY = 0.9
_PROBES = np.linspace(0.02, 0.98, 17)


class Network(Stops):
    """It is made in three steps: the lanes, the entrances' poses, and then `link`."""

    def link(self, advance: Advance = unheard) -> None:
        self._paths: dict[int, np.ndarray] = {}
        self.ways_found: dict[Hashable, tuple[np.ndarray, float]] = {}
        """Paths over the crop with the metres that they harmed, kept for when the route is drawn again."""
        self._add_starts()
        ways_off = (departures(self, each, self.starts[each.machine]) for each in self.parts.positions)
        self._drawn = [*loops(self), *(way for own in ways_off for way in own)]
        lots = [self._links_along(), self._links_of_the_drawn()]
        steps_m = np.full(len(self.poses), _NO_WAY_M)
        onward = lots[0][lots[0]["head"] == lots[0]["tail"] + 2]
        steps_m[onward["head"] >> 1] = onward["metres"]
        linker = Linker(self.vehicle, self.idle.fence, self.poses, self._roles, steps_m.cumsum())
        lots += [self._as_links(linker.links(lot)) for lot in watched(linker.lots(), advance)]
        lots += [self._joints()] if self.ground.has_given_tracks else []
        lots += self._clipping_turns(steps_m.cumsum()) if self.ground.options.spares_headland else []
        self.links = links = self._without_backing_among_rings(np.concatenate(lots))
        """Link `k` is edge `k` of the graph, and edge `k + len(links)` from its other end."""
        lots.clear()
        self.tolls = self._tolls()
        """Effort for sparing the crop, while it is not known which tracks are worked by then."""
        tails, heads = np.append(links["tail"], links["head"] ^ 1), np.append(links["head"], links["tail"] ^ 1)
        efforts, prices = np.tile(links["effort"] + self.tolls, 2), np.tile(links["price"], 2)
        self.graph = Graph(2 * len(self.poses), tails, heads, efforts, prices, self.layout.field.shape.length)

    @contextmanager
    def in_metres(self) -> Iterator[None]:
        """Meanwhile a path costs its plain metres, in place of its price."""
        self.graph.set_costs(np.tile(self.links["metres"], 2))
        yield
        self.graph.set_costs(np.tile(self.links["price"], 2))

    def charge(self, tolls: np.ndarray) -> None:
        """From now on, paths are chosen by these."""
        self.graph.set_efforts(np.tile(self.links["effort"] + tolls, 2))

    @cached_property
    def through_crop(self) -> dict[tuple[Lane, int], int]:
        """The links along each track from the stops at one of its ends to those at the other, by lane and stop."""
        own = np.flatnonzero(self.links["lane"] >= len(self.passes))
        found = zip(own.tolist(), self.links[["lane", "stop"]][own].tolist(), strict=True)
        return {(self.lanes[lane], stop): link for link, (lane, stop) in found if stop in self.lanes[lane].middle}

    def links_through(self, span: Span) -> list[int]:
        stops = () if span.lane.is_pass else span.lane.middle
        return [self.through_crop[span.lane, stop] for stop in stops if span.first <= stop < span.last]

    @cached_property
    def round_trip(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The idle drives of the layout's: for each, the nodes that lead into the two tracks, and its metres."""
        tracks = [lane.nodes[list(lane.whole)] for lane in self.lanes if not lane.is_pass]
        entries = (np.array(tracks, int).reshape(-1, 2) ^ (0, 1)).ravel()
        one, other = entries[self.layout.round_trip["left"]], entries[self.layout.round_trip["entered"]]
        metres = self.graph.costs_between(one ^ 1, other)
        is_drivable = np.isfinite(metres)
        return one[is_drivable], other[is_drivable], metres[is_drivable]

    def draw(self, edge: int) -> np.ndarray:
        """Its path, which the caller must not change."""
        if edge not in self._paths:
            self._paths[edge] = self._path_of(edge)
        return self._paths[edge]

    def _path_of(self, edge: int) -> np.ndarray:
        tail, head, _, _, _, backs_up, clips_crop, number, stop = self.links.item(edge % len(self.links))
        if number == NO_LANE:
            fence = self.lenient.fence if clips_crop else self.idle.fence
            path = self.vehicle.granted_turn(fence, self.poses, tail, head, backs_up)
        elif number == _DRAWN:
            path = self._drawn[stop].path
        elif number == _JOINT:
            path = in_gear(np.array([self.pose_at(tail), self.pose_at(head)]))
        else:
            path = in_gear(thinned(_step(self.lanes[number], stop))[:: -1 if backs_up else 1], backs_up)
        return flipped_path(path) if edge >= len(self.links) else path

    def _links_of_the_drawn(self) -> np.ndarray:
        links = np.zeros(len(self._drawn), _LINK)
        for k, (tail, head, path, is_over_crop) in enumerate(self._drawn):
            steps_m, gears = np.diff(along(path)), path[1:, 3]
            effort = steps_m @ (1 + gears) * (_OFF_THE_LINES_EFFORT if self._keeps_to_lines else 1)
            links[k] = (
                tail,
                head,
                effort,
                steps_m.sum(),
                self.vehicle.price_of(path),
                gears.any(),
                is_over_crop,
                _DRAWN,
                k,
            )
        return links

    def _without_backing_among_rings(self, links: np.ndarray) -> np.ndarray:
        """A sprayer has to work wherever it leaves its lines there, and cannot work backwards."""
        if not (self.ground.options.crop_rule == "spray" and self.vehicle.may_reverse and self.layout.rings):
            return links
        among = self.vehicle.under_curves(self.layout.rings).buffer(self.vehicle.radius, quad_segs=2)
        is_among = shapely.contains_xy(among, self.poses[:, 0], self.poses[:, 1])
        return links[~(links["backs_up"] & (is_among[links["tail"] >> 1] | is_among[links["head"] >> 1]))]

    def _joints(self) -> np.ndarray:
        """From the end of one given line to another that starts there. No turn is so short."""
        lanes = (lane for lane in self.lanes if not lane.is_ring)
        exits = np.array([node for lane in lanes for node in (lane.nodes[0] ^ 1, lane.nodes[-1])], np.int64)
        poses = np.array([self.pose_at(node) for node in exits]).reshape(-1, 3)
        a, b, apart = near_pairs(poses, poses, JOINT_M * self.vehicle.scale)
        kink = _EASED_KINK if self.vehicle.easing_m else JOINT_KINK
        is_joint = (a < b) & (np.abs(wrapped(poses[a, 2] - poses[b, 2] - np.pi)) < kink)
        links = np.zeros(is_joint.sum(), _LINK)
        links["tail"], links["head"], links["lane"] = exits[a[is_joint]], exits[b[is_joint]] ^ 1, _JOINT
        links["effort"] = links["metres"] = links["price"] = apart[is_joint]
        return links

    def _clipping_turns(self, along_m: np.ndarray) -> list[np.ndarray]:
        """Up to half a width into the crop: from ends that may have no other, or anywhere in a tight field."""
        is_tight = self._has_guides or not any(map(self.goes_round, self.lanes))
        if not is_tight and not len(self._unsure):
            return []
        roles = np.where(self._roles == Role.PORT, Role.IN_CROP, self._roles)
        asked = np.arange(len(roles)) if is_tight else self._unsure
        asked = asked[self.lenient.holds(self.poses[asked])]
        roles[asked] = self._roles_if_held[asked]
        linker = Linker(self.vehicle, self.lenient.fence, self.poses, roles, along_m)
        return [self._as_links((linker.links if is_tight else linker.from_ports)(lot), True) for lot in linker.lots()]

    def _as_links(self, turns: np.ndarray, clips_crop: bool = False) -> np.ndarray:
        links = np.zeros(len(turns), _LINK)
        for name in _OF_A_TURN:
            links[name] = turns[name]
        links["lane"], links["clips_crop"] = NO_LANE, clips_crop
        if self._keeps_to_lines:
            links["effort"] *= _OFF_THE_LINES_EFFORT
        return links

    def _tolls(self) -> np.ndarray:
        links, is_in_crop = self.links, self._roles == Role.IN_CROP
        is_spray = self.ground.options.crop_rule == "spray"
        if is_spray and self.layout.field.done.is_empty:
            return np.zeros(len(links))
        shares = is_in_crop[links["tail"] >> 1] * 0.5 + is_in_crop[links["head"] >> 1] * 0.5 + links["clips_crop"]
        tolls = IN_CROP_EFFORT * shares * links["metres"] * (not is_spray)
        tolls[list(self.through_crop.values())] = [self._toll_through(*each) for each in self.through_crop]
        return tolls

    def _toll_through(self, lane: Lane, stop: int) -> float:
        """Any way round is better, unless the track is cut already. A sprayer only shuns freshly sprayed crop."""
        toll, done = self.layout.field.shape.length, self.layout.field.done
        if lane.inner_stops:
            toll *= np.diff(lane.metres)[stop] / np.diff(lane.metres)[lane.middle].sum()
        if done.is_empty:
            return float(toll)
        line = shapely.linestrings(_step(lane, stop)[:, :2])
        probes = shapely.line_interpolate_point(line, _PROBES, normalized=True)
        shapely.prepare(done)
        share = shapely.contains(done, probes).mean()
        by_rule = {"harvest": share < 1, "sow": 1 + _OVER_SEED_TOLLS * share, "spray": share > _MOSTLY}
        return float(toll * by_rule[self.ground.options.crop_rule])

    def _links_along(self) -> np.ndarray:
        if not self.lanes:
            return np.empty(0, _LINK)
        nodes, metres = (np.concatenate([getattr(lane, name) for lane in self.lanes]) for name in ("nodes", "metres"))
        lane, stop = counted_out(np.array([len(lane.stops) for lane in self.lanes]))
        links = np.zeros(len(nodes) - 1, _LINK)
        links["tail"], links["head"], links["lane"], links["stop"] = nodes[:-1], nodes[1:], lane[:-1], stop[:-1]
        links["effort"] = links["metres"] = links["price"] = np.diff(metres)
        links = links[stop[1:] > 0]
        has_way = np.array([id(lane.track) in self.parts.worked_lanes for lane in self.lanes])[links["lane"]]
        has_way[~has_way] = [
            self._roles[tail >> 1] != Role.IN_CROP and _is_clear(self.idle.fence, _step(self.lanes[lane], stop))
            for tail, lane, stop in links[["tail", "lane", "stop"]][~has_way].tolist()
        ]  # A pass that is not worked has none where it swings into the crop.
        return np.concatenate([links[has_way], self._links_back(links[has_way])])

    def _links_back(self, links: np.ndarray) -> np.ndarray:
        """A machine backs out of a dead end along the pass that it came by."""
        is_open = [self.vehicle.may_reverse and lane.is_pass and not lane.is_ring for lane in self.lanes]
        back = links[np.array(is_open)[links["lane"]]]
        if self.vehicle.easing_m and len(back):
            steps = (_step(self.lanes[lane], stop)[::-1] for lane, stop in back[["lane", "stop"]].tolist())
            back = back[[self.vehicle.fits(self.ground.fence, step, is_backing=True) for step in steps]]
        back["tail"], back["head"] = back["head"].copy(), back["tail"].copy()
        back["price"] *= self.vehicle.weights.backing
        back["effort"] = np.maximum(_BACKING_EFFORT * back["metres"], back["price"]) + self.vehicle.steering.shunts_m
        back["backs_up"] = True
        return back


def _step(lane: Lane, stop: int) -> np.ndarray:
    return lane.poses[lane.stops[stop] : lane.stops[stop + 1] + 1]


def _is_clear(fence: Fence, poses: np.ndarray) -> bool:
    return not crosses(fence, poses, len(poses), False)
