"""What the search hands on to be drawn, and what the drawing tells it in return."""

from __future__ import annotations

from typing import NamedTuple

from ..field.model import Task


class Call(NamedTuple):
    """A task, and how its machine gets there from the one before."""

    rows: tuple[int, ...]
    """Its place in the evaluator's tables. Parts of a pass that are joined have several."""
    task: Task
    gates: tuple[int, int] | None
    """By which it leaves and enters, unless it stays in the field."""
    stops: bool
    """Whether it unloads or refills on the way."""
    kept_free_m: float
    """Of a load that ends with it, for work on the way that cannot be left out."""


class Visit(NamedTuple):
    """Machines and fields go by their indices."""

    machine: int
    field: int
    calls: list[Call]


class Schedule(NamedTuple):
    visits: list[Visit]
    """Each gives way to those before it."""
    home_by: dict[int, int]
    """For each machine that drives, the gate by which it leaves for the depot."""


class DrawnWay(NamedTuple):
    """Within a field: between two tasks' rows, or between one and a gate. A machine's first has neither before it."""

    machine: int
    left: int | None
    entered: int | None
    gate: int | None
    price: float


class Cramped(NamedTuple):
    """A tour that has too little room for what it has to work on its way."""

    rows: list[int]
    needed_m: float
    """If it is overloaded, the room that it cannot do without, besides its tasks; or else 0."""
    wanted_m: float
    """The room, besides its tasks, with which it would trample nothing; 0 if it does not."""


class Findings(NamedTuple):
    ways: list[DrawnWay]
    cramped: list[Cramped]
    in_the_way: frozenset[int]
    """The machines that have to wait where they start, though another passes there."""
