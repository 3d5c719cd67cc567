"""Printed maps: the PDF, and the layout that stays in the project."""

import itertools
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from farm import WEST_FIELD, Log, log_when_done, memory_layer, run, started, wait_until
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsLayoutExporter,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFontMetricsF

AWKWARD = 'Søren\'s "<b>" [% 6*7 %]'


def page_sizes(pdf):
    """In millimetres."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", Path(pdf).read_bytes())
    return [tuple(round(float(points) * 25.4 / 72) for points in box) for box in boxes]


def each_page(layout):
    atlas = layout.atlas()
    assert atlas.beginRender()
    for index in range(atlas.count()):
        assert atlas.seekTo(index)
        yield layout.reportContext().feature()
    atlas.endRender()


def height_mm(label):
    """That its text takes in this computer's font, with any line that is too long broken."""
    font = label.textFormat().toQFont() if hasattr(label, "textFormat") else label.font()
    pixel_mm = font.pointSizeF() * 25.4 / 72 / 100
    font.setPixelSize(100)
    room = QRectF(0, 0, label.rect().width() / pixel_mm, 1e6)
    return QFontMetricsF(font).boundingRect(room, Qt.TextFlag.TextWordWrap, label.currentText()).height() * pixel_mm


def drawn_texts(layout, picture):
    """The map's, with the outlines that QGIS gave them."""
    exporter = QgsLayoutExporter(layout)
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.pages, settings.dpi = [0], 150
    exporter.exportToImage(str(picture), settings)
    [results] = exporter.labelingResults().values()
    labels = results.labelsWithinRect(layout.itemById("Map").extent())
    return [(each.labelText, QgsGeometry(each.labelGeometry)) for each in labels if not each.isUnplaced]


