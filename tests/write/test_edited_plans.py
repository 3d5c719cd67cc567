"""Plans whose layers were edited after planning, and the one number that a piece of work has."""

import re
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import pytest
from lxml import etree
from read.farm import Heard
from write.agopengps_program import AgOpenGpsField, numbers_in
from write.sample_plan import local

from arp_core.export import export_plan
from arp_core.options import EXPORT_FORMATS


@pytest.fixture
def copy(plan_file, tmp_path):
    return shutil.copyfile(plan_file, tmp_path / "edited.gpkg")


def delete(path, layer, where):
    with closing(sqlite3.connect(path)) as database, database:
        assert database.execute(f"DELETE FROM {layer} WHERE {where}").rowcount


def exported(path, format, name):
    heard = Heard()
    return export_plan(path, format, path.with_name(name), monitor=heard), "\n".join(heard.warnings)


def test_a_piece_of_work_has_the_same_number_everywhere(tmp_path, example):
    tracks = gpd.read_file(example.path, layer="tracks").to_crs(example.plan.job.local_crs)
    middles = dict(zip(tracks.track, tracks.centroid, strict=True))

    def assert_numbered(rows, numbers):
        assert sorted(numbers) == sorted(middles)
        centres = rows.to_crs(tracks.crs).centroid
        assert max(middles[number].distance(at) for number, at in zip(numbers, centres, strict=True)) < 0.05

    route = gpd.read_file(*export_plan(example.path, "geojson", tmp_path / "r.geojson")).dropna(subset="track")
    assert_numbered(route, route.track)
    export_plan(example.path, "shapefile", tmp_path / "s")
    lines = gpd.pd.concat(gpd.read_file(tmp_path / "s", layer=name) for name in ("ab_lines", "curves"))
    assert_numbered(lines, [int(name.split()[1]) for name in lines.name])
    assert_numbered(lines, lines.track)
    root = etree.parse(*export_plan(example.path, "isoxml", tmp_path / "t.xml"))
    assert {int(group.get("B").split()[1]) for group in root.iterfind(".//GGP")} == middles.keys()
    (page,) = export_plan(example.path, "html", tmp_path / "r.html")
    labels = re.search(r'<g id="numbers">(.*?)</g>', page.read_text(encoding="utf-8"))[1]
    assert sorted(map(int, re.findall(r">H?(\d+)<", labels))) == sorted(middles)


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_every_export_tells_of_a_deleted_track(copy, format):
    assert "deleted" not in exported(copy, format, "before")[1]
    delete(copy, "tracks", "track IN (3, 4, 9)")
    assert "Tracks 3-4, 9 were deleted" in exported(copy, format, "after")[1]


def test_a_deleted_track_is_not_worked(copy, plan):
    delete(copy, "tracks", "track = 3")
    names = [group.get("B") for group in etree.parse(*exported(copy, "isoxml", "t.xml")[0]).iterfind(".//GGP")]
    assert len(names) == len(plan.tracks) - 1
    assert "Track 3" not in names
    assert 3 not in set(gpd.read_file(*exported(copy, "geojson", "r.geojson")[0]).track)
    field = AgOpenGpsField(exported(copy, "agopengps", "Fields")[0][0].parent, plan.job.local_crs)
    assert set().union(*(numbers_in(track.name) for track in field.tracks())) == {1, 2, 4, 5, 6}


def test_guidance_follows_a_moved_track(copy, plan):
    tracks = gpd.read_file(copy, layer="tracks")
    tracks.geometry = tracks.geometry.where(tracks.track != 2, tracks.translate(1, 0))
    tracks.to_file(copy, layer="tracks")
    (path,), warnings = exported(copy, "isoxml", "t.xml")
    assert "Track 2 was changed" in warnings
    points = etree.parse(path).iterfind(".//LSG[@B='Track 2']/PNT")
    assert [x for x, _ in local(plan, [(at.get("D"), at.get("C")) for at in points])] == pytest.approx(
        [16] * 2, abs=0.01
    )


def test_a_gap_in_the_route_is_told_and_not_bridged(copy):
    delete(copy, "route", "tour = 2 AND seq = 10")
    files, warnings = exported(copy, "agopengps", "Fields")
    assert "gaps in tour 2" in warnings
    assert sum("tour 2" in path.name for path in files) == 3
