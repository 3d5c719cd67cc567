"""The integer program. It allows every sound plan, and some unsound ones that cuts remove as they turn up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..cost_table import CostTable, costs_between
from ..problem import Problem


class Program:
    """A link joins two ends, or an end and the depot. `drives[k, link]` and `works[k, track]` are binary columns.

    Each `k` is one tour, except that the last stands for all the further tours that the fleet could drive.
    """

    def __init__(self, highs: Any, problem: Problem, costs: CostTable, capacities: np.ndarray, tours: int) -> None:
        self.highs, self.problem, self.largest = highs, problem, capacities[0]
        a, b = np.triu_indices(costs.depot + 1, 1)
        price = costs_between(costs, a, b)
        usable = (a >> 1 != b >> 1) & np.isfinite(price)
        self.a, self.b, self.depot = a[usable], b[usable], costs.depot
        self.drives = self._columns(np.tile(price[usable], (tours, 1)))
        self.works = self._columns(np.zeros((tours, len(problem.load))))
        self._integers = [self.drives.ravel(), self.works.ravel()]
        for track in range(len(problem.load)):
            self._row(1, 1, (self.works[:, track], 1))
        repeats = [*[1] * (tours - 1), len(capacities) - tours + 1]
        outings = [self._add_tour(tour, capacities[tour], repeats[tour]) for tour in range(tours)]
        for tour in range(1, tours):  # The larger capacities come first, so no plan is lost by using them first.
            self._row(0, math.inf, (outings[tour - 1], repeats[tour]), (outings[tour], -1))
        if problem.stage.any():
            self._add_stages()

    def _columns(self, price: np.ndarray, most: float = 1) -> np.ndarray:
        columns = self.highs.getNumCol() + np.arange(price.size, dtype=np.int32)
        self.highs.addVars(price.size, np.zeros(price.size), np.full(price.size, float(most)))
        self.highs.changeColsCost(price.size, columns, price.ravel())
        return columns.reshape(price.shape)

    def _row(self, least: float, most: float, *terms: tuple[Any, Any]) -> None:
        """Each term is some columns and their weights."""
        columns = np.concatenate([np.ravel(own) for own, _ in terms])
        weights = np.concatenate([np.broadcast_to(weight, np.shape(own)).ravel() for own, weight in terms], dtype=float)
        self.highs.addRow(least, most, len(columns), columns, weights)

    def _add_tour(self, tour: int, capacity: float, repeats: int) -> np.ndarray:
        """Returns the column that counts how often it is driven."""
        drives, works, load = self.drives[tour], self.works[tour], self.problem.load
        for end in range(self.depot):
            self._row(0, 0, (drives[(self.a == end) | (self.b == end)], 1), (works[end >> 1], -1))
        outings = self._columns(np.zeros(1), repeats)
        self._integers.append(outings)
        self._row(0, 0, (drives[self.b == self.depot], 1), (outings, -2))
        self._row(-math.inf, 0, (works, load), (outings, -min(capacity, load.sum())))
        return outings

    def _add_stages(self) -> None:
        """Give each track a direction and a place, and each field a place that parts its stages."""
        field, late, count = self.problem.field, self.problem.stage > 0, len(self.problem.load)
        forwards, place = self._columns(np.zeros(count)), self._columns(np.zeros(count), count - 1)
        self._integers.append(forwards)
        inner = np.flatnonzero(self.b < self.depot)
        for link in inner:
            driven, ends = self.drives[:, link], (self.a[link], self.b[link])
            # An end is entered if `end & 1` plus its sign times `forwards` is 1. A driven link enters exactly one.
            entered = [(forwards[end >> 1], 1 - 2 * (end & 1)) for end in ends]
            odd = (ends[0] & 1) + (ends[1] & 1)
            self._row(-odd, math.inf, *entered, (driven, -1))
            self._row(-math.inf, 2 - odd, *entered, (driven, 1))
            for left, into in (ends, ends[::-1]):
                rise = (place[[into >> 1, left >> 1]], [1, -1])
                unless_entered = (forwards[left >> 1], count * (1 - 2 * (left & 1)))
                self._row(1 - count - count * (left & 1), math.inf, rise, (driven, -count), unless_entered)
        first, second = self.a[inner] >> 1, self.b[inner] >> 1
        changes_stage = (field[first] == field[second]) & (late[first] != late[second])
        for number in np.unique(field):
            divide = self._columns(np.zeros(1), count)
            for track in np.flatnonzero(field == number):
                least, most = (0, math.inf) if late[track] else (-math.inf, -1)
                self._row(least, most, (place[track], 1), (divide, -1))
            self._row(0, 1, (self.drives[:, inner[changes_stage & (field[first] == number)]], 1))

    def require_whole_numbers(self) -> None:
        columns = np.concatenate(self._integers)
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))

    def use_of_links(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value)[self.drives].sum(axis=0)

    def cut_if_broken(self, tracks: Sequence[int], use: np.ndarray) -> bool:
        """The subtour cut, strengthened by the least number of tours that these tracks fill."""
        inside = np.isin(self.a >> 1, tracks) & np.isin(self.b >> 1, tracks)
        most = len(tracks) - max(1, math.ceil(self.problem.load[list(tracks)].sum() / self.largest))
        is_broken = bool(use[inside].sum() > most + 1e-3)
        if is_broken:
            self._row(-math.inf, most, (self.drives[:, inside], 1))
        return is_broken

    def forbid(self, links: np.ndarray) -> None:
        self._row(-math.inf, len(links) - 1, (self.drives[:, links], 1))
