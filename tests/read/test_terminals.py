"""Files in the layouts that terminals and farm programs really write, with the right result of each."""

import json
import math
import shutil
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
from read.farm import ab_line, areas, frame, lonlat, read, refusal, saved
from shapely import Point, box

from arp_core.read.formats import inputs_below

CASES = Path(__file__).parent / "cases" / "terminals"
RIGHT = json.loads((CASES / "right.json").read_text())
FIELD = CASES / "field.geojson"


def bearing(field):
    (x0, y0), (x1, y1) = ab_line(field).coords
    return math.degrees(math.atan2(x1 - x0, y1 - y0))


@pytest.mark.parametrize("name", [name for name, right in RIGHT.items() if "done_ha" in right])
def test_each_log_gives_its_worked_ground(name):
    width = {"30ft": 9.144, "240in": 6.096}.get(RIGHT[name]["width"], RIGHT[name]["width"])
    job, _ = read(CASES / name if name.startswith("log") else FIELD, width=width, done=CASES / name)
    assert job.fields[0].done.area / 1e4 == pytest.approx(RIGHT[name]["done_ha"], rel=0.015)


def yield_rows():
    return [line.split(",") for line in (CASES / "yield-advanced.txt").read_text().splitlines()]


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), ("\t", "."), (";", ",")])
def test_ag_leaders_text_in_centimetres_with_the_header_up_for_half(tmp_path, separator, mark):
    rows = yield_rows()
    for at, row in enumerate(rows):
        row[5:9] = "200", "610", "15.5", "1" if at < len(rows) / 2 else "32"
    (folder := tmp_path / "harvest").mkdir()
    (log := folder / "corn.txt").write_text("\n".join(map(separator.join, rows)).replace(".", mark))
    for source in (log, folder, Path(shutil.make_archive(tmp_path / "packed", "zip", folder))):
        job, _ = read(FIELD, width=12, done=source)
        assert job.fields[0].done.area / 1e4 == pytest.approx(1.585 / 2, rel=0.01)
    assert log in read(FIELD, done=folder)[0].inputs
    assert "is a yield log" in refusal(log)


def test_a_prescription_beside_task_data_is_no_field(tmp_path):
    assert areas(read(CASES / "stick-with-grid.zip")[0]) == [pytest.approx(72000, rel=0.001)]
    shutil.unpack_archive(CASES / "stick-with-grid.zip", tmp_path)
    assert [each.name for each in inputs_below(tmp_path)] == ["TASKDATA.XML"]
    saved(tmp_path / "Rx" / "nitrogen.shp", [box(0, 0, 50, 50), box(50, 0, 100, 50)], Tgt_Rate_k=[90, 120])
    assert [field.name for field in read(tmp_path)[0].fields] == ["Long"]


def test_greenstar_as_a_zip_a_folder_or_one_of_its_files(tmp_path):
    shutil.unpack_archive(CASES / "gs3-setup.zip", tmp_path)
    for source in (CASES / "gs3-setup.zip", tmp_path, next(tmp_path.rglob("Global.*"))):
        (field,) = read(source)[0].fields
        assert (field.name, field.shape.area, field.passable.area) == (
            "Hill",
            *(pytest.approx(m2, rel=0.001) for m2 in (69840, 2000)),
        )
        assert bearing(field) == pytest.approx(12, abs=0.05)
    shapes = next(tmp_path.rglob("*.fdShape"))
    assert areas(read(shapes)[0]) == [pytest.approx(69840, rel=0.001)]
    shapes.write_bytes(shapes.read_bytes()[:-7])
    assert "damaged or incomplete" in refusal(tmp_path)
    shapes.unlink()
    assert "which is missing" in refusal(tmp_path)


def greenstar_field(folder, name, rings, inside=""):
    folder.mkdir(parents=True)
    points = ([struct.pack("<ddf", *lonlat(*xy), 0) for xy in ring.exterior.coords] for ring in rings)
    data = b"".join(struct.pack("<qq", 1, len(own)) + b"".join(own) for own in points)
    (folder / "Boundary1.fdShape").write_bytes(struct.pack("<32xq8x", len(rings)) + data)
    (folder / "ImportExport.SpatialCatalog").write_text(
        f'<SpatialCatalog><Setup><Participant><Client name="Lund"/></Participant><Farm name="Ryet"/>'
        f'<Field name="{name}"/></Setup><SpatialItems><Boundary fileName="Boundary1">{inside}</Boundary>'
        "</SpatialItems></SpatialCatalog>"
    )


