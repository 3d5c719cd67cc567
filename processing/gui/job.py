"""The project's one job, which the panel and the dialogs all show and change: the values for Plan routes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...arp_core.options import OPTIONS, Options, implied_operation
from ...arp_core.profiles import MACHINE_OPTIONS, machine_of, read_profile
from ...arp_core.support.errors import FieldrouteError
from ...arp_core.support.option_values import capacities_text
from ..algorithms.planroutes import PlanRoutes
from ..machines import machine_file
from ..parameters import AT_ENTRANCES_BOX, name_of
from .memory import as_given, recalled, remember, to_keep
from .widgets import OPERATIONS

OF_THE_MACHINE = tuple(name_of(OPTIONS[name]) for name in MACHINE_OPTIONS)
FLEETS = ("CAPACITY", "MACHINES", "MACHINES_FILE")
RATES = ("RATE", "YIELD", "YIELD_COLUMN")
_RIVALS = (
    FLEETS,
    RATES,
    ("STATIONS", AT_ENTRANCES_BOX),
    ("DEPOT", "DEPOT_LAYER"),
    ("ANGLE", "ANGLE_COLUMN"),
    ("DONE", "DONE_FILE"),
)
"""Ways to say the same thing, of which the newest holds."""
_OF_ONE_OPERATION = (
    *RATES,
    *FLEETS,
    *("TRAMLINES", "TRACKS", "ROWS", "HEADLAND_WORK", "DONE", "DONE_FILE", "POSITIONS"),
)
"""The drill's tramlines wait while the sprayer works. Entrances, roads and the like are the farm's."""
_TOPIC, _FIRST_TOPICS = "job", ("dialog", "panel")


class _News(QObject):
    changed = pyqtSignal()


NEWS = _News()


@lru_cache(maxsize=1)
def _algorithm() -> QgsProcessingAlgorithm:
    return PlanRoutes().create()


def parameters() -> dict[str, QgsProcessingParameterDefinition]:
    return {each.name(): each for each in _algorithm().parameterDefinitions() if not each.isDestination()}


def rivals_of(name: str) -> list[str]:
    return [other for group in _RIVALS if name in group for other in group if other != name]


class Job:
    """As the project has it. It holds only what differs from the usual, so a saved machine's changes come through."""

    def __init__(self) -> None:
        stored, self._parameters = recalled(_TOPIC), parameters()
        self.operation: str = stored.get("operation", next(iter(OPERATIONS)))
        self.count: int = stored.get("count", 1)
        self.kept: dict[str, Any] = stored.get("values", {})
        """By the parameters' names, as `to_keep` gives them."""
        self._waiting: dict[str, dict[str, Any]] = stored.get("other_operations", {})
        self._files_read: dict[str, dict[str, str]] = {}
        if not stored:
            self._take_over(*map(recalled, _FIRST_TOPICS))

    def _take_over(self, dialog: dict[str, Any], panel: dict[str, Any]) -> None:
        """From a project of the releases in which each had values of its own."""
        self.change({name: value for name, value in dialog.items() if name in self._parameters})
        if panel.get("machine"):
            for name in OF_THE_MACHINE:
                self.kept.pop(name, None)
            values = {"PROFILE": panel["machine"], "OPERATION": panel.get("operation"), "RATE": panel.get("rate")}
            self.change({**values, AT_ENTRANCES_BOX: panel.get("at_entrances")})
            self.count = int(panel.get("count") or 1)
            self.change({"OBJECTIVE": panel.get("aim") if self.count > 1 else None})
        if (layer := QgsProject.instance().mapLayer(str(panel.get("fields")))) is not None:
            self.change({"INPUT": layer})
            self.kept["INPUT"]["selected"] = bool(panel.get("selected"))

    def remember(self) -> None:
        stored = {"operation": self.operation, "count": self.count, "values": self.kept}
        remember(_TOPIC, {**stored, "other_operations": self._waiting})
        for topic in _FIRST_TOPICS:
            remember(topic, {})
        NEWS.changed.emit()

    def machine(self) -> Options:
        """The saved one. Raises FieldrouteError if its file is missing or wrong."""
        return machine_of(self._machines_texts())

    def _machines_texts(self) -> dict[str, str]:
        """Read once, since a job lasts only for one click."""
        if (key := self.kept["PROFILE"]) not in self._files_read:
            self._files_read[key] = read_profile(machine_file(key))
        return self._files_read[key]

    def machines_own(self) -> dict[str, str]:
        """As its file has them. Empty where there is none, or it cannot be read: the run says why."""
        try:
            return self._machines_texts() if "PROFILE" in self.kept else {}
        except FieldrouteError:
            return {}

    @property
    def has_machine(self) -> bool:
        """A saved one, a typed one, or a table that may give the lengths."""
        return any(name in self.kept for name in ("PROFILE", "WIDTH", "MACHINES_FILE"))

    @property
    def has_own_fleet(self) -> bool:
        """One that the number of machines does not describe."""
        return any(name in self.kept for name in FLEETS)

    @property
    def holds(self) -> tuple[float | str, ...]:
        """Of each machine, unless the job has a fleet of its own."""
        return ((machine.capacity if (machine := self._readable_machine()) else ()) or (math.inf,)) * self.count

    def _readable_machine(self) -> Options | None:
        try:
            return self.machine() if "PROFILE" in self.kept else None
        except FieldrouteError:
            return None

    def _implied(self) -> dict[str, Any]:
        """What the saved machine and their number mean for the other parameters."""
        machine, is_counted = self._readable_machine(), not self.has_own_fleet
        return {
            "REVERSE": bool(machine and machine.reverse),
            "CAPACITY": capacities_text(self.holds) if is_counted and self.count > 1 else None,
            "OBJECTIVE": "time" if is_counted and len(self.holds) > 1 else "cost",
        }

    def values(self) -> dict[str, Any]:
        """For Plan routes. One may be a `LostLayer`."""
        kept = {**self._implied(), **self.kept}
        return {name: as_given(each, kept[name]) for name, each in self._parameters.items() if name in kept}

    def change(self, values: Mapping[str, Any]) -> None:
        """A blank value clears one."""
        changes = {name: to_keep(self._parameters[name], value) for name, value in values.items()}
        if "CAPACITY" in changes:
            if changes["CAPACITY"] == self._implied()["CAPACITY"]:
                changes["CAPACITY"] = None
            else:
                self.count = 1
        self.kept = {name: value for name, value in {**self.kept, **changes}.items() if value is not None}
        usual = {name: to_keep(each, each.defaultValue()) for name, each in self._parameters.items()}
        usual.update({"RATE": self.machines_own().get("rate"), **self._implied()})
        self.kept = {name: value for name, value in self.kept.items() if value != usual.get(name)}
        for rival in (rival for name in changes.keys() & self.kept.keys() for rival in rivals_of(name)):
            if rival not in changes:
                self.kept.pop(rival, None)
        self.operation = self._operation_meant()

    def _operation_meant(self) -> str:
        stated = self.kept.get("OPERATION") or self.machines_own().get("operation", "").lower()
        asked = (self.kept.get(name) for name in ("TRAMLINES", "ROWS", "HEADLAND_WORK"))
        return stated if stated in OPERATIONS else implied_operation(*asked)

    def turn_to(self, operation: str) -> None:
        """What belongs to the former one is set aside, and comes back with it."""
        self._waiting[self.operation] = {name: self.kept.pop(name) for name in _OF_ONE_OPERATION if name in self.kept}
        self.kept.update(self._waiting.pop(operation, {}))
        self.change({"OPERATION": operation})

    def take_machine(self, key: str) -> None:
        """A saved one, with its own settings and its usual operation."""
        self.kept["PROFILE"] = key
        usual = self.machines_own().get("operation", "").lower()
        self.turn_to(usual if usual in OPERATIONS else self.operation)
        for name in set(OF_THE_MACHINE) - {"OPERATION"}:
            self.kept.pop(name, None)
        if not self.fills_up:
            self.kept.pop(AT_ENTRANCES_BOX, None)

    @property
    def fills_up(self) -> bool:
        return self.has_own_fleet or any(each != math.inf for each in self.holds)

    def told(self, names: list[str]) -> Iterator[str]:
        """Those values in a few words each."""
        for name in names:
            value, label = self.kept[name], self._parameters[name].description().partition(" (")[0]
            if isinstance(value, dict):
                value = value["name"]
            elif isinstance(value, bool):
                value = "yes" if value else "no"
            elif isinstance(value, float):
                value = f"{value:g}"
            yield label if name in ("DEPOT", "MACHINES") else f"{label} ({value})"
