"""Hands layers to the planner as files, just as the user sees them: selection, filter and unsaved edits included."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .bridge.child import Cancelled, PluginError
from .call import Call
from .plan_file import layer_source

# The planner reads these more carefully than QGIS does, which takes a file's first layer and cannot open ISOXML.
PLANNER_SUFFIXES = (
    *("", ".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".gml", ".gdb", ".xml", ".zip", ".parquet"),
    *(".gpx", ".gjson", ".osm", ".wkt", ".xlsx", ".ods", ".bin"),
)
# QGIS knows kinds of these that the planner does not, so it has the first try.
SHARED_SUFFIXES = (".csv", ".tsv", ".txt", ".json")


def file_of(layer: Any) -> Path | None:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return Path(path).absolute() if path else None


def plain_file(value: Any, context: QgsProcessingContext) -> Path | None:
    """The file that a value names, if the planner should read it for itself because it is not open in the project."""
    if not isinstance(value, str) or not value:
        return None
    path, suffix = Path(value), Path(value).suffix.lower()
    try:
        if not (path.is_dir() or (path.exists() and suffix in PLANNER_SUFFIXES + SHARED_SUFFIXES)):
            return None
    except OSError:  # A database layer's source can be too long for a file name.
        return None
    layer = QgsProcessingUtils.mapLayerFromString(value, context, suffix in SHARED_SUFFIXES and not path.is_dir())
    return None if isinstance(layer, QgsVectorLayer) and layer.isSpatial() else path.absolute()


def hand_over(call: Call, name: str) -> Path | None:
    """None for a layer that is empty."""
    if path := plain_file(call.values.get(name), call.context):
        call.inputs.append(path)
        return path
    source = call.algorithm.parameterAsSource(call.values, name, call.context)
    if source is None:
        raise PluginError(f"The layer for “{call.label(name)}” cannot be opened. Choose another.")
    layer = layer_behind(call, name)
    if layer is not None and (path := file_of(layer)):
        call.inputs.append(path)
    title = source.sourceName() or call.label(name)
    if not source.sourceCrs().isValid() and not (call.has("CRS") or call.is_local):
        raise PluginError(f"“{title}” has no coordinate system. Set one under Layer Properties > Source.")
    call.places.append((source.sourceCrs(), source.sourceExtent().center()))
    path = call.scratch / f"layer-{name.lower()}.gpkg"
    call.reporter.words.files.update({path.name: title, str(path): title})
    # A GeoPackage's row id is no column of the user's, and is unset in an unsaved feature.
    row_id = layer.primaryKeyAttributes() if layer is not None and layer.storageType() == "GPKG" else []
    if _copy(source, path, row_id, call.left_out.get(name, set()), call):
        return path
    if name != "INPUT":
        call.reporter.warn(f"“{title}” has no features, so “{call.label(name)}” is left out.")
    return None


def saved_plan(call: Call, value: Any, label: str) -> Path:
    """From any of its layers, or its file. Edits that are not saved yet are told of."""
    path = plain_file(value, call.context)
    if path is None:
        layer = (
            value
            if isinstance(value, QgsVectorLayer)
            else call.algorithm.parameterAsVectorLayer({"INPUT": value}, "INPUT", call.context)
        )
        path = None if layer is None else file_of(layer)
        if path is None or path.suffix.lower() != ".gpkg":
            raise PluginError(
                f"“{label}” is not part of a plan. Choose a layer that Plan routes or Generate tracks made."
            )
    call.inputs.append(path)
    fields = QgsVectorLayer(layer_source(path, "fields"), "fields", "ogr", QgsVectorLayer.LayerOptions(False))
    call.places.append((fields.crs(), fields.extent().center()))
    project = call.context.project()
    for layer in project.mapLayers().values() if project is not None else ():
        if isinstance(layer, QgsVectorLayer) and layer.isModified() and file_of(layer) == path:
            call.reporter.warn(
                f"“{layer.name()}” has unsaved edits, which are not used, so the result is out of date. "
                "Save them, and run this again."
            )
    return path


def raster_file(call: Call, name: str) -> Path:
    layer = call.algorithm.parameterAsRasterLayer(call.values, name, call.context)
    if layer is None:
        raise PluginError(f"The layer for “{call.label(name)}” cannot be opened. Choose another.")
    path = file_of(layer) if layer.providerType() == "gdal" else None
    if path is None or not path.exists():
        raise PluginError(f"“{layer.name()}” is no file on this computer. Export it as a GeoTIFF, and choose that.")
    call.inputs.append(path)
    if Path(layer.source()).absolute() == path and layer.crs() == layer.dataProvider().crs():
        return path
    # One table of a file, or a layer whose coordinate system was set in QGIS.
    from osgeo import gdal

    copy = call.scratch / "heights.tif"
    call.reporter.words.files.update({copy.name: layer.name(), str(copy): layer.name()})
    gdal.Translate(str(copy), layer.source(), bandList=[1], outputSRS=layer.crs().toWkt() or None)
    return copy


def layer_behind(call: Call, name: str) -> QgsVectorLayer | None:
    value = call.values.get(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    return call.algorithm.parameterAsVectorLayer({name: value}, name, call.context)


def _copy(source: QgsProcessingFeatureSource, path: Path, row_id: list[int], left_out: set[int], call: Call) -> int:
    """Without the columns in `row_id` and the features in `left_out`. Returns the number written."""
    kept = [index for index in range(source.fields().count()) if index not in row_id]
    columns = _columns([source.fields().at(index) for index in kept])
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", "features", "UTF-8"
    options.layerOptions = ["FID=fieldroute_row", "GEOMETRY_NAME=fieldroute_shape", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path), columns, QgsWkbTypes.Type.Unknown, source.sourceCrs(), call.context.transformContext(), options
    )
    count = 0
    try:
        # The planner repairs invalid polygons, and says so.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            if call.reporter.feedback.isCanceled():
                raise Cancelled
            if feature.id() in left_out:
                continue
            copy = QgsFeature(columns)
            copy.setGeometry(feature.geometry())
            values = feature.attributes()
            copy.setAttributes([values[index] for index in kept])
            if writer.hasError() or not writer.addFeature(copy):
                raise PluginError(f"“{source.sourceName()}” cannot be copied for the planner: {writer.errorMessage()}")
            count += 1
    finally:
        del writer  # Closes the file.
    return count


def _columns(fields: list[QgsField]) -> QgsFields:
    """A GeoPackage takes names that differ only in case for the same, and would hold texts to their stated length."""
    columns, taken = QgsFields(), set()
    for field in fields:
        column = QgsField(field)
        while column.name().lower() in taken:
            column.setName(column.name() + "_")
        column.setLength(0)
        taken.add(column.name().lower())
        columns.append(column)
    return columns
