"""Small layers to plan, and ways to run an algorithm on them."""

import time

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QTextEdit

import processing

UTM = "EPSG:25832"
EAST, NORTH = 500_000, 6_200_000
MACHINE = {"WIDTH": 6, "RADIUS": 6}
WEST_FIELD = "POLYGON((0 0, 120 0, 120 150, 0 150, 0 0))"
EAST_FIELD = "POLYGON((140 0, 240 0, 260 110, 140 110, 140 0))"
SLIVER = "POLYGON((0 -20, 50 -20, 50 -18, 0 -18, 0 -20))"


def shape(wkt, crs=UTM):
    """`wkt` is in metres from the farm's corner."""
    geometry = QgsGeometry.fromWkt(wkt)
    geometry.translate(EAST, NORTH)
    systems = QgsCoordinateReferenceSystem(UTM), QgsCoordinateReferenceSystem(crs)
    geometry.transform(QgsCoordinateTransform(*systems, QgsProject.instance()))
    return geometry


def feature(layer, wkt, **values):
    made = QgsFeature(layer.fields())
    made.setGeometry(shape(wkt, layer.crs().authid()))
    for column, value in values.items():
        made[column] = value
    return made


def memory_layer(shapes, crs=UTM, title="Home farm"):
    """`shapes` maps names to WKT. Every row has the same `fid`, as after merging two GeoPackage layers."""
    kind = next(iter(shapes.values())).partition("(")[0]
    columns = "field=name:string&field=fid:integer&field=rows:double"
    layer = QgsVectorLayer(f"{kind}?crs={crs}&{columns}", title, "memory")
    layer.dataProvider().addFeatures([feature(layer, wkt, name=name, fid=1, rows=90) for name, wkt in shapes.items()])
    return QgsProject.instance().addMapLayer(layer)


def two_fields(crs=UTM):
    return memory_layer({"West": WEST_FIELD, "Mühlacker 3/4": EAST_FIELD}, crs)


def rows(source):
    layer = QgsVectorLayer(source)
    assert layer.isValid(), source
    return list(layer.getFeatures())


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.steps = [], []
        self.progressChanged.connect(self.steps.append)

    def pushWarning(self, warning):
        self.warnings.append(warning)


def run(algorithm, log=None, **values):
    return processing.run(f"fieldroute:{algorithm}", {**MACHINE, "OUTPUT": "TEMPORARY_OUTPUT", **values}, feedback=log)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        QCoreApplication.processEvents()
        time.sleep(0.01)


def started(algorithm, **values):
    dialog = processing.createAlgorithmDialog(f"fieldroute:{algorithm}", values)
    dialog.show()  # QGIS may delete a hidden one as soon as its algorithm ends.
    dialog.runAlgorithm()
    return dialog


def log_when_done(dialog):
    wait_until(dialog.runButton().isEnabled)
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()
