"""What the user sees in a layer is what gets planned."""

import json
import math
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from dock import settle
from farm import EAST_FIELD, SLIVER, UTM, WEST_FIELD, Log, feature, memory_layer, rows, run, shape, two_fields
from fieldroute.arp_core.options import OPTIONS
from fieldroute.processing.plan_file import about
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QDate

import processing


def names(results):
    return [row["name"] for row in rows(results["OUTPUT_FIELDS"])]


def saved(layer, path):
    layer.startEditing()
    layer.deleteAttribute(layer.fields().indexOf("fid"))
    layer.commitChanges()
    return processing.run("native:savefeatures", {"INPUT": layer, "OUTPUT": str(path)})["OUTPUT"]


def test_selected_features_only():
    fields = two_fields()
    fields.selectByExpression("name <> 'West'")
    assert names(run("generatetracks", INPUT=QgsProcessingFeatureSourceDefinition(fields.id(), True))) == [
        "Mühlacker 3/4"
    ]


def test_unsaved_edits_count_even_when_the_layer_is_named_by_its_file(project, tmp_path):
    path = saved(memory_layer({"West": WEST_FIELD}), tmp_path / "fields.gpkg")
    fields = project.addMapLayer(QgsVectorLayer(path, "Saved"))
    fields.startEditing()
    fields.changeAttributeValue(1, fields.fields().indexOf("name"), "Renamed")
    fields.addFeature(feature(fields, EAST_FIELD, name="New"))
    assert sorted(names(run("generatetracks", INPUT=path))) == ["New", "Renamed"]
    fields.rollBack()


def test_curves_heights_odd_columns_and_a_filter(project):
    kinds = {"name": "string", "NAME": "string", "geom": "date", "crops": "string[]", "photo": "binary"}
    columns = "&".join(f"field={name}:{kind}" for name, kind in kinds.items())
    pivots = project.addMapLayer(QgsVectorLayer(f"CurvePolygonZ?crs={UTM}&{columns}", "Pivots", "memory"))
    circle = "CURVEPOLYGON Z(CIRCULARSTRING Z(0 0 9, 70 70 9, 140 0 9, 70 -70 9, 0 0 9))"
    values = {"geom": QDate(2026, 8, 1), "crops": ["rye", "oats"], "photo": QByteArray(b"\0\1")}
    pivots.dataProvider().addFeatures([feature(pivots, circle, name=name, **values) for name in ("Round", "Hidden")])
    pivots.setSubsetString("name = 'Round'")
    results = run("generatetracks", INPUT=pivots)
    assert names(results) == ["Round"]
    assert results["AREA_HA"] == pytest.approx(math.pi * 70**2 / 1e4, rel=0.005)


def test_a_job_of_skipped_fields_alone_still_loads(project):
    values = {"INPUT": memory_layer({"Verge": SLIVER}), "WIDTH": 6, "RADIUS": 6, "OUTPUT": "TEMPORARY_OUTPUT"}
    assert processing.runAndLoadResults("fieldroute:planroutes", values)["TOURS"] == 0
    [group] = project.layerTreeRoot().findGroups()
    assert [node.name() for node in group.children()] == ["Unworked land", "Fields"]


