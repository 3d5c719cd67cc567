"""Makes the farm layers, or opens those that there are."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from ..bridge.child import PluginError
from ..call import Call, is_temporary
from ..farm.file import is_farm_file, write_farm
from ..farm.layers import farm_layers, load_farm
from ..inputs import file_of
from ..parameters import described
from ..plan_file import publish
from .base import Algorithm


class FarmLayers(Algorithm):
    title = "Make farm layers"
    summary = "Adds empty layers for the depot, stations, entrances, AB lines, roads, obstacles and passable ground."
    paragraphs = (
        "Draw in them with QGIS's editing tools. Every later plan in the project uses what they hold, saved or not.",
        "They are kept in one <b>GeoPackage</b>. One that already holds farm layers is opened, and never written over.",
    )
    changes_the_project = True

    def initAlgorithm(self, configuration: Any = None) -> None:
        fields = QgsProcessingParameterFeatureSource("INPUT", "Fields", [QgsProcessing.SourceType.TypeVectorPolygon])
        file = QgsProcessingParameterFileDestination("OUTPUT", "Farm layers", "GeoPackage files (*.gpkg)")
        file.setMetadata({"widget_wrapper": {"dontconfirmoverwrite": True}})
        self.addParameter(described(fields, "the layers get their coordinate system"))
        self.addParameter(described(file, "a GeoPackage; keep it beside the project"))

    def work(self, call: Call) -> dict[str, Any]:
        named, project = Path(self.parameterAsFileOutput(call.values, "OUTPUT", call.context)), call.context.project()
        target = named.absolute() if is_farm_file(named) else call.checked_target("OUTPUT", ".gpkg")
        for layer in farm_layers(project).values():
            if file_of(layer) != target:
                raise PluginError(f"The project has farm layers already, such as “{layer.name()}”. Remove those first.")
        if target.exists() and not is_farm_file(target):
            raise PluginError(f"{target} holds something else, and is not written over. Choose another name.")
        if not target.exists():
            fields = self.parameterAsSource(call.values, "INPUT", call.context)
            if fields is None or not fields.sourceCrs().isValid():
                raise PluginError("“Fields” must be a layer with a coordinate system. A plan's Fields layer will do.")
            write_farm(staged := call.scratch / "farm.gpkg", fields.sourceCrs())
            publish(staged, target)
        if is_temporary(target):
            call.reporter.warn(
                f"What you draw is lost when QGIS ends. To keep it, name a file as “{call.label('OUTPUT')}”."
            )
        if project is not None:
            load_farm(project, target)
        return {"OUTPUT": str(target)}
