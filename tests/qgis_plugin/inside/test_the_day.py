"""Stations, planning again and comparing, as the dialogs and scripts ask for them."""

import json
from pathlib import Path

import pytest
from farm import WEST_FIELD, Log, log_when_done, memory_layer, rows, run, shape, started, two_fields
from qgis.core import QgsProcessingException, QgsProject, QgsVectorLayer

import processing


def again(log=None, **values):
    return processing.run("fieldroute:replan", {"OUTPUT": "TEMPORARY_OUTPUT", **values}, feedback=log)


@pytest.mark.parametrize("way", [{"STATIONS": "entrances"}, {"STATIONS_AT_ENTRANCES": True}])
def test_machines_unload_at_the_entrances(way):
    fleet = {"MACHINES": ["Sprayer", 1, "150 l"], "RATE": "200l/ha", "DEPOT": "499000,6200000 [EPSG:25832]"}
    results = run("planroutes", INPUT=two_fields(), PATTERN="skip", **fleet, **way)
    assert len(rows(results["OUTPUT_STATIONS"])) >= 2
    assert all(0 < row["load"] <= 150 and row["load_unit"] == "l" for row in rows(results["OUTPUT_TOURS"]))
    assert results["SKIP_NON_WORKING_M"] == pytest.approx(results["NON_WORKING_M"])


def test_stations_come_from_a_layer_and_not_from_both():
    trailer = memory_layer({"trailer": "POINT(130 50)"}, "EPSG:4326", "Trailer")
    values = {"INPUT": two_fields(), "CAPACITY": "1500", "STATIONS": trailer, "DEPOT": "499000,6200000 [EPSG:25832]"}
    [station] = rows(run("planroutes", **values)["OUTPUT_STATIONS"])
    assert station.geometry().distance(shape("POINT(130 50)")) < 0.01
    with pytest.raises(QgsProcessingException, match="“Stations” is given twice"):
        run("planroutes", STATIONS_AT_ENTRANCES=True, **values)


def test_a_plan_is_planned_again_from_a_time_and_keeps_its_units():
    first, log = run("planroutes", INPUT=two_fields(), CAPACITY="3000,3000", UNITS="us"), Log()
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(first["OUTPUT_ROUTE"]))
    second = again(log, INPUT=layer, AFTER=first["DURATION_S"] / 3, WITHOUT="Machine 2")
    assert second["COVERAGE"] == pytest.approx(first["COVERAGE"], abs=0.005)
    assert 0 < second["WORKING_M"] < first["WORKING_M"]
    assert {row["machine_name"] for row in rows(second["OUTPUT_TOURS"])} == {"Machine 1"}
    assert "Working distance (ft)" in log.textLog()
    with pytest.raises(QgsProcessingException, match="holds an input"):
        again(INPUT=layer, OUTPUT=first["OUTPUT"])
    with pytest.raises(QgsProcessingException, match="“Time into the plan” must be"):
        again(INPUT=layer, AFTER="noon")


def test_the_dialog_plans_again_from_drawn_ground_and_opens_the_result():
    first = run("planroutes", INPUT=two_fields())
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(first["OUTPUT_FIELDS"], "Old"))
    done = memory_layer({"yesterday": WEST_FIELD}, "EPSG:3857", "Cut")
    assert "Done before (ha): 1.80" in log_when_done(started("replan", INPUT=layer, DONE=done))
    [fields] = QgsProject.instance().mapLayersByName("Fields")
    assert {row["name"]: row["status"] for row in fields.getFeatures()} == {"West": "done", "Mühlacker 3/4": "planned"}
    assert QgsProject.instance().mapLayersByName("Done before")


def test_a_log_is_read_from_its_file(tmp_path):
    points = (shape(f"POINT(60 {y})", "EPSG:4326").asPoint() for y in range(20, 121, 2))
    (tmp_path / "log.csv").write_text("lon,lat,working\n" + "".join(f"{at.x()},{at.y()},1\n" for at in points))
    for name in ("DONE", "DONE_FILE"):
        results = run("planroutes", INPUT=two_fields(), **{name: str(tmp_path / "log.csv")})
        assert results["DONE_HA"] == pytest.approx(0.06, rel=0.01)


def test_plans_are_compared_by_their_layers_or_files():
    one, other = (run("planroutes", INPUT=two_fields(), PATTERN=each) for each in ("best", "adjacent"))
    plans = [QgsProject.instance().addMapLayer(QgsVectorLayer(one["OUTPUT_ROUTE"])), other["OUTPUT"]]
    results = processing.run("fieldroute:compareplans", {"INPUT": plans, "OUTPUT": "TEMPORARY_OUTPUT"})
    figures = [each["non_working_m"] for each in json.loads(results["FIGURES"])["plans"]]
    assert figures == [one["NON_WORKING_M"], other["NON_WORKING_M"]]
    assert "adjacent" in Path(results["OUTPUT"]).read_text(encoding="utf-8")
    with pytest.raises(QgsProcessingException, match="two plans or more"):
        processing.run("fieldroute:compareplans", {"INPUT": plans[:1], "OUTPUT": "TEMPORARY_OUTPUT"})
