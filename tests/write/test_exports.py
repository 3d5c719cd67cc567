import json
import math
import shutil
import subprocess
import zipfile
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from lxml import etree
from pyproj import Transformer
from read.farm import read
from shapely import LineString, Polygon
from write.sample_plan import AWKWARD_NAMES, sample_plan

from arp_core.errors import FieldrouteError
from arp_core.options import EXPORT_FORMATS
from arp_core.write import export_plan, write_plan

NODE = Path(__file__).parent / "node"
VERSIONS = {"isoxml": "V4-3", "isoxml-v3": "V3-3"}


def work_of(plan):
    return [segment for segment in plan.route if segment.track]


def local(plan, places):
    project = Transformer.from_crs(4326, plan.job.local_crs, always_xy=True).transform
    return [project(float(lon), float(lat)) for lon, lat in places]


def assert_same_line(points, line):
    assert shapely.hausdorff_distance(LineString(points), line) < 0.005
    assert math.dist(points[0], line.coords[0]) < 0.005


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_every_format_writes_only_below_its_path(tmp_path, plan_file, format):
    written = export_plan(plan_file, format, tmp_path / "a" / "out")
    assert sorted(written) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert all(tmp_path / "a" / "out" in (path, *path.parents) for path in written)
    assert export_plan(plan_file, format, tmp_path / "a" / "out") == written


@pytest.mark.parametrize("format", VERSIONS)
def test_isoxml_is_valid_by_the_standards_schema(tmp_path, shared, format):
    write_plan(sample_plan((*AWKWARD_NAMES, "ü" * 40, "bell\a", "last")), tmp_path / "p.gpkg")
    (path,) = export_plan(tmp_path / "p.gpkg", format, tmp_path / "stick")
    assert path == tmp_path / "stick/TASKDATA/TASKDATA.XML"
    etree.XMLSchema(file=str(shared / f"data/isoxml/xsd/ISO11783_TaskFile_{VERSIONS[format]}.xsd")).assertValid(
        etree.parse(path)
    )


@pytest.mark.parametrize("format", VERSIONS)
def test_isoxml_has_the_lines_in_driving_order(tmp_path, plan, plan_file, format):
    (path,) = export_plan(plan_file, format, tmp_path / "TASKDATA")
    root = etree.parse(path)
    lines = sorted(root.iterfind(".//LSG[@A='5']"), key=lambda line: line.get("B"))
    for line, segment in zip(lines, work_of(plan), strict=True):
        assert_same_line(local(plan, [(point.get("D"), point.get("C")) for point in line]), segment.line)
        assert line.get("C") == "6000"
    assert len(root.findall(".//PLN[@B='Headland']")) == len(root.findall("TSK")) == 3


@pytest.mark.parametrize(
    ("format", "name"), [("isoxml", "t.zip"), ("isoxml-v3", "t.xml"), ("kml", "t.kml"), ("kml", "t.kmz")]
)
def test_exported_boundaries_read_back_as_the_same_fields(tmp_path, plan_file, format, name):
    job, warnings = read(*export_plan(plan_file, format, tmp_path / name))
    assert ("closed lines in Headlands" if format == "kml" else "5 AB lines") in warnings
    assert [field.name for field in job.fields] == list(AWKWARD_NAMES)
    assert [field.shape.area for field in job.fields] == pytest.approx([5996] * 4, abs=0.1)


@pytest.mark.parametrize("format", VERSIONS)
def test_the_npm_package_parses_the_isoxml(tmp_path, plan_file, require, format):
    require(shutil.which("node") and shutil.which("npm"), "Node.js")
    if not (NODE / "node_modules/isoxml").is_dir():
        subprocess.run([shutil.which("npm"), "install", "--no-package-lock", "--ignore-scripts"], cwd=NODE)
    require((NODE / "node_modules/isoxml").is_dir(), "the npm package isoxml")
    (path,) = export_plan(plan_file, format, tmp_path / "t.zip")
    parsed = json.loads(
        subprocess.run(["node", NODE / "parse_isoxml.js", path], capture_output=True, check=True).stdout
    )
    assert parsed["warnings"] == []
    assert [field["name"] for field in parsed["fields"]] == list(AWKWARD_NAMES)
    assert [(field["rings"], field["patterns"] + field["lines"]) for field in parsed["fields"]] == [(2, 6)] * 3 + [
        (2, 0)
    ]


