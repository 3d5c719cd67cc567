"""Prices and days in the panel, on the map and in the algorithms' outputs."""

from pathlib import Path

import pytest
from dock import click, layer, listed
from farm import rows, run, two_fields
from fieldroute.processing.gui.clock import seconds_shown, stop_clock
from fieldroute.processing.gui.job import Job
from fieldroute.processing.gui.machine_dialog import MachineDialog
from fieldroute.processing.plan_file import about
from fieldroute.processing.styles.route import day_of
from qgis.core import QgsDateTimeRange, QgsExpression, QgsExpressionContext
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface
from test_styles import along, drawn

CLOCK = "yyyy-MM-dd HH:mm:ss"


def type_in(box, text):
    box.clear()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def test_the_panel_takes_days_and_prices_and_the_map_plays_the_nights(panel, project):
    project.setCrs(two_fields().crs())
    days = panel.form.days
    days.opener.setChecked(True)
    days.has_start.click()
    days.start.setDateTime(QDateTime.fromString("2027-03-27 07:30:00", CLOCK))
    for name, text in {
        "day_length": "15 min",
        "fuel_working": "30",
        "fuel_price": "1,50",
        "hourly_cost": "dear",
    }.items():
        type_in(days.boxes[name], text)
    click(panel.plan_button)
    assert (panel.plan, days.complaint.text()) == (None, "“Hourly cost” must be a number, not 'dear'.")
    type_in(days.boxes["hourly_cost"], "90")
    click(panel.plan_button)
    totals = about(panel.plan)["totals"]
    assert totals["cost"] == pytest.approx((90 + 45) * totals["machine_s"] / 3600)
    assert "(Sat 27 Mar, 07:30 to " in panel.totals.text()
    assert f"of diesel, cost {totals['cost']:.2f}; " in panel.totals.text()
    assert any(text.startswith("Tour 1: Sat 27 Mar, 07:30 to ") for text in listed())
    assert Job().values()["START"] == "2027-03-27T07:30:00"

    route, day_s = layer("Route"), 86400
    track = next(row for row in route.getFeatures() if row["kind"] == "track" and 900 < row["start_s"] < 1700)
    context = QgsExpressionContext()
    context.setFeature(track)
    begins = QgsExpression(route.temporalProperties().startExpression()).evaluate(context)
    assert begins.toString("yyyy-MM-dd HH") == "2027-03-28 07"
    route.setLabelsEnabled(False)
    for at_s, is_driven in ((day_s - 60, False), (day_s + track["end_s"] - 895, True)):
        assert (drawn(route, at_s=at_s)[0](along(track, 0.4)) != "#ffffff") == is_driven
    canvas, morning = iface.mapCanvas(), day_of(route).begin()
    for at_s, worked_s in ((40_000, 900), (day_s + 60, 960)):
        canvas.setTemporalRange(QgsDateTimeRange(morning, morning.addSecs(at_s)))
        assert seconds_shown(canvas, route) == worked_s
    canvas.setTemporalRange(QgsDateTimeRange(QDateTime(), QDateTime()))
    stop_clock(canvas)


def test_a_script_gets_the_figures_and_the_table(tmp_path):
    prices = {"HOURLY_COST": 60, "START": "2027-08-02 07:30", "FIELD_TABLE": str(tmp_path / "fields.csv")}
    results = run("planroutes", INPUT=two_fields(), **prices)
    assert (results["COST"], results["FUEL_L"]) == (pytest.approx(results["MACHINE_S"] / 60), None)
    assert sum(row["cost"] for row in rows(results["OUTPUT_FIELDS"])) == pytest.approx(results["COST"])
    assert "2027-08-02 0" in Path(results["FIELD_TABLE"]).read_text(encoding="utf-8")


def test_a_saved_machine_keeps_its_running_costs(panel, tmp_path):
    texts = {"width": "6", "radius": "6", "reverse_speed": "3", "shift_time": "2", "hourly_cost": "95"}
    dialog = MachineDialog(panel, {**texts, "fuel_idle": "12"}, tmp_path / "mine.ini")
    dialog.buttons.accepted.emit()
    assert "needs “Fuel while working” too" in dialog.complaint.text()
    type_in(dialog.boxes["fuel_working"], "9 gal/h")
    dialog.buttons.accepted.emit()
    saved = (tmp_path / "mine.ini").read_text(encoding="utf-8").splitlines()
    assert saved[-5:] == [
        "reverse-speed = 3",
        "shift-time = 2",
        "hourly-cost = 95",
        "fuel-working = 9 gal/h",
        "fuel-idle = 12",
    ]
    dialog.deleteLater()
