"""`fieldroute replan`."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from copy import copy
from dataclasses import Field
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterString, QgsProcessingParameterVectorLayer

from ...arp_core.options import DAY_OPTIONS, OPTIONS
from ...arp_core.support.units import Units
from ..arguments import option_arguments
from ..call import Call
from ..inputs import saved_plan
from ..parameters import described
from ..plan_file import LAYER_TITLES, about
from ..totals import TOTALS
from .base import DIALOG_WORDS
from .planning import PlanningAlgorithm


def _as_a_change(option: Field[Any]) -> Field[Any]:
    """Left unset, it stays as the plan has it."""
    change: Any = copy(option)
    text = option.metadata["help"].partition(" (default")[0]
    change.default = None
    change.metadata = {**option.metadata, "help": text}
    return change


class Replan(PlanningAlgorithm):
    title = "Plan again"
    summary = "Plans what is left of a plan, from where the machines stand. The tracks keep their lines and numbers."
    paragraphs = (
        "As the <b>plan</b>, choose any of its layers, or browse to its GeoPackage. Then say how far the work has got.",
        "If all went as planned, give the <b>time into the plan</b>, which starts as the Temporal Controller's. "
        "If not, give the <b>ground already worked</b>, as "
        "drawn polygons or lines or from a machine's log, and the <b>positions</b> of the machines that are out.",
        "To add a machine, list the whole fleet under Advanced. What you leave unset stays as the plan has it. "
        "With nothing set, it routes the plan's tracks as you have edited and saved them.",
    )
    options = tuple(_as_a_change(OPTIONS[name]) for name in DAY_OPTIONS)
    everyday = ("done", "positions", "start")
    command = "replan"
    product = "Plan"
    layers = tuple(LAYER_TITLES)
    totals = tuple(TOTALS)
    extra_files = ("REPORT", "FIELD_TABLE", "GEOJSON", "PICTURE")

    def add_inputs(self) -> None:
        after, without = (
            QgsProcessingParameterString(name.upper(), DIALOG_WORDS[name], optional=True)
            for name in ("after", "without")
        )
        for parameter, text in (
            (QgsProcessingParameterVectorLayer("INPUT", "Former plan"), "any layer of a plan, or its GeoPackage"),
            (after, "seconds, or as in 2:30 or 2027-08-02 14:30: the ground, positions and loads that it has then"),
            (without, "their numbers or names, parted by commas"),
        ):
            self.addParameter(described(parameter, text))
        self.add_options(has_fields_layer=False)

    def inputs(self, call: Call) -> tuple[Path, list[str]]:
        plan = saved_plan(call, call.values.get("INPUT"), call.label("INPUT"))
        if not call.has("UNITS"):
            with suppress(sqlite3.Error, ValueError, KeyError):  # The planner says what is wrong with the file.
                call.reporter.words.units = Units(about(plan)["options"].get("units", "metric"))
        arguments = [f"--after={call.text('AFTER')}"] if call.has("AFTER") else []
        arguments += [f"--without={each}" for each in call.text("WITHOUT").split(",") if each.strip()]
        return plan, arguments + option_arguments(call)
