"""Correcting a plan from the panel: edited tracks, and the rest of the day."""

import pytest
from dock import click, layer, pick, the_panel
from farm import WEST_FIELD, Log, feature, rows, run, shape, two_fields
from fieldroute.processing.plan_file import about
from qgis.core import QgsGeometry, edit
from qgis.PyQt.QtWidgets import QFileDialog
from qgis.utils import iface

import processing


@pytest.fixture
def former(panel):
    two_fields()
    click(panel.plan_button)
    return panel.plan


def straight_tracks():
    return [row for row in layer("Tracks").getFeatures() if row["kind"] == "track" and row["field"] == 1]


def worked():
    return {row["track"]: row.geometry() for row in layer("Route").getFeatures() if row["kind"] == "track"}


def test_edited_tracks_are_routed_in_one_click(panel, former, project):
    assert panel.stale.isHidden()
    pick(panel.correct_button.menu(), "Edit the tracks")
    tracks, (gone, moved, cut, redrawn) = iface.activeLayer(), straight_tracks()[2:10:2]
    assert (tracks.name(), tracks.isEditable()) == ("Tracks", True)
    shifted = moved.geometry()
    shifted.translate(0.7, 0.7)
    middle = cut.geometry().interpolate(cut.geometry().length() / 2).asPoint()
    tracks.deleteFeatures([gone.id(), redrawn.id()])
    tracks.changeGeometry(moved.id(), shifted)
    tracks.splitFeatures([middle.project(1, 40), middle.project(1, 220)])
    drawn = feature(tracks, "LINESTRING(0 0, 1 1)")
    drawn.setGeometry(redrawn.geometry())
    tracks.addFeature(drawn)
    click(panel.corrections.step.go)

    assert panel.plan.name == "Home farm harvest edited.gpkg"
    assert [group.name() for group in project.layerTreeRoot().findGroups()] == ["Plan: Home farm harvest edited"]
    assert panel.stale.isHidden()
    assert panel.corrections.step.isHidden()
    numbers = [row["track"] for row in layer("Tracks").getFeatures()]
    assert len(numbers) == len(set(numbers))
    assert gone["track"] not in worked()
    work = QgsGeometry.collectGeometry(list(worked().values())).buffer(0.05, 2)
    assert [work.contains(each) for each in (shifted, cut.geometry(), redrawn.geometry())] == [True] * 3


def test_an_edit_makes_the_route_out_of_date_and_is_never_planned_over(panel, former, tmp_path):
    with edit(layer("Tracks")):
        layer("Tracks").deleteFeature(straight_tracks()[3].id())
        assert "out of date" in the_panel().stale.text.text()
    assert the_panel().stale.isVisible()
    log, kept = Log(), len(rows(f"{former}|layername=tracks"))
    run("exportroute", log, INPUT=layer("Route"), FORMAT="isoxml", OUTPUT=str(tmp_path / "stick"))
    assert "The route is out of date" in log.warnings[0]
    click(panel.plan_button)
    assert (panel.plan.stem, len(rows(f"{former}|layername=tracks"))) == ("Home farm harvest 2", kept)


def test_tracks_without_a_route_get_one(panel, tmp_path):
    values = {"INPUT": two_fields(), "PROFILE": "tractor", "OUTPUT": str(tmp_path / "lines.gpkg")}
    processing.runAndLoadResults("fieldroute:generatetracks", values)
    click(panel.stale.go)
    assert about(panel.plan)["totals"]["tours"] == 1


def test_the_rest_is_planned_from_the_temporal_controllers_time(panel, former, project):
    pick(panel.correct_button.menu(), "Plan the rest from a time")
    clock = iface.mapCanvas().temporalController()
    clock.setCurrentFrameNumber(round(1200 / clock.frameDuration().seconds()) - 1)
    assert panel.corrections.step.go.text() == "Plan the rest from 0:20:00"
    dialog = processing.createAlgorithmDialog("fieldroute:replan")
    assert dialog.mainWidget().wrappers["AFTER"].parameterValue() == "0:20:00"
    driving = next(row.geometry() for row in layer("Route").getFeatures() if row["start_s"] <= 1200 < row["end_s"])
    click(panel.corrections.step.go)
    assert next(layer("Machines at the start").getFeatures()).geometry().distance(driving) < 0.1
    left_s = about(former)["totals"]["duration_s"] - 1200
    assert about(panel.plan)["totals"]["duration_s"] == pytest.approx(left_s, rel=0.1)
    assert not iface.mapCanvas().mapSettings().isTemporal()
    assert [group.isVisible() for group in project.layerTreeRoot().findGroups()] == [True, False]


def test_the_rest_is_planned_from_drawn_ground(panel, former, project):
    pick(panel.correct_button.menu(), "Plan the rest from drawn ground")
    click(panel.corrections.step.go, complaint="Nothing is drawn yet")
    assert panel.form.fields.count() == 1
    iface.activeLayer().addFeature(feature(iface.activeLayer(), WEST_FIELD))
    click(panel.corrections.step.go)
    assert [row["status"] for row in layer("Fields").getFeatures()] == ["done", "planned"]
    assert not project.mapLayersByName("Already worked")


def test_the_rest_is_planned_from_a_log(panel, former, monkeypatch, tmp_path):
    points = (shape(f"POINT(60 {y})", "EPSG:4326").asPoint() for y in range(20, 121, 2))
    (tmp_path / "log.csv").write_text("lon,lat,working\n" + "".join(f"{at.x()},{at.y()},1\n" for at in points))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "log.csv"), ""))
    pick(panel.correct_button.menu(), "Plan the rest from a machine's log…")
    assert about(panel.plan)["totals"]["done_ha"] == pytest.approx(0.06, rel=0.01)
