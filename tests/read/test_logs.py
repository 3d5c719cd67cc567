"""Worked ground from polygons, lines and machines' logs; and where the machines stand."""

import json
import math
import struct
import zipfile

import numpy as np
import pytest
from read.farm import Heard

from arp_core.options import Options
from arp_core.read import read_job
from arp_core.read.programs.agopengps_plane import Plane
from arp_core.read.projection import Frame
from arp_core.support.errors import FieldrouteError

FRAME = Frame(11.0, 52.0)
WIDTH = 6


def places(points):
    return FRAME.lonlat_points(np.array(points, float))


def geojson(path, kind, shapes, *columns):
    rows = [
        {"type": "Feature", "properties": own, "geometry": {"type": kind, "coordinates": shape}}
        for shape, own in zip(shapes, columns or [{}] * len(shapes), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": rows}))
    return path


def job_with(folder, monitor=None, **options):
    field = geojson(
        folder / "field.geojson", "Polygon", [[places([(0, 0), (100, 0), (100, 300), (0, 300), (0, 0)]).tolist()]]
    )
    return read_job(field, Options(width=WIDTH, radius=6, **options), monitor or Heard())


def done_m2(folder, log, **options):
    return job_with(folder, done=log, **options).fields[0].done.area


def drive():
    """Up a track, round, and down the next but one, on which the signal is lost for 60 m: x, y, second, working."""
    up = [(20, y, 1) for y in range(50, 250, 2)]
    turn = [(26 - 6 * math.cos(a), 250 + 6 * math.sin(a), 0) for a in np.linspace(0, math.pi, 10)[:-1]]
    down = [(32, y, 1) for y in range(250, 49, -2)]
    return [(x, y, second, on) for second, (x, y, on) in enumerate(up + turn + down) if not (x == 32 and 100 < y < 160)]


WORKED_M2 = (200 + 140) * WIDTH


def rows_of_the_drive():
    return [
        (*place, second, on)
        for place, (_, _, second, on) in zip(places([each[:2] for each in drive()]), drive(), strict=True)
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lon,lat,time,working", "{0},{1},{2},{3}"),
        ("Longitude;Latitude;Timestamp;Status", "{0};{1};2026-05-01 10:{4};{5}"),
        ("lon,lat,time", "{0},{1},2026-05-01T10:{4}Z"),
        ("lon,lat", "{0},{1}"),
    ],
)
def test_points_with_or_without_a_flag_or_times(tmp_path, header, row):
    lines = [
        row.format(*each, "{:02}:{:02}".format(*divmod(each[2], 60)), ["Up", "Down"][each[3]])
        for each in rows_of_the_drive()
    ]
    (log := tmp_path / "log.csv").write_text("\n".join([header, *lines]))
    assert done_m2(tmp_path, log) == pytest.approx(WORKED_M2, rel=0.02)


@pytest.mark.parametrize(
    ("column", "cell", "metres"),
    [
        ("width_m", 3, 3),
        ("SWATHWIDTH", 19.685, 6),
        ("width_cm", 450, 4.5),
        ("width", "450 cm", 4.5),
        ("width_ft", "4,5 m", 4.5),
    ],
)
def test_a_log_has_its_own_width_and_may_be_out_of_order(tmp_path, column, cell, metres):
    rows = rows_of_the_drive()
    rows = [rows[k] for k in np.random.default_rng(0).permutation(len(rows))]
    log = geojson(
        tmp_path / "log.geojson",
        "Point",
        [row[:2] for row in rows],
        *({"time": row[2], "active": bool(row[3]), column: cell} for row in rows),
    )
    assert done_m2(tmp_path, log) == pytest.approx(WORKED_M2 * metres / WIDTH, rel=0.01)


def test_a_width_that_cannot_be_is_refused_and_one_odd_flag_spoils_no_others(tmp_path):
    lines = [f"{lon};{lat};{'n/a' if second == 5 else on};6,000" for lon, lat, second, on in rows_of_the_drive()]
    (log := tmp_path / "log.csv").write_text("\n".join(["lon;lat;working;width_mm", *lines]))
    with pytest.raises(FieldrouteError, match="width is 6 mm"):
        done_m2(tmp_path, log)
    log.write_text(log.read_text().replace("width_mm", "width_m"))
    assert job_with(tmp_path, heard := Heard(), done=log).fields[0].done.area == pytest.approx(
        WORKED_M2 - 12, rel=0.002
    )
    assert "does not say" not in heard.warnings[0]


def test_two_machines_in_one_table_are_kept_apart(tmp_path):
    lines = ["{},{},{},{}".format(*places([(x, y)])[0], y, x) for y in range(50, 151, 2) for x in (20, 80)]
    (log := tmp_path / "log.csv").write_text("\n".join(["lon,lat,time,machine", *lines]))
    assert done_m2(tmp_path, log) == pytest.approx(2 * 100 * WIDTH, rel=0.01)


def test_gpx_and_what_it_leaves_unsaid(tmp_path):
    points = "".join(
        f'<trkpt lon="{lon}" lat="{lat}"><time>2026-05-01T10:{second // 60:02}:{second % 60:02}Z</time></trkpt>'
        for lon, lat, second, _ in rows_of_the_drive()
    )
    (log := tmp_path / "log.gpx").write_text(f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>")
    assert job_with(tmp_path, heard := Heard(), done=log).fields[0].done.area == pytest.approx(WORKED_M2, rel=0.02)
    assert "does not say when the implement was up" in heard.warnings[0]


def task_data(folder):
    """A record lists a value only when it changes. The fix at second 30 is marked as none, and lies far off."""
    folder.mkdir()
    (folder / "TASKDATA.XML").write_text(
        '<ISO11783_TaskData><TSK A="TSK1"><TLG A="TLG00001"/></TSK></ISO11783_TaskData>'
    )
    values = '<DLV A="008D" B="" C="DET-1"/><DLV A="0043" B="" C="DET-1"/>'
    (folder / "TLG00001.XML").write_text(f'<TIM A="" D="4"><PTN A="" B="" C="" D=""/>{values}</TIM>')
    data, was = b"", None
    for lon, lat, second, on in rows_of_the_drive():
        changes = [(1, 5000)] * (was is None) + [(0, on)] * (on != was)
        fix = (round(lat * 1e7), round(lon * 1e7) + 5000 * (second == 30), 0, int(second != 30))
        data += struct.pack("<IHiiiBB", 1000 * second, 16000, *fix, len(changes))
        data, was = data + b"".join(struct.pack("<Bi", *each) for each in changes), on
    (folder / "TLG00001.BIN").write_bytes(data + b"\x01\x02\x03")
    return folder


@pytest.mark.parametrize("name", ["", "TASKDATA.XML", "TLG00001.BIN", "zip"])
def test_an_isoxml_time_log(tmp_path, name):
    log = (folder := task_data(tmp_path / "TASKDATA")) / name
    if name == "zip":
        with zipfile.ZipFile(log := tmp_path / "export.zip", "w") as archive:
            for each in folder.iterdir():
                archive.write(each, f"TASKDATA/{each.name}")
    job = job_with(tmp_path, done=log)
    assert job.fields[0].done.area == pytest.approx(WORKED_M2 * 5 / WIDTH, rel=0.01)
    assert name == "zip" or folder / "TLG00001.BIN" in job.inputs


def test_a_time_log_without_its_template_is_refused(tmp_path):
    (task_data(tmp_path / "TASKDATA") / "TLG00001.XML").unlink()
    with pytest.raises(FieldrouteError, match=r"needs TLG00001\.XML"):
        done_m2(tmp_path, tmp_path / "TASKDATA")


def test_boundaries_are_not_taken_for_work(tmp_path):
    corners = "".join(f'<PNT A="2" C="{lat}" D="{lon}"/>' for lon, lat in places([(0, 0), (100, 0), (100, 300)]))
    text = f'<ISO11783_TaskData><PFD A="PFD1"><PLN A="1"><LSG A="1">{corners}</LSG></PLN></PFD></ISO11783_TaskData>'
    (log := tmp_path / "TASKDATA.XML").write_text(text)
    with pytest.raises(FieldrouteError, match="no record of work"):
        done_m2(tmp_path, log)


@pytest.mark.parametrize(("name", "start"), [("", "7\n27,151,160\n"), ("Sections.txt", "6\n")])
def test_agopengps_sections_with_or_without_a_colour(tmp_path, name, start):
    (folder := tmp_path / "Home").mkdir()
    (folder / "Field.txt").write_text("2026\n$FieldDir\nHome\n$Offsets\n0,0\nConvergence\n0\nStartFix\n52,11\n")
    ends = Plane(11, 52).points(places([(x, y) for y in (50, 100, 150) for x in (20, 24)]))
    (folder / "Sections.txt").write_text(start + "".join(f"{x:.3f},{y:.3f},0\n" for x, y in ends))
    assert done_m2(tmp_path, folder / name) == pytest.approx(400, rel=0.01)


def test_lines_count_unless_they_are_idle_and_polygons_as_they_are(tmp_path):
    lines = [places([(x, 50), (x, 150)]).tolist() for x in (20, 40)]
    assert done_m2(tmp_path, geojson(tmp_path / "a.geojson", "LineString", lines)) == pytest.approx(1200, rel=0.001)
    route = geojson(tmp_path / "b.geojson", "LineString", lines, {"kind": "track"}, {"kind": "transfer"})
    assert done_m2(tmp_path, route) == pytest.approx(600, rel=0.001)
    half = geojson(
        tmp_path / "c.geojson", "Polygon", [[places([(50, 0), (150, 0), (150, 100), (50, 100), (50, 0)]).tolist()]]
    )
    assert done_m2(tmp_path, half) == pytest.approx(5000, rel=0.001)


def test_the_whole_forager_log(shared):
    log = shared / "data" / "logs" / "forager"
    assert read_job(log, Options(width=9, radius=7, done=log), Heard()).fields[0].done.area == pytest.approx(
        5e4, rel=0.05
    )


def positions(folder, *columns):
    return geojson(folder / "now.geojson", "Point", places([(20, 30)] * len(columns)).tolist(), *columns)


def test_a_position_has_its_load_in_the_capacitys_unit(tmp_path):
    file = positions(
        tmp_path,
        {"machine": "machine 2", "heading_deg": 90, "load": 600},
        {"machine": 1, "heading_deg": 0, "load": None},
    )
    second, first = job_with(tmp_path, positions=file, capacity="3000l,1200l", rate="200l/ha").positions
    assert (second.machine, second.pose[2], second.load_m) == (2, pytest.approx(0, abs=1e-4), pytest.approx(5000))
    assert (first.machine, first.pose[2], first.load_m) == (1, pytest.approx(math.pi / 2, abs=1e-4), 0)


@pytest.mark.parametrize(
    ("columns", "told"),
    [
        ([{"machine": 3, "heading_deg": 0}], "does not name one machine"),
        ([{"heading_deg": 0}], "names no machine"),
        ([{"machine": 1}], "has no heading"),
        ([{"machine": 1, "heading_deg": 0, "load": 901}], "between 0 and the 900 m"),
        ([{"machine": 1, "heading_deg": 0}] * 2, "has a position already"),
    ],
)
def test_a_wrong_position_is_named(tmp_path, columns, told):
    with pytest.raises(FieldrouteError, match=told):
        job_with(tmp_path, positions=positions(tmp_path, *columns), capacity="900,900")


@pytest.mark.parametrize(
    ("options", "hectares"),
    [
        ({"capacity": "3000l", "rate": "200l/ha"}, 15),
        ({"capacity": "3000", "rate": "200 L/ha"}, 15),
        ({"capacity": "1500kg", "rate": "150kg/ha"}, 10),
        ({"capacity": "8t", "rate": "4000kg/ha"}, 2),
        ({"capacity": "300bu", "crop_yield": "150bu/ac"}, 2 * 0.404686),
        ({"capacity": "800gal", "rate": "10gal/ac"}, 80 * 0.404686),
        ({"capacity": "10572l", "crop_yield": "150bu/ac"}, 2 * 0.404686),
        ({"capacity": "2204.6lb", "crop_yield": 1}, 1),
        ({"capacity": "5ac"}, 5 * 0.404686),
    ],
    ids=str,
)
def test_capacities_in_a_farmers_units(tmp_path, options, hectares):
    assert job_with(tmp_path, **options).machines[0].capacity_m * WIDTH / 1e4 == pytest.approx(hectares, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"capacity": "3000l"}, "the litres that a hectare or an acre takes. Pass --rate"),
        ({"capacity": "3000l", "crop_yield": 8}, "both by volume or both by weight"),
        ({"capacity": "3000l", "rate": "200"}, "needs an amount and a unit"),
        ({"capacity": "3000l", "rate": "200l/min"}, "needs an amount and a unit"),
        ({"capacity": "3000 cups"}, "such as 3000l"),
        ({"rate": "1t/ha", "crop_yield": 1}, "Give only one"),
    ],
    ids=str,
)
def test_units_that_do_not_fit_are_explained(tmp_path, options, told):
    with pytest.raises(FieldrouteError, match=told):
        job_with(tmp_path, **options)


def test_rows_without_a_fix_are_a_gap_and_one_warning(tmp_path):
    fixes = enumerate(places([(50, y) for y in range(0, 301, 2)]))
    lines = [f"{k},,,1" if 50 < k < 100 else f"{k},{lon},{lat},1" for k, (lon, lat) in fixes]
    (log := tmp_path / "log.csv").write_text("\n".join(["time,lon,lat,working", *lines]))
    job = job_with(tmp_path, heard := Heard(), done=log)
    assert job.fields[0].done.area == pytest.approx(200 * WIDTH, rel=0.01)
    assert [each for each in heard.warnings if "no place" in each] == [
        "log.csv, line 53 and 48 more have no place, and were left out."
    ]
