"""An export goes to WGS 84 as the project does."""

import re

import pytest
from farm import run
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDatumTransform,
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)

import processing

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
CORNERS = {
    31467: (3514000, 5596000),
    27200: (2712000, 6375000),
    27700: (434000, 289000),
    29193: (241000, 7620000),
    26714: (543000, 4372000),
}


def metres_off(project, folder, code):
    """Of the field's first corner, in ISOXML."""
    corner, fields = QgsPointXY(*CORNERS[code]), QgsVectorLayer(f"Polygon?crs=EPSG:{code}", "Old", "memory")
    row = QgsFeature()
    row.setGeometry(QgsGeometry.fromRect(QgsRectangle(corner.x(), corner.y(), corner.x() + 100, corner.y() + 80)))
    fields.dataProvider().addFeature(row)
    plan = run("generatetracks", INPUT=project.addMapLayer(fields), OUTPUT=str(folder / "plan.gpkg"))["OUTPUT"]
    processing.run("fieldroute:exportroute", {"INPUT": plan, "FORMAT": "isoxml", "OUTPUT": str(folder / "stick")})
    places = re.findall(r'C="(-?[\d.]+)" D="(-?[\d.]+)"', (folder / "stick/TASKDATA/TASKDATA.XML").read_text())
    right, ruler = QgsCoordinateTransform(fields.crs(), WGS84, project).transform(corner), QgsDistanceArea()
    ruler.setEllipsoid("WGS84")
    return min(ruler.measureLine(right, QgsPointXY(float(lon), float(lat))) for lat, lon in places)


@pytest.mark.parametrize("code", CORNERS)
def test_an_older_datum_is_exported_as_qgis_shows_it(project, tmp_path, code):
    assert metres_off(project, tmp_path, code) < 0.02


@pytest.mark.parametrize("is_reversed", [False, True])
def test_a_transformation_that_the_user_chose_is_followed(project, tmp_path, is_reversed):
    pair = (QgsCoordinateReferenceSystem("EPSG:27700"), WGS84)[:: -1 if is_reversed else 1]
    rough = max(
        (each for each in QgsDatumTransform.operations(*pair) if each.isAvailable), key=lambda each: each.accuracy
    )
    context = project.transformContext()
    context.addCoordinateOperation(*pair, rough.proj)
    project.setTransformContext(context)
    assert metres_off(project, tmp_path, 27700) < 0.02
