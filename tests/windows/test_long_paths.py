"""Paths of over 260 characters, as in a folder that a cloud service keeps."""

import json
import shutil
from pathlib import Path

import pytest
from batch.plots import plots, summary
from cli.command import MACHINE
from read.farm import saved
from shapely import Point
from windows.user import NAME, fieldroute, python

from arp_core.options import EXPORT_FORMATS
from arp_core.support.long_paths import usable

EXTENDED = "\\\\?\\"


def reached(path):
    return Path(EXTENDED + str(path))


@pytest.fixture
def deep(tmp_path):
    folder = tmp_path.joinpath(*[f"{NAME} og Søren's gård, årgang {year}" for year in range(2020, 2027)])
    assert len(str(folder)) > 300
    reached(folder).mkdir(parents=True)
    yield folder
    shutil.rmtree(reached(tmp_path))


def put(folder, name, shapes, tmp_path):
    """GDAL writes it where the path is short."""
    source = saved(tmp_path / "made" / name / name, shapes, 25832).parent
    shutil.copytree(source, reached(folder), dirs_exist_ok=True)
    shutil.rmtree(source)
    return folder / name


def test_the_limit_is_in_force(deep):
    assert "too long" in python("-c", "import sys; open(sys.argv[1], 'w')", deep / "a", status=1)


def test_a_share_has_its_own_extended_form():
    assert str(usable("//barn/maps/" + "a" * 250)) == EXTENDED + "UNC\\barn\\maps\\" + "a" * 250
    assert str(usable("//barn/maps/a")) == "\\\\barn\\maps\\a"


@pytest.mark.short
def test_a_plan_is_read_and_written_there(deep, tmp_path):
    fields, pylons = put(deep, "fields.gpkg", plots(1), tmp_path), put(deep, "pylons.shp", [Point(30, 40)], tmp_path)
    outputs = ["-o", deep / "new" / "plan.gpkg", "-o", deep / "route.geojson"]
    printed = fieldroute("plan", fields, "--obstacles", pylons, *MACHINE, *outputs)
    assert f"Written      {outputs[1]}, {outputs[3]}" in printed
    assert reached(outputs[1]).stat().st_size
    refusal = fieldroute("plan", fields, *MACHINE, "-o", fields, status=2)
    assert refusal.startswith(f"Error: {fields} is an input")


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson", "kml", "gml", "zip"])
def test_each_kind_of_file_is_read_there(deep, tmp_path, suffix):
    file = put(deep, f"fields.{suffix.replace('zip', 'shp')}", plots(2), tmp_path)
    if suffix == "zip":  # What it holds lies as deep again.
        file = shutil.move(
            shutil.make_archive(tmp_path / "made" / "a", "zip", reached(deep.parents[6] / deep.parents[5].name)),
            reached(deep),
        )
    assert json.loads(fieldroute("inspect", str(file).removeprefix(EXTENDED), "--json"))["features"] == 2


def test_every_command_and_the_api_work_there(deep, tmp_path):
    import numpy as np
    import rasterio

    fields, plan = put(deep, "fields.geojson", plots(2), tmp_path), deep / "plan.gpkg"
    reached(deep / "mine.ini").write_text("width = 6\nradius = 6")
    reached(deep / "machines.csv").write_text("name,count,capacity\nRed,2,900")
    world = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.5, 0, -180, 0, -0.5, 90), "width": 720, "height": 360}
    with rasterio.open(tmp_path / "dem.tif", "w", count=1, dtype="float32", **world) as raster:
        raster.write(np.ones((1, 360, 720), "float32"))
    shutil.move(tmp_path / "dem.tif", reached(deep / "dem.tif"))
    sides = ["--profile", deep / "mine.ini", "--machines", deep / "machines.csv", "--dem", deep / "dem.tif"]
    for _ in range(2):  # The second run has to know the first one's files.
        fieldroute("plan", fields, *sides, "-o", plan, "--save-problem", deep / "problem.npz")
    fieldroute("solve", deep / "problem.npz")
    fieldroute("replan", plan, "--after", 60, "-o", deep / "rest.gpkg")
    fieldroute("compare", plan, deep / "rest.gpkg", "-o", deep / "compared.html")
    for name in EXPORT_FORMATS:
        printed = fieldroute("export", plan, "--format", name, "-o", deep / name, "--json")
        files = json.loads(printed.splitlines()[-1])["files"]
        assert files
        assert all(file.startswith(str(deep)) and reached(file).is_file() for file in files)
    assert "Fields     2" in fieldroute("inspect", deep / "isoxml")
    program = """
import sys
from arp_core import compare_plans, plan_batch, plan_routes, replan_routes, solve_problem
deep = sys.argv[1]
plan_routes(deep + "/fields.geojson", profile=deep + "/mine.ini").write(deep + "/api.gpkg")
replan_routes(deep + "/api.gpkg", after=60).write(deep + "/api rest.gpkg")
compare_plans(deep + "/api.gpkg", deep + "/api rest.gpkg", report=deep + "/api.html")
solve_problem(deep + "/problem.npz")
print(plan_batch(deep + "/fields.geojson", deep + "/plans", width=6, radius=6)["summary"].relative_to(deep))
"""
    assert python("-c", program, deep).split() == ["plans\\summary.csv"]


def test_a_batch_finds_what_lies_deep_below_a_short_path_and_writes_long_names(deep, tmp_path):
    put(deep, "far.shp", plots(1), tmp_path)
    top, long_name = tmp_path / deep.relative_to(tmp_path).parts[0], "Long Acre " * 19 + "end"
    shutil.move(saved(tmp_path / "a.geojson", plots(1)), reached(top / f"{long_name}.geojson"))
    fieldroute("batch", top, "-o", tmp_path / "out", *MACHINE, "--jobs", 2)
    rows = summary(tmp_path / "out")
    assert {job: row["status"] for job, row in rows.items()} == {long_name: "planned", "far": "planned"}
    assert rows["far"]["input"] == str(deep / "far.shp")
    assert json.loads(fieldroute("batch", top, "-o", tmp_path / "out", *MACHINE, "--json"))["unchanged"] == 2
