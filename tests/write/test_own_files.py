"""Fieldroute replaces what it wrote, and nothing else."""

import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
from cli.command import MACHINE
from read.farm import frame, saved

from arp_core import FieldrouteError, compare_plans, plan_batch, plan_routes
from arp_core.cli import main
from arp_core.export import export_plan, write_plan
from arp_core.solver import load_problem, save_problem
from arp_core.support.own_files import why_kept

RELEASED = Path(__file__).parents[1] / "released"
EXPORTS = {
    **{"r.geojson": "geojson", "w.geojson": "waypoints", "r.kml": "kml", "r.kmz": "kml", "r.gpx": "gpx"},
    **{"r.html": "html", "r.png": "png", "stick": "isoxml", "t.xml": "isoxml-v3", "t.zip": "isoxml"},
    **{"shapes": "shapefile", "s.shp": "shapefile", "s.zip": "shapefile", "Fields": "agopengps", "a.zip": "agopengps"},
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_replaces_its_own_files_and_no_others(tmp_path, plan_file, name):
    files = export_plan(plan_file, EXPORTS[name], tmp_path / name)
    assert export_plan(RELEASED / "plan-1.gpkg", EXPORTS[name], tmp_path / name)
    assert export_plan(plan_file, EXPORTS[name], tmp_path / name) == files
    for file in files:
        file.write_bytes(b"my own notes")
    before = contents(tmp_path)
    with pytest.raises(FieldrouteError, match="is not written over"):
        export_plan(plan_file, EXPORTS[name], tmp_path / name)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["boundaries", "headlands"])
def test_a_shapefile_of_the_users_stops_the_whole_export(tmp_path, plan_file, name):
    saved(tmp_path / f"{name}.shp", name=["a", "b"], field=[1, 2])
    before = contents(tmp_path)
    with pytest.raises(FieldrouteError, match=f"{name}.* is another program's or your own work"):
        export_plan(plan_file, "shapefile", tmp_path)
    assert contents(tmp_path) == before


def test_an_export_that_another_program_has_saved_or_added_to_is_ours_no_more(tmp_path, plan_file):
    [route], [packed] = (export_plan(plan_file, EXPORTS[name], tmp_path / name) for name in ("r.geojson", "s.zip"))
    assert not why_kept(route) + why_kept(packed)
    gpd.read_file(route).to_file(route)
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("invoice.txt", "12 ha")
    assert why_kept(route)
    assert why_kept(packed)


@pytest.mark.parametrize("name", ["farm.gpkg", "farm.geojson", "farm.html", "farm.png", "farm.npz"])
def test_the_command_stops_before_it_plans(tmp_path, monkeypatch, capsys, name):
    monkeypatch.delattr("arp_core.plan._planned")
    fields, mine = saved(tmp_path / "fields.shp"), tmp_path / name
    saved(mine) if name.endswith(("gpkg", "geojson")) else mine.write_text("<!DOCTYPE html><title>Our farm")
    before = contents(tmp_path)
    outputs = ["-o", tmp_path / "p.gpkg", "--save-problem" if name.endswith("npz") else "-o", mine]
    assert main(list(map(str, ["plan", fields, *outputs, *MACHINE]))) == 2
    assert f"{name} is another program's or your own work" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_the_api_keeps_the_users_files_too(tmp_path, plan, plan_file):
    problem = load_problem(RELEASED / "problem-1.npz")
    np.savez(tmp_path / "mine.npz", cost=[1])
    (tmp_path / "mine.html").write_text("<p>Our farm")
    saved(tmp_path / "mine.gpkg")
    before = contents(tmp_path)
    for write in (
        lambda: write_plan(plan, [tmp_path / "new.geojson", tmp_path / "mine.gpkg"]),
        lambda: compare_plans(plan_file, plan_file, report=tmp_path / "mine.html"),
        lambda: save_problem(problem, tmp_path / "mine.npz"),
    ):
        with pytest.raises(FieldrouteError, match="is not written over"):
            write()
    assert contents(tmp_path) == before
    for _ in range(2):
        compare_plans(plan_file, plan_file, report=tmp_path / "ours.html")
        save_problem(problem, tmp_path / "ours.npz")


def test_a_released_plan_is_replaced_but_not_by_an_export(tmp_path, plan, plan_file):
    old = shutil.copyfile(RELEASED / "plan-1.gpkg", tmp_path / "old.gpkg")
    with pytest.raises(FieldrouteError, match="a name for a plan"):
        export_plan(plan_file, "kml", old)
    write_plan(plan, old)
    assert len(gpd.read_file(old, layer="fields")) == 4


@pytest.mark.parametrize("layer", ["soil samples", "tracks"])
def test_a_plan_with_the_users_own_work_in_it_is_kept(tmp_path, plan, layer):
    write_plan(plan, path := tmp_path / "p.gpkg")
    gpd.read_file(path, layer="tracks").iloc[1:].to_file(path, layer=layer)
    with pytest.raises(FieldrouteError, match=rf"work of your own in it \({layer}\)"):
        write_plan(plan, path)


def test_a_batch_keeps_the_users_files(tmp_path):
    fields, out = saved(tmp_path / "in/farm.shp"), tmp_path / "out"
    for name in ("farm.gpkg", "summary.csv"):
        shutil.rmtree(out, ignore_errors=True)
        out.mkdir()
        saved(out / name) if name.endswith("gpkg") else (out / name).write_text("field,yield")
        before = contents(out)
        with pytest.raises(FieldrouteError, match=f"{name} is another program's"):
            plan_batch(fields, out, width=6, radius=6)
        assert contents(out) == before
    (out / "summary.csv").unlink()
    saved(mine := out / "farm-Søndre.geojson")
    before = mine.read_bytes()
    assert plan_batch(fields, out, width=6, radius=6, each_field=True, jobs=1)["failed"] == 1
    assert mine.read_bytes() == before


def test_a_plan_that_was_moved_still_spares_its_input(tmp_path, plan_file):
    """Even one that Fieldroute wrote, and would otherwise replace."""
    stick = tmp_path / "stick"
    export_plan(plan_file, "shapefile", stick)
    frame().to_file(mine := tmp_path / "mine.geojson")
    (tmp_path / "moved/on").mkdir(parents=True)
    for source, format, target in ((stick / "boundaries.shp", "shapefile", stick), (mine, "geojson", mine)):
        plan_routes(source, width=6, radius=6).write(tmp_path / "p.gpkg")
        moved = (tmp_path / "p.gpkg").replace(tmp_path / "moved/on/p.gpkg")
        before = contents(tmp_path)
        with pytest.raises(FieldrouteError, match="written over"):
            export_plan(moved, format, target)
        assert contents(tmp_path) == before
