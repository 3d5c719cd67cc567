"""Copies the entrances that the planner chose into the farm layer."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterVectorLayer,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

from ..bridge.child import PluginError
from ..call import Call
from ..farm.layers import farm_layers
from ..farm.owners import Owners
from ..inputs import file_of, saved_plan
from ..parameters import described
from ..plan_file import is_plan, layer_source
from .base import Algorithm


class TakeEntrances(Algorithm):
    title = "Take over entrances"
    summary = "Copies a plan's entrances into the farm layers, where you can drag them to the real gates."
    paragraphs = (
        "As the <b>plan</b>, choose any of its layers. A field that has an entrance in the farm layers gets no other.",
        "Later plans enter a field only at its entrances. Delete them all to leave the choice to the planner again.",
    )
    changes_the_project = True

    def initAlgorithm(self, configuration: Any = None) -> None:
        plan = QgsProcessingParameterVectorLayer("INPUT", "Plan")
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        into = QgsProcessingParameterVectorLayer("ENTRANCES", "Add them to", points, optional=True)
        self.addParameter(described(plan, "any layer of a plan, or its GeoPackage"))
        self.addParameter(described(into, "a layer of points (default: the farm's entrances)", advanced=True))
        self.addOutput(QgsProcessingOutputNumber("TAKEN", "Entrances taken over"))

    def work(self, call: Call) -> dict[str, Any]:
        plan, into = saved_plan(call, call.values.get("INPUT"), "Plan"), self._layer_to_add_to(call)
        if not is_plan(plan):
            raise PluginError(f"{plan.name} is not a plan. Choose a layer that Plan routes made.")
        if file_of(into) == plan:
            raise PluginError(f"“{into.name()}” is part of the plan. Leave “{call.label('ENTRANCES')}” empty.")
        fields, chosen = (QgsVectorLayer(layer_source(plan, name), name, "ogr") for name in ("fields", "entrances"))
        owners = Owners(fields, call.context.transformContext())
        served = {field for row in into.getFeatures() for field in owners.of(row.geometry(), into.crs())}
        numbers = {row["field"] for row in fields.getFeatures() if row.id() in served}
        onto = QgsCoordinateTransform(chosen.crs(), into.crs(), call.context.transformContext())
        points = {}
        for row in (row for row in chosen.getFeatures() if row["field"] not in numbers):
            point = row.geometry()
            point.transform(onto)
            points[point.asWkt()] = point  # One on a shared edge is listed for both fields.
        is_being_edited = into.isEditable()
        if not (is_being_edited or into.startEditing()):
            raise PluginError(f"“{into.name()}” cannot be edited. Check that its file can be written to.")
        into.addFeatures([QgsVectorLayerUtils.createFeature(into, point) for point in points.values()])
        if not (is_being_edited or into.commitChanges()):
            why = " ".join(into.commitErrors())
            into.rollBack()
            raise PluginError(f"“{into.name()}” cannot be saved: {why}")
        into.triggerRepaint()
        call.reporter.note(f"Added {len(points)} to “{into.name()}”.")
        return {"TAKEN": len(points)}

    def _layer_to_add_to(self, call: Call) -> QgsVectorLayer:
        layer = (
            self.parameterAsVectorLayer(call.values, "ENTRANCES", call.context)
            if call.has("ENTRANCES")
            else farm_layers(call.context.project()).get("entrances")
        )
        if layer is None:
            raise PluginError("There is no layer to add the entrances to. Run “Make farm layers” first.")
        return layer
