"""Each algorithm's outputs, alone and in a model."""

import json
import sys
import zipfile
from pathlib import Path

import pytest
from farm import MACHINE, Log, rows, run, two_fields, wait_until
from fieldroute.arp_core.options import EXPORT_FORMATS
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsVectorLayer,
)

import processing

Source = QgsProcessingModelChildParameterSource


def test_every_algorithm_and_parameter_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("fieldroute").algorithms()
    assert {each.name() for each in algorithms} == {
        "planroutes",
        "generatetracks",
        "batchplan",
        "exportroute",
        "setup",
        "replan",
        "compareplans",
        "farmlayers",
        "takeentrances",
        "printmaps",
    }
    for algorithm in algorithms:
        assert algorithm.shortHelpString().count("\n") >= 2
        assert [each.name() for each in algorithm.parameterDefinitions() if not each.help()] == []


def test_the_released_names_and_choices_stay():
    released = json.loads((Path(__file__).parents[2] / "released" / "qgis-names.json").read_text())
    for name, then in released.items():
        algorithm = QgsApplication.processingRegistry().algorithmById(f"fieldroute:{name}")
        assert set(then["parameters"]) <= {each.name() for each in algorithm.parameterDefinitions()}
        assert set(then["outputs"]) <= {each.name() for each in algorithm.outputDefinitions()}
        for parameter, choices in then["choices"].items():
            assert list(algorithm.choices(parameter))[: len(choices)] == choices


def test_planroutes_gives_layers_files_and_totals_that_agree(planned):
    route = rows(planned["OUTPUT_ROUTE"])
    assert {row["machine_name"] for row in route} == {"Big, red", "Small"}
    assert sum(row["length_m"] for row in route) == pytest.approx(planned["TOTAL_M"], abs=1)
    assert len(rows(planned["OUTPUT_TOURS"])) == planned["TOURS"] >= 3
    assert len(rows(planned["OUTPUT_TRACKS"])) == planned["TRACKS"]
    assert len(json.loads(Path(planned["GEOJSON"]).read_bytes())["features"]) == len(route)
    assert "Mühlacker 3/4" in Path(planned["REPORT"]).read_text(encoding="utf-8")
    assert Path(planned["PICTURE"]).read_bytes().startswith(b"\x89PNG")
    assert "cost.npy" in zipfile.ZipFile(planned["SAVE_PROBLEM"]).namelist()
    declared = QgsApplication.processingRegistry().algorithmById("fieldroute:planroutes").outputDefinitions()
    assert {output.name() for output in declared} == set(planned)


def test_an_operation_sets_the_order_of_work_and_the_implements_swath_is_a_layer():
    drill = {"IMPLEMENT_OFFSET": 1, "TRAILER_LENGTH": 5, "STEERING_DISTANCE": 3, "OVERLAP": 0.2, "TURN_OUTSIDE": 2}
    result = run("planroutes", INPUT=two_fields(), OPERATION="sow", HEADLAND_DIRECTION=0, **drill)
    work = [row["kind"] for row in rows(result["OUTPUT_ROUTE"]) if row["kind"] in ("track", "headland")]
    assert (work[0], work[-1]) == ("track", "headland")
    assert sum(row.geometry().area() for row in rows(result["OUTPUT_SWEPT"])) > 0.95e4 * result["AREA_HA"]


def test_an_impossible_machine_is_refused_in_the_dialogs_words():
    with pytest.raises(QgsProcessingException, match="“Trailer length” rules out “May reverse”"):
        run("planroutes", INPUT=two_fields(), TRAILER_LENGTH=5, REVERSE=True)


def test_qgis_never_loads_the_planners_packages(planned):
    assert [name for name in ("numba", "geopandas", "fiona", "arp_core") if name in sys.modules] == []


def test_generatetracks_moves_the_bar_and_follows_a_column():
    log = Log()
    results = run("generatetracks", log, INPUT=two_fields(), ANGLE_COLUMN="rows")
    boxes = [row.geometry().boundingBox() for row in rows(results["OUTPUT_TRACKS"]) if row["kind"] == "track"]
    assert boxes
    assert max(box.height() for box in boxes) < 0.5
    assert rows(results["OUTPUT"] + "|layername=route") == []
    assert log.steps == sorted(log.steps)
    assert log.steps[0] < log.steps[-1] == 100


