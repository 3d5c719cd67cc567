"""A finished plan: what became of each field, the day, and the totals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from shapely import Geometry, Point, Polygon

from ..options import PATTERNS
from .accounts import Account, accounts_of
from .day import Day
from .job import Field, Job
from .layout import Layout
from .track import Track


@dataclass(frozen=True)
class Unworked:
    shape: Polygon
    reason: str


@dataclass(frozen=True)
class FieldOutcome:
    layout: Layout
    reason: str
    """Why the field has no work; empty if it is planned."""
    headland: Geometry
    unworked: tuple[Unworked, ...]
    swept: tuple[Polygon, ...] = ()
    """What the implement works. Those of the passes overlap those of the tracks."""
    is_done: bool = False
    share: float = 1.0
    """Of its work, where the plan is one machine's part of a fleet's."""

    @property
    def field(self) -> Field:
        return self.layout.field

    @property
    def status(self) -> str:
        return "done" if self.is_done else "skipped" if self.reason else "planned"


@dataclass(frozen=True)
class Entrance:
    field: int
    point: Point


@dataclass(frozen=True)
class Totals:
    fields: int
    skipped: int
    tracks: int
    tours: int
    area_ha: float
    coverage: float
    """The swept share of the land; of the land inside the headlands, where those are not worked."""
    working_m: float
    non_working_m: float
    total_m: float
    conventional_non_working_m: float
    """For the same tracks one after the other, field by field, by the same rules."""
    saving: float
    """The share of conventional driving's price that the plan saves, in the objective's unit. It is not negative."""
    duration_s: float
    machine_s: float = 0.0
    """Each machine's, from setting out to coming back."""
    fuel_l: float | None = None
    cost: float | None = None
    grade: float | None = None
    """Metres climbed and descended over metres worked. This and the next need heights."""
    side_slope: float | None = None
    """The steepest across the machine, anywhere in a field: rise over run."""
    best_non_working_m: float | None = None
    """For each value of the option `pattern`, as `conventional_non_working_m` is. These need a route."""
    adjacent_non_working_m: float | None = None
    skip_non_working_m: float | None = None
    lands_non_working_m: float | None = None
    pattern_saving: float | None = None
    """As `saving`, against the best pattern that a driver can keep in mind."""
    price: float | None = None
    """What the objective counts: money, machine seconds, non-working metres, or the seconds until all are back."""
    searched_price: float | None = None
    """The same as the search reckoned it."""
    conventional_price: float | None = None
    best_price: float | None = None
    """For each value of the option `pattern`. One that the fleet cannot drive has none."""
    adjacent_price: float | None = None
    skip_price: float | None = None
    lands_price: float | None = None
    done_ha: float | None = None
    """Worked before this plan, and part of its coverage."""

    @property
    def by_pattern(self) -> dict[str, float]:
        """The non-working metres of each that is known."""
        metres = {name: getattr(self, f"{name}_non_working_m") for name in ("best", *PATTERNS)}
        return {name: each for name, each in metres.items() if each is not None}

    def known(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Plan:
    """Layouts alone have an empty day, and no entrances."""

    job: Job
    fields: tuple[FieldOutcome, ...]
    day: Day
    entrances: tuple[Entrance, ...]
    totals: Totals
    warnings: tuple[str, ...] = ()
    machine: int | None = None
    """The one whose part of a fleet's plan this is. Coverage, prices and savings stay those of the whole."""
    is_priced_in_metres: bool = False
    """Whatever its objective, as a plan of an earlier release is."""

    @cached_property
    def tracks(self) -> tuple[Track, ...]:
        return tuple(sorted((each for own in self.fields for each in own.layout.tracks), key=lambda each: each.number))

    @cached_property
    def names(self) -> dict[int, str]:
        """By field number."""
        return {each.field.number: each.field.name for each in self.fields}

    @cached_property
    def loads(self) -> dict[int, float]:
        """What each tour ends with, or has used up, in the unit of its machine's capacity."""
        aboard_m, loads = {position.machine: position.load_m for position in self.job.positions}, {}
        for tour in self.day.tours:
            work_m = sum(map(self.job.load_m, tour.segments))
            loads[tour.number] = (aboard_m.pop(tour.machine, 0) + work_m) * self.job.machines[
                tour.machine - 1
            ].unit_per_m
        return loads

    @cached_property
    def accounts(self) -> dict[int, Account]:
        """By field number. They add up to the totals."""
        return accounts_of(self.job, self.day)

    @cached_property
    def tramlines(self) -> tuple[Track, ...]:
        """As the sprayer's own tracks, with numbers of their own."""
        lines = (each for own in self.fields for each in own.layout.tramlines)
        return tuple(
            Track(number, each.field, "headland" if each.kind == "headland" else "track", each.line)
            for number, each in enumerate(lines, 1)
        )


def with_tracks(outcomes: Sequence[FieldOutcome], tracks: Iterable[Track]) -> tuple[FieldOutcome, ...]:
    """Each field's layout with those of the tracks that are its own."""
    own: dict[int, list[Track]] = {each.field.number: [] for each in outcomes}
    for track in tracks:
        own.get(track.field, []).append(track)
    return tuple(replace(each, layout=replace(each.layout, tracks=tuple(own[each.field.number]))) for each in outcomes)
