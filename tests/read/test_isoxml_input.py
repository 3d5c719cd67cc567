import math
import struct

import pytest
from read.farm import NAMES, SHAPES, ab_line, areas, assert_is_the_farm, lonlat, read, refusal
from shapely import box


def points(coordinates, kind=2):
    return "".join('<PNT A="{2}" C="{1:.10f}" D="{0:.10f}"/>'.format(*lonlat(x, y), kind) for x, y in coordinates)


def polygon(shape, kind=1):
    holes = "".join(f'<LSG A="2">{points(ring.coords)}</LSG>' for ring in shape.interiors)
    return f'<PLN A="{kind}">{holes}<LSG A="1">{points(shape.exterior.coords[:-1])}</LSG></PLN>'


def partfield(index, more=""):
    return f'<PFD A="PFD{index + 1}" C="{NAMES[index]}" D="0">{polygon(SHAPES[index])}{more}</PFD>'


def taskdata(folder, body, maker="A terminal"):
    folder.mkdir(exist_ok=True)
    about = f'VersionMajor="4" VersionMinor="3" ManagementSoftwareManufacturer="{maker}"'
    text = f"<ISO11783_TaskData {about}>{body}</ISO11783_TaskData>"
    (folder / "TASKDATA.XML").write_text(text, encoding="utf-8")
    return folder / "TASKDATA.XML"


def test_external_files_in_any_letter_case(tmp_path):
    (tmp_path / "pfd00001.xml").write_text(f"<XFC>{partfield(1)}</XFC>", encoding="utf-16")
    path = taskdata(tmp_path, partfield(0) + '<XFR A="PFD00001" B="1"/><XFR A="TSK00001" B="1"/>')
    job, warnings = read(tmp_path)
    assert_is_the_farm(job)
    assert not warnings
    assert set(job.inputs) == {path, tmp_path / "pfd00001.xml"}
    (tmp_path / "pfd00001.xml").unlink()
    assert "PFD00001.XML, which is missing" in refusal(path)


def test_points_in_a_binary_file(tmp_path):
    corners = (lonlat(x, y) for x, y in SHAPES[1].exterior.coords)
    (tmp_path / "PNT00001.BIN").write_bytes(
        b"".join(struct.pack("<qqi", int(y * 1e16), int(x * 1e16), 7) for x, y in corners)
    )
    ring = '<LSG A="1"><PNT A="2" C="" D="" E="" J="PNT00001"/></LSG>'
    job, _ = read(taskdata(tmp_path, f'<PFD A="PFD1" C="x" D="0"><PLN A="1">{ring}</PLN></PFD>'))
    assert areas(job) == pytest.approx([18000], abs=0.5)


def test_obstacles_and_entrances_but_not_headlands(tmp_path):
    more = (
        polygon(box(50, 0, 60, 10), 6)
        + polygon(box(20, -50, 40, 50), 10)
        + points([(150, 0)], 5)
        + points([(200, 0)], 3)
    )
    more += f'<LSG A="9">{points([(100, -10), (100, 10)])}</LSG>'
    job, _ = read(taskdata(tmp_path, partfield(1, more)))
    assert areas(job) == pytest.approx([18000 - 100 - 40 - 2 * math.pi], abs=0.5)
    assert [point.coords[0] for point in job.entrances] == [pytest.approx((90, 0), abs=0.1)]


@pytest.mark.parametrize(
    "guidance",
    [
        f'<LSG A="5">{points([(-900, 0), (-800, 100)])}</LSG>',
        f'<GGP A="GGP1"><GPN A="GPN1" C="1"><LSG A="5">{points([(30, 0), (60, 30)], 6)}</LSG></GPN></GGP>',
        f'<GGP A="GGP1"><GPN A="GPN1" C="2" G="45"><LSG A="5">{points([(30, 0)], 6)}</LSG></GPN></GGP>',
    ],
    ids=["version 3, outside the field", "AB", "A+"],
)
def test_an_ab_line_belongs_to_its_own_field(tmp_path, guidance):
    path = taskdata(tmp_path, partfield(0) + partfield(1, guidance))
    first, second = read(path)[0].fields
    (x0, y0), (x1, y1) = ab_line(second).coords
    assert math.degrees(math.atan2(x1 - x0, y1 - y0)) == pytest.approx(45, abs=0.01)
    assert ab_line(first) is None
    assert ab_line(read(path, angle=10)[0].fields[1]) is None


