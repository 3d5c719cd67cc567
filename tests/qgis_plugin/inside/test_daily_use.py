"""Through the dialogs, on a farm whose coordinate system matches no EPSG code."""

import re
from pathlib import Path

import pytest
from dock import settle
from farm import WEST_FIELD, log_when_done, memory_layer, rows, run, shape, started, wait_until
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
    edit,
)
from qgis.PyQt.QtCore import Qt, QThreadPool
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QToolButton
from qgis.utils import iface

import processing

UNCODED = (
    'PROJCS["Home_grid",GEOGCS["GCS_Home",DATUM["Home",SPHEROID["GRS_1980",6378137.0,298.257222101]],'
    'PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],'
    'PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",27.0],'
    'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]'
)
YARD = shape("POINT(60 -40)")


@pytest.fixture
def farm(project, tmp_path):
    path = tmp_path / "farm.shp"
    processing.run("native:savefeatures", {"INPUT": memory_layer({"West": WEST_FIELD}), "OUTPUT": str(path)})
    path.with_suffix(".prj").write_text(UNCODED)
    project.clear()
    layer = project.addMapLayer(QgsVectorLayer(str(path), "Farm"))
    project.setCrs(layer.crs())
    assert layer.crs().isValid()
    assert not layer.crs().authid()
    return layer


def end_idle_threads():
    """As Qt does by itself, half a minute after a run."""
    manager = QgsApplication.taskManager()
    (manager.threadPool() if hasattr(manager, "threadPool") else QThreadPool.globalInstance()).waitForDone()


def depot_box(dialog):
    return dialog.mainWidget().wrappers["DEPOT"].wrappedWidget()


def depot_after(dialog, project):
    dialog.runAlgorithm()
    log = log_when_done(dialog)
    assert project.mapLayersByName("Depot"), log
    return next(project.mapLayersByName("Depot")[0].getFeatures()).geometry()


def test_the_plans_layers_keep_their_crs_once_the_dialogs_thread_has_ended(project, farm):
    log_when_done(started("planroutes"))
    end_idle_threads()
    mercator = QgsCoordinateReferenceSystem("EPSG:3857")
    where = QgsCoordinateTransform(farm.crs(), mercator, project).transformBoundingBox(farm.extent())
    assert len(project.mapLayers()) > 6
    for layer in project.mapLayers().values():
        assert "Home_grid" in layer.crs().toWkt(), layer.name()
        extent = QgsCoordinateTransform(layer.crs(), mercator, project).transformBoundingBox(layer.extent())
        assert where.buffered(100).contains(extent.center()), layer.name()
    assert "Coverage: 9" in log_when_done(started("generatetracks", INPUT=project.mapLayersByName("Fields")[0]))


def test_a_depot_picked_on_the_map(project, farm):
    canvas = iface.mapCanvas()
    canvas.setExtent(farm.extent().buffered(100))
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes")
    depot_box(dialog).findChild(QToolButton).click()
    pixel = canvas.getCoordinateTransform().transform(YARD.asPoint()).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)
    wait_until(depot_box(dialog).findChild(QLineEdit).text)
    assert depot_after(dialog, project).distance(YARD) < 2 * canvas.mapUnitsPerPixel()
    dialog.close()


@pytest.mark.parametrize(("project_crs", "typed_crs"), [(25832, 25832), (3857, 3857), (25832, 4326), (4326, 4326)])
def test_a_bare_depot_is_in_the_projects_crs_unless_it_is_plainly_degrees(project, project_crs, typed_crs):
    memory_layer({"West": WEST_FIELD})
    settle()  # QGIS gives the project its first layer's CRS.
    project.setCrs(QgsCoordinateReferenceSystem(f"EPSG:{project_crs}"))
    point = shape("POINT(60 -40)", f"EPSG:{typed_crs}").asPoint()
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes")
    depot_box(dialog).findChild(QLineEdit).setText(f"{point.x()},{point.y()}")
    assert depot_after(dialog, project).distance(YARD) < 0.01


def test_a_deleted_track_is_not_exported_and_the_log_says_so(project, farm, tmp_path):
    log_when_done(started("planroutes", OUTPUT=QgsProcessingOutputLayerDefinition(str(tmp_path / "p.gpkg"), project)))
    [tracks], [route] = map(project.mapLayersByName, ("Tracks", "Route"))
    gone = next(row for row in tracks.getFeatures() if row["kind"] == "track")
    export = {"INPUT": route, "FORMAT": 1, "FOLDER": str(tmp_path / "stick")}
    with edit(tracks):
        tracks.deleteFeature(gone.id())
        assert "“Tracks” has unsaved edits" in log_when_done(started("exportroute", **export))
    assert f"Track {gone['track']} was deleted" in log_when_done(started("exportroute", **export))
    names = re.findall(r'<GPN [^>]*B="\w+ (\d+)"', (tmp_path / "stick/TASKDATA/TASKDATA.XML").read_text())
    assert sorted(map(int, names)) == [row["track"] for row in tracks.getFeatures()]


def test_the_report_speaks_of_the_dialogs_fields(farm, tmp_path):
    report, again = tmp_path / "report.html", tmp_path / "again.html"
    values = {"DEPOT": "500060,6199960", "FUEL_PRICE": 2, "REPORT": str(report), "OUTPUT": str(tmp_path / "p.gpkg")}
    log = log_when_done(started("planroutes", **values))
    log_when_done(started("exportroute", INPUT=values["OUTPUT"], FORMAT=8, OUTPUT=str(again)))
    for text in (
        log,
        *(re.findall('<section id="warnings">.*?</section>', path.read_text())[0] for path in (report, again)),
    ):
        assert "Set “Roads” for real ones" in text
        assert "“Fuel price” has no effect" in text
        assert not re.search(r"--[a-z]", text)


def test_the_capacity_column_shows_its_unit():
    machines = processing.createAlgorithmDialog("fieldroute:planroutes").algorithm().parameterDefinition("MACHINES")
    assert machines.headers()[2] == "Capacity (m, or as 3000 l)"


@pytest.mark.parametrize("way", [{"CRS": "local"}, {"LOCAL_METRES": True}])
def test_a_robots_map_is_planned_in_its_own_metres(tmp_path, way):
    path = tmp_path / "lawn.geojson"
    path.write_text('{"type": "Polygon", "coordinates": [[[0, 0], [12, 0], [12, 8], [0, 8], [0, 0]]]}')
    results = run("planroutes", INPUT=QgsVectorLayer(str(path)), WIDTH=0.5, RADIUS=0, DEPOT="6,0 [EPSG:4326]", **way)
    assert results["AREA_HA"] == pytest.approx(0.0096)
    assert rows(results["OUTPUT_DEPOT"])[0].geometry().asWkt(2).replace("-", "") == "Point (6 0)"


def test_files_that_qgis_cannot_open_are_browsed_to(project, planned, tmp_path):
    run("exportroute", INPUT=planned["OUTPUT"], FORMAT="agopengps", FOLDER=str(tmp_path))
    Path(tmp_path / "corners.csv").write_text("Lat;Lon\n52;10\n52;10,002\n52,001;10,002\n52,001;10\n")
    for file, hectares, title in (("West/Field.txt", 1.80, "West"), ("corners.csv", 1.53, "corners")):
        assert f"Area (ha): {hectares:.2f}" in log_when_done(started("generatetracks", INPUT=str(tmp_path / file)))
        assert project.layerTreeRoot().findGroup(f"Tracks: {title}")
