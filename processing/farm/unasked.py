"""Gives a run the project's farm layers, for whatever it was not told otherwise."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ..bridge.child import PluginError
from ..call import Call
from ..inputs import layer_behind, plain_file
from ..parameters import AT_ENTRANCES_BOX, FARM_LAYERS
from .layers import ROLES, farm_layers
from .owners import Owners

_SETTLED_BY = {"depot": ("DEPOT",), "ab_lines": ("TRACKS", "ROWS", "ANGLE", "ANGLE_COLUMN")}
_OF_ONE_FIELD = ("entrances", "ab_lines", "passable")


def use_farm_layers(call: Call) -> None:
    if not call.is_ticked(FARM_LAYERS):
        return
    for role, layer in farm_layers(call.context.project()).items():
        name = ROLES[role].parameter
        if not call.algorithm.parameterDefinition(name) or any(map(call.has, (name, *_SETTLED_BY.get(role, ())))):
            continue
        if role == "stations" and call.is_ticked(AT_ENTRANCES_BOX):
            continue
        if not layer.isValid():
            raise PluginError(f"The file of “{layer.name()}” is missing. Repair the layer's source, or remove it.")
        rows = {row.id() for row in layer.getFeatures() if row.hasGeometry()}
        others = _of_other_fields(call, layer) if rows and role in _OF_ONE_FIELD else set()
        if rows - others:
            call.values = {**call.values, name: layer.id()}
            call.left_out[name] = others
            call.reporter.note(f"Using “{layer.name()}”.")


def _of_other_fields(call: Call, layer: QgsVectorLayer) -> set[int]:
    """Where only some fields are planned, the planner would give them their neighbours' entrances and lines."""
    if plain_file(call.values.get("INPUT"), call.context) or (fields := layer_behind(call, "INPUT")) is None:
        return set()
    planned = set(call.algorithm.parameterAsSource(call.values, "INPUT", call.context).allFeatureIds())
    if len(planned) >= fields.featureCount():
        return set()
    owners = Owners(fields, call.context.transformContext())
    return {row.id() for row in layer.getFeatures() if not planned & owners.of(row.geometry(), layer.crs())}