@pytest.mark.parametrize(("maker", "east"), [("A terminal", 30), ("AgOpenGPS", 33)])
def test_agopengps_writes_the_edge_of_a_pass(tmp_path, maker, east):
    line = f'<LSG A="5">{points([(50, -40), (50, 40)])}</LSG>'
    (field,) = read(taskdata(tmp_path, partfield(1, line), maker))[0].fields
    assert ab_line(field).centroid.x - field.shape.bounds[0] == pytest.approx(east, abs=0.01)


def test_the_main_field_counts_only_where_there_is_no_boundary(tmp_path):
    main = polygon(box(30, -40, 190, 40), 9)
    body = f'<PFD A="PFD1" C="x" D="0">{main}</PFD>'
    assert areas(read(taskdata(tmp_path, body))[0]) == pytest.approx([12800], abs=0.5)
    assert areas(read(taskdata(tmp_path, partfield(1, main)))[0]) == pytest.approx([18000], abs=0.5)


def test_fields_without_a_boundary(tmp_path):
    bare = '<PFD A="PFD9" C="Bare" D="0"/>'
    assert "no polygons" in refusal(taskdata(tmp_path, bare))
    job, warnings = read(taskdata(tmp_path, bare + partfield(0) + partfield(1)))
    assert_is_the_farm(job)
    assert "without a shape: row 1" in warnings


def test_a_point_without_a_position(tmp_path):
    assert NAMES[0] in refusal(taskdata(tmp_path, partfield(0).replace('C="55', 'C="x55', 1)))


@pytest.mark.parametrize("name", ["../PFD00001", "/PFD00001", "..\\PFD00001"])
def test_no_external_file_lies_outside_the_folder(tmp_path, name):
    (tmp_path / "PFD00001.XML").write_text(f"<XFC>{partfield(1)}</XFC>", encoding="utf-8")
    assert "not followed" in refusal(taskdata(tmp_path / "TASKDATA", f'<XFR A="{name}" B="1"/>'))
    path = taskdata(tmp_path / "TASKDATA", '<XFR A="PFD00001" B="1"/>')
    (path.parent / "PFD00001.XML").symlink_to(tmp_path / "PFD00001.XML")
    assert "outside its folder" in refusal(path)


@pytest.mark.parametrize(
    ("about", "places"),
    [
        ('H="31000"', points([(100, 0)], 8)),
        ("", points([(131, 0)], 6) + points([(100, 0)], 8) + points([(100, 31)], 7)),
    ],
    ids=["centre and radius", "three points"],
)
def test_a_pivot_is_a_circle_about_its_centre(tmp_path, about, places):
    pattern = f'<GGP A="GGP1"><GPN A="GPN1" C="4" {about}><LSG A="5">{places}</LSG></GPN></GGP>'
    (field,) = read(taskdata(tmp_path, partfield(1, pattern)))[0].fields
    (given,) = field.ab_lines
    assert given.line.centroid.x - field.shape.bounds[0] == pytest.approx(80, abs=0.01)
    assert (given.line.length / math.tau, given.offset_m) == (pytest.approx(31, abs=0.01), 0)


def test_a_road_in_the_field_is_passable(tmp_path):
    (field,) = read(taskdata(tmp_path, partfield(1, polygon(box(100, -60, 104, 60), 5))))[0].fields
    assert (field.shape.area, field.passable.area) == pytest.approx((18000, 400), abs=0.5)
