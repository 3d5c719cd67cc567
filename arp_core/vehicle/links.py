"""Finds the turns that join nearby poses in a field.

Pose `p` has two nodes: `2p` faces its way and `2p + 1` the other. A path driven from its other end is a path too,
so each link from node `a` to node `b` stands for one from `b ^ 1` to `a ^ 1` as well.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ..geometry.fence import Fence
from ..geometry.poses import near_pairs
from .turns import WORTH_A_TURN_RADII
from .vehicle import Vehicle

_SAME_WAY = 0.9
"""The cosine within which two headings count as one."""
_FACING = 0.4
"""The cosine within which a pose faces another."""
_LANE_CHANGE_DETOUR = 1.5
_EASY_DETOUR_RADII = 2.3
"""A turn that is longer than the straight distance by more than this has a loop in it."""
_PORT_REACHES = 1.5
_POSES_A_LOT = 500


class Role(IntEnum):
    """What the machine may do at a stop."""

    ON_LANE = 0
    """Drive on, or change lane."""
    JUNCTION = 1
    """Turn off to a port as well."""
    TURNING_PLACE = 2
    """Turn round as well."""
    PORT = 3
    """Any turn. It is the end of a track or of an entrance, and faces the headland."""
    IN_CROP = 4
    """No turn at all."""


class Linker:
    """Over the poses of one field, and the fence that idle driving keeps within."""

    def __init__(
        self, vehicle: Vehicle, fence: Fence, poses: np.ndarray, roles: np.ndarray, along_m: np.ndarray | None = None
    ) -> None:
        """`along_m` rises along each lane, and leaps from one to the next. With it, needless turns are left out."""
        self._along_m = np.full(len(poses), np.nan) if along_m is None else along_m
        self._vehicle, self._fence, self._poses, self._roles = vehicle, fence, poses, roles
        self._x, self._y, self._cos, self._sin = *poses[:, :2].T.copy(), np.cos(poses[:, 2]), np.sin(poses[:, 2])
        self.ports, self._stops = np.flatnonzero(roles == Role.PORT), np.flatnonzero(roles < Role.PORT)
        self._junctions = self._stops[roles[self._stops] >= Role.JUNCTION]

    def lots(self) -> list[slice]:
        """Of poses, few enough to be linked at once."""
        return [slice(first, first + _POSES_A_LOT) for first in range(0, len(self._poses), _POSES_A_LOT)]

    def links(self, lot: slice) -> np.ndarray:
        """Granted wishes: from these poses to earlier ones, and from the ports among them to any junction."""
        a, b, apart = self._pairs(self._in(lot, self._stops), self._stops, self._vehicle.reach)
        any_turn = (self._roles[a] == Role.TURNING_PLACE) & (self._roles[b] == Role.TURNING_PLACE)
        plain, turning = np.flatnonzero((b < a) & ~any_turn), np.flatnonzero((b <= a) & any_turn)
        return np.concatenate(
            [
                self._lane_changes(a[plain], b[plain], apart[plain]),
                self._turns_round(a[turning], b[turning], apart[turning]),
                self.from_ports(lot),
            ]
        )

    def from_ports(self, lot: slice) -> np.ndarray:
        ports = self._in(lot, self.ports)
        return np.concatenate([self._onto_lanes(ports), self.between_ports(ports)])

    def have_way_out(self) -> np.ndarray:
        """The ports that have a turn to a junction."""
        found = [np.empty(0, np.int64)]
        for lot in self.lots():
            wishes, _, is_onward = self._to_either_side(self._in(lot, self.ports))
            wishes["group"] = wishes["tail"]
            onward_first = (2 * wishes["tail"] + ~is_onward).argsort(kind="stable")
            found.append(self._granted(wishes[onward_first], enough=1)["tail"] >> 1)
        return np.concatenate(found)

    @staticmethod
    def _in(lot: slice, poses: np.ndarray) -> np.ndarray:
        return poses[poses.searchsorted(lot.start) : poses.searchsorted(lot.stop)]

    def _granted(self, wishes: np.ndarray, enough: int = -1) -> np.ndarray:
        return self._vehicle.turns(self._fence, self._poses, wishes, enough)

    def _pairs(self, these: np.ndarray, those: np.ndarray, within_m: float) -> tuple[np.ndarray, ...]:
        a, b, apart = near_pairs(self._poses[these], self._poses[those], within_m)
        return these[a], those[b], apart

    def _ahead_m(self, a: np.ndarray, b: np.ndarray, facing: np.ndarray) -> np.ndarray:
        """How far `b` lies ahead of `a`, in the direction of `facing`."""
        return (self._x[b] - self._x[a]) * self._cos[facing] + (self._y[b] - self._y[a]) * self._sin[facing]

    def between_ports(self, ports: np.ndarray) -> np.ndarray:
        a, b, apart = self._pairs(ports, self.ports, _PORT_REACHES * self._vehicle.reach)
        once = np.flatnonzero(b <= a)
        return self._granted(self._vehicle.wishes(2 * a[once], 2 * b[once] + 1, apart[once]))

    def _lane_changes(self, a: np.ndarray, b: np.ndarray, apart: np.ndarray) -> np.ndarray:
        leaves, arrives = self._ahead_m(a, b, a), self._ahead_m(a, b, b)
        is_facing = np.minimum(abs(leaves), abs(arrives)) > _FACING * apart
        # Nothing beats the lane itself where it runs straight.
        is_needless = abs(self._along_m[a] - self._along_m[b]) < apart + WORTH_A_TURN_RADII * self._vehicle.radius
        asked = np.flatnonzero(is_facing & ~is_needless)
        wishes, apart = self._along_lanes((2 * a + (leaves < 0))[asked], (2 * b + (arrives < 0))[asked], apart[asked])
        wishes["may_back"], wishes["effort"] = False, _LANE_CHANGE_DETOUR * apart
        return self._granted(wishes)

    def _turns_round(self, a: np.ndarray, b: np.ndarray, apart: np.ndarray) -> np.ndarray:
        """From either way of facing to either."""
        tails, heads = (2 * a[:, None] + (0, 1, 0, 1)).ravel(), (2 * b[:, None] + (0, 0, 1, 1)).ravel()
        aligned = (self._cos[a] * self._cos[b] + self._sin[a] * self._sin[b])[:, None] * (1, -1, -1, 1)
        is_behind = self._ahead_m(a, b, a)[:, None] * (1, -1, 1, -1) <= 0
        # A loop back onto the same way gets nowhere, though backing up along it may.
        moves = tails != heads if self._vehicle.may_reverse else ~((aligned > _SAME_WAY) & is_behind).ravel()
        return self._granted(self._along_lanes(tails[moves], heads[moves], apart.repeat(4)[moves])[0])

    def _onto_lanes(self, ports: np.ndarray) -> np.ndarray:
        a, b, apart = self._pairs(ports, self._junctions, self._vehicle.reach)
        return self._granted(self._along_lanes(2 * a.repeat(2), (2 * b[:, None] + (0, 1)).ravel(), apart.repeat(2))[0])

    def _along_lanes(self, tails: np.ndarray, heads: np.ndarray, apart: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Wishes, and their straight distances. A group has one tail, and its heads in the order of driving them."""
        groups, signs = 2 * tails + (heads & 1), 1 - 2 * (heads & 1)
        order = (groups * 4 * len(self._poses) + signs * heads).argsort()
        heads, apart = heads[order], apart[order]
        wishes = self._vehicle.wishes(tails[order], heads, apart)
        wishes["group"], wishes["along_m"] = groups[order], signs[order] * self._along_m[heads >> 1]
        return wishes, apart

    def _to_either_side(self, ports: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Wishes for every junction in reach, either way, nearest first; how far off it is; and whether it leads away.

        Port `p`'s group is `2p` to its right, and `2p + 1` to its left.
        """
        a, b, apart = self._pairs(ports, self._junctions, self._vehicle.reach)
        ends_left = self._cos[a] * self._sin[b] > self._sin[a] * self._cos[b]
        groups, heads = np.concatenate([2 * a, 2 * a + 1]), np.concatenate([2 * b + ends_left, 2 * b + ~ends_left])
        apart, leads_away = np.concatenate([apart, apart]), self._ahead_m(a, b, b) > 0
        order = (groups * 2 * self._vehicle.reach + apart).argsort()
        groups, heads, apart = groups[order], heads[order], apart[order]
        wishes = self._vehicle.wishes(groups & -2, heads, apart)
        wishes["group"] = groups
        return wishes, apart, np.concatenate([leads_away != ends_left, leads_away == ends_left])[order]

    def easiest_onto_lanes(self, ports: np.ndarray, enough: int) -> np.ndarray:
        """That many easy turns to each side; and loops, to a side that has no easy one."""
        wishes, apart, is_onward = self._to_either_side(ports)
        easy = wishes.compress(is_onward)
        easy["effort"] = apart[is_onward] + _EASY_DETOUR_RADII * self._vehicle.radius
        easy = self._granted(easy, enough)
        is_served = np.zeros(2 * len(self._poses), bool)
        is_served[easy["group"]] = True
        return np.concatenate([easy, self._granted(wishes.compress(~is_served[wishes["group"]]), enough)])
