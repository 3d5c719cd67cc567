"""What the algorithms that make one plan GeoPackage share."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorDestination,
)

from ..arguments import option_arguments
from ..bridge.child import Cancelled, PluginError
from ..call import Call, is_temporary
from ..farm.unasked import use_farm_layers
from ..inputs import hand_over
from ..open_plans import layers_of
from ..parameters import FARM_LAYERS, described
from ..plan_file import LAYER_TITLES, about, layer_source, publish, record_inputs, tables
from ..results import load_as_group, take_request
from ..styles import store_styles
from ..totals import TOTALS, headline, lines_of
from .base import Algorithm

# Further files that a plan can be written as: label, kind of file, suffix, and the command's flag.
EXTRA_FILES = {
    "REPORT": ("Report with driver's sheets", "HTML", ".html", "--output"),
    "FIELD_TABLE": ("Table of fields, with hours and costs", "CSV", ".csv", "--output"),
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
        farm = QgsProcessingParameterBoolean(FARM_LAYERS, "Use the project's farm layers", True)
        self.addParameter(described(farm, "for the depot, entrances, obstacles and others that are not chosen", True))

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
        use_farm_layers(call)
        arguments = option_arguments(call)
        if call.scratch in fields.parents:
            arguments = [argument for argument in arguments if not argument.startswith("--layer=")]
            if not call.has("FARM_NAME") and (title := call.reporter.words.files[fields.name].strip()):
                arguments.append(f"--farm-name={title}")
        return fields, arguments

    def work(self, call: Call) -> dict[str, Any]:
        fields, arguments = self.inputs(call)
        requested = self.parameterAsOutputLayer(call.values, "OUTPUT", call.context)
        to_open = take_request(call.context, requested)
        plan = call.checked_target("OUTPUT", ".gpkg", requested)
        _check_not_being_edited(plan, call)
        extras = {name: call.checked_target(name, EXTRA_FILES[name][2]) for name in self.extra_files if call.has(name)}
        arguments += [f"{EXTRA_FILES[name][3]}={path}" for name, path in extras.items()]

        staged = call.scratch / "plan.gpkg"
        totals = call.run_planner([self.command, str(fields), f"--output={staged}", "--json", *arguments])
        call.reporter.progress("Styling", 1)
        for flaw in store_styles(staged):
            call.reporter.warn(flaw)
        if call.reporter.cancelled():
            raise Cancelled
        present = tables(staged)
        record_inputs(staged, call.inputs, plan.parent)
        publish(staged, plan)

        if to_open is not None:
            subject = (is_temporary(plan) and about(plan)["options"].get("farm_name")) or plan.stem
            load_as_group(call.context, to_open, plan, f"{self.product}: {subject}", headline(about(plan)))
        for line in lines_of(totals, self.totals, call.reporter.words.units):
            call.reporter.note(line)
        return {
            "OUTPUT": str(plan),
            **{name: str(path) for name, path in extras.items()},
            **{f"OUTPUT_{name.upper()}": layer_source(plan, name) for name in self.layers if name in present},
            **{name.upper(): totals.get(name) for name in self.totals},
            "WARNINGS": "\n".join(call.reporter.warnings),
        }


def _check_not_being_edited(plan: Path, call: Call) -> None:
    project = call.context.project()
    for layer in layers_of(project, plan) if project is not None else ():
        if layer.isModified():
            raise PluginError(
                f"“{layer.name()}” has unsaved edits, and {plan.name} would be replaced. "
                f"Save or discard them, or give “{call.label('OUTPUT')}” another name."
            )
