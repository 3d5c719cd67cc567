import math
import zipfile
from itertools import pairwise

import geopandas as gpd
import pytest
from lxml import etree
from read.farm import read
from write.sample_plan import AWKWARD_NAMES, assert_same_line, local, work_of

from arp_core.export import export_plan
from arp_core.options import EXPORT_FORMATS
from arp_core.support.errors import FieldrouteError


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_every_format_writes_only_below_its_path(tmp_path, plan_file, format):
    written = export_plan(plan_file, format, tmp_path / "a" / "out")
    assert sorted(written) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert all(tmp_path / "a" / "out" in (path, *path.parents) for path in written)
    assert export_plan(plan_file, format, tmp_path / "a" / "out") == written


@pytest.mark.parametrize(
    ("format", "name"), [("isoxml", "t.zip"), ("isoxml-v3", "t.xml"), ("kml", "t.kml"), ("kml", "t.kmz")]
)
def test_exported_boundaries_read_back_as_the_same_fields(tmp_path, plan_file, format, name):
    job, warnings = read(*export_plan(plan_file, format, tmp_path / name))
    assert "closed lines in Headlands" in warnings if format == "kml" else job.fields[0].ab_lines
    assert [field.name for field in job.fields] == list(AWKWARD_NAMES)
    assert [field.shape.area for field in job.fields] == pytest.approx([5996] * 4, abs=0.1)


def test_a_terminals_own_data_is_not_written_over(tmp_path, plan_file):
    (path,) = export_plan(plan_file, "isoxml", tmp_path)
    path.write_bytes(path.read_bytes().replace(b'DataTransferOrigin="1"', b'DataTransferOrigin="2"'))
    with pytest.raises(FieldrouteError, match=r"TASKDATA\.XML is another program's"):
        export_plan(plan_file, "isoxml", tmp_path)
    export_plan(plan_file, "agopengps", tmp_path)
    (tmp_path / "=1+1/Sections.txt").write_text("4\n1,2,3\n")
    with pytest.raises(FieldrouteError, match=r"\.txt is another program's"):
        export_plan(plan_file, "agopengps", tmp_path)


def test_shapefiles(tmp_path, plan, plan_file):
    export_plan(plan_file, "shapefile", tmp_path / "s.zip")
    assert "ab_lines.prj" in zipfile.ZipFile(tmp_path / "s.zip").namelist()
    boundaries, ab_lines, curves = (
        gpd.read_file(tmp_path / "s.zip", layer=name) for name in ("boundaries", "ab_lines", "curves")
    )
    assert boundaries.crs.to_epsg() == 4326
    assert boundaries.name.tolist() == list(AWKWARD_NAMES)
    assert boundaries.to_crs(plan.job.local_crs).area.tolist() == pytest.approx([5996] * 4)
    for rows, kind in ((ab_lines, "track"), (curves, "headland")):
        for line, segment in zip(rows.geometry, (each for each in work_of(plan) if each.kind == kind), strict=True):
            assert_same_line(local(plan, line.coords), segment.line)
    assert (ab_lines.heading.round() % 360).tolist()[:3] == [0, 180, 0]
    assert tmp_path / "farm_boundaries.shp" in export_plan(plan_file, "shapefile", tmp_path / "farm.shp")


def test_gdal_reads_the_kml_and_gpx(tmp_path, plan, plan_file):
    (kml,) = export_plan(plan_file, "kml", tmp_path / "p.kml")
    assert gpd.read_file(kml, layer="Fields").Name.tolist() == list(AWKWARD_NAMES)
    tour = gpd.read_file(kml, layer="Tour 2, Axial-Flow").to_crs(plan.job.local_crs)
    metres = [each.working_m + each.non_working_m for each in plan.day.tours]
    assert tour.length.sum() == pytest.approx(metres[1], abs=0.01)
    (gpx,) = export_plan(plan_file, "gpx", tmp_path / "p.gpx")
    assert gpd.read_file(gpx, layer="waypoints").name.tolist() == ["Depot", *AWKWARD_NAMES]
    assert gpd.read_file(gpx, layer="tracks").to_crs(plan.job.local_crs).length.tolist() == pytest.approx(
        metres, abs=0.01
    )


def test_waypoints(tmp_path, plan, plan_file):
    (path,) = export_plan(plan_file, "waypoints", tmp_path / "w.geojson", machine=2)
    stops = list(gpd.read_file(path).to_crs(plan.job.local_crs).itertuples())
    assert [stop.waypoint for stop in stops] == list(range(1, len(stops) + 1))
    assert stops[0].geometry.distance(plan.day.depot) < 0.001 > stops[-1].geometry.distance(plan.day.depot)
    worked = 0
    for stop, following in pairwise(stops):
        east, north = following.geometry.x - stop.geometry.x, following.geometry.y - stop.geometry.y
        ahead = math.cos(math.atan2(east, north) - math.radians(stop.heading_deg))
        assert ahead == pytest.approx(-1 if stop.reversing else 1)
        assert stop.speed_kmh == pytest.approx(7.2, abs=0.01)
        assert following.time_s - stop.time_s == pytest.approx(math.hypot(east, north) / 2, abs=0.02)
        worked += math.hypot(east, north) * (stop.implement == "down")
    assert worked == pytest.approx(plan.day.tours[1].working_m, abs=0.01)
    assert any(stop.reversing for stop in stops)


def test_one_machine_by_number_or_name(tmp_path, plan_file):
    for machine in (1, "1", "lexion <B>"):
        assert set(gpd.read_file(*export_plan(plan_file, "geojson", tmp_path / "r.geojson", machine)).tour) == {1, 3}
    (path,) = export_plan(plan_file, "isoxml", tmp_path / "t.xml", 2)
    assert [field.get("C") for field in etree.parse(path).iterfind("PFD")] == ["=1+1"]
    for machine, words in (("9", r"2 \(Axial-Flow\)"), ("Spare", "drives no tour")):
        with pytest.raises(FieldrouteError, match=words):
            export_plan(plan_file, "gpx", tmp_path / "p.gpx", machine)
