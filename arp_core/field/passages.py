"""Finds a machine's path between two nodes of a field, for the crop as it is at that moment."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry.poses import along, flipped_path, in_gear, poses_at
from ..vehicle.turns import LONGEST_TURN_RADII
from .crop import Crop
from .network import IN_CROP_EFFORT, NO_LANE, Network

_BACKING_HARM = 5.0
"""Times that of a metre forwards, where the implement can work its way. Beyond the headland it is cubed."""
_TRAMPLING_EFFORT = 10 * IN_CROP_EFFORT
_NO_HARM_M = 0.3
_MOST_TRIES = 12
_TURN_REACHES = 2.0
"""No better way is looked for if the priced one is harmless, and no longer than this."""
_SHORT_CUT_ENDS = 3
_MOST_SHORT_CUTS = 4
_WHEELS_WIDTHS = 0.25
_PROBES = np.linspace(0.05, 0.95, 10)


class Found(NamedTuple):
    path: np.ndarray
    harm_m: float = 0.0
    price: float = 0.0


class Passages:
    def __init__(self, network: Network, crop: Crop) -> None:
        self._network, self._crop, self._vehicle = network, crop, network.vehicle
        self._tolls, self._crop_effort = np.empty(0), IN_CROP_EFFORT

    def between(self, source: int, target: int, machine: int, leads_in: bool, room_m: float) -> Found:
        """A way that `leads_in` to the next pass of the opening is meant to be worked. Raises NoPathError.

        `room_m` is the crop that the machine has room to work on its way. Any more would be trampled.
        """
        found = []
        for effort in (IN_CROP_EFFORT, _TRAMPLING_EFFORT):
            self._crop_effort = effort
            found.append(self._as_before_or_cheapest(source, target, machine, leads_in))
            if leads_in or found[-1].harm_m <= max(room_m, self._vehicle.width):
                break
        return min(found, key=lambda each: each.harm_m)

    def _as_before_or_cheapest(self, source: int, target: int, machine: int, leads_in: bool) -> Found:
        """A way that was searched for at the same point of the work holds, unless it does more harm now."""
        known, key = self._network.ways_found, (source, target, machine, self._crop.tracks_done, self._crop_effort)
        if key in known and (harm_m := self._harm(known[key][0], machine)[0]) <= known[key][1]:
            return Found(known[key][0], harm_m)
        found = self._cheapest(source, target, machine, leads_in)
        if found.price:
            known[key] = found.path, found.harm_m
        return found

    def _cheapest(self, source: int, target: int, machine: int, leads_in: bool) -> Found:
        network = self._network
        edges = network.graph.path(source, target)
        parts = [network.draw(edge) for edge in edges]
        is_spray = network.ground.options.crop_rule == "spray"
        if is_spray and network.layout.rings:
            return self._priced(source, parts, machine)
        if is_spray or self._is_plain_turn(edges):
            return Found(self._joined(source, parts))
        best = self._priced(source, parts, machine)
        is_turn = along(best.path)[-1] < _TURN_REACHES * self._vehicle.reach
        if is_turn and (best.harm_m < _NO_HARM_M or (leads_in and not best.path[:, 3].any())):
            return best
        self._guess_tolls(machine)
        best, edges, parts = min(
            (best, edges, parts), self._sparing(source, target, machine), key=lambda each: each[0].price
        )
        if len(parts) > 1:
            best = self._cut_short(best, source, edges, parts, machine)
        if best.harm_m > LONGEST_TURN_RADII * self._vehicle.radius:
            best = min([best, *self._by_a_loop(source, target, machine)], key=lambda each: each.price)
        network.charge(network.tolls)
        return best

    def _is_plain_turn(self, edges: list[int]) -> bool:
        """One that was fitted to the headland needs no test, while all of that is clear."""
        network = self._network
        if (
            len(edges) != 1
            or self._crop.is_for_one
            or self._vehicle.lead_m
            or network.ground.has_given_tracks
            or not network.ground.options.spares_headland
        ):
            return False
        link = network.links[edges[0] % len(network.links)]
        return bool(link["lane"] == NO_LANE and not link["clips_crop"])

    def _joined(self, source: int, parts: list[np.ndarray]) -> np.ndarray:
        if len(parts) == 1:
            return self._vehicle.with_shunts(parts[0])
        start = in_gear(self._network.pose_at(source)[None])
        if source in self._network.starts.values() and parts:
            start = parts[0][:1]  # It may set out a little askew.
        return self._vehicle.with_shunts(np.concatenate([start, *(part[1:] for part in parts)]))

    def _harm(self, path: np.ndarray, machine: int) -> tuple[float, float]:
        """Its metres, and the effort that they count as."""
        harm_m = self._crop.harm_m(path, machine)
        weights = np.ones(len(harm_m))
        if len(backing := np.flatnonzero(harm_m * path[1:, 3])):
            weights[backing] = _BACKING_HARM ** (1 + 2 * self._crop.is_deep(path[backing]))
        if self._crop.is_shut:  # No track may be worked then, so the implement cannot work its way either.
            weights[self._crop.is_deep((path[1:] + path[:-1]) / 2)] = _BACKING_HARM**3
        return float(harm_m.sum()), self._crop_effort * float(harm_m @ weights)

    def _priced(self, source: int, parts: list[np.ndarray], machine: int) -> Found:
        path = self._joined(source, parts)
        harm_m, toll = self._harm(path, machine)
        driving = max(self._vehicle.price_of(path), float(np.diff(along(path)) @ (1 + path[1:, 3])))
        return Found(path, harm_m, driving + toll)

    @cached_property
    def _tracks(self) -> tuple[np.ndarray, np.ndarray]:
        """The links through the crop along tracks that are not cut, and the crop's numbers for those."""
        whole = ((span, k) for span, k in self._crop.index.items() if not span.lane.inner_stops)
        pairs = [(link, k) for span, k in whole for link in self._network.links_through(span)]
        own = np.array(pairs, np.int64).reshape(-1, 2)
        return own[:, 0], own[:, 1]

    @cached_property
    def _others(self) -> tuple[np.ndarray, np.ndarray]:
        """The other links through the crop, and some points along each."""
        network = self._network
        links = np.setdiff1d(np.array(list(network.through_crop.values()), np.int64), self._tracks[0])
        marks_m = np.outer(network.links["metres"][links], _PROBES)
        points = [poses_at(network.draw(link), own) for link, own in zip(links.tolist(), marks_m, strict=True)]
        return links, np.concatenate([np.empty((0, 3)), *points])

    def _guess_tolls(self, machine: int) -> None:
        """Each link's from its two ends."""
        network, links, (through, tracks) = self._network, self._network.links, self._tracks
        in_crop = self._crop.is_harmed(network.poses, machine) / 2
        tolls = self._crop_effort * links["metres"] * (in_crop[links["tail"] >> 1] + in_crop[links["head"] >> 1])
        tolls[links["backs_up"]] *= _BACKING_HARM
        is_sure = links["clips_crop"] | (network.tolls >= network.layout.field.shape.length)
        self._tolls = np.maximum(tolls, network.tolls * is_sure)
        self._tolls[through] = self._crop_effort * links["metres"][through] * ~self._crop.clear_tracks(machine)[tracks]
        if len(others := self._others[0]):
            shares = self._crop.is_harmed(self._others[1], machine).reshape(len(others), -1).mean(axis=1)
            self._tolls[others] = self._crop_effort * links["metres"][others] * shares

    def _by_a_loop(self, source: int, target: int, machine: int) -> list[Found]:
        """A harvester that is full on a narrow headland cuts itself room to turn round. A drill does so as it comes."""
        network, vehicle, is_sown = self._network, self._vehicle, self._crop.is_sown
        here, there = (target ^ 1, source ^ 1) if is_sown else (source, target)
        apart = np.hypot(*(network.poses[:, :2] - network.poses[here >> 1, :2]).T).repeat(2)
        onward = network.graph.efforts_from(there ^ 1).reshape(-1, 2)[:, ::-1].ravel()
        near = np.flatnonzero((apart < vehicle.reach) & np.isfinite(onward))
        wishes = vehicle.wishes(np.full(len(near), here), near, apart[near])
        wishes["may_back"] = False
        loops = vehicle.turns(network.ground.fence, network.poses, wishes)
        found = []
        for node in loops["head"][(onward[loops["head"]] + self._crop_effort * loops["metres"]).argsort()[:1]].tolist():
            parts = [vehicle.granted_turn(network.ground.fence, network.poses, here, node, may_back=False)]
            parts += [network.draw(edge) for edge in network.graph.path(node, there)]
            found.append(
                self._priced(source, [flipped_path(part) for part in parts[::-1]] if is_sown else parts, machine)
            )
        return found

    def _sparing(self, source: int, target: int, machine: int) -> tuple[Found, list[int], list[np.ndarray]]:
        """A link's toll is put right once a path has tried it."""
        network, links, tolls = self._network, self._network.links, self._tolls
        tried, known = [], set()
        for _ in range(_MOST_TRIES):
            network.charge(tolls)
            edges = network.graph.path(source, target)
            parts = [network.draw(edge) for edge in edges]
            tried.append((self._priced(source, parts, machine), edges, parts))
            if tried[-1][0].harm_m < _NO_HARM_M:
                break
            missed = 0.0
            for link, part in zip((edge % len(links) for edge in edges), parts, strict=True):
                if link not in known:
                    known.add(link)
                    toll = self._harm(part, machine)[1]
                    missed, tolls[link] = missed + toll - tolls[link], toll
            if missed < self._crop_effort * _NO_HARM_M:
                break
        return min(tried, key=lambda each: each[0].price)

    def _cut_short(self, best: Found, source: int, edges: list[int], parts: list[np.ndarray], machine: int) -> Found:
        """By one turn across clear ground, from near its start to near its end."""
        vehicle, fence = self._vehicle, self._network.ground.fence
        poses = np.array([parts[0][0, :3], *(part[-1, :3] for part in parts)])
        metres = np.cumsum([0.0, *self._network.links["effort"][np.array(edges) % len(self._network.links)]])
        first, last = np.divmod(np.arange(_SHORT_CUT_ENDS**2), _SHORT_CUT_ENDS)
        first, last = first[first + 1 < len(parts) - last], (len(parts) - last)[first + 1 < len(parts) - last]
        wishes = vehicle.wishes(2 * first, 2 * last, np.zeros(len(first)))
        wishes["may_back"], wishes["effort"] = False, metres[last] - metres[first] - vehicle.bend_m
        turns = vehicle.turns(fence, poses, wishes)
        gains = metres[turns["head"] >> 1] - metres[turns["tail"] >> 1] - turns["metres"]
        for tail, head in turns[["tail", "head"]][(-gains).argsort(kind="stable")[:_MOST_SHORT_CUTS]].tolist():
            turn = vehicle.granted_turn(fence, poses, tail, head, may_back=False)
            wheels = (side * _WHEELS_WIDTHS * vehicle.width for side in (0, -1, 1))
            if len(turn) and not any(self._crop.harm_m(turn, machine, aside_m).any() for aside_m in wheels):
                found = self._priced(source, [*parts[: tail >> 1], turn, *parts[head >> 1 :]], machine)
                return min(best, found, key=lambda each: each.price)
        return best
