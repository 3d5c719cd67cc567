"""The table of machines, as spreadsheets save it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..options import PACE_OPTIONS, Options
from ..support.amounts import decimal_marks_in, split_amount
from ..support.errors import FieldrouteError
from ..support.units import Unit, load_unit
from ..support.wording import option
from . import limits
from .capacity import METRES, capacity_in, unit_in_heading
from .formats import main_file
from .layer import Hints
from .machine_columns import Setting, settings_in
from .sheets import Row, Table, tables_in, word_of

_MOST_BYTES = 1_000_000
_NAMES = r"name|machine(name|s)?|maschine|bezeichnung|naam|navn|namn|nom"
_COUNTS = (
    r"count|quantity|qty|pcs|howmany|(number|num|no)of(machines|units)|machinecount|anzahl|anz|stuck(zahl)?|stk|menge"
    r"|aantal|antal|antall|quantite|quantita|quantidade|cantidad|liczba|pocet"
)
_COUNTS_OR_IDS = r"number"
_UNITS = r"(capacity)?units?|unitofmeasure|uom|einheit|eenheid|enhed|enhet|unite|unidad|unita|jednostka"
"""A column called units may hold counts instead."""
_TOTALS = (
    r"(grand|sub|fleet)?(totals?|sum)(fleet|capacity|machines)?|all(machines)?|altogether|overall|(gesamt)?summe|gesamt"
    r"|insgesamt|zusammen|totaal|totale|totalt|ialt|summa|somme|suma|razem|celkem|yhteensa|итого|всего|общо"
)
_NOTE = re.compile(r"[*#†‡¹²³]|\(?\d{1,2}\)|\[\d{1,2}\]|(notes?|nb|source|remarks?|hinweis|anmerkung|quelle)\b", re.I)
_NOTE_MARK = re.compile(r"(?<=.)\s*([*†‡]+|\(\d\)|\[\d\]|(?<=\d)[¹²³])$")
_SMALL_NUMBER = re.compile(r"\d{1,2}([.,]0*)?\s*[x\u00d7]?")
_EXAMPLE = "Its header should be name,count,capacity, with a row such as Combine,2,9000 for each kind of machine."


class Hold(NamedTuple):
    """What one machine holds, and its `Machine.own`."""

    name: str
    amount: float
    unit: Unit
    own: Mapping[str, float] = {}


class _Kind(NamedTuple):
    where: str
    machines: int
    hold: Hold


class MachineTable:
    def __init__(self, path: Path, hints: Hints) -> None:
        self._file, self._hints, table = path.name, hints, _table(path, hints)
        self._rows = list(_machine_rows(table, path.name, hints))
        self._table = _with_its_units(table, self._rows, path.name)
        self._used = [row for row in self._rows if row.cell(self._table.columns.get("count")) != "0"]

    def settings(self) -> dict[str, Setting]:
        """By option, what its other columns say of all the machines."""
        return settings_in(self._table, self._used, self._file)

    def _settings_of(self, row: Row) -> dict[str, Setting]:
        return settings_in(self._table, [row] * (row in self._used), self._file)

    def check_against(self, options: Options) -> None:
        for name, (value, heading, text) in self.settings().items():
            own = getattr(options, name)
            if not (math.isclose(own, value) if isinstance(own, float) and isinstance(value, float) else own == value):
                raise FieldrouteError(
                    f"{self._file} has {text} under {heading}, and the job has another {option(name)}. "
                    "Make the two agree, or remove that column."
                )

    def holds(self, unit: str) -> list[Hold]:
        """`unit` holds for the capacities that name no unit, in their cell, their row or their heading."""
        marks = decimal_marks_in(row.cell(self._table.columns["capacity"]) for row in self._rows)
        kinds = [self._kind(row, unit, marks) for row in self._rows]
        if _adds_up_the_others(kinds):
            last = kinds[-1]
            if last.hold.name:
                self._hints.warn(
                    f"{last.where} adds up the rows above it, but was read as machines. If it is a total, remove it."
                )
            else:
                self._hints.warn(f"{kinds.pop().where} was taken for a total, not a machine.")
        headings = {each.heading for row in self._rows for each in self._settings_of(row).values()}
        _warn_of_counts(self._table, self._rows, headings, self._file, self._hints)
        holds: list[Hold] = []
        for _, count, hold in kinds:
            for copy in range(1, count + 1):
                name = hold.name and (f"{hold.name} {copy}" if count > 1 else hold.name)
                holds.append(hold._replace(name=name or f"Machine {len(holds) + 1}"))
            if len(holds) > limits.MOST_MACHINES:
                break
        if not holds:
            raise FieldrouteError(f"{self._file} lists no machines. {_EXAMPLE}")
        return holds

    def _kind(self, row: Row, usual_unit: str, decimal_marks: str) -> _Kind:
        table, where = self._table, self._table.where(self._file, row)
        table.check_width(self._file, row)
        if len(row.cells) <= table.columns["capacity"]:
            raise FieldrouteError(f"{where} ends before its capacity. Give one, write unlimited, or remove the line.")
        name, count, capacity = (row.cell(table.columns.get(heading)) for heading in ("name", "count", "capacity"))
        found = re.fullmatch(r"\+?(\d{1,9})([.,]0{1,2})?", count or "1")
        if not found or int(found[1]) > limits.MOST_MACHINES:
            raise FieldrouteError(
                f"{where}: the count must be a whole number up to {limits.MOST_MACHINES}, not {count!r}."
            )
        if not capacity:
            self._hints.warn(f"{where} gives no capacity, so that machine never fills up.")
        own = {name: each.value for name, each in self._settings_of(row).items() if name in PACE_OPTIONS}
        if capacity.casefold() in ("", "inf", "unlimited"):
            return _Kind(where, int(found[1]), Hold(name, math.inf, METRES, own))
        unit = self._unit_of(row, where) or usual_unit
        return _Kind(where, int(found[1]), Hold(name, *capacity_in(capacity, unit, where, decimal_marks), own))

    def _unit_of(self, row: Row, where: str) -> str:
        """The unit in a row's own column, or else in the capacity's heading. Empty if neither names one."""
        at = self._table.columns["capacity"]
        in_heading, in_row = unit_in_heading(self._table.header[at]) or "", row.cell(self._table.columns.get("unit"))
        if not in_row:
            return in_heading
        if (own := load_unit(word_of(in_row))) is None:
            raise FieldrouteError(
                f"{where}: the unit {in_row!r} is not known. Give one such as m, l, gal, kg, t or bu."
            )
        for other in filter(None, (in_heading, (split_amount(row.cell(at)) or ("", ""))[1])):
            if load_unit(word_of(other)) != own:
                raise FieldrouteError(f"{where} gives the capacity in {in_row} and in {other}. Keep one of them.")
        return word_of(in_row)


def _with_its_units(table: Table, rows: list[Row], file: str) -> Table:
    """The table with its column of units found. One called units that holds numbers is that of the counts."""
    columns = dict(table.columns)
    for at, heading in enumerate(table.header):
        if re.fullmatch(_UNITS, word_of(heading)):
            are_counts = any(split_amount(row.cell(at)) for row in rows)
            if not are_counts or word_of(heading) == "units":
                columns.setdefault("count" if are_counts else "unit", at)
        elif unit_in_heading(heading) is not None and at != columns["capacity"] and any(row.cell(at) for row in rows):
            raise FieldrouteError(
                f"{file} has two columns of capacities, {table.header[columns['capacity']]} and {heading}. "
                "Keep one. Each cell can name its own unit, as in 8 t."
            )
    return table._replace(columns=columns)


def _headings(cells: list[str]) -> dict[str, int]:
    columns = {}
    for at, cell in reversed(list(enumerate(cells[: limits.MOST_COLUMNS]))):
        if unit_in_heading(cell) is not None:
            columns["capacity"] = at
    words = [word_of(cell) for cell in cells[: limits.MOST_COLUMNS]] if columns else []
    for heading, pattern in (("name", _NAMES), ("count", _COUNTS), ("count", _COUNTS_OR_IDS)):
        for at in (at for at, word in enumerate(words) if re.fullmatch(pattern, word)):
            columns.setdefault(heading, at)
    return columns


def _table(path: Path, hints: Hints) -> Table:
    try:
        limits.check_size(path.name, main_file(path).stat().st_size, _MOST_BYTES)
        tables = tables_in(path, path.name, hints, _headings)
    except OSError as error:
        raise FieldrouteError(f"{path} cannot be read: {error.strerror}.") from None
    if not tables:
        raise FieldrouteError(f"{path.name} has no column called capacity. {_EXAMPLE}")
    if tables[1:]:
        others = ", ".join(table.sheet for table in tables[1:])
        hints.warn(f"The machines in {path.name} come from its sheet {tables[0].sheet}, and not from {others}.")
    return tables[0]


def _machine_rows(table: Table, file: str, hints: Hints) -> Iterator[Row]:
    """The table's rows without its totals and footnotes."""
    ended = False
    for row in table.rows:
        filled = [cell for cell in row.cells if cell]
        name, count, capacity = (row.cell(table.columns.get(heading)) for heading in ("name", "count", "capacity"))
        has_figures = any(re.fullmatch(r"[\d.,]+.{0,12}|unlimited|inf", cell, re.I) for cell in (count, capacity))
        is_sentence = len(" ".join(filled).split()) > 4 or (len(filled) == 1 and ": " in filled[0])
        if any(re.fullmatch(_TOTALS, word_of(re.split(r"[:(]", cell)[0])) for cell in (*filled[:2], name)):
            hints.warn(f"{table.where(file, row)} was taken for a total, not a machine.")
            ended = True
        elif not has_figures and (_NOTE.match(filled[0]) or ((ended or is_sentence) and _is_text_alone(table, row))):
            if not row.is_comment:
                hints.warn(f"{table.where(file, row)} was taken for a note, not a machine.")
        else:
            yield row._replace(cells=[_NOTE_MARK.sub("", cell) for cell in row.cells])


