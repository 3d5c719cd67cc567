import datetime
import json
import re
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from matplotlib.image import imread
from pyproj import CRS
from write.sample_plan import AWKWARD_NAMES, sample_plan

from arp_core.export import export_plan, write_plan
from arp_core.model import Day
from arp_core.store.saved_plan import load_plan
from arp_core.support.colours import tour_colour
from arp_core.support.errors import FieldrouteError

COLUMNS = {
    "fields": "field name status reason headland_m",
    "headlands": "field",
    "unworked": "field reason area_m2",
    "tracks": "track field kind",
    "route": "tour seq machine kind field track reversing length_m start_s end_s",
    "entrances": "field",
    "depot": "",
    "crop": "field",
    "lanes": "field",
    "swept": "field",
    "tours": "tour machine working_m non_working_m",
}


def all_skipped(plan):
    return replace(plan, fields=plan.fields[-1:], day=Day(), entrances=())


def layout_of(plan):
    return replace(plan, day=Day(), entrances=())


@pytest.mark.parametrize("reduce", [lambda plan: plan, all_skipped, layout_of])
def test_every_layer_is_there_even_when_empty(tmp_path, plan, reduce):
    plan = reduce(plan)
    write_plan(plan, [tmp_path / f"p.{suffix}" for suffix in ("gpkg", "geojson", "png", "html")])
    for layer, columns in COLUMNS.items():
        rows = gpd.read_file(tmp_path / "p.gpkg", layer=layer)
        assert set(columns.split()) <= set(rows.columns)
        assert rows.crs.to_epsg() == 25832
        if layer in ("fields", "tracks", "route", "tours", "entrances"):
            assert len(rows) == len(getattr(plan.day if layer in ("route", "tours") else plan, layer))
    assert len(json.loads((tmp_path / "p.geojson").read_bytes())["features"]) == len(plan.day.route or plan.tracks)
    for format in ("isoxml", "isoxml-v3", "shapefile", "kml", "gpx", "agopengps"):
        assert all(path.exists() for path in export_plan(tmp_path / "p.gpkg", format, tmp_path / format))


def test_gdal_finds_the_geopackage_valid(plan_file, require):
    command = ["/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg"]
    try:
        present = subprocess.run([*command[:1], "-c", f"import {command[2]}"], capture_output=True).returncode == 0
    except OSError:
        present = False
    require(present, "GDAL's validate_gpkg (python3-gdal)")
    result = subprocess.run([*command, "--extra", "--warning-as-error", plan_file], capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, "")


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:4326", 9.5, 55.7),
        ("EPSG:4326", 179.999, -16.8),
        ("EPSG:2227", -121.5, 37.5),
        ("EPSG:5513", 17, 49),
        ("ESRI:102003", -95, 40),
        (CRS("EPSG:3035").to_wkt("WKT1_ESRI"), 5, 50),
        ("+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel +towgs84=598,73,418", 9.5, 50),
        ("+proj=utm +zone=32 +ellps=intl", 9.5, 50),
    ],
)
def test_lines_come_back_where_they_were_in_the_inputs_crs(tmp_path, crs, lon, lat):
    plan = sample_plan(lon=lon, lat=lat, crs=crs)
    write_plan(plan, tmp_path / "p.gpkg")
    route = gpd.read_file(tmp_path / "p.gpkg", layer="route")
    lines = gpd.GeoSeries([segment.line for segment in plan.day.route], crs=plan.job.local_crs)
    assert shapely.hausdorff_distance(route.to_crs(lines.crs).geometry, lines).max() < 0.01
    assert (
        shapely.hausdorff_distance(route.set_crs(crs, allow_override=True).to_crs(lines.crs).geometry, lines).max()
        < 0.01
    )
    assert route.length_m.tolist() == pytest.approx(lines.length.tolist(), abs=0.001)
    assert route.total_bounds[2] - route.total_bounds[0] < (1 if route.crs.is_geographic else 2000)