def test_batchplan_styles_each_plan_survives_a_bad_file_and_resumes(project, tmp_path):
    (tmp_path / "in").mkdir()
    processing.run("native:savefeatures", {"INPUT": two_fields(), "OUTPUT": str(tmp_path / "in" / "=høst.geojson")})
    (tmp_path / "in" / "broken.shp").write_text("no shapes")
    log, folders = Log(), {"INPUT": str(tmp_path / "in"), "OUTPUT": str(tmp_path / "out")}
    results = run("batchplan", log, **folders, JOBS=1)
    assert (results["PLANNED"], results["FAILED"]) == (1, 1)
    assert any(warning.startswith("broken failed") for warning in log.warnings)
    [route] = results["ROUTES"]
    assert QgsVectorLayer(route).renderer().type() == "RuleRenderer"
    again = processing.runAndLoadResults("fieldroute:batchplan", {**MACHINE, **folders, "JOBS": 1, "OPEN": True})
    assert (again["PLANNED"], again["UNCHANGED"]) == (0, 1)
    assert [group.name()[-4:] for group in project.layerTreeRoot().findGroups()] == ["høst"]


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_exportroute_writes_every_format_under_a_fitting_name(planned, format):
    results = run("exportroute", INPUT=planned["OUTPUT_ROUTE"], FORMAT=EXPORT_FORMATS.index(format))
    output = Path(results["OUTPUT"])
    files = [path for path in (output, *output.glob("**/*")) if path.is_file()]
    assert len(files) == results["FILES"] > 0
    assert output.suffix == {"waypoints": ".geojson"}.get(format, "" if output.is_dir() else f".{format}")


def test_exportroute_for_one_machine_and_into_a_folder(planned, tmp_path):
    run("exportroute", INPUT=planned["OUTPUT"], FORMAT="geojson", MACHINE="Small", FOLDER=str(tmp_path))
    assert {row["machine"] for row in rows(str(tmp_path / "plan.geojson"))} == {2}
    run("exportroute", INPUT=planned["OUTPUT"], FORMAT="isoxml", OUTPUT=str(tmp_path / "stick"))
    assert (tmp_path / "stick" / "TASKDATA" / "TASKDATA.XML").is_file()
    with pytest.raises(QgsProcessingException, match=r"route\.kml is no name for GPX"):
        run("exportroute", INPUT=planned["OUTPUT"], FORMAT="gpx", OUTPUT=str(tmp_path / "route.kml"))
    with pytest.raises(QgsProcessingException, match="is not part of a plan"):
        run("exportroute", INPUT=two_fields())

    # QGIS itself cannot open ISOXML.
    again = run("generatetracks", INPUT=str(tmp_path / "stick" / "TASKDATA" / "TASKDATA.XML"))
    assert again["AREA_HA"] == pytest.approx(planned["AREA_HA"], rel=1e-3)


def add_step(model, name, algorithm, output=None, **sources):
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    for parameter, source in sources.items():
        step.addParameterSources(parameter, [source if isinstance(source, Source) else Source.fromStaticValue(source)])
    if output:
        final = QgsProcessingModelOutput(output)
        final.setChildOutputName("OUTPUT")
        step.setModelOutputs({output: final})
    model.addChildAlgorithm(step)


def test_a_saved_model_chains_them(project, tmp_path):
    model = QgsProcessingModelAlgorithm("harvest")
    add_step(model, "tracks", "fieldroute:generatetracks", INPUT=two_fields().id(), **MACHINE)
    fields = Source.fromChildOutput("tracks", "OUTPUT_FIELDS")
    add_step(model, "plan", "fieldroute:planroutes", "plan", INPUT=fields, **MACHINE)
    plan, route = (Source.fromChildOutput("plan", name) for name in ("OUTPUT", "OUTPUT_ROUTE"))
    add_step(model, "export", "fieldroute:exportroute", "gpx", INPUT=plan, FORMAT=EXPORT_FORMATS.index("gpx"))
    add_step(model, "buffer", "native:buffer", "swept", INPUT=route, DISTANCE=3)
    model.toFile(str(tmp_path / "harvest.model3"))
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(tmp_path / "harvest.model3"))

    files = {"plan": tmp_path / "harvest.gpkg", "gpx": tmp_path / "route.gpx", "swept": tmp_path / "swept.gpkg"}
    outputs = {each.name(): str(files[each.name().split(":")[-1]]) for each in model.destinationParameterDefinitions()}
    opened = {name: QgsProcessingOutputLayerDefinition(path, project) for name, path in outputs.items()}
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    dialog = processing.createAlgorithmDialog(model.create(), opened)
    dialog.runAlgorithm()
    wait_until(dialog.runButton().isEnabled)
    assert "<trkpt" in files["gpx"].read_text(encoding="utf-8")
    assert len(rows(str(files["swept"]))) == len(rows(f"{files['plan']}|layername=route")) > 20
    assert [group.name() for group in project.layerTreeRoot().findGroups()] == ["Plan: harvest"]