def test_the_dialog_prints_and_keeps_a_layout_that_outlasts_the_project(project, planned, tmp_path):
    pdf = tmp_path / "Høst.pdf"
    for _ in range(2):
        assert "Project > Layouts > Maps of plan" in log_when_done(
            started("printmaps", INPUT=planned["OUTPUT"], OUTPUT=str(pdf), LAYOUT=True)
        )
    assert sorted(each.name for each in tmp_path.glob("H*") if "gpkx-" not in each.name) == [
        "Høst.pages.gpkx",
        pdf.name,
    ]
    assert project.write(str(tmp_path / "farm.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "farm.qgz"))
    [layout] = project.layoutManager().layouts()
    assert (len(project.mapLayers()), project.layerTreeRoot().children()) == (5, [])

    numbers = []
    for page in each_page(layout):
        texts = drawn_texts(layout, tmp_path / "page.bmp")
        assert [(a, b) for (a, one), (b, other) in itertools.combinations(texts, 2) if one.intersects(other)] == []
        numbers += [int(text.lstrip("H")) for text, _ in texts if re.fullmatch(r"H?\d+", text)]
        assert layout.itemById("Title").currentText() == page["title"]
    assert sorted(set(numbers)) == list(range(1, planned["TRACKS"] + 1))
    again = tmp_path / "again.pdf"
    QgsLayoutExporter.exportToPdf(layout.atlas(), str(again), QgsLayoutExporter.PdfExportSettings())
    assert page_sizes(pdf) == page_sizes(again) == [(210, 297)] * layout.atlas().count()


def test_the_dialog_offers_to_keep_the_layout_and_a_script_does_not(project, planned, tmp_path):
    keep = QgsApplication.processingRegistry().algorithmById("fieldroute:printmaps").parameterDefinition("LAYOUT")
    assert keep.defaultValueForGui() is True
    results = run("printmaps", INPUT=planned["OUTPUT"], MACHINE="small", PAPER="letter", OUTPUT=str(tmp_path / "a.pdf"))
    assert page_sizes(results["OUTPUT"]) == [(216, 279)] * results["PAGES"]
    assert (project.layoutManager().layouts(), project.mapLayers()) == ([], {})
    assert [each.name for each in tmp_path.iterdir()] == ["a.pdf"]


def test_a_renamed_layout_is_the_users_own(project, planned, tmp_path):
    values = {"INPUT": planned["OUTPUT"], "MACHINE": "2", "LAYOUT": True}
    run("printmaps", **values, OUTPUT=str(tmp_path / "a.pdf"))
    project.layoutManager().layouts()[0].setName("With our logo")
    run("printmaps", **values, OUTPUT=str(tmp_path / "b.pdf"))
    assert [each.name() for each in project.layoutManager().layouts()] == ["With our logo", "Maps of plan"]
    assert len(project.mapLayers()) == 10


def test_names_stay_text_and_a_long_order_runs_on_uncut(project, tmp_path):
    fields = memory_layer({AWKWARD: WEST_FIELD})
    plan = run("planroutes", INPUT=fields, FARM_NAME=AWKWARD, MACHINES=[AWKWARD, 1, 500], UNITS="us", TIME_LIMIT=1)
    results = run("printmaps", INPUT=plan["OUTPUT"], LAYOUT=True, OUTPUT=str(tmp_path / "a.pdf"))
    assert len(page_sizes(results["OUTPUT"])) == results["PAGES"]
    [layout] = project.layoutManager().layouts()
    assert layout.itemById("Scale").unitLabel() == "ft"
    orders = ""
    for page in each_page(layout):
        assert AWKWARD in layout.itemById("Title").currentText()
        order = layout.itemById("Order of work" if page["has_map"] else "Order of work (second page)")
        orders += order.currentText()
        assert height_mm(order) < order.rect().height() - 7
    assert "Continued on the next page." in orders
    assert sorted(map(int, re.findall(r"(\d+)[←-↙]", orders))) == list(range(1, plan["TRACKS"] + 1))


def test_an_edited_plan_is_told_of_in_a_background_task(planned, tmp_path):
    plan = shutil.copyfile(planned["OUTPUT"], tmp_path / "edited.gpkg")
    with closing(sqlite3.connect(plan)) as database, database:
        database.execute("DELETE FROM tracks WHERE track = 3")
    algorithm = QgsApplication.processingRegistry().algorithmById("fieldroute:printmaps")
    values = {"INPUT": str(plan), "MACHINE": "2", "LAYOUT": True, "OUTPUT": str(tmp_path / "a.pdf")}
    context, log, ended = QgsProcessingContext(), Log(), []
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, log)
    task.executed.connect(lambda is_done, results: ended.append(results))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: ended)
    assert "The route is out of date" in ended[0]["WARNINGS"]
    assert "since no project is open" in ended[0]["WARNINGS"]
    assert len(page_sizes(values["OUTPUT"])) == ended[0]["PAGES"]


def test_a_cancel_while_drawing_keeps_the_old_pdf(project, planned, tmp_path):
    pdf, log = tmp_path / "a.pdf", Log()
    pdf.write_bytes(b"%PDF of the user's")
    with pytest.raises(QgsProcessingException, match="is not written over"):
        run("printmaps", INPUT=planned["OUTPUT"], OUTPUT=str(pdf))
    pdf.unlink()
    run("printmaps", INPUT=planned["OUTPUT"], MACHINE="2", OUTPUT=str(pdf))
    old = pdf.read_bytes()
    log.progressChanged.connect(lambda percent: percent > 55 and log.cancel())
    with pytest.raises(QgsProcessingException):
        run("printmaps", log, INPUT=planned["OUTPUT"], LAYOUT=True, OUTPUT=str(pdf))
    assert 55 < log.steps[-1] < 95
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == {pdf: old}
    assert project.layoutManager().layouts() == []


def test_a_wrong_value_is_a_sentence(planned, tmp_path):
    for values, told in (
        ({"OUTPUT": planned["OUTPUT"]}, "holds an input|must be a .pdf"),
        ({"MACHINE": "Baler"}, "“Only this machine” Baler does not name one machine"),
        ({"INPUT": memory_layer({"West": WEST_FIELD})}, "is not part of a plan"),
    ):
        with pytest.raises(QgsProcessingException, match=told):
            run("printmaps", **{"INPUT": planned["OUTPUT"], "OUTPUT": str(tmp_path / "a.pdf"), **values})
    assert list(tmp_path.iterdir()) == []
