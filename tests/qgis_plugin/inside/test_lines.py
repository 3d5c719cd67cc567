"""Given tracks, rows, heights, passable ground and tramlines, from layers of the project."""

import numpy as np
import pytest
from farm import EAST, NORTH, UTM, WEST_FIELD, Log, memory_layer, rows, run, shape
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsVectorLayer

import processing


def west_field():
    return memory_layer({"West": WEST_FIELD})


def test_generated_tracks_are_edited_and_routed_before_they_are_saved():
    field = west_field()
    tracks = QgsProject.instance().addMapLayer(QgsVectorLayer(run("generatetracks", INPUT=field)["OUTPUT_TRACKS"]))
    tracks.startEditing()
    tracks.deleteFeatures([row.id() for row in tracks.getFeatures() if row["track"] in (6, 9)])
    kept = {row["track"]: row["kind"] for row in tracks.getFeatures()}
    results = run("planroutes", INPUT=field, TRACKS=tracks)
    tracks.rollBack()
    assert {row["track"]: row["kind"] for row in rows(results["OUTPUT_ROUTE"]) if row["track"]} == kept


def test_rows_and_passable_ground_come_back_as_layers():
    vines = memory_layer({str(x): f"LINESTRING({x} 15, {x} 135)" for x in range(20, 40, 3)}, "EPSG:4326", "Vines")
    results = run("planroutes", INPUT=west_field(), ROWS=vines, WIDTH=3, RADIUS=4, CLEARANCE=1)
    assert (results["TRACKS"], len(rows(results["OUTPUT_ROWS"]))) == (8, 7)
    grass = memory_layer({"grass": "POLYGON((30 70, 90 70, 90 80, 30 80, 30 70))"}, "EPSG:3857", "Grass")
    results = run("planroutes", INPUT=west_field(), PASSABLE=grass, ANGLE=0)
    crossing = shape("LINESTRING(35 75, 85 75)")
    assert {row["kind"] for row in rows(results["OUTPUT_ROUTE"]) if row.geometry().intersects(crossing)} == {"turn"}
    assert len(rows(results["OUTPUT_PASSABLE"])) == 1


@pytest.mark.parametrize("states_its_crs", [True, False])
def test_contours_follow_a_raster_layer(tmp_path, states_its_crs):
    file = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "hill.tif"), 40, 40, 1, gdal.GDT_Float32)
    file.SetGeoTransform((EAST - 40, 5, 0, NORTH + 180, 0, -5))
    if states_its_crs:
        file.SetProjection(QgsCoordinateReferenceSystem(UTM).toWkt())
    file.WriteRaster(0, 0, 40, 40, (0.5 * np.arange(40, dtype="float32")).repeat(40).tobytes())
    del file
    heights = QgsProject.instance().addMapLayer(QgsRasterLayer(str(tmp_path / "hill.tif"), "Hill"))
    heights.setCrs(QgsCoordinateReferenceSystem(UTM))
    straight, contour = (
        run("planroutes", INPUT=west_field(), DEM=heights, TRACK_SHAPE=each) for each in ("straight", "contour")
    )
    assert contour["GRADE"] < straight["GRADE"] / 2
    assert contour["SIDE_SLOPE"] == pytest.approx(0.1, abs=0.002)


def test_tramlines_are_exported_for_the_sprayer(tmp_path):
    results = run("planroutes", INPUT=west_field(), TRAMLINES=18)
    values = {"INPUT": results["OUTPUT"], "FORMAT": "shapefile", "TRAMLINES": True, "FOLDER": str(tmp_path)}
    processing.run("fieldroute:exportroute", values, feedback=Log())
    lines = rows(str(tmp_path / "ab_lines.shp")) + rows(str(tmp_path / "curves.shp"))
    assert [row["width_m"] for row in lines] == [18] * len(rows(results["OUTPUT_TRAMLINES"]))
