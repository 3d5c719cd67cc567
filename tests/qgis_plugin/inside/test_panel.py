"""The daily job in the panel: plan, look, export, print, save, and plan again."""

import re
import shutil
from pathlib import Path

import pytest
from dock import choose, click, finish, in_the_next_dialog, layer, list_in, listed, pick, settle, the_panel
from farm import EAST_FIELD, SLIVER, WEST_FIELD, feature, log_when_done, memory_layer, shape, two_fields
from fieldroute.arp_core.profiles import read_profile
from fieldroute.processing.gui.job import Job
from fieldroute.processing.machines import machines_folder
from fieldroute.processing.plan_file import about
from qgis.core import QgsLayoutItemLabel, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QEvent, Qt
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialogButtonBox
from qgis.utils import iface

import processing


@pytest.fixture(autouse=True)
def _no_machines_left():
    yield
    shutil.rmtree(machines_folder(), ignore_errors=True)


def click_on(start):
    items, item = the_panel().list, next(item for text, item in listed().items() if text.startswith(start))
    items.scrollToItem(item)
    QTest.mouseClick(items.viewport(), Qt.MouseButton.LeftButton, pos=items.visualItemRect(item).center())
    return iface.mapCanvas().extent()


def enter_machine(how="New machine…", **texts):
    def fill_in(dialog):
        for name, text in texts.items():
            dialog.boxes[name].clear()
            QTest.keyClicks(dialog.boxes[name], text)
        dialog.buttons.button(QDialogButtonBox.StandardButton.Save).click()
        return dialog.complaint.text()

    outcome = in_the_next_dialog(fill_in)
    pick(the_panel().form.machine.menu, how)
    return outcome[0]


def test_a_first_route_takes_two_clicks_and_no_data(panel, project, tmp_path):
    assert not panel.plan_button.isEnabled()
    click(panel.example_button)
    click(panel.plan_button)
    assert panel.plan == tmp_path / "Example farm harvest.gpkg"
    assert re.match(r"\d h \d\d min; 99\.", panel.totals.text())
    assert about(panel.plan)["options"]["objective"] == "cost"
    assert about(panel.plan)["options"]["farm_name"] == "Example farm"
    assert not project.crs().isGeographic()
    assert [panel.form.fields.itemText(k) for k in range(panel.form.fields.count())] == ["Example farm"]


def test_several_machines_start_on_the_earliest_finish_and_a_click_zooms(panel, project):
    project.setCrs(memory_layer({"West": WEST_FIELD, "East": EAST_FIELD, "<b>Verge": SLIVER}).crs())
    assert panel.form.aim.isHidden()
    panel.form.count.setValue(2)
    click(panel.plan_button)
    assert about(panel.plan)["options"]["objective"] == "time"
    assert [text.partition(":")[0] for text in listed() if text.startswith("Example")] == [
        "Example tractor 1",
        "Example tractor 2",
    ]
    assert "<b>Verge (skipped)" in listed()
    for start, wkt in (("<b>Verge is skipped", SLIVER), ("East", EAST_FIELD), ("West", WEST_FIELD)):
        assert click_on(start).center().distance(shape(wkt).boundingBox().center()) < 0.1
    tour = next(row.geometry() for row in layer("Tours").getFeatures() if row["tour"] == 2)
    assert click_on("Tour 2").center().distance(tour.boundingBox().center()) < 0.1


def test_a_machine_is_entered_once_and_then_plans(panel):
    two_fields()
    assert "“Turning radius” is needed" in enter_machine(width="9")
    assert "“Working width” must be a length" in enter_machine(width="wide", radius="6")
    assert "as in 8.5 t" in enter_machine(width="6", radius="6", capacity="8,5 t")
    assert not machines_folder().exists()
    assert enter_machine(machine_name="Red/big", width="30 ft", radius="7", capacity="9 t", rate="6 t/ha") == ""
    assert enter_machine("Edit…", radius="8") == ""
    [file] = machines_folder().iterdir()
    assert (file.name, read_profile(file)["width"]) == ("Red_big.ini", "30 ft")
    panel.form.rate.setText("7t/ha")
    click(panel.plan_button)
    options = about(panel.plan)["options"]
    assert (options["width"], options["radius"], options["rate"]) == (pytest.approx(9.144), 8, "7t/ha")
    assert {(row["machine_name"], row["load_unit"]) for row in layer("Tours").getFeatures()} == {("Red/big", "t")}
    file.write_text(file.read_text().replace("6 t/ha", "6,000 kg/ha"))
    click(panel.plan_button, complaint="could be 6 kg/ha or 6000 kg/ha")
    assert enter_machine("Edit…", rate="6000 kg/ha") == ""
    assert read_profile(file)["width"] == "30 ft"
    file.unlink()
    click(panel.plan_button, complaint="Red_big cannot be read")


def test_an_example_is_copied_not_changed(panel):
    choose(panel.form.machine.box, "Example drill")
    assert panel.form.operation.currentText() == "Sowing"
    enter_machine("Edit…", width="3")
    assert (panel.form.machine.box.currentText(), Job().machine().trailer_length) == ("My drill", 4)
    choose(panel.form.machine.box, "Example drill")
    assert Job().machine().width == 4