def _is_text_alone(table: Table, row: Row) -> bool:
    """Whether it is one run of words from the table's left edge, which commas may have cut up."""
    first = next(at for at, cell in enumerate(table.header) if cell)
    return not any(row.cells[first + 1 :]) or (bool(row.cell(first + 1)) and not re.search(r"\d", row.cell(first + 1)))


def _adds_up_the_others(kinds: list[_Kind]) -> bool:
    """Whether the last row holds as much as those above it, which have names, by row or by machine."""
    if len(kinds) < 2 or not all(kind.hold.name for kind in kinds[:-1]):
        return False
    *above, last = kinds
    machines = sum(kind.machines for kind in above)
    sums = sum(kind.hold.amount for kind in above), sum(kind.machines * kind.hold.amount for kind in above)
    is_sum = any(math.isclose(last.hold.amount, each) for each in sums) and math.isfinite(last.hold.amount)
    return machines > 1 and is_sum and (last.machines == machines or (last.machines == 1 and len(above) > 1))


def _warn_of_counts(table: Table, rows: list[Row], settings: set[str], file: str, hints: Hints) -> None:
    """Warns of a column that may be the count and is not used, and of one that is used and may be none."""
    used = table.columns.get("count")
    for at in range(max((len(row.cells) for row in rows), default=0)):
        heading, cells = Row(0, table.header).cell(at), [row.cell(at) for row in rows if row.cell(at)]
        if at in (table.columns["capacity"], table.columns.get("name")) or heading in settings or set(cells) <= {"1"}:
            continue
        if at == used:
            if re.fullmatch(_COUNTS_OR_IDS, word_of(heading)) and cells == [str(n + 1) for n in range(len(cells))]:
                hints.warn(f"{file}: the column {heading} was read as counts. If it numbers the rows, call it id.")
            continue
        is_like_a_count = word_of(heading) != "id" and all(map(_SMALL_NUMBER.fullmatch, cells))
        if is_like_a_count and (used is None or re.fullmatch(_COUNTS, word_of(heading))):
            hints.warn(
                f"{file}: the column {heading or at + 1} is not used, though it looks like a count. "
                "If it says how many machines there are, call it count."
            )
