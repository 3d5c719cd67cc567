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


class Findings(NamedTuple):
    ways: list[DrawnWay]
    overloads: list[tuple[list[int], float]]
    """For each tour that holds too much: its tasks' rows, and what it works on the way besides those."""
    in_the_way: frozenset[int]
    """The machines that have to wait where they start, though another passes there."""
