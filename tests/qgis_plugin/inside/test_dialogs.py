"""The plugin as a user meets it: dialogs, the loaded group, cancel, and the offer to set up."""

import os
from pathlib import Path

import pytest
from dock import finish, in_the_next_dialog, the_panel
from farm import MACHINE, SLIVER, WEST_FIELD, log_when_done, memory_layer, run, started, two_fields, wait_until
from processes import runs, sleeper
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsDateTimeRange,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsSettings,
)
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QDateTime, QLockFile, QTimer
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QTextEdit,
    QWidget,
)

import processing

ENVIRONMENT = Path(QgsApplication.qgisSettingsDirPath(), "fieldroute", "environment")


def groups(project):
    found = project.layerTreeRoot().findGroups()
    return {group.name(): [node.name() for node in group.children()] for group in found}


@pytest.fixture
def first_use(monkeypatch):
    monkeypatch.delenv("FIELDROUTE_PYTHON")
    yield
    QgsSettings().remove("Processing/Configuration/FIELDROUTE_PYTHON")


def test_the_dialog_needs_only_a_layer_and_loads_a_styled_group(project):
    memory_layer({"West": WEST_FIELD, "Verge": SLIVER})
    canvas, yesterday = utils.iface.mapCanvas(), QDateTime.currentDateTime().addDays(-1)
    canvas.setTemporalRange(QgsDateTimeRange(yesterday, yesterday))
    log = log_when_done(started("planroutes"))
    assert "Verge" in log
    assert "Coverage: 9" in log
    layers = [
        "Depot",
        "Entrances",
        "Route",
        "Tracks",
        "Unworked land",
        "Swept by the implement",
        "Headlands",
        "Fields",
        "Tours",
    ]
    assert groups(project) == {"Plan: Home farm": layers}
    assert len(project.layerTreeRoot().findLayers()) == len(project.mapLayers()) == len(layers) + 1
    assert project.mapLayersByName("Fields")[0].labelsEnabled()
    assert any("1 of 2 fields skipped" in item.text() for item in utils.iface.messageBar().items())
    [route] = project.mapLayersByName("Route")
    assert route.temporalProperties().isActive()
    assert not canvas.mapSettings().isTemporal()
    clock = canvas.temporalController()
    day = clock.temporalExtents()
    assert day.begin().toString("HH:mm") == "08:00"
    assert 1 < day.begin().secsTo(day.end()) / max(row["end_s"] for row in route.getFeatures()) < 1.1
    assert clock.totalFrameCount() > 100


def test_planning_again_into_an_open_file_replaces_its_group(project, tmp_path):
    values = {**MACHINE, "OUTPUT": str(tmp_path / "wheat.gpkg")}
    first, second = memory_layer({"West": WEST_FIELD}), two_fields("EPSG:4326")
    processing.runAndLoadResults("fieldroute:generatetracks", {**values, "INPUT": first})
    assert "Route" not in groups(project)["Tracks: wheat"]
    assert len(list(project.mapLayersByName("Fields")[0].getFeatures())) == 1
    results = processing.runAndLoadResults("fieldroute:planroutes", {**values, "INPUT": second})
    assert list(groups(project)) == ["Plan: wheat"]
    [fields], [tracks] = map(project.mapLayersByName, ("Fields", "Tracks"))
    assert (fields.featureCount(), fields.crs().authid()) == (2, "EPSG:4326")
    assert len(list(tracks.getFeatures())) == results["TRACKS"]


def test_the_batch_mode_of_qgis(project, tmp_path):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("fieldroute:planroutes")
    fields, dialog = memory_layer({"West": WEST_FIELD}), BatchAlgorithmDialog(algorithm)
    panel = dialog.mainWidget()
    panel.addRow()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    for row, width in enumerate((6, 9)):
        for name, value in {"INPUT": fields.id(), "WIDTH": width, "RADIUS": 6}.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, createContext())
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            f"{tmp_path}/{width} m.gpkg"
        )
    dialog.runAlgorithm()
    wait_until(lambda: "Batch execution completed" in log_when_done(dialog))
    assert sorted(groups(project)) == ["Plan: 6 m", "Plan: 9 m"], log_when_done(dialog)


