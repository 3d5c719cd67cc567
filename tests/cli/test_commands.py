import json
import os
import signal
import sys
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pytest
from cli.command import MACHINE, started
from read.farm import NAMES, frame, lonlat, saved
from shapely import Point, box

from arp_core.cli import main
from arp_core.model import Totals
from arp_core.options import OPTIONS
from arp_core.support.wording import flag_for


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """In a folder that holds farm.shp."""
    monkeypatch.chdir(tmp_path)
    saved(tmp_path / "farm.shp", crs=25832)
    return lambda *arguments: Ran(main([str(each) for each in arguments]), *capsys.readouterr())


def test_plan_then_solve_then_export(run):
    outputs = ("-o", "p.gpkg", "-o", "out/r.geojson", "-o", "p.html", "--save-problem", "p.npz")
    ran = run("plan", "farm.shp", *outputs, "--width", "20ft", "--radius", 6, "--capacity", "4000,3000", "--json")
    totals = json.loads(ran.out)
    unknown = {each.name for each in fields(Totals)} - {*totals, "searched_price"}
    assert (ran.status, unknown) == (0, {"fuel_l", "cost", "grade", "side_slope", "done_ha"})
    assert gpd.read_file("out/r.geojson").length_m.sum() == pytest.approx(totals["total_m"], abs=0.5)
    assert totals["working_m"] == pytest.approx(37_600 / 6.096, rel=0.15)

    solved = json.loads(run("solve", "p.npz", "--seed", 1, "--threads", 1).out)
    assert sorted(abs(track) for tour in solved["tours"] for track in tour) == list(range(1, totals["tracks"] + 1))
    assert {"non_working_m", "seconds", "proved_optimal"} <= set(solved)

    assert run("export", "p.gpkg", "--format", "geojson", "-o", "again.geojson") == (0, "again.geojson\n", "")
    assert gpd.read_file("again.geojson").geom_equals_exact(gpd.read_file("out/r.geojson"), 1e-8).all()


def test_the_table_and_the_progress_bar(run):
    ran = run("plan", "farm.shp", "-o", "p.gpkg", *MACHINE, "--progress", "bar")
    assert [line.split()[0] for line in ran.out.splitlines() if line[0] != " "] == [
        *("Time", "Fields", "Coverage", "Tracks", "Working", "Non-working", "Total", "Saving", "Written")
    ]
    assert "100% |" in ran.err


def test_progress_as_json_lines(run):
    saved(Path("two.gpkg"), [box(0, 0, 99, 99), box(200, 0, 203, 3)])
    ran = run("plan", "two.gpkg", "--output=p.gpkg", *MACHINE, "--progress=json")
    lines = [json.loads(line) for line in ran.err.splitlines()]
    done = [line["done"] for line in lines if "stage" in line]
    assert (done == sorted(done), done[0], done[-1]) == (True, 0, 1)
    assert any("skipped" in line.get("warning", "") for line in lines)
    assert "--width" in json.loads(run("plan", "two.gpkg", "-o", "p.gpkg", "--progress", "json").err)["error"]
    assert "--output" in json.loads(run("plan", "two.gpkg", "--progress", "json").err)["error"]


def test_tracks_alone(run):
    assert run("tracks", "farm.shp", "-o", "t.gpkg", *MACHINE, "--angle", "-90").status == 0
    assert len(gpd.read_file("t.gpkg", layer="tracks")) > 20
    assert gpd.read_file("t.gpkg", layer="route").empty
    assert "no route" in run("export", "t.gpkg", "--format", "waypoints", "-o", "w.geojson").err


def test_a_job_of_skipped_fields_alone_still_gets_its_plan(run):
    saved(Path("tiny.gpkg"), [box(0, 0, 3, 3)])
    ran = run("plan", "tiny.gpkg", "-o", "p.gpkg", "-o", "p.png", "-o", "p.html", "--save-problem", "p.npz", *MACHINE)
    assert (ran.status, "1 skipped" in ran.out, "Warning" in ran.err) == (0, True, True)
    assert {"fields", "headlands", "tracks", "route", "entrances", "depot", "tours"} <= set(
        gpd.list_layers("p.gpkg").name
    )


