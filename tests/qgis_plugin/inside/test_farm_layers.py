"""The farm stays in the project, and later runs use it unasked."""

from pathlib import Path

import pytest
from dock import click, layer, pick
from farm import Log, feature, rows, run, shape, two_fields
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis.utils import iface

import processing


@pytest.fixture
def fields(tmp_path):
    made = two_fields()
    processing.run("fieldroute:farmlayers", {"INPUT": made, "OUTPUT": str(tmp_path / "farm.gpkg")})
    return made


def draw(title, *shapes):
    """Unsaved, as it mostly is."""
    layer(title).startEditing()
    assert layer(title).addFeatures([feature(layer(title), wkt) for wkt in shapes])


def places(source):
    return sorted((round(at.x() % 1000), round((at.y() + 500) % 1000) - 500) for at in points(source))


def points(source):
    return [row.geometry().asPoint() for row in rows(source)]


def test_each_farm_layer_is_used_unasked(fields):
    draw("Farm depot", "POINT(130 -300)")
    draw("Farm entrances", "POINT(120 30)", "POINT(140 80)")
    draw("Farm stations", "POINT(130 55)")
    draw("Farm roads", "MULTILINESTRING((130 -300, 130 150))")
    draw("Farm AB lines", "LINESTRING(30 40, 90 100)")
    draw("Farm obstacles", "MULTIPOLYGON(((50 60, 60 60, 60 70, 50 70, 50 60)))")
    draw("Farm passable ground", "MULTIPOLYGON(((180 40, 200 40, 200 60, 180 60, 180 40)))")
    results = run("planroutes", INPUT=fields, CAPACITY="2000")
    assert [places(results[f"OUTPUT_{name}"]) for name in ("DEPOT", "STATIONS", "ENTRANCES")] == [
        [(130, -300)],
        [(130, 55)],
        [(120, 30), (140, 80)],
    ]
    assert "estimates" not in results["WARNINGS"]
    assert results["AREA_HA"] == pytest.approx((fields_area(fields) - 100) / 1e4, rel=2e-3)
    assert rows(results["OUTPUT_PASSABLE"])[0].geometry().area() == pytest.approx(400, rel=0.01)
    west = [row.geometry() for row in rows(results["OUTPUT_TRACKS"]) if (row["field"], row["kind"]) == (1, "track")]
    box = max(west, key=lambda line: line.length()).boundingBox()
    assert box.width() == pytest.approx(box.height(), rel=0.01)


def fields_area(fields):
    return sum(row.geometry().area() for row in fields.getFeatures())


def test_what_is_asked_for_overrules_them_and_empty_ones_say_nothing(fields):
    draw("Farm depot", "POINT(130 -300)", "POINT(130 -200)")
    with pytest.raises(QgsProcessingException, match="“Farm depot” holds 2"):
        run("planroutes", INPUT=fields)
    log = Log()
    results = run("planroutes", log, INPUT=fields, DEPOT="500130,6199900 [EPSG:25832]")
    assert places(results["OUTPUT_DEPOT"]) == [(130, -100)]
    assert "Farm" not in " ".join(log.warnings)
    assert places(run("planroutes", INPUT=fields, FARM_LAYERS=False)["OUTPUT_DEPOT"])[0][1] >= 0


def test_a_selected_field_does_not_get_its_neighbours_entrance(fields):
    draw("Farm entrances", "POINT(0 75)", "POINT(140 80)")
    fields.selectByExpression("name = 'West'")
    results = run(
        "planroutes", INPUT=QgsProcessingFeatureSourceDefinition(fields.id(), True), DEPOT="500130,6200080 [EPSG:25832]"
    )
    assert places(results["OUTPUT_ENTRANCES"]) == [(0, 75)]


def test_chosen_entrances_are_taken_over_and_dragged(panel):
    two_fields()
    click(panel.plan_button)
    chosen = places(layer("Entrances").source())
    pick(panel.correct_button.menu(), "Move the entrances")
    mine = iface.activeLayer()
    assert (mine.name(), mine.isEditable(), places(mine.source())) == ("Farm entrances", True, chosen)
    west = min(mine.getFeatures(), key=lambda row: row.geometry().asPoint().x())
    mine.changeGeometry(west.id(), shape("POINT(-3 100)"))
    pick(panel.correct_button.menu(), "Move the entrances")
    assert mine.featureCount() == len(chosen)
    click(panel.plan_button)
    assert places(layer("Entrances").source()) == [(0, 100), *chosen[1:]]


def test_their_file_is_opened_again_and_no_file_is_written_over(fields, project, tmp_path):
    draw("Farm depot", "POINT(130 -300)")
    layer("Farm depot").commitChanges()
    with pytest.raises(QgsProcessingException, match="has farm layers already"):
        run("farmlayers", INPUT=fields, OUTPUT=str(tmp_path / "second.gpkg"))
    project.clear()
    plan = run("generatetracks", INPUT=(fields := two_fields()))["OUTPUT"]
    before = Path(plan).read_bytes()
    with pytest.raises(QgsProcessingException, match="holds something else"):
        run("farmlayers", INPUT=fields, OUTPUT=plan)
    assert Path(plan).read_bytes() == before
    run("farmlayers", INPUT=fields, OUTPUT=str(tmp_path / "farm.gpkg"))
    assert layer("Farm depot").featureCount() == 1
    assert layer("Farm entrances").renderer().symbol().color().name() == "#ffd23f"


def test_a_farm_layer_that_is_dragged_into_another_project_counts(fields, project, tmp_path):
    draw("Farm depot", "POINT(130 -300)")
    layer("Farm depot").commitChanges()
    project.clear()
    project.addMapLayer(QgsVectorLayer(f"{tmp_path}/farm.gpkg|layername=depot", "Yard"))
    assert places(run("planroutes", INPUT=two_fields())["OUTPUT_DEPOT"]) == [(130, -300)]


def test_saved_ones_count_while_another_in_their_file_is_being_edited(fields, project, tmp_path):
    """Editing switches the file to another kind of journal, under the connections that are open for reading."""
    draw("Farm obstacles", "MULTIPOLYGON(((50 60, 60 60, 60 70, 50 70, 50 60)))")
    layer("Farm obstacles").commitChanges()
    project.clear()
    run("farmlayers", INPUT=(fields := two_fields()), OUTPUT=str(tmp_path / "farm.gpkg"))
    before = run("generatetracks", INPUT=fields)["AREA_HA"]
    assert before == pytest.approx((fields_area(fields) - 100) / 1e4, rel=2e-3)
    draw("Farm depot", "POINT(130 -300)")
    assert run("generatetracks", INPUT=fields)["AREA_HA"] == before
    layer("Farm depot").commitChanges(False)
    assert run("generatetracks", INPUT=fields)["AREA_HA"] == before
