"""Makes the dialogs' parameters from the command's options."""

from __future__ import annotations

import math
from dataclasses import MISSING, Field
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsUnitTypes,
)

from ..arp_core.profiles import MACHINE_OPTIONS
from ..arp_core.support.wording import flag_for

INTEGER, DOUBLE = QgsProcessingParameterNumber.Type.Integer, QgsProcessingParameterNumber.Type.Double
LARGEST_INTEGER = 2**31 - 1
MACHINE_COLUMNS = {"name": "Name", "count": "Count", "capacity": "Capacity (m, or as 3000 l)"}
"""What the planner calls each, and what the dialog shows."""
LOCAL_METRES, LOCAL_METRES_LABEL = "LOCAL_METRES", "Local metres"
AT_ENTRANCES_BOX = "STATIONS_AT_ENTRANCES"
FARM_LAYERS = "FARM_LAYERS"
SOURCE_TYPES = {
    "points": [QgsProcessing.SourceType.TypeVectorPoint],
    "lines": [QgsProcessing.SourceType.TypeVectorLine],
    "areas": [QgsProcessing.SourceType.TypeVectorPolygon],
    "shapes": [QgsProcessing.SourceType.TypeVectorAnyGeometry],
    "stations": [QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorPolygon],
    "log": [QgsProcessing.SourceType.TypeVectorAnyGeometry],
}
# An option that takes either of two things has a second parameter, whose name ends like this.
SECOND_FORM = {"number_or_column": "_COLUMN", "place": "_LAYER", "table": "_FILE", "log": "_FILE"}


def name_of(option: Field[Any]) -> str:
    return flag_for(option.name)[2:].replace("-", "_").upper()


def label_of(option: Field[Any]) -> str:
    return str(option.metadata["label"])


def described(
    parameter: QgsProcessingParameterDefinition, text: str, advanced: bool = False
) -> QgsProcessingParameterDefinition:
    parameter.setHelp(text[0].upper() + text[1:].rstrip(".") + ".")
    if advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def parameters_for(
    option: Field[Any], has_fields_layer: bool, advanced: bool
) -> list[QgsProcessingParameterDefinition]:
    about, name, label = option.metadata, name_of(option), label_of(option)
    kind, text = about["kind"], about["help"]
    if option.default is MISSING:
        text += " (needed unless a saved machine gives it)"
    elif option.name in MACHINE_OPTIONS and isinstance(option.default, float):
        text += f" (default: that of the saved machine, or else {option.default:g})"
    second_name = name + SECOND_FORM.get(kind, "")
    if kind == "number_or_column":
        column = _column(second_name, f"{label} from a column", has_fields_layer)
        return [described(_number(option), text, advanced), described(column, text, True)]
    if kind == "place":
        text = text.partition(": ")[2] or text
        spots = SOURCE_TYPES["stations"]
        layer = QgsProcessingParameterFeatureSource(second_name, f"{label} from a layer", spots, optional=True)
        return [
            described(
                QgsProcessingParameterPoint(name, f"{label} (… picks it on the map)", optional=True), text, advanced
            ),
            described(layer, f"a layer with one point or yard, or one selected: {text}", True),
        ]
    if kind == "table":
        table = QgsProcessingParameterMatrix(name, label, 1, False, list(MACHINE_COLUMNS.values()), optional=True)
        file = QgsProcessingParameterFile(second_name, f"{label} from a file", optional=True)
        rows = (
            "a row for each kind of machine. Capacity is in working metres; with a yield or a rate, as in 8 t or 3000 l"
        )
        return [
            described(table, f"{rows} (default: one machine that never fills up)", advanced),
            described(file, text, True),
        ]
    if kind == "stations":
        anywhere = QgsProcessingParameterBoolean(AT_ENTRANCES_BOX, "Unload or refill at any entrance", False)
        points = described(_single(option, has_fields_layer), text.partition(", or the word")[0], advanced)
        return [points, described(anywhere, "a trailer comes to whichever entrance the plan names", advanced)]
    if kind == "log":
        file = QgsProcessingParameterFile(second_name, f"{label}, from a machine's log", optional=True)
        logs = "TASKDATA.XML with its logs, a CSV or GPX file, Ag Leader's text, AgOpenGPS's Sections.txt, or a zip"
        return [described(_single(option, has_fields_layer), text, advanced), described(file, logs, advanced)]
    if kind == "lengths":
        # The table of machines says the same more plainly.
        parameter = QgsProcessingParameterString(name, f"{label} ({about['unit']}, parted by commas)", optional=True)
        return [described(parameter, text, True)]
    if option.name == "crs":
        crs = QgsProcessingParameterCrs(name, label, optional=True)
        local = QgsProcessingParameterBoolean(LOCAL_METRES, LOCAL_METRES_LABEL, False)
        own_map = "all coordinates are metres on a map of their own, such as a robot's, whatever CRS the layers state"
        return [described(crs, text, True), described(local, own_map, True)]
    return [described(_single(option, has_fields_layer), text, advanced)]


def _single(option: Field[Any], has_fields_layer: bool) -> QgsProcessingParameterDefinition:
    name, label, kind = name_of(option), label_of(option), option.metadata["kind"]
    if kind in ("length", "number", "count", "integer"):
        return _number(option)
    if kind in SOURCE_TYPES:
        return QgsProcessingParameterFeatureSource(name, label, SOURCE_TYPES[kind], optional=True)
    if kind == "raster":
        return QgsProcessingParameterRasterLayer(name, label, optional=True)
    if kind == "flag":
        return QgsProcessingParameterBoolean(name, label, option.default)
    if kind == "choice":
        choices = list(option.metadata["choices"])
        default = None if option.default is None else choices.index(option.default)
        return QgsProcessingParameterEnum(name, label, choices, defaultValue=default, optional=default is None)
    if option.name.endswith("_column"):
        return _column(name, label, has_fields_layer)
    return QgsProcessingParameterString(name, label, optional=True)


def _column(name: str, label: str, has_fields_layer: bool) -> QgsProcessingParameterDefinition:
    if has_fields_layer:
        return QgsProcessingParameterField(name, label, parentLayerParameterName="INPUT", optional=True)
    return QgsProcessingParameterString(name, label, optional=True)


def _number(option: Field[Any]) -> QgsProcessingParameterDefinition:
    name, label, about = name_of(option), label_of(option), option.metadata
    # A dialog always sends a default, which would overrule the saved machine.
    default = None if option.name in MACHINE_OPTIONS else option.default
    optional = default is None
    if about["kind"] == "length":
        # Its widget offers feet and other units, and hands on metres.
        parameter = QgsProcessingParameterDistance(name, label, default, optional=optional)
        parameter.setDefaultUnit(QgsUnitTypes.DistanceUnit.DistanceMeters)
    else:
        label += f" ({about['unit']})" if "unit" in about else ""
        whole = about["kind"] in ("count", "integer")
        parameter = QgsProcessingParameterNumber(name, label, INTEGER if whole else DOUBLE, default, optional)
    least, most = about.get("limits", (0, math.inf))
    parameter.setMinimum(least)
    parameter.setMaximum(min(most, LARGEST_INTEGER))
    if parameter.dataType() == DOUBLE:
        is_fine = about["kind"] == "length" or option.name == "fuel_price"
        parameter.setMetadata({"widget_wrapper": {"decimals": 3 if is_fine else 2}})
    return parameter