def test_each_layer_in_its_own_crs():
    results = run(
        "planroutes",
        INPUT=two_fields(),
        ENTRANCES=memory_layer({"a": "POINT(60 0)", "b": "POINT(190 0)"}, "EPSG:4326", "Gates"),
        OBSTACLES=memory_layer({"pond": "POLYGON((55 70, 65 70, 65 80, 55 80, 55 70))"}, "EPSG:3857", "Pond"),
        ROADS=memory_layer({"lane": "LINESTRING(-100 -10, 60 -10, 190 -10, 300 -10)"}, "EPSG:3035", "Lanes"),
        AB_LINES=memory_layer({"sown": "LINESTRING(150 52, 230 52)"}, "EPSG:25833", "Rows"),
        DEPOT=_typed("POINT(-100 -10)", "EPSG:3857"),
    )
    assert QgsVectorLayer(results["OUTPUT_ROUTE"]).crs().authid() == UTM
    assert rows(results["OUTPUT_DEPOT"])[0].geometry().distance(shape("POINT(-100 -10)")) < 0.1
    gates = shape("MULTIPOINT(60 0, 190 0)")
    assert [row.geometry().distance(gates) < 0.5 for row in rows(results["OUTPUT_ENTRANCES"])] == [True, True]
    route = rows(results["OUTPUT_ROUTE"])
    assert min(row.geometry().distance(shape("POINT(60 75)")) for row in route) > 7.8
    assert any(row.geometry().distance(shape("POINT(0 -10)")) < 0.1 for row in route if row["kind"] == "road")
    on_ab_line = shape("LINESTRING(170 52, 210 52)")
    assert any(row.geometry().buffer(0.1, 4).contains(on_ab_line) for row in route if row["kind"] == "track")


def _typed(wkt, crs):
    point = shape(wkt, crs).asPoint()
    return f"{point.x()},{point.y()} [{crs}]"


def test_every_option_reaches_the_planner(tmp_path):
    """The plan records the options that the planner was given. Those that are layers have the test above."""
    numbers = {"width": 5.5, "radius": 5.0, "clearance": 0.0, "headland_passes": 4, "obstacle_buffer": 2.0, "trips": 90}
    numbers |= {"work_speed": 7.0, "turn_speed": 5.0, "road_speed": 25.0, "unload_time": 0.0, "angle": -30.0}
    numbers |= {"seed": 3, "time_limit": 0.2, "threads": 1, "reverse": True}
    words = {"headland_work": "last", "algorithm": "tabu", "overlaps": "trim", "name_column": "name"}
    words |= {"layer": "fields", "crs": UTM, "encoding": "cp1250"}
    path = saved(memory_layer({"West": WEST_FIELD}), tmp_path / "fields.gpkg")
    values = {name.upper(): value for name, value in {**numbers, **words}.items()}
    results = run("planroutes", INPUT=path, OBJECTIVE=1, CAPACITY="9,8", YIELD_COLUMN="rows", **values)
    with closing(sqlite3.connect(results["OUTPUT"])) as plan:
        recorded = json.loads(plan.execute("SELECT value FROM fieldroute WHERE key = 'options'").fetchone()[0])
    expected = {**numbers, **words, "objective": "time", "capacity": [9, 8], "crop_yield": "rows"}
    assert {name: recorded[name] for name in expected} == expected
    algorithm = processing.createAlgorithmDialog("fieldroute:planroutes").algorithm()
    assert [name for name in OPTIONS if not algorithm.parameterDefinition(name.replace("crop_", "").upper())] == []


def test_an_invalid_polygon_is_repaired_and_a_skipped_field_is_told():
    log, crossed = Log(), "POLYGON((0 0, 120 0, 120 150, 0 150, 0 151, 1 149, 0 0))"
    results = run("generatetracks", log, INPUT=memory_layer({"Crossed": crossed, "Verge": SLIVER}))
    assert any("Verge" in warning and "skipped" in warning for warning in log.warnings)
    assert results["WARNINGS"].splitlines() == log.warnings
    assert results["SKIPPED"] >= 1
    assert results["TRACKS"] > 10