def test_cancel_ends_the_child_and_leaves_nothing(project, monkeypatch, tmp_path):
    python, pid_file = sleeper(tmp_path)
    monkeypatch.setenv("FIELDROUTE_PYTHON", str(python))
    plan = QgsProcessingOutputLayerDefinition(str(tmp_path / "plan.gpkg"), project)
    dialog = started("planroutes", INPUT=two_fields(), OUTPUT=plan)
    wait_until(lambda: pid_file.exists() and dialog.findChild(QProgressBar, "progressBar").value() > 30)
    dialog.cancelButton().click()
    assert "Cancelled" in log_when_done(dialog)
    assert not runs(pid_file.read_text())
    assert (groups(project), list(tmp_path.glob("*.gpkg"))) == ({}, [])


def test_the_first_run_asks_before_it_downloads(first_use):
    asked = []

    def decline():
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            asked.append(box.text())
            box.button(QMessageBox.StandardButton.No).click()

    timer = QTimer(interval=20, timeout=decline)
    timer.start()
    log = log_when_done(started("planroutes", INPUT=two_fields()))
    timer.stop()
    assert ["is not set up yet" in text for text in asked] == [True]
    assert "Vector > Fieldroute > Set up planner" in log
    assert not ENVIRONMENT.exists()


def test_an_upgrade_closes_the_dialogs_and_leaves_none_with_its_provider():
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes")
    dialog.show()
    utils.reloadPlugin("fieldroute")
    assert (dialog.isVisible(), dialog.algorithm().provider()) == (False, None)
    two_fields()


def test_the_set_up_is_offered_and_can_be_cancelled(first_use):
    utils.reloadPlugin("fieldroute")
    offer = utils.iface.messageBar().currentItem()
    [button] = offer.findChildren(QPushButton)
    assert button.text() == "Set up now"
    button.click()
    wait_until(ENVIRONMENT.exists)
    assert the_panel().runner.bar.isVisible()
    the_panel().runner.cancel_button.click()
    finish()
    assert list(ENVIRONMENT.parent.iterdir()) == []


def test_the_panel_says_when_the_set_up_is_done(panel):
    panel.set_up()
    finish()
    assert utils.iface.messageBar().currentItem().text() == "The planner is ready."


def test_a_second_set_up_waits_for_the_first(first_use):
    ENVIRONMENT.parent.mkdir(exist_ok=True)
    first = QLockFile(str(ENVIRONMENT.with_name("building.lock")))
    assert first.tryLock()
    dialog = started("setup")
    wait_until(lambda: "Waiting for another run" in dialog.findChild(QTextEdit, "txtLog").toPlainText())
    dialog.cancelButton().click()
    assert "Cancelled" in log_when_done(dialog)
    first.unlock()
    assert not ENVIRONMENT.exists()


def name_python(path):
    """In QGIS's options. Returns what stood there."""

    def fill_in(dialog):
        box = dialog.findChild(QWidget, "FieldrouteSettings").findChild(QgsFileWidget)
        before = box.filePath()
        box.setFilePath(path)
        dialog.findChild(QDialogButtonBox, "buttonBox").button(QDialogButtonBox.StandardButton.Ok).click()
        return before

    outcome = in_the_next_dialog(fill_in)
    utils.iface.showOptionsDialog(currentPage="FieldrouteSettings")
    return outcome


def test_the_options_name_another_python(monkeypatch, request):
    python = os.environ["FIELDROUTE_PYTHON"]
    request.getfixturevalue("first_use")
    assert name_python(python) == [""]
    assert run("generatetracks", INPUT=two_fields())["FIELDS"] == 2
    assert name_python(__file__) == [python]
    with pytest.raises(
        QgsProcessingException, match=r"does not start as a Python\. Correct or clear it under Settings"
    ):
        run("generatetracks", INPUT=two_fields())
    assert not ENVIRONMENT.exists()
