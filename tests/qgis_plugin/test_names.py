"""The check of QGIS's and Qt's names, on a small plugin that has each kind of wrong one."""

import subprocess
import sys

import pytest
from qgis_plugin.plugin_source import ROOT

LISTED = """
# A comment
Qgis.MessageLevel.Info
QgsVectorLayer
QgsVectorLayer(path=)
QgsVectorLayer.featureCount
QgsVectorLayer.editingStopped
QtCore.pyqtBoundSignal.connect
qgis.processing.run
"""
RIGHT = """
from qgis import processing
from qgis.core import Qgis, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QDialog

layer, dialog = QgsVectorLayer(path="fields.gpkg"), QDialog()
layer.editingStopped.connect(dialog.exec)
print(layer.featureCount(), Qgis.MessageLevel.Info, Qt.AlignmentFlag.AlignLeft, QAction(), QTimer(interval=0))
processing.run("native:buffer", {})["OUTPUT"].strip()
"""
WRONG = {
    "from qgis.PyQt.QtCore import QRegExp": "QRegExp",
    "from qgis.PyQt.QtWebKit import QWebSettings": "QtWebKit",
    "Qt.AlignLeft": "AlignLeft",
    "dialog.exec_()": "exec_",
    "dialog.fontMetrics().width('a')": "width",
    "dialog.setFocusPolicy(1)": "setFocusPolicy",
    "from qgis.core import QgsRasterLayer": "QgsRasterLayer",
    "from qgis.core import *": "qgis.core.*",
    "Qgis.Info": "Qgis.Info",
    "Qgis.MessageLevel.Critical": "Qgis.MessageLevel.Critical",
    "QgsVectorLayer.drawVertexMarker()": "QgsVectorLayer.drawVertexMarker",
    "layer.featureCount().pendingFields()": ".pendingFields",
    "layer.editingStarted.connect(print)": ".editingStarted",
    "hasattr(layer, 'setLabeling')": ".setLabeling",
    "QgsVectorLayer(baseName='fields')": "QgsVectorLayer(baseName=)",
    "layer.featureCount(legendKey='a')": ".featureCount(legendKey=)",
    "def readXml(self): ...": ".readXml",
    "import PyQt5.QtCore": "PyQt5.QtCore",
    "from PyQt6.QtCore import QObject": "PyQt6.QtCore.QObject",
    "from processing.gui.AlgorithmDialog import AlgorithmDialog": "processing.gui.AlgorithmDialog",
    "from qgis._core import QgsField": "qgis._core",
    "from qgis.processing.algfactory import ProcessingAlgFactory": "algfactory",
    "from qgis.utils import _plugin_modules": "_plugin_modules",
    "processing.handleAlgorithmResults()": "qgis.processing.handleAlgorithmResults",
}


def check(folder, code, listed):
    for name, text in (("__init__.py", ""), ("processing/__init__.py", code), ("tools/qgis_names.txt", listed)):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    command = [sys.executable, ROOT / "tools" / "check_qgis_names.py", folder]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    listed = LISTED + "QgsProject.instance\nQtWidgets.QDialog.exec_\n"
    done = check(tmp_path_factory.mktemp("plugin"), RIGHT + "\n".join(WRONG), listed)
    assert done.returncode == 1
    return done.stderr.splitlines()


def test_right_names_pass(tmp_path):
    done = check(tmp_path, RIGHT, LISTED)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("code", WRONG)
def test_a_wrong_name_is_reported_at_its_line(faults, code):
    line = RIGHT.count("\n") + 1 + list(WRONG).index(code)
    assert [fault for fault in faults if f"__init__.py:{line}: " in fault and WRONG[code] in fault]


def test_a_listed_name_that_is_not_used_is_reported(faults):
    assert "tools/qgis_names.txt: QgsProject.instance is no longer used. Remove it." in faults


def test_a_listed_name_that_pyqt6_lacks_is_reported(faults):
    assert [fault for fault in faults if "qgis_names.txt:" in fault and 'no attribute "exec_"' in fault]