def test_wrong_input_is_refused_in_the_dialogs_words(tmp_path):
    fields, without_crs = two_fields(), memory_layer({"West": WEST_FIELD}, title="Bare")
    settle()  # QGIS would give the project its first layer's CRS in the midst of a run.
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem())
    without_crs.setCrs(QgsCoordinateReferenceSystem())
    twice = memory_layer({"One": WEST_FIELD, "Two": WEST_FIELD.replace("120", "130")}, title="Old/new")
    astride = memory_layer({"One": WEST_FIELD, "Two": EAST_FIELD.replace("140", "110")}, title="Astride")
    for values, message in [
        ({"WIDTH": 0}, "“Working width” .WIDTH. must be a number from 0.1 to 200, not 0"),
        ({"RADIUS": None}, "“Turning radius” .RADIUS. is required"),
        ({"HEADLAND_WORK": "never"}, "must be one of first, last, none, not never"),
        ({"INPUT": str(tmp_path / "absent.shp")}, "neither a layer nor a file"),
        ({"INPUT": QgsProcessingFeatureSourceDefinition(fields.id(), True)}, "“Home farm” has no features to plan"),
        ({"INPUT": without_crs}, "“Bare” has no coordinate system"),
        ({"INPUT": twice}, "If it is an obstacle, move it to “Obstacles”"),
        ({"INPUT": astride}, "If both are fields, set “Overlapping fields” to trim"),
        ({"ANGLE": 10, "ANGLE_COLUMN": "rows"}, "“Track direction” is given twice"),
        ({"MACHINES": ["Combine", 1, "plenty"]}, "“Machines”, row 1: the capacity must be a number"),
        ({"DEPOT": "500000,6200000"}, "not in degrees, .* Add its CRS"),
        ({"OUTPUT": str(tmp_path / "plan.shp")}, "must be a .gpkg file"),
    ]:
        with pytest.raises(QgsProcessingException, match=message) as caught:
            run("planroutes", **{"INPUT": fields, "OUTPUT": str(tmp_path / "plan.gpkg"), **values})
        assert "Traceback" not in str(caught.value)
    assert list(tmp_path.iterdir()) == []


def test_no_output_goes_over_an_input(project, tmp_path):
    path = saved(memory_layer({"West": WEST_FIELD}), tmp_path / "fields.geojson")
    fields, before = project.addMapLayer(QgsVectorLayer(path)), Path(path).read_bytes()
    with pytest.raises(QgsProcessingException, match="holds an input"):
        run("planroutes", INPUT=QgsProcessingFeatureSourceDefinition(fields.id()), GEOJSON=path)
    plan = run("generatetracks", INPUT=fields, OUTPUT=str(tmp_path / "new" / "plan.gpkg"))
    with pytest.raises(QgsProcessingException, match="is not written over"):
        run("exportroute", INPUT=plan["OUTPUT"], FORMAT="geojson", OUTPUT=path)
    with pytest.raises(QgsProcessingException, match="holds an input"):
        run("planroutes", INPUT=plan["OUTPUT_FIELDS"], OUTPUT=plan["OUTPUT"])
    assert Path(path).read_bytes() == before


def test_a_geopackage_of_the_users_own_is_never_replaced(tmp_path):
    fields = memory_layer({"West": WEST_FIELD})
    before = Path(own := saved(fields, tmp_path / "farm.gpkg")).read_bytes()
    with pytest.raises(QgsProcessingException, match="is not written over"):
        run("planroutes", INPUT=fields, OUTPUT=own)
    assert Path(own).read_bytes() == before


def test_terminals_files_and_a_layer_of_silos(project, tmp_path):
    cases = Path(__file__).parents[2] / "read" / "cases" / "terminals"
    silos = project.addMapLayer(QgsVectorLayer(str(cases / "silos.geojson")))
    valonia = project.addMapLayer(QgsVectorLayer(f"{cases / 'valonia/field.geojson'}|geometrytype=Polygon"))
    for fields, hectares in ((str(cases / "gs3-setup.zip"), 6.984), (valonia, 6.784)):
        assert run("generatetracks", INPUT=fields, WIDTH=24)["AREA_HA"] == pytest.approx(hectares, rel=0.001)
    job = {"INPUT": str(cases / "field.geojson"), "WIDTH": 24, "STATIONS": silos, "CAPACITY": "1500"}
    plan = about(Path(run("planroutes", **job, DONE_FILE=str(cases / "yield-advanced.txt"))["OUTPUT"]))
    assert (len(plan["stations"]), plan["totals"]["done_ha"]) == (1, pytest.approx(1.585, rel=0.01))