def test_the_inputs_columns_survive_also_where_they_clash(tmp_path):
    fiona = pytest.importorskip("fiona")
    theirs = {"Name": "n", "input_Name": "i", "FID": 7, "status": "sown", "geom": "g", 'a"; --': 1.5, "wet": True}
    theirs |= {
        "crop": "rye",
        "CROP": "oats",
        "sown": datetime.date(2025, 4, 1),
        "tags": ["ä"],
        "none": None,
        "big": 2**70,
    }
    write_plan(sample_plan(attributes=theirs), tmp_path / "p.gpkg")
    with fiona.open(tmp_path / "p.gpkg", layer="fields") as fields:
        rows = [dict(row.properties) for row in fields]
    assert [row["name"] for row in rows] == list(AWKWARD_NAMES)
    assert rows[3] == {
        **{"field": 4, "name": "Mühlacker 3/4", "status": "skipped", "reason": "too wet & <narrow>", "headland_m": 0},
        **{"input_input_Name": "n", "input_Name": "i", "input_FID": 7, "input_status": "sown", "input_geom": "g"},
        **{'a"; --': 1.5, "wet": True, "crop": "rye", "input_CROP": "oats", "sown": "2025-04-01", "tags": '["ä"]'},
        **{"none": None, "big": str(2**70), "machine_s": 0, "finished_s": None},
    }


def test_a_plan_is_read_back_whole_after_qgis_has_added_styles(tmp_path, plan):
    write_plan(plan, tmp_path / "p.gpkg")
    pyogrio.write_dataframe(pd.DataFrame({"qml": ["<qgis/>"]}), tmp_path / "p.gpkg", layer="layer_styles")
    again = load_plan(tmp_path / "p.gpkg")
    assert (again.totals, again.warnings) == (plan.totals, plan.warnings)
    assert (again.job.options, again.job.machines) == (plan.job.options, plan.job.machines)
    for before, after in zip(plan.day.route, again.day.route, strict=True):
        assert after.line.equals_exact(before.line, 1e-4)
        assert replace(after, line=before.line, start_s=before.start_s, end_s=before.end_s) == before
    assert [each.headland.area for each in again.fields] == pytest.approx([each.headland.area for each in plan.fields])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("UPDATE fieldroute SET value = 2 WHERE key = 'format_version'", "Update Fieldroute"),
        ("DROP TABLE fieldroute", "is not a plan"),
        ("ALTER TABLE route DROP COLUMN tour", "Plan it again"),
        ("DELETE FROM fields WHERE field = 1", "Plan it again"),
        ("DELETE FROM route WHERE tour = 1", "Plan it again"),
    ],
)
def test_a_newer_or_altered_plan_is_refused(tmp_path, plan, change, words):
    write_plan(plan, tmp_path / "p.gpkg")
    with closing(sqlite3.connect(tmp_path / "p.gpkg")) as database, database:
        database.execute(change)
    with pytest.raises(FieldrouteError, match=words):
        export_plan(tmp_path / "p.gpkg", "kml", tmp_path / "p.kml")


def test_geojson_has_the_routes_rows_in_wgs84(tmp_path, plan, plan_file):
    write_plan(plan, tmp_path / "r.geojson")
    text = (tmp_path / "r.geojson").read_text(encoding="utf-8")
    assert "crs" not in json.loads(text)
    assert re.search(r'"coordinates":\[\[9\.\d{9},55\.\d{9}\]', text)
    route, rows = gpd.read_file(tmp_path / "r.geojson"), gpd.read_file(plan_file, layer="route")
    assert route.drop(columns="geometry").to_json() == rows.drop(columns="geometry").to_json()
    assert shapely.hausdorff_distance(route.to_crs(rows.crs).geometry, rows.geometry).max() < 0.001
    assert set(route.field_name.dropna()) == set(AWKWARD_NAMES[:3])


@pytest.mark.parametrize("lon", [179.9995, -179.9999])
def test_geojson_is_cut_at_the_180th_meridian(tmp_path, lon):
    plan = sample_plan(lon=lon, lat=-16.8, crs="EPSG:4326")
    write_plan(plan, tmp_path / "r.geojson")
    route = gpd.read_file(tmp_path / "r.geojson")
    assert route.total_bounds[[0, 2]].tolist() == [-180, 180]
    assert route.to_crs(plan.job.local_crs).length.tolist() == pytest.approx(route.length_m.tolist(), abs=0.01)


def test_the_picture_shows_each_tour_in_its_colour(tmp_path):
    write_plan(sample_plan(("$\\broken$", "麦田", "c", "d")), tmp_path / "p.png")
    pixels = imread(tmp_path / "p.png")[..., :3].reshape(-1, 3)

    def shown(tour):
        colour = [int(tour_colour(tour)[at : at + 2], 16) / 255 for at in (1, 3, 5)]
        on_crop = [0.72 * ink + 0.28 * crop / 255 for ink, crop in zip(colour, (0xE9, 0xF0, 0xDA), strict=True)]
        return (abs(pixels - on_crop).max(axis=1) < 0.02).sum() > 5000

    assert [shown(tour) for tour in (1, 2, 3, 4)] == [True, True, True, False]
