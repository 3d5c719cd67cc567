"""The panel and the dialog are one job, kept with the project."""

import json

import pytest
from dock import choose, click, in_the_next_dialog, layer, pick, the_panel
from farm import WEST_FIELD, log_when_done, memory_layer, shape, started, two_fields
from fieldroute.processing.plan_file import about
from qgis.core import QgsVectorLayer

import processing

DEPOT = "500130.000000,6199900.000000 [EPSG:25832]"


def run_with(**values):
    """Under More options. Returns what the plan says of itself."""

    def run(dialog):
        dialog.setParameters(values)
        dialog.runAlgorithm()
        return log_when_done(dialog)

    outcome = in_the_next_dialog(run)
    click(the_panel().more_button)
    assert "Execution completed" in outcome[0]
    return about(the_panel().plan)


def planned_by_the_panel():
    click(the_panel().plan_button)
    return about(the_panel().plan)


def saved(source, path):
    processing.run("native:savefeatures", {"INPUT": source, "OUTPUT": str(path)})
    return str(path)


def gates():
    return sorted(round(row.geometry().asPoint().x()) % 1000 for row in layer("Entrances").getFeatures())


def test_the_panel_plans_what_the_dialog_ran_even_after_the_project_has_moved(panel, project, tmp_path):
    (first := tmp_path / "first").mkdir()
    files = [
        saved(two_fields(), first / "home.shp"),
        saved(memory_layer({"a": "POINT(30 0)", "b": "POINT(200 0)"}), first / "gates.shp"),
        saved(memory_layer({"lane": "LINESTRING(30 -10, 130 -100, 200 -10)"}), first / "roads.gpkg"),
    ]
    project.clear()
    project.write(str(first / "farm.qgz"))
    project.addMapLayers([QgsVectorLayer(files[0], "Home"), entrances := QgsVectorLayer(files[1], "Gates")])
    choose(the_panel().form.machine.box, "Example drill")
    ran = run_with(ENTRANCES=entrances, ROADS=files[2], DEPOT=DEPOT, TRAMLINES=24, HEADLAND_PASSES=6)
    assert (gates(), ran["options"]["tramlines"]) == ([30, 200], 24)
    assert planned_by_the_panel()["totals"] == ran["totals"]
    for words in ("Entrances (Gates)", "Roads (roads.gpkg)", "Depot", "Tramlines (24)"):
        assert words in panel.form.also.text()
    project.write()
    project.clear()
    first.rename(tmp_path / "moved")
    project.read(str(tmp_path / "moved" / "farm.qgz"))
    assert (planned_by_the_panel()["totals"], gates()) == (ran["totals"], [30, 200])

    project.removeMapLayer(layer("Gates"))
    click(panel.plan_button, complaint="“Gates”, which is no longer in the project")
    click(panel.form.clear_button, complaint="Gates")
    assert planned_by_the_panel()["options"]["tramlines"] is None
    assert not panel.form.also.isVisible()


def test_each_operation_keeps_its_own_lines(panel, project):
    memory_layer({"West": WEST_FIELD})
    choose(panel.form.machine.box, "Example drill")
    assert run_with(TRAMLINES=24)["options"]["trailer_length"] == 4
    lines = layer("Tramlines").featureCount()
    choose(panel.form.machine.box, "Example sprayer")
    sprayed = run_with(TRACKS=layer("Tramlines"))
    assert (sprayed["options"]["width"], panel.title.text()) == (24, "Home farm spraying")
    assert layer("Tracks").featureCount() == lines
    assert [group.isVisible() for group in project.layerTreeRoot().findGroups()] == [True, False]
    choose(panel.form.machine.box, "Example drill")
    assert planned_by_the_panel()["options"]["tramlines"] == 24
    choose(panel.form.machine.box, "Example sprayer")
    click(panel.plan_button)
    assert about(panel.plan.with_name("Home farm spraying.gpkg"))["totals"] == sprayed["totals"]


def test_a_yield_column_and_a_table_take_the_place_of_what_the_panel_filled_in(panel):
    memory_layer({"West": WEST_FIELD})
    choose(panel.form.machine.box, "Example combine")
    assert "l/ha" not in panel.form.rate.placeholderText()
    panel.form.rate.setText("7 t/ha")
    panel.form.count.setValue(2)
    ran = run_with(YIELD_COLUMN="rows", MACHINES=["Red", 3, "50 t"])
    assert [ran["options"][name] for name in ("crop_yield", "rate", "objective")] == ["rows", None, "time"]
    assert (panel.form.rate.isHidden(), panel.form.count.isHidden()) == (True, True)
    assert planned_by_the_panel()["totals"] == ran["totals"]


def test_a_run_from_the_toolbox_with_a_typed_machine_and_a_file_is_the_panels_job(panel, tmp_path):
    file = saved(two_fields(), tmp_path / "Ryet.shp")
    dialog = started(
        "planroutes",
        INPUT=file,
        WIDTH=9,
        OUTPUT=str(tmp_path / "a.gpkg"),
    )
    log_when_done(dialog)
    dialog.close()
    assert (the_panel().form.fields.currentText(), panel.form.about_machine.text()) == (
        "Ryet.shp",
        "9 m wide, radius 6 m",
    )
    assert planned_by_the_panel()["totals"] == about(tmp_path / "a.gpkg")["totals"]
    choose(panel.form.machine.box, "Example drill")
    assert planned_by_the_panel()["options"]["width"] == 4


def test_entrances_that_are_moved_replace_those_that_were_chosen(panel):
    memory_layer({"West": WEST_FIELD})
    run_with(ENTRANCES=memory_layer({"a": "POINT(30 0)"}, title="Gates"))
    pick(panel.correct_button.menu(), "Move the entrances")
    moved = layer("Farm entrances")
    moved.changeGeometry(next(moved.getFeatures()).id(), shape("POINT(90 0)"))
    planned_by_the_panel()
    assert gates() == [90]


def test_a_project_of_the_former_release_keeps_what_its_panel_and_its_dialog_had(panel, project, tmp_path):
    memory_layer({"West": WEST_FIELD}, title="A neighbour's")
    fields = project.addMapLayer(QgsVectorLayer(saved(memory_layer({"West": WEST_FIELD}), tmp_path / "a.gpkg"), "Home"))
    old_panel = {"fields": fields.id(), "operation": "spray", "aim": "distance", "machine": "sprayer", "count": 2}
    old_panel |= {"rate": "150 l/ha", "selected": False, "at_entrances": True}
    old_dialog = {
        "PROFILE": None,
        "WIDTH": 9,
        "RADIUS": 6,
        "MACHINES": None,
        "DEPOT": DEPOT,
        "UNITS": 1,
        "OBJECTIVE": 0,
    }
    for topic, values in (("panel", old_panel), ("dialog", old_dialog)):
        project.writeEntry("Fieldroute", topic, json.dumps(values))
    project.write(str(tmp_path / "farm.qgz"))
    project.read(str(tmp_path / "farm.qgz"))
    options = planned_by_the_panel()["options"]
    assert (panel.plan.stem, len(options["capacity"]), options["depot"]) == (
        "Home spraying",
        2,
        pytest.approx([9.002, 55.944], abs=1e-3),
    )
    names = ("width", "rate", "objective", "stations", "units")
    assert [options[name] for name in names] == [24, "150 l/ha", "distance", "entrances", "us"]
