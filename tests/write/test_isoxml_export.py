import json
import shutil
import subprocess
from pathlib import Path

import pytest
import shapely
from lxml import etree
from read.farm import saved
from shapely import Polygon
from write.sample_plan import AWKWARD_NAMES, assert_same_line, local, sample_plan, work_of

from arp_core import plan_routes
from arp_core.export import export_plan, write_plan

NODE = Path(__file__).parent / "node"
VERSIONS = {"isoxml": "V4-3", "isoxml-v3": "V3-3"}


def points_of(plan, line):
    return local(plan, [(point.get("D"), point.get("C")) for point in line.iterfind("PNT")])


def outer_rings(plan, partfield, *kinds):
    polygons = (polygon for polygon in partfield.iterfind("PLN") if polygon.get("A") in kinds)
    return [Polygon(points_of(plan, polygon.find("LSG[@A='1']"))) for polygon in polygons]


@pytest.mark.parametrize("headland", ["none", "area", "inner-edge"])
@pytest.mark.parametrize("format", VERSIONS)
def test_isoxml_is_valid_by_the_standards_schema(tmp_path, shared, format, headland):
    write_plan(sample_plan((*AWKWARD_NAMES, "ü" * 40, "bell\a", "last")), tmp_path / "p.gpkg")
    (path,) = export_plan(tmp_path / "p.gpkg", format, tmp_path / "stick", headland=headland)
    assert path == tmp_path / "stick/TASKDATA/TASKDATA.XML"
    etree.XMLSchema(file=str(shared / f"data/isoxml/xsd/ISO11783_TaskFile_{VERSIONS[format]}.xsd")).assertValid(
        etree.parse(path)
    )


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


@pytest.mark.parametrize("format", VERSIONS)
def test_the_lines_are_in_driving_order_under_their_own_numbers(tmp_path, plan, plan_file, format):
    root = etree.parse(*export_plan(plan_file, format, tmp_path / "TASKDATA"))
    for line, segment in zip(root.iterfind(".//LSG[@A='5']"), work_of(plan), strict=True):
        assert_same_line(points_of(plan, line), segment.line)
        assert (line.get("B"), line.get("C")) == (f"{segment.kind.title()} {segment.track}", "6000")
    assert len(root.findall("TSK")) == 3


def test_a_reader_of_each_groups_first_pattern_gets_every_line(tmp_path, example):
    root = etree.parse(*export_plan(example.path, "isoxml", tmp_path))
    names = [group.find("GPN").get("B") for group in root.iterfind("PFD/GGP")]
    assert sorted(int(name.split()[1]) for name in names) == [track.number for track in example.plan.tracks]


def test_a_reader_that_passes_over_interior_rings_gets_the_obstacles(tmp_path, plan, plan_file):
    root = etree.parse(*export_plan(plan_file, "isoxml", tmp_path))
    for partfield, outcome in zip(root.iterfind("PFD"), plan.fields, strict=True):
        (boundary,), (obstacle,) = outer_rings(plan, partfield, "1"), outer_rings(plan, partfield, "6")
        assert shapely.hausdorff_distance(boundary - obstacle, outcome.field.shape) < 0.005


@pytest.mark.parametrize(
    ("asked", "areas"), [({}, []), ({"headland": "inner-edge"}, [36 * 76]), ({"headland": "area"}, [60 * 100])]
)
def test_there_is_a_headland_only_if_asked_for(tmp_path, plan, plan_file, asked, areas):
    partfield = etree.parse(*export_plan(plan_file, "isoxml", tmp_path, **asked)).find("PFD")
    assert [ring.area for ring in outer_rings(plan, partfield, "8", "10")] == pytest.approx(areas, abs=1)


def test_each_task_preselects_the_first_line_of_its_field(tmp_path, example):
    root = etree.parse(*export_plan(example.path, "isoxml", tmp_path))
    firsts = {}
    for row in work_of(example.plan):
        firsts.setdefault(f"PFD{row.field}", f"{row.kind.title()} {row.track}")
    chosen = {
        task.get("E"): root.find(f"PFD[@A='{task.get('E')}']/GGP[@A='{task.find('GAN').get('A')}']").get("B")
        for task in root.iterfind("TSK")
    }
    assert list(chosen.items()) == list(firsts.items())


@pytest.mark.parametrize(
    ("columns", "owners"),
    [
        ({"crop": ["oats", "rye"]}, [("Ryet", "Ryet")] * 2),
        ({"FARM_NAME": ["North", None], "Client": ["Lund & Co", "Berg"]}, [("Lund & Co", "North"), ("Berg", "Ryet")]),
    ],
)
def test_fields_are_filed_under_their_own_customer_and_farm(tmp_path, columns, owners):
    plan_routes(saved(tmp_path / "Ryet.gpkg", **columns), width=12, radius=6).write(tmp_path / "plan.gpkg")
    root = etree.parse(export_plan(tmp_path / "plan.gpkg", "isoxml", tmp_path / "stick")[0])
    names = {each.get("A"): each.get("B") for each in root.iter("CTR", "FRM")}
    assert [(names[each.get("E")], names[each.get("F")]) for each in root.iter("PFD")] == owners
