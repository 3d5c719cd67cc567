"""Cuts a layout's lines into the parts that are to be worked: less what is done, and none longer than a load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.poses import parted, poses_at
from ..lines.ground import Ground
from ..lines.left import TURNING_ROUND_RADII, left_of_pass, left_of_track, stretches_left
from ..model import Layout, Position, Track
from .lanes import ON_A_PASS_M, part_on
from .under_way import OnLine, driven_on, its_way, line_under

_SHORTEST_PART_WIDTHS = 2
_SAME_END_M = 1e-3


class Part(NamedTuple):
    track: Track
    """With its leads."""
    whole: Track
    """The line of its lane."""
    under_way: OnLine | None = None
    """The machine that is at work on it, and goes on to its end."""
    open_ends: tuple[int, ...] = ()
    """Where the crop shuts it in: the ends of the lane, 0 or 1, from which such parts can be reached in turn."""


class Parts:
    def __init__(self, ground: Ground, layout: Layout, load_m: float, starts: Sequence[tuple[Position, float]]) -> None:
        """`load_m` is the most that a tour can work here. Each start has the metres that its machine has room for."""
        self._ground, self._vehicle, self._load_m = ground, ground.vehicle, load_m
        self._rule, self._is_begun = ground.options.crop_rule, not ground.field.done.is_empty
        self._turning_m = TURNING_ROUND_RADII * self._vehicle.radius * (self._rule != "spray")
        self._room_m = dict(starts)
        self.positions = list(self._room_m)
        tracks = [track for track in layout.tracks if track.kind == "track"]
        lines = {id(track.line) for track in tracks}
        self.whole_tracks = tracks + [
            each for each in layout.laid_out if not each.is_pass and id(each.line) not in lines
        ]
        self.track_lines = ground.with_leads(self.whole_tracks)
        self.pass_lines, passes = _on_their_lanes(ground, layout)
        self.worked_lanes = {id(part.whole) for part in passes} | set(map(id, self.track_lines))
        """The `id` of the line of each that is worked, now or before."""
        self.with_gaps: set[int] = set()
        """Likewise for the tracks that run over ground that is done."""
        lanes = [*self.pass_lines, *self.track_lines]
        found = (line_under(ground, position, lanes) for position in self.positions)
        self._on = {id(on.line): on for on in found if on}
        of_tracks = [part for line in self.track_lines[: len(tracks)] for part in self._of_track(line)]
        if of_tracks and ground.options.headland_work == "last":
            self._on.clear()  # The passes have to wait.
        self.work = [part for each in passes for part in self._of_pass(each)] + of_tracks

    def _cut(self, track: Track, poses: np.ndarray, start_m: float, stop_m: float, keeps_number: bool) -> Track:
        if start_m < _SAME_END_M and stop_m > track.line.length - _SAME_END_M:
            return track
        poses = parted(poses, max(start_m, 0.0), stop_m)[1]
        return replace(track, number=track.number * keeps_number, line=shapely.linestrings(poses[:, :2]), poses=poses)

    def _goes_on(
        self, on: OnLine, poses: np.ndarray, start_m: float, stop_m: float, lead_m: float
    ) -> tuple[float, float] | None:
        """What the machine works of this stretch before anything else. A harvester has no other way out."""
        width, way = self._vehicle.width, -1 if on.is_backwards else 1
        near_m, far_m = (start_m, stop_m)[::way]
        at_m = on.at_m - way * self._vehicle.behind_m * bool(lead_m)
        behind_m, ahead_m = way * (at_m - near_m), way * (far_m - at_m)
        is_amid = behind_m > _SHORTEST_PART_WIDTHS * width
        if way * (near_m - on.at_m) > width + lead_m or ahead_m < width / 4 or (is_amid and self._rule != "harvest"):
            return None
        if ahead_m + 2 * lead_m > (room_m := self._room_m[on.position]):
            far_m = at_m + way * (room_m - self._turning_m - 2 * lead_m)
        near_m = at_m if is_amid else near_m if behind_m > 0 else (min, max)[way < 0](near_m, on.at_m + way * lead_m)
        if way * (far_m - at_m) < width / 4 or driven_on(self._ground, on.position, its_way(poses, on)) is None:
            return None
        return min(near_m, far_m), max(near_m, far_m)

    def _of_pass(self, part: Part) -> list[Part]:
        track, on = part.track, self._on.get(id(part.whole))
        if not self._is_begun and not on:
            return [part]
        poses, head = self._vehicle.poses_of(track), None
        if on := on and line_under(self._ground, on.position, [track]):
            heads = (self._goes_on(on, poses, *each[:2], 0.0) for each in stretches_left(self._ground, poses))
            head = next(filter(None, heads), None)
        left = left_of_pass(self._ground, poses) if self._is_begun else [(0.0, track.line.length)]
        if not head:
            return [Part(self._cut(track, poses, *each, not k), part.whole) for k, each in enumerate(left)]
        del self._on[id(part.whole)]
        rest = [each for stretch in left for each in self._beside(stretch, head) if each]
        parts = [Part(self._cut(track, poses, *each, False), part.whole) for each in rest]
        return [Part(self._cut(track, poses, *head, True), part.whole, on), *parts]

    def _beside(self, stretch: tuple[float, float], head: tuple[float, float]) -> list[tuple[float, float] | None]:
        """What lies before the head, and what after it."""
        both = (stretch[0], min(stretch[1], head[0])), (max(stretch[0], head[1]), stretch[1])
        return [each if each[1] - each[0] > self._vehicle.width else None for each in both]

    def _of_track(self, line: Track) -> list[Part]:
        lead_m, on, length_m = self._vehicle.lead_m, self._on.get(id(line)), line.line.length
        if not self._is_begun and not on and length_m <= self._load_m:
            return [Part(line, line)]
        poses = self._vehicle.poses_of(line)
        left: tuple[float, float] | None = (lead_m, length_m - lead_m)
        if self._is_begun and length_m > 2 * lead_m:
            own = left_of_track(
                self._ground, parted(poses, lead_m, length_m - lead_m)[1] if lead_m else poses, bool(on)
            )
            left = (own[0][0] + lead_m, own[-1][1] + lead_m) if own else None
            self.with_gaps |= {id(line)} if own[1:] else set()
        if left is None:
            return []
        parts: list[Part] = []

        def add(start_m: float, stop_m: float, by: OnLine | None, open_ends: tuple[int, ...]) -> None:
            parts.append(
                Part(self._cut(line, poses, start_m - lead_m, stop_m + lead_m, not parts), line, by, open_ends)
            )

        stretches = [(left, self._unsown_ends(left[0] - lead_m, length_m - lead_m - left[1]))]
        if on and (head := self._goes_on(on, poses, *left, lead_m)):
            add(*head, on, ())
            stretches = [(each, (end,)) for end, each in enumerate(self._beside(left, head)) if each]
        for stretch, open_ends in stretches:
            cuts_m = self._cuts_m(poses, *stretch)
            open_ends = () if self._rule == "spray" else open_ends or (0, 1) * (len(cuts_m) > 2)
            for start_m, stop_m in pairwise(cuts_m):
                add(start_m, stop_m, None, open_ends)
        return parts

    def _unsown_ends(self, before_m: float, after_m: float) -> tuple[int, ...]:
        """A drill has to come and go by the end that is not sown yet."""
        is_shut_in = self._rule == "sow" and max(before_m, after_m) > _SAME_END_M
        return (int(after_m < before_m),) if is_shut_in else ()

    def _cuts_m(self, poses: np.ndarray, start_m: float, stop_m: float) -> list[float]:
        """Into equal loads, as far as there is room to turn round at the cuts."""
        width, leads_m = self._vehicle.width, 2 * self._vehicle.lead_m
        most_m, cuts_m = self._load_m - leads_m - self._turning_m, [start_m]
        if stop_m - start_m + leads_m > self._load_m and most_m > _SHORTEST_PART_WIDTHS * width + leads_m:
            while (rest_m := stop_m - cuts_m[-1]) > most_m:
                even_m = rest_m / math.ceil(rest_m / most_m)
                tries_m = sorted([even_m, *np.arange(width, most_m, width)], key=lambda each: abs(each - even_m))
                fitting = (each for each in tries_m if self._can_turn_round(poses, cuts_m[-1] + each))
                cuts_m.append(cuts_m[-1] + next(fitting, even_m))
        return [*cuts_m, stop_m]

    def _can_turn_round(self, poses: np.ndarray, at_m: float) -> bool:
        about, vehicle = np.array([0, 0, math.pi]), self._vehicle
        onward, back = poses_at(poses, at_m + np.array([vehicle.lead_m, -vehicle.lead_m]))
        loops = (vehicle.turn(self._ground.fence, pose, pose + about) for pose in (onward, back + about))
        return self._rule == "spray" or all(loop is not None for loop in loops)


def _on_their_lanes(ground: Ground, layout: Layout) -> tuple[list[Track], list[Part]]:
    """The lanes along the headland, and the work on each. Work that was not cut from one is a lane itself."""
    on_lane: dict[int, list[Track]] = {id(each): [] for each in layout.lanes}
    lines, within_m = list(layout.lanes), ON_A_PASS_M + 1.2 * ground.vehicle.sag_m
    for track in (each for each in layout.tracks if each.is_pass):
        middle = None if id(track) in on_lane else track.line.interpolate(0.5, normalized=True)
        near = compress(lines, shapely.dwithin([each.line for each in lines], middle, within_m)) if middle else ()
        parts = ((each, part_on(track, each, within_m)) for each in near)
        line, part = next(((each, part) for each, part in parts if part), (track, track))
        if id(line) not in on_lane:
            lines.append(line)
        on_lane.setdefault(id(line), []).append(part or track)
    return lines, [Part(track, line) for line in lines for track in on_lane[id(line)]]
