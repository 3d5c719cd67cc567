"""What the two algorithms that make one plan GeoPackage share."""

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
    "saving": ("Non-working distance saved", "{:.1%}"),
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

    def initAlgorithm(self, configuration: Any = None) -> None:
        fields = QgsProcessingParameterFeatureSource("INPUT", "Fields", [QgsProcessing.SourceType.TypeVectorPolygon])
        self.addParameter(
            described(
                fields,
                "polygons, whose holes are obstacles; or a file of them, such as TASKDATA.XML, Field.txt or a GPX",
            )
        )
        self.add_options(has_fields_layer=True)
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

    def work(self, call: Call) -> dict[str, Any]:
        fields = hand_over(call, "INPUT")
        if fields is None:
            title = call.algorithm.parameterAsSource(call.values, "INPUT", call.context).sourceName()
            raise PluginError(f"“{title}” has no features to plan. Select some, or clear “Selected features only”.")
        arguments = option_arguments(call)
        if call.scratch in fields.parents:
            arguments = [argument for argument in arguments if not argument.startswith("--layer=")]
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
            load_as_group(call.context, to_open, plan, f"{self.product}: {subject}", _headline(totals))
        for name in (name for name in self.totals if name in totals):
            call.reporter.note(f"{TOTALS[name][0]}: {TOTALS[name][1].format(totals[name])}")
        return {
            "OUTPUT": str(plan),
            **{name: str(path) for name, path in extras.items()},
            **{f"OUTPUT_{name.upper()}": layer_source(plan, name) for name in self.layers if name in present},
            **{name.upper(): totals.get(name) for name in self.totals},
            "WARNINGS": "\n".join(call.reporter.warnings),
        }


def _headline(totals: dict[str, Any]) -> str:
    """For the message bar: in the log, the totals scroll away behind Processing's own listing."""
    parts = [f"{totals['coverage']:.1%} covered", f"{totals['working_m'] / 1000:,.1f} km working"]
    if totals["tours"]:
        hours, minutes = divmod(round(totals["duration_s"] / 60), 60)
        parts += [f"{totals['non_working_m'] / 1000:,.1f} km idle", f"{hours} h {minutes} min"]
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
