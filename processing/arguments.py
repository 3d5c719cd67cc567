"""Turns the values in a dialog into the command's arguments."""

from __future__ import annotations

import csv
from dataclasses import Field
from pathlib import Path
from typing import Any

from ..arp_core.options import AT_ENTRANCES
from ..arp_core.support.amounts import written
from ..arp_core.support.option_values import capacities_text
from ..arp_core.support.wording import MACHINE_TABLE, flag_for
from .bridge.child import PluginError
from .call import Call, is_blank, is_entrances
from .depot import depot_argument
from .inputs import hand_over, raster_file
from .machines import machine_file
from .parameters import AT_ENTRANCES_BOX, MACHINE_COLUMNS, SECOND_FORM, SOURCE_TYPES, label_of, name_of


def option_arguments(call: Call) -> list[str]:
    arguments = []
    for option in call.algorithm.options:
        if option.metadata["kind"] == "flag":
            if call.has(name := name_of(option)):
                arguments.append(flag_for(option.name) if call.is_ticked(name) else f"--no-{flag_for(option.name)[2:]}")
        elif (value := _value(call, option)) is not None:
            # Joined by "=", a negative number or a column called "-x" is not taken for a flag.
            arguments.append(f"{flag_for(option.name)}={value}")
    return arguments


def _value(call: Call, option: Field[Any]) -> Any:
    name, kind = name_of(option), option.metadata["kind"]
    if option.name == "crs" and call.is_local:
        return "local"
    if kind == "stations" and _is_at_entrances(call, name):
        return AT_ENTRANCES
    first = _first_form(call, option) if call.has(name) else None
    second_name = name + SECOND_FORM.get(kind, "")
    if second_name == name or not call.has(second_name):
        return first
    if first is not None:
        raise PluginError(f"“{label_of(option)}” is given twice. Clear it, or clear “{call.label(second_name)}”.")
    if kind == "place":
        return hand_over(call, second_name)
    return call.path(second_name) if kind in ("table", "log") else call.text(second_name)


def _is_at_entrances(call: Call, name: str) -> bool:
    """A script may say so as the command does, with the word in place of a layer."""
    if is_entrances(call.values.get(name)):
        return True
    is_ticked = call.is_ticked(AT_ENTRANCES_BOX)
    if is_ticked and call.has(name):
        raise PluginError(f"“{call.label(name)}” is given twice. Clear it, or clear “{call.label(AT_ENTRANCES_BOX)}”.")
    return is_ticked


def _first_form(call: Call, option: Field[Any]) -> Any:
    name, kind = name_of(option), option.metadata["kind"]
    asked = (call.values, name, call.context)
    if kind in ("length", "number", "number_or_column"):
        return written(call.algorithm.parameterAsDouble(*asked))
    if kind in ("count", "integer"):
        return call.algorithm.parameterAsInt(*asked)
    if kind in SOURCE_TYPES:
        return hand_over(call, name)
    if kind == "raster":
        return raster_file(call, name)
    if kind == "profile":
        call.inputs.append(machine_file(call.text(name)))
        return call.inputs[-1]
    if kind == "choice":
        return call.choice(name)
    if kind == "place":
        return depot_argument(call, name)
    if kind == "table":
        return _machine_table(call, name)
    if kind == "lengths" and isinstance(call.values[name], (list, tuple)):
        return capacities_text(call.values[name])
    if option.name == "crs":
        crs = call.algorithm.parameterAsCrs(*asked)
        return (crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()) if crs.isValid() else None
    return call.text(name)


def _machine_table(call: Call, name: str) -> Path | None:
    matrix = call.algorithm.parameterAsMatrix(call.values, name, call.context)
    cells = ["" if is_blank(cell) else capacities_text([cell]) for cell in matrix]
    if not any(cells):
        return None
    width = len(MACHINE_COLUMNS)
    if len(cells) % width:
        raise PluginError(
            f"“{call.label(name)}” needs a name, a count and a capacity in each row, as in Combine,2,9000."
        )
    path = call.scratch / MACHINE_TABLE
    call.reporter.words.files[path.name] = call.label(name)
    with path.open("w", encoding="utf-8", newline="") as stream:
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        csv.writer(stream).writerows([list(MACHINE_COLUMNS), *rows])
    return path
