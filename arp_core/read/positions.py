"""Where the machines stand now, which way they face, and how full they are."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..model import Machine, Position
from ..support.amounts import AmbiguousAmount, number
from ..support.errors import FieldrouteError
from ..support.option_values import duration
from ..support.units import SIZES, load_unit
from ..support.wording import option
from . import limits
from .capacity import capacity_in
from .layer import PLACE
from .shapes import points_in
from .sheets import word_of
from .surroundings import Surroundings

_HEADINGS = ("headingdeg", "heading", "bearing", "course")
_FULL = 1.001


def machine_named(machines: Sequence[Machine], given: object, where: str) -> int:
    """The number of the machine that is given by its number or its name."""
    wanted = str(int(given) if isinstance(given, float) and given.is_integer() else given).strip().casefold()
    found = [k for k, each in enumerate(machines, 1) if each.name.casefold() == wanted and isinstance(given, str)]
    if len(found := found or [k for k in range(1, len(machines) + 1) if str(k) == wanted]) != 1:
        there = ", ".join(f"{k} ({each.name})" for k, each in enumerate(machines, 1))
        raise FieldrouteError(f"{where} {given} does not name one machine. The plan's machines are {there}.")
    return found[0]


def read_positions(path: Path, machines: Sequence[Machine], around: Surroundings) -> tuple[Position, ...]:
    positions: dict[int, Position] = {}
    for point, about in around.read(path, "positions", points_in, "points", limits.FARTHEST_DEPOT_M):
        where, cells = f"{path.name}, point {about[PLACE]}", {word_of(name): cell for name, cell in about.items()}
        given = _filled(cells, "machine") or (1 if len(machines) == 1 else None)
        if given is None:
            raise FieldrouteError(
                f"{where} names no machine. {option('positions')} needs a column machine, with its number or name."
            )
        machine = machine_named(machines, given, f"{where}: the machine")
        if machine in positions:
            raise FieldrouteError(f"{where}: {machines[machine - 1].name} has a position already. Keep its latest.")
        try:
            heading_deg = number(_filled(cells, *_HEADINGS), SIZES["°"], decimal_marks=".,")
        except ValueError:
            raise FieldrouteError(
                f"{where} has no heading. Give it a column heading_deg, in degrees clockwise from true north."
            ) from None
        pose = around.frame.pose(point, heading_deg)
        load_m = _load_m(_filled(cells, "load"), machines[machine - 1], where)
        positions[machine] = Position(machine, pose, load_m, _ready_s(_filled(cells, "readys"), where))
    return tuple(positions.values())


def _filled(cells: Mapping[str, Any], *names: str) -> Any:
    given = (cells.get(name) for name in names)
    return next((each for each in given if str(each).strip().lower() not in ("", "none", "nan")), None)


def _ready_s(cell: Any, where: str) -> float:
    try:
        return duration(cell or 0)
    except ValueError as error:
        raise FieldrouteError(f"{where}: ready_s {error}") from None


def _load_m(cell: Any, machine: Machine, where: str) -> float:
    if cell is None or math.isinf(machine.capacity_m):
        return 0.0
    most = _FULL * machine.capacity_m * machine.unit_per_m
    try:
        amount = number(cell, possible=(0, most))
    except AmbiguousAmount as error:
        raise FieldrouteError(f"{where}: the load {error}") from None
    except ValueError:
        (amount, unit), own = capacity_in(str(cell), machine.unit, where), load_unit(machine.unit)
        amount *= unit.size / own.size if own and own.kind == unit.kind else math.nan
    if not 0 <= amount <= most:
        raise FieldrouteError(
            f"{where}: the load must be between 0 and the {machine.capacity_m * machine.unit_per_m:,.6g} "
            f"{machine.unit} that {machine.name} holds, not {cell}."
        )
    return min(amount / machine.unit_per_m, machine.capacity_m)
