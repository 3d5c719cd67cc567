"""What the dialogs show and keep, and that they offer all that the command does."""

import pytest
from dock import choose, in_the_next_dialog, layer, list_in
from farm import MACHINE, WEST_FIELD, log_when_done, memory_layer, run, started, two_fields
from fieldroute.arp_core.cli import _parser
from fieldroute.processing.gui.dialog import open_dialog
from fieldroute.processing.gui.job import Job
from fieldroute.processing.plan_file import about
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingParameterDefinition, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QVBoxLayout

import processing

ALGORITHMS = {
    "plan": "planroutes",
    "tracks": "generatetracks",
    "replan": "replan",
    "batch": "batchplan",
    "export": "exportroute",
    "compare": "compareplans",
}
OF_THE_CONSOLE = {"--help", "--json", "--progress", "--words", "--accept-datum-error"}
"""In QGIS, the project's own transformation settles the datum."""


def parameters_of(name):
    return QgsApplication.processingRegistry().algorithmById(f"fieldroute:{name}").parameterDefinitions()


def boxes(dialog):
    return dialog.mainWidget().wrappers


@pytest.mark.parametrize("command", ALGORITHMS)
def test_every_option_of_the_command_is_a_parameter(command):
    actions = _parser()._subparsers._group_actions[0].choices[command]._actions
    flags = {next(flag for flag in each.option_strings if flag[1] == "-") for each in actions if each.option_strings}
    wanted = {flag[2:].replace("-", "_").upper() for flag in flags - OF_THE_CONSOLE}
    assert "OUTPUT" in wanted
    assert wanted <= {each.name() for each in parameters_of(ALGORITHMS[command])}


@pytest.mark.parametrize("name", ALGORITHMS.values())
def test_a_dialog_shows_few_fields_outside_advanced(name):
    rare = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    assert len([each for each in parameters_of(name) if not each.flags() & rare]) <= 10


def test_the_dialog_keeps_the_machines_and_the_depot_with_the_project(project, tmp_path):
    two_fields()
    typed = {"WIDTH": 9, "MACHINES": ["Red", "2", "3000"], "DEPOT": "500130.000000,6199900.000000 [EPSG:25832]"}
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes", typed)
    dialog.show()
    dialog.close()
    project.write(str(tmp_path / "farm.qgz"))
    project.clear()
    assert boxes(processing.createAlgorithmDialog("fieldroute:planroutes"))["WIDTH"].parameterValue() == 6
    project.read(str(tmp_path / "farm.qgz"))
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes")
    assert {name: boxes(dialog)[name].parameterValue() for name in typed} == typed


def test_nothing_in_the_dialog_overrules_a_saved_machine_unseen(tmp_path):
    memory_layer({"West": WEST_FIELD})
    dialog = processing.createAlgorithmDialog("fieldroute:generatetracks", {"OUTPUT": str(tmp_path / "p.gpkg")})
    choose(list_in(dialog, "PROFILE"), "Example combine")
    dialog.show()
    dialog.runAlgorithm()
    log_when_done(dialog)
    options = about(tmp_path / "p.gpkg")["options"]
    assert [options[name] for name in ("width", "radius", "implement_offset", "reverse")] == [7.5, 7, -3.5, True]


def test_a_dialog_that_is_only_looked_at_leaves_the_project_as_it_was(project, planned):
    two_fields()
    project.addMapLayer(QgsVectorLayer(planned["OUTPUT_ROUTE"], "Route"))
    for name in ALGORITHMS.values():
        outcome = in_the_next_dialog(lambda dialog: dialog.isVisible())
        open_dialog(name)
        assert (outcome, project.entryList("Fieldroute", "")) == ([True], []), name


def test_the_job_is_kept_when_a_window_around_the_dialog_is_closed():
    """QGIS 4.2 puts it into one."""
    two_fields()
    dialog, window = processing.createAlgorithmDialog("fieldroute:planroutes", {"WIDTH": 11}), QDialog()
    dialog.setWindowFlags(Qt.WindowType.Widget)
    QVBoxLayout(window).addWidget(dialog)
    window.show()
    window.close()
    assert Job().kept["WIDTH"] == 11
    sip.delete(window)


def test_the_lists_show_what_a_script_gives_and_follow_the_plan(planned, tmp_path):
    (tmp_path / "mine.ini").write_text("machine_name = Mine\nwidth = 8\nradius = 5")
    given = {"PROFILE": str(tmp_path / "mine.ini"), "RADIUS": 7}
    dialog = processing.createAlgorithmDialog("fieldroute:planroutes", given)
    assert list_in(dialog, "PROFILE").currentText() == "Mine"
    assert [boxes(dialog)[name].parameterValue() for name in (*given, "WIDTH")] == [*given.values(), None]
    dialog = processing.createAlgorithmDialog("fieldroute:printmaps", {"INPUT": planned["OUTPUT"], "MACHINE": "2"})
    box = list_in(dialog, "MACHINE")
    box.showPopup()
    box.hidePopup()
    assert [box.itemText(k) for k in range(box.count())] == ["All machines", "Big, red", "Small", "2"]
    assert box.currentText() == boxes(dialog)["MACHINE"].parameterValue() == "2"


def test_a_script_gives_a_saved_machine_or_the_lengths(tmp_path):
    (tmp_path / "mine.ini").write_text("width = 8\nradius = 5\nreverse = yes")
    fields, plan = memory_layer({"West": WEST_FIELD}), tmp_path / "p.gpkg"
    run("generatetracks", INPUT=fields, PROFILE=str(tmp_path / "mine.ini"), WIDTH=None, OUTPUT=str(plan))
    assert [about(plan)["options"][name] for name in ("width", "radius", "reverse")] == [8, 6, True]
    with pytest.raises(QgsProcessingException, match=r"“Working width” \(WIDTH\) is required"):
        run("planroutes", INPUT=fields, WIDTH=None)


def test_a_plans_group_is_replaced_and_keeps_the_users_layer(project, tmp_path):
    values = {**MACHINE, "INPUT": memory_layer({"West": WEST_FIELD}), "OUTPUT": str(tmp_path / "wheat.gpkg")}
    processing.runAndLoadResults("fieldroute:generatetracks", dict(values))
    [group], notes = project.layerTreeRoot().findGroups(), memory_layer({"wet": "POINT(5 5)"}, title="Notes")
    loaded_as = project.layerTreeRoot().findLayer(notes.id())
    group.insertLayer(0, notes)
    loaded_as.parent().removeChildNode(loaded_as)
    layer("Tracks").startEditing()
    processing.runAndLoadResults("fieldroute:planroutes", dict(values))
    [group] = project.layerTreeRoot().findGroups()
    names = [node.name() for node in group.children()]
    assert (group.name(), names[:2], len(set(names))) == ("Plan: wheat", ["Notes", "Depot"], len(names))
    layer("Tracks").startEditing()
    layer("Tracks").deleteFeature(1)
    assert "has unsaved edits, and wheat.gpkg would be replaced" in log_when_done(started("planroutes", **values))