def test_a_depot_west_of_greenwich(run):
    saved(Path("west.gpkg"), [box(0, 0, 99, 99)], lon=-3.5, lat=-20)
    assert run("plan", "west.gpkg", "-o", "p.gpkg", *MACHINE, "--depot", "-3.501,-20.001").status == 0
    assert gpd.read_file("p.gpkg", layer="depot").geometry[0].coords[0] == pytest.approx((-3.501, -20.001))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.shp"], ["absent.shp", "does not exist"]),
        (["bare.shp"], ["bare.shp", "no coordinate system", "--crs"]),
        (["points.gpkg"], ["points.gpkg", "no polygons"]),
        (["farm.shp", "--width", 0], ["--width", "not 0"]),
        (["farm.shp", "--width", 0.001], ["--width", "not 0.001"]),
        (["farm.shp", "--capacity", 30], ["track", "30"]),
        (["farm.shp", "--capacity", "900,900", "--trips", 1], ["--trips"]),
        (["farm.shp", "--depot", "{1},{0}".format(*lonlat(0, 99))], ["latitude first"]),
        (["farm.shp", "-o", "p.dxf"], ["p.dxf", ".gpkg"]),
        (["farm.shp", "-o", "farm.shp/p.png"], ["is a file, not a folder"]),
        (["farm.shp", "--entrances", "points.gpkg", "-o", "points.gpkg"], ["is an input"]),
        (["farm.shp", "--save-problem", "farm.dbf"], ["is an input"]),
        (["farm.shp", "--wdith", 3], ["--wdith", "--help"]),
    ],
)
def test_wrong_input_gives_status_2_a_cause_and_no_output(run, tmp_path, arguments, words):
    saved(tmp_path / "bare.shp", crs=25832).with_suffix(".prj").unlink()
    saved(tmp_path / "points.gpkg", [Point(20, 0)])
    (tmp_path / "p.gpkg").write_bytes((Path(__file__).parents[1] / "released/plan-1.gpkg").read_bytes())
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    ran = run("plan", "-o", "p.gpkg", "-o", "r.geojson", *MACHINE, *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in words if word not in ran.err] == []
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("output", ["p.gpkg", "p.html"])
def test_a_limit_on_file_sizes_is_put_down_to_the_disk(run, tmp_path, output):
    resource = pytest.importorskip("resource")
    before = set(tmp_path.iterdir())
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (8000, 8000))
    with started("plan", "farm.shp", "-o", output, *MACHINE, preexec_fn=limit) as process:
        assert "The disk is full, or files are limited in size" in process.communicate(timeout=300)[1]
    assert (process.returncode, set(tmp_path.iterdir())) == (2, before)


def test_a_plan_in_local_metres_stays_in_them(run):
    Path("lawn.wkt").write_text("POLYGON ((100 -20, 112 -20, 112 -12, 100 -12, 100 -20))")
    mower = ("--crs", "local", "--width", 0.3, "--radius", 0)
    assert run("plan", "lawn.wkt", "-o", "p.gpkg", "-o", "p.html", *mower, "--depot", "113,-15").status == 0
    assert gpd.read_file("p.gpkg", layer="depot").geometry[0].coords[0] == pytest.approx((113, -15))
    assert gpd.read_file("p.gpkg", layer="tracks").total_bounds == pytest.approx(
        [100.15, -19.85, 111.85, -12.15], abs=0.02
    )
    assert run("export", "p.gpkg", "--format", "png", "-o", "p.png").status == 0
    assert "needs a place on Earth" in run("export", "p.gpkg", "--format", "isoxml", "-o", "stick").err
    assert "needs a place on Earth" in run("plan", "lawn.wkt", "-o", "r.geojson", *mower).err
    assert run("batch", "lawn.wkt", "-o", "out", *mower).status == 0
    assert [path.name for path in Path("out").glob("lawn*")] == ["lawn.gpkg"]


def test_an_unforeseen_fault_is_a_sentence_too(run, monkeypatch):
    monkeypatch.setattr("arp_core.plan.plan_job", lambda *_: 1 / 0)
    ran = run("plan", "farm.shp", "-o", "p.gpkg", *MACHINE)
    assert (ran.status, "ZeroDivisionError" in ran.err, "Traceback" in ran.err) == (3, True, False)
    monkeypatch.setenv("FIELDROUTE_TRACEBACK", "1")
    assert "Traceback" in run("plan", "farm.shp", "-o", "p.gpkg", *MACHINE).err


def test_inspect(run):
    found = json.loads(run("inspect", "farm.shp", "--json").out)
    assert (found["layer"], found["crs"], found["features"]) == ("farm", "EPSG:25832", 2)
    assert found["area_ha"] == pytest.approx(3.76, abs=1e-4)
    assert all(word in run("inspect", "farm.shp").out for word in (*NAMES, "3.76 ha", "1.96", "none needed"))
    frame([box(0, 0, 99, 99), None, box(50, 0, 150, 99)], crs=3857, name=["\x1b[2J", "", "b"]).to_file("messy.gpkg")
    ran = run("inspect", "messy.gpkg")
    assert all(word in ran.out for word in ("row 2", "--overlaps trim", "1.97 ha", "\\x1b[2J"))


def test_every_option_has_a_flag_and_stands_in_the_manual(run, capsys):
    with pytest.raises(SystemExit):
        run("plan", "--help")
    help_text = capsys.readouterr().out
    manual = (Path(__file__).parents[2] / "docs/command.md").read_text(encoding="utf-8")
    assert [flag for flag in map(flag_for, OPTIONS) if flag not in help_text or f"`{flag}" not in manual] == []


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    arguments = ("plan", saved(tmp_path / "f.gpkg"), "-o", tmp_path / "p.gpkg", *MACHINE, "--time-limit", 3600)
    with started(*arguments, "--json", "--progress", "json") as process:
        next(line for line in process.stderr if "Searching" in line)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert (process.returncode, "best plan so far" in err) == (0, True)
    assert gpd.read_file(tmp_path / "p.gpkg", layer="route").track.count() == json.loads(out)["tracks"]


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_a_second_ctrl_c_gives_up_even_while_compiling(tmp_path):
    arguments = ("plan", saved(tmp_path / "f.gpkg"), "-o", tmp_path / "out/p.gpkg", *MACHINE)
    with started(*arguments, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "empty")}) as process:
        for awaited in ("Compiling", "Stopping"):
            next(line for line in process.stderr if awaited in line)
            process.send_signal(signal.SIGINT)
        assert "Error: Interrupted" in process.stderr.read()
        assert process.wait() == 130
    assert not (tmp_path / "out").exists()