def test_greenstars_fields_with_a_pond_a_driven_headland_and_two_parts(tmp_path):
    inside = '<NameIDPair Name="Pond" ID="1"/><HeadlandLookup ID="0"/>'
    rings = [box(0, 0, 200, 100), box(12, 12, 188, 88), box(90, 40, 110, 60)]
    greenstar_field(tmp_path / "RCD/EIC/Fields/1/a", "West", rings, inside)
    greenstar_field(tmp_path / "RCD/EIC/Fields/2/b", "East", [box(300, 0, 400, 100), box(420, 0, 500, 100)])
    (tmp_path / "RCD/EIC/setup.fds").write_text('<SetupFile xmlns="urn:schemas-johndeere-com:RCD:Setup"/>')
    job, _ = read(tmp_path)
    assert sorted(areas(job)) == pytest.approx([8000, 10000, 19600], abs=1)
    assert job.fields[0].attributes == {"name": "West", "farm": "Ryet", "customer": "Lund"}


def test_valonias_field_has_its_hole_and_its_track_but_no_headland(tmp_path):
    (field,) = read(CASES / "valonia" / "field.geojson")[0].fields
    assert (field.name, field.shape.area) == ("Church", pytest.approx(67840, rel=0.001))
    assert bearing(field) == pytest.approx(12, abs=0.05)
    text = (CASES / "valonia" / "field.geojson").read_text().replace('"nudgeDistance": 0', '"nudgeDistance": 0.4')
    (other := tmp_path / "field.geojson").write_text(text.replace('"isDriveThrough": false', '"isDriveThrough": true'))
    (nudged,) = read(other)[0].fields
    assert nudged.passable.area == pytest.approx(2000, rel=0.001)
    assert ab_line(nudged).centroid.x - ab_line(field).centroid.x == pytest.approx(
        0.4 * math.cos(math.radians(12)), abs=1e-3
    )


def test_farmos_plans_the_fields_and_not_what_holds_them(tmp_path):
    job, _ = read(CASES / "farmos-land.csv", crs="EPSG:4326")
    assert areas(job) == pytest.approx([46800, 28800], rel=0.001)
    land = {
        "Estate": (box(0, 0, 900, 900), "Property", "active"),
        "Top": (box(0, 0, 200, 100), "Field", "active"),
        "Bed 1": (box(10, 10, 20, 90), "Bed", "active"),
        "Pond": (box(90, 40, 110, 60), "Landmark", "active"),
        "Wood": (box(500, 500, 600, 600), "Landmark", "active"),
        "Sold": (box(300, 0, 400, 100), "Field", "archived"),
    }
    shapes, kinds, states = zip(*land.values(), strict=True)
    job, warnings = read(saved(tmp_path / "land.gpkg", shapes, name=list(land), land_type=kinds, status=states))
    assert areas(job) == [pytest.approx(19600, abs=1)]
    assert "Estate, Bed 1, Sold" in warnings


def test_an_outline_round_several_fields_is_not_planned_with_them_as_obstacles():
    told = refusal(frame([box(0, 0, 400, 400), box(10, 10, 190, 300), box(200, 10, 390, 200)]))
    assert "may be a farm's outline" in told
    assert "--obstacles" in told


def test_a_silo_drawn_as_a_polygon_is_a_station(tmp_path):
    assert len(read(FIELD, stations=CASES / "silos.geojson")[0].stations) == 1
    mixed = saved(tmp_path / "mixed.geojson", [box(-10, 60, 10, 80), Point(50, 70)])
    assert np.ravel([each.coords for each in read(frame(), stations=mixed)[0].stations]) == pytest.approx(
        [0, 70, 50, 70], abs=0.1
    )
    frame().to_file(tmp_path / "farm.gpkg", layer="fields")
    frame([Point(50, 70)]).to_file(tmp_path / "farm.gpkg", layer="tanks")
    assert len(read(frame(), stations=tmp_path / "farm.gpkg")[0].stations) == 1


def test_a_closed_format_names_the_way_out(tmp_path):
    shutil.copy(CASES.parent / "exports" / "deere-gen4.zip", both := tmp_path / "both.zip")
    with zipfile.ZipFile(both, "a") as archive:
        archive.writestr("JD-Data/log/a.jdl", b"\0\1")
    (alone := tmp_path / "a.jdl").write_bytes(b"\0\1")
    logs = CASES / "gen4-logs.zip"
    for told in (refusal(logs), refusal(alone), *(refusal(FIELD, done=each) for each in (logs, both, alone))):
        assert "Operations Center, export it from there as a shapefile" in told
