"""One run of an algorithm: its values, and what it has read so far."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProcessingContext, QgsProcessingUtils

from ..arp_core.options import AT_ENTRANCES, is_local_metres
from ..arp_core.support.long_paths import usable
from ..arp_core.support.own_files import why_kept
from .bridge.child import PluginError
from .feedback import Reporter
from .parameters import LOCAL_METRES
from .runtime import Runtime
from .transformations import transformations_of


def is_blank(value: Any) -> bool:
    """Dialogs, models and scripts each have their own way of giving nothing."""
    if isinstance(value, (str, list)):
        return not (value.strip() if isinstance(value, str) else value)
    return value is None or (type(value).__name__ == "QVariant" and value.isNull())


def is_entrances(value: Any) -> bool:
    return isinstance(value, str) and value.strip().lower() == AT_ENTRANCES


def is_temporary(path: Path) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in path.parents


@dataclass
class Call:
    algorithm: Any
    values: dict[str, Any]
    context: QgsProcessingContext
    reporter: Reporter
    scratch: Path
    inputs: list[Path] = field(default_factory=list)
    left_out: dict[str, set[int]] = field(default_factory=dict)
    """By parameter, the ids of the features that the planner is not to see."""
    places: list[tuple[QgsCoordinateReferenceSystem, QgsPointXY]] = field(default_factory=list)
    """A point of each layer that the planner gets, by which to find how QGIS transforms it."""

    def run_planner(self, arguments: Sequence[str], share: float = 0.95) -> dict[str, Any]:
        """Returns what the command prints with --json. `share` is its part of what is left of the progress bar."""
        variables = transformations_of(self.context.transformContext(), self.places)
        return Runtime().run(arguments, self.reporter, share, variables)

    def has(self, name: str) -> bool:
        return not is_blank(self.values.get(name))

    def is_ticked(self, name: str) -> bool:
        return bool(self.algorithm.parameterAsBoolean(self.values, name, self.context))

    @property
    def is_local(self) -> bool:
        """A script may say so as the command does, with CRS=local; a dialog's list of systems has no such entry."""
        crs = self.values.get("CRS")
        return self.is_ticked(LOCAL_METRES) or (isinstance(crs, str) and is_local_metres(crs))

    def label(self, name: str) -> str:
        return str(self.algorithm.parameterDefinition(name).description())

    def text(self, name: str) -> str:
        return str(self.algorithm.parameterAsString(self.values, name, self.context))

    def choice(self, name: str) -> str:
        """Scripts may give a choice by its name, as the command takes it, or by its place in the list."""
        value, choices = self.values.get(name), self.algorithm.choices(name)
        if isinstance(value, str) and value.lower() in choices:
            return value.lower()
        return str(choices[self.algorithm.parameterAsEnum(self.values, name, self.context)])

    def path(self, name: str) -> Path:
        path = Path(self.algorithm.parameterAsFile(self.values, name, self.context)).absolute()
        self.inputs.append(path)
        return path

    def target(self, name: str, path: str = "") -> Path:
        """Where an output goes. Ask for it after the inputs: the planner sees only copies, and cannot guard them."""
        target = Path(path or self.algorithm.parameterAsFileOutput(self.values, name, self.context)).absolute()
        file = usable(target)
        if file.exists() and any(source.exists() and file.samefile(source) for source in map(usable, self.inputs)):
            raise PluginError(
                f"{target} holds an input, and is not written over. Give “{self.label(name)}” another name."
            )
        if kept := why_kept(file):
            raise PluginError(f"{kept} Give “{self.label(name)}” another name.")
        return target

    def checked_target(self, name: str, suffix: str, path: str = "") -> Path:
        """Refuses a wrong name now, not after the work."""
        target = self.target(name, path)
        if target.suffix.lower() != suffix or target.is_dir():
            raise PluginError(
                f"“{self.label(name)}” must be a {suffix} file, and {target.name} is not. Choose another name."
            )
        if not os.access(next(folder for folder in target.parents if folder.exists()), os.W_OK):
            raise PluginError(f"{target.parent} cannot be written to. Save “{self.label(name)}” elsewhere.")
        return target