def test_a_terminals_own_data_is_not_written_over(tmp_path, plan_file):
    (path,) = export_plan(plan_file, "isoxml", tmp_path)
    path.write_bytes(path.read_bytes().replace(b'DataTransferOrigin="1"', b'DataTransferOrigin="2"'))
    with pytest.raises(FieldrouteError, match="from a terminal"):
        export_plan(plan_file, "isoxml", tmp_path)
    export_plan(plan_file, "agopengps", tmp_path)
    (tmp_path / "=1+1/Sections.txt").write_text("4\n1,2,3\n")
    with pytest.raises(FieldrouteError, match="made or worked"):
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
    metres = [each.working_m + each.non_working_m for each in plan.tours]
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
    assert stops[0].geometry.distance(plan.depot) < 0.001 > stops[-1].geometry.distance(plan.depot)
    worked = 0
    for stop, following in pairwise(stops):
        east, north = following.geometry.x - stop.geometry.x, following.geometry.y - stop.geometry.y
        ahead = math.cos(math.atan2(east, north) - math.radians(stop.heading_deg))
        assert ahead == pytest.approx(-1 if stop.reversing else 1)
        assert stop.speed_kmh == pytest.approx(7.2, abs=0.01)
        assert following.time_s - stop.time_s == pytest.approx(math.hypot(east, north) / 2, abs=0.02)
        worked += math.hypot(east, north) * (stop.implement == "down")
    assert worked == pytest.approx(plan.tours[1].working_m, abs=0.01)
    assert any(stop.reversing for stop in stops)


def test_one_machine_by_number_or_name(tmp_path, plan_file):
    for machine in (1, "1", "lexion <B>"):
        assert set(gpd.read_file(*export_plan(plan_file, "geojson", tmp_path / "r.geojson", machine)).tour) == {1, 3}
    (path,) = export_plan(plan_file, "isoxml", tmp_path / "t.xml", 2)
    assert [field.get("C") for field in etree.parse(path).iterfind("PFD")] == ["=1+1"]
    for machine, words in (("9", r"2 \(Axial-Flow\)"), ("Spare", "drives no tour")):
        with pytest.raises(FieldrouteError, match=words):
            export_plan(plan_file, "gpx", tmp_path / "p.gpx", machine)


class AgOpenGpsField:
    """Reads a field's folder line by line, in the order that AgOpenGPS does."""

    def __init__(self, folder):
        self.folder = folder
        about = (folder / "Field.txt").read_text(encoding="utf-8").splitlines()
        assert about[7] == "StartFix"
        self.name = about[2]
        self.lat, self.lon = map(float, about[8].split(","))

    def lines(self, name):
        header, *lines = (self.folder / name).read_text(encoding="utf-8").splitlines()
        assert header.startswith("$")
        return iter(lines)

    def place(self, line):
        east, north = map(float, line.split(",")[:2])
        cos = math.cos
        origin = math.radians(self.lat)
        lat = self.lat + north / (
            111132.92 - 559.82 * cos(2 * origin) + 1.175 * cos(4 * origin) - 0.0023 * cos(6 * origin)
        )
        here = math.radians(lat)
        return self.lon + east / (111412.84 * cos(here) - 93.5 * cos(3 * here) + 0.118 * cos(5 * here)), lat

    def places(self, lines):
        return [self.place(next(lines)) for _ in range(int(next(lines)))]


def test_agopengps_folders(tmp_path, plan, plan_file):
    export_plan(plan_file, "agopengps", tmp_path)
    fields = [AgOpenGpsField(tmp_path / name) for name in ("_script_", "=1+1", "_x", "Mühlacker 3_4")]
    assert [field.name for field in fields] == list(AWKWARD_NAMES)
    field, lines = fields[2], fields[2].lines("Boundary.txt")
    outer, hole = (local(plan, field.places(lines)) for drive_through in lines if drive_through == "False")
    assert shapely.hausdorff_distance(Polygon(outer, [hole]), plan.fields[2].field.shape) < 0.005
    assert Polygon(outer).exterior.is_ccw
    assert not Polygon(hole).exterior.is_ccw
    assert max(math.dist(*pair) for pair in pairwise(outer)) < 2
    lines = field.lines("Headland.txt")
    assert Polygon(local(plan, field.places(lines))).area == pytest.approx(36 * 76, rel=0.005)
    assert field.places(lines)

    lines, names = field.lines("TrackLines.txt"), []
    for segment in (each for each in work_of(plan) if each.field == 3):
        name, heading, start, end, nudge, mode, visible = (next(lines) for _ in range(7))
        curve = field.places(lines)
        assert (nudge, mode, visible) == ("0", "4" if segment.kind == "headland" else "2", "True")
        assert_same_line(local(plan, curve or [field.place(start), field.place(end)]), segment.line)
        if not curve:
            assert math.cos(float(heading)) == pytest.approx(
                (segment.line.coords[1][1] - segment.line.coords[0][1]) / 76
            )
        names.append(name)
    assert names == sorted(names)
    assert next(lines, None) is None
