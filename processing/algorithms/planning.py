"""What the algorithms that make one plan GeoPackage share."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorDestination,
    QgsProcessingUtils,
)

from ...arp_core.options import PATTERNS
from ...arp_core.support.units import HECTARE_M2, Units, duration_text
from ..arguments import option_arguments
from ..bridge.child import Cancelled, PluginError
from ..call import Call
from ..inputs import hand_over
from ..parameters import described
from ..plan_file import LAYER_TITLES, layer_source, publish, record_inputs, tables
from ..results import load_as_group, take_request
from ..runtime import Runtime
from ..styles import store_styles
from .base import Algorithm

# The planner's totals: each one's label, and how the log shows it.
TOTALS = {
    "fields": ("Fields", "{}"),
    "skipped": ("Skipped fields", "{}"),
    "tracks": ("Tracks", "{}"),
    "area_ha": ("Area (ha)", "{:,.2f}"),
    "coverage": ("Coverage", "{:.1%}"),
    "working_m": ("Working distance (m)", "{:,.0f}"),
    "tours": ("Tours", "{}"),
    "non_working_m": ("Non-working distance (m)", "{:,.0f}"),
    "total_m": ("Total distance (m)", "{:,.0f}"),
    "conventional_non_working_m": ("Conventional non-working distance (m)", "{:,.0f}"),
    "pattern_saving": ("Saved against a driver's best pattern", "{:.1%}"),
    "saving": ("Saved against track after track", "{:.1%}"),
    **{f"{name}_non_working_m": (f"Non-working distance with {name} (m)", "{:,.0f}") for name in ("best", *PATTERNS)},
    "done_ha": ("Done before (ha)", "{:,.2f}"),
    "duration_s": ("Duration (s)", "{:,.0f}"),
    "grade": ("Grade while working", "{:.1%}"),
    "side_slope": ("Steepest side slope", "{:.1%}"),
}
NAMELESS_FILES = ("field", "boundary")
"""Those that their folder names."""
# Further files that a plan can be written as: label, kind of file, suffix, and the command's flag.
EXTRA_FILES = {
    "REPORT": ("Report with driver's sheets", "HTML", ".html", "--output"),
    "GEOJSON": ("Route as GeoJSON", "GeoJSON", ".geojson", "--output"),
    "PICTURE": ("Picture", "PNG", ".png", "--output"),
    "SAVE_PROBLEM": ("Routing problem", "NumPy", ".npz", "--save-problem"),
}


class PlanningAlgorithm(Algorithm):
    command: ClassVar[str]
    product: ClassVar[str]
    layers: ClassVar[tuple[str, ...]]
    totals: ClassVar[tuple[str, ...]]
    extra_files: ClassVar[tuple[str, ...]] = ()

    def add_inputs(self) -> None:
        fields = QgsProcessingParameterFeatureSource("INPUT", "Fields", [QgsProcessing.SourceType.TypeVectorPolygon])
        self.addParameter(
            described(
                fields,
                "polygons, whose holes are obstacles; or a file of them, such as TASKDATA.XML, Field.txt or a GPX",
            )
        )
        self.add_options(has_fields_layer=True)

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_inputs()
        plan = QgsProcessingParameterVectorDestination("OUTPUT", self.product)
        self.addParameter(described(plan, "a GeoPackage, which holds the layers and their styles"))
        for name in self.extra_files:
            label, kind, suffix, _ = EXTRA_FILES[name]
            usual = name == "REPORT"
            file = QgsProcessingParameterFileDestination(name, label, f"{kind} files (*{suffix})", None, True, usual)
            self.addParameter(described(file, f"a {suffix} file, written if it is named", advanced=not usual))
        for name in self.layers:
            self.addOutput(QgsProcessingOutputVectorLayer(f"OUTPUT_{name.upper()}", f"{LAYER_TITLES[name]} layer"))
        for name in self.totals:
            self.addOutput(QgsProcessingOutputNumber(name.upper(), TOTALS[name][0]))
        self.addOutput(QgsProcessingOutputString("WARNINGS", "Warnings"))

    def inputs(self, call: Call) -> tuple[Path, list[str]]:
        """The file that the command is given, and its options."""
        fields = hand_over(call, "INPUT")
        if fields is None:
            title = call.algorithm.parameterAsSource(call.values, "INPUT", call.context).sourceName()
            raise PluginError(f"“{title}” has no features to plan. Select some, or clear “Selected features only”.")
        arguments = option_arguments(call)
        if call.scratch in fields.parents:
            arguments = [argument for argument in arguments if not argument.startswith("--layer=")]
        return fields, arguments

    def work(self, call: Call) -> dict[str, Any]:
        fields, arguments = self.inputs(call)
        requested = self.parameterAsOutputLayer(call.values, "OUTPUT", call.context)
        to_open = take_request(call.context, requested)
        plan = _checked(call, "OUTPUT", ".gpkg", requested)
        extras = {name: _checked(call, name, EXTRA_FILES[name][2]) for name in self.extra_files if call.has(name)}
        arguments += [f"{EXTRA_FILES[name][3]}={path}" for name, path in extras.items()]

        staged = call.scratch / "plan.gpkg"
        totals = Runtime().run([self.command, str(fields), f"--output={staged}", "--json", *arguments], call.reporter)
        call.reporter.progress("Styling", 1)
        for flaw in store_styles(staged):
            call.reporter.warn(flaw)
        if call.reporter.cancelled():
            raise Cancelled
        present = tables(staged)
        record_inputs(staged, call.inputs, plan.parent)
        publish(staged, plan)

        if to_open is not None:
            subject = call.reporter.words.files.get(fields.name, fields.stem) if _is_temporary(plan) else plan.stem
            subject = fields.absolute().parent.name if subject.lower() in NAMELESS_FILES else subject
            load_as_group(
                call.context, to_open, plan, f"{self.product}: {subject}", _headline(totals, call.reporter.words.units)
            )
        for name in (name for name in self.totals if name in totals):
            call.reporter.note(_line_of(name, totals[name], call.reporter.words.units))
        return {
            "OUTPUT": str(plan),
            **{name: str(path) for name, path in extras.items()},
            **{f"OUTPUT_{name.upper()}": layer_source(plan, name) for name in self.layers if name in present},
            **{name.upper(): totals.get(name) for name in self.totals},
            "WARNINGS": "\n".join(call.reporter.warnings),
        }


def _line_of(name: str, value: float, units: Units) -> str:
    label, form = TOTALS[name]
    for metric, unit, factor in (
        ("(m)", units.short, 1 / units.short_m),
        ("(ha)", units.land, HECTARE_M2 / units.land_m2),
    ):
        if label.endswith(metric):
            label, value = f"{label[: -len(metric)]}({unit})", value * factor
    return f"{label}: {form.format(value)}"


def _headline(totals: dict[str, Any], units: Units) -> str:
    """For the message bar: in the log, the totals scroll away behind Processing's own listing."""
    working, idle = (f"{totals[name] / units.long_m:,.1f} {units.long}" for name in ("working_m", "non_working_m"))
    parts = [f"{totals['coverage']:.1%} covered", f"{working} working"]
    if totals["tours"]:
        parts += [f"{idle} idle", duration_text(totals["duration_s"])]
    if totals["skipped"]:
        parts.append(f"{totals['skipped']} of {totals['fields']} fields skipped (the log says why)")
    return ", ".join(parts) + "."


def _is_temporary(path: Path) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in path.parents


def _checked(call: Call, name: str, suffix: str, path: str = "") -> Path:
    """Refuses a wrong name now, not after the planning."""
    target = call.target(name, path)
    if target.suffix.lower() != suffix or target.is_dir():
        raise PluginError(
            f"“{call.label(name)}” must be a {suffix} file, and {target.name} is not. Choose another name."
        )
    if not os.access(next(folder for folder in target.parents if folder.exists()), os.W_OK):
        raise PluginError(f"{target.parent} cannot be written to. Save “{call.label(name)}” elsewhere.")
    return target