def test_export_and_print_are_a_button_each(panel, project, monkeypatch, tmp_path):
    two_fields()
    panel.form.count.setValue(2)
    click(panel.plan_button)

    def export_the_second(dialog):
        box = list_in(dialog, "MACHINE")
        choose(box, "Example tractor 2")
        dialog.runAlgorithm()
        log_when_done(dialog)
        return [box.itemText(k) for k in range(box.count())]

    offered = in_the_next_dialog(export_the_second)
    click(panel.export_button)
    assert offered == [["All machines", "Example tractor 1", "Example tractor 2"]]
    own = [row for row in layer("Route").getFeatures() if row["machine"] == 2 and row["kind"] in ("track", "headland")]
    assert (tmp_path / "Home farm harvest export/TASKDATA/TASKDATA.XML").read_text().count("<GPN ") == len(own)

    shown = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda address: shown.append(Path(address.toLocalFile())))
    click(panel.print_button)
    assert shown == [tmp_path / "Home farm harvest maps.pdf"]
    assert shown[0].read_bytes().startswith(b"%PDF")
    assert project.layoutManager().printLayouts()
    assert panel.form.fields.count() == 1


def test_a_saved_project_is_planned_again_in_one_click_even_in_another_folder(panel, project, tmp_path):
    first, moved = tmp_path / "first", tmp_path / "moved"
    first.mkdir()
    processing.run("native:savefeatures", {"INPUT": two_fields(), "OUTPUT": str(first / "home.shp")})
    project.clear()
    project.write(str(first / "farm.qgz"))
    project.addMapLayer(QgsVectorLayer(str(first / "home.shp"), "Home"))
    memory_layer({"West": WEST_FIELD}, title="A neighbour's")
    choose(the_panel().form.fields, "Home")
    choose(panel.form.machine.box, "Example sprayer")
    panel.form.count.setValue(2)
    click(panel.farm_button)
    layer("Farm depot").dataProvider().addFeature(feature(layer("Farm depot"), "POINT(130 -40)"))
    click(panel.plan_button)
    before = about(panel.plan)
    project.write()
    project.clear()
    assert (the_panel().plan, panel.form.count.value()) == (None, 1)

    first.rename(moved)
    project.read(str(moved / "farm.qgz"))
    assert the_panel().plan == moved / "Home spraying.gpkg"
    assert "Example sprayer 2" in " ".join(listed())
    click(panel.plan_button)
    assert about(panel.plan) == before
    assert [group.name() for group in project.layerTreeRoot().findGroups()] == ["Farm", "Plan: Home spraying"]
    assert next(layer("Depot").getFeatures()).geometry().distance(shape("POINT(130 -40)")) < 0.01


def test_a_file_that_is_not_the_open_plan_is_never_replaced(panel, tmp_path):
    memory_layer({"West": WEST_FIELD})
    (tmp_path / "Home farm harvest.gpkg").write_text("last year's")
    click(panel.plan_button)
    click(panel.plan_button)
    assert sorted(path.stem for path in tmp_path.glob("*.gpkg")) == ["Home farm harvest", "Home farm harvest 2"]
    assert (tmp_path / "Home farm harvest.gpkg").read_text() == "last year's"


def test_a_run_is_cancelled_and_a_complaint_is_shown(panel, tmp_path):
    two_fields()
    settle()
    panel.plan_button.click()
    panel.runner.cancel_button.click()
    finish()
    assert (panel.plan, panel.runner.complaint.text(), list(tmp_path.iterdir())) == (None, "", [])
    panel.form.selected.setChecked(True)
    click(panel.plan_button, complaint="has no features to plan")


def test_a_layout_that_the_user_has_changed_outlasts_the_next_print(panel, project, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda address: None)
    memory_layer({"West": WEST_FIELD})
    click(panel.plan_button)
    click(panel.print_button)
    [layout] = project.layoutManager().printLayouts()
    designer = iface.openLayoutDesigner(layout)
    designer.setAtlasPreviewEnabled(True)
    settle()
    assert layout.undoStack().stack().index() == 0
    layout.addLayoutItem(QgsLayoutItemLabel(layout))
    window = designer.window()
    designer.close()
    # Qt deletes it once it is idle, which it never is among these tests. It must not outlive its layout.
    QCoreApplication.sendPostedEvents(window, QEvent.Type.DeferredDelete)
    click(panel.print_button)
    assert [each.name()[-11:] for each in project.layoutManager().printLayouts()] == ["arm harvest", "harvest (2)"]


def test_a_plan_of_the_first_release_is_shown_and_planned_again(panel, project, tmp_path):
    plan = shutil.copyfile(Path(__file__).parents[2] / "released" / "plan-1.gpkg", tmp_path / "old.gpkg")
    project.addMapLayer(QgsVectorLayer(f"{plan}|layername=tracks", "Tracks"))
    assert (the_panel().plan, panel.stale.isHidden()) == (plan, True)
    assert any(text.startswith("Tour 1:") for text in listed())
    pick(panel.correct_button.menu(), "Edit the tracks")
    click(panel.corrections.step.go)
    assert about(panel.plan)["totals"]["coverage"] == pytest.approx(about(plan)["totals"]["coverage"], abs=0.01)
