import sys
import traceback

import pytest
from dock import settle, the_panel
from farm import run, shape, two_fields
from qgis.core import QgsProject, QgsReferencedPointXY


@pytest.fixture(autouse=True)
def no_python_error(monkeypatch):
    """One that is raised in a slot reaches no test: QGIS shows it to the user."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append("".join(traceback.format_exception(*error))))
    yield
    settle()
    assert not errors, errors[0]


@pytest.fixture(autouse=True)
def project(no_python_error):
    yield QgsProject.instance()
    for layer in QgsProject.instance().mapLayers().values():
        if layer.isEditable():
            layer.rollBack()  # QGIS would ask whether to save.
    QgsProject.instance().clear()


@pytest.fixture
def panel(project, tmp_path):
    project.setPresetHomePath(str(tmp_path))
    return the_panel()


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """The outputs of a plan for two fields and two machines."""
    folder, fields = tmp_path_factory.mktemp("Høst 2026"), two_fields()
    results = run(
        "planroutes",
        INPUT=fields,
        MACHINES=["Big, red", 1, 2500, "Small", None, "1500"],
        DEPOT=QgsReferencedPointXY(shape("POINT(130 -40)").asPoint(), fields.crs()),
        OBJECTIVE="time",
        OUTPUT=str(folder / "plan.gpkg"),
        REPORT=str(folder / "report.html"),
        FIELD_TABLE=str(folder / "fields.csv"),
        GEOJSON=str(folder / "route.geojson"),
        PICTURE=str(folder / "plan.png"),
        SAVE_PROBLEM=str(folder / "problem.npz"),
    )
    QgsProject.instance().clear()
    return results
