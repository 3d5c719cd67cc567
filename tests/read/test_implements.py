"""Where a log says that an implement worked: its sections, their states, and its place behind the antenna."""

import struct

import numpy as np
import pytest
import shapely
from read.farm import frame, lonlat, read
from shapely import box

FIELD = box(-100, -100, 100, 100)
WIDTH, AHEAD, RIGHT, STATE, SECTIONS = 67, 134, 135, 141, 161
DEVICE, FUNCTION, SECTION, HITCH, ANTENNA = 1, 2, 4, 6, 7


def device(*parts):
    """Each part is its number, its kind, its parent's number, and its fixed values."""
    text = ""
    for number, kind, parent, fixed in parts:
        links = "".join(f'<DOR A="{number}{ddi}"/>' for ddi in fixed)
        text += f'<DET A="DET-{number}" B="{number}" C="{kind}" E="{number}" F="{parent}">{links}</DET>'
        text += "".join(f'<DPT A="{number}{ddi}" B="{ddi:04X}" C="{value}"/>' for ddi, value in fixed.items())
    return f"<DVC>{text}</DVC>"


def worked(folder, devices, values, width=12, task=""):
    """North along x = 0 from y = -50 to 50. A value that is a pair changes half way."""
    (folder / "TASKDATA.XML").write_text(
        f'<ISO11783_TaskData>{devices}<TSK>{task}<TLG A="TLG00001"/></TSK></ISO11783_TaskData>'
    )
    listed = "".join(f'<DLV A="{ddi:04X}" B="" C="DET-{part}"/>' for part, ddi in values)
    (folder / "TLG00001.XML").write_text(f'<TIM A=""><PTN A="" B=""/>{listed}</TIM>')
    data = b""
    for second, (lon, lat) in enumerate(zip(*lonlat(np.zeros(51), np.linspace(-50, 50, 51)), strict=True)):
        data += struct.pack("<IHiiB", 1000 * second, 16000, round(lat * 1e7), round(lon * 1e7), len(values))
        for k, value in enumerate(values.values()):
            data += struct.pack("<Bi", k, value[second >= 25] if isinstance(value, tuple) else value)
    (folder / "TLG00001.BIN").write_bytes(data)
    return read(frame([FIELD]), width=width, done=folder)[0].fields[0].done


def assert_is(done, *boxes):
    right = shapely.union_all([box(*each) for each in boxes])
    assert (done ^ right).area < 0.02 * right.area


def boom(*sections, fixed=None):
    parts = [(10 + at, SECTION, 2, own) for at, own in enumerate(sections)]
    return device((1, DEVICE, 0, {}), (2, FUNCTION, 1, fixed or {}), *parts)


THIRDS = [{WIDTH: 4000, RIGHT: right} for right in (-4000, 0, 4000)]


@pytest.mark.parametrize("sections", [THIRDS, [{WIDTH: 4000}] * 3, [{WIDTH: 4000, RIGHT: 0}] * 3, [{}] * 3], ids=str)
def test_a_section_that_is_off_leaves_its_own_strip(tmp_path, sections):
    values = {(2, STATE): 1, (2, WIDTH): 12000, (2, SECTIONS): (0b010001, 0b000101)}
    assert_is(worked(tmp_path, boom(*sections), values), (-6, -50, -2, 50), (2, -50, 6, 0), (-2, 0, 2, 50))


def test_a_section_that_never_works_is_off_while_the_others_work(tmp_path):
    values = {(10, STATE): 0, (11, STATE): 1, (12, STATE): 1, (1, STATE): (1, 0)}
    assert_is(worked(tmp_path, boom(*THIRDS), values), (-2, -50, 6, 0))


@pytest.mark.parametrize(
    "unset", [{(2, SECTIONS): 0}, {(2, SECTIONS): -1}, {(2, STATE): 0}, {(10, STATE): 0, (11, STATE): 0}], ids=str
)
def test_states_that_are_never_set_say_nothing(tmp_path, unset):
    assert_is(worked(tmp_path, boom(*THIRDS), {(1, STATE): (0, 1), (2, WIDTH): 12000} | unset), (-6, 0, 6, 50))


def test_nothing_is_worked_where_no_state_is_ever_on(tmp_path):
    assert worked(tmp_path, boom(*THIRDS), {(1, STATE): 0, (2, WIDTH): 12000}).is_empty


def test_the_17th_section_is_in_the_second_word(tmp_path):
    values = {(2, SECTIONS): 0, (2, SECTIONS + 1): 0b0101}
    assert_is(worked(tmp_path, boom(*[{WIDTH: 1000}] * 18), values), (7, -50, 9, 50))


@pytest.mark.parametrize(("width", "half"), [(12, 6), (6, 3)])
def test_parts_without_places_are_halves_or_one_behind_the_other_as_the_machine_is_wide(tmp_path, width, half):
    values = {(1, STATE): 1, (2, WIDTH): 6000, (3, WIDTH): 6000}
    for devices in (device((1, DEVICE, 0, {}), (2, FUNCTION, 1, {}), (3, FUNCTION, 1, {})), ""):
        assert_is(worked(tmp_path, devices, values, width), (-half, -50, half, 50))


TRACTOR = device((7, DEVICE, 0, {}), (8, ANTENNA, 7, {AHEAD: 1500, RIGHT: -500}), (9, HITCH, 7, {AHEAD: -1000}))
MOWER = device(
    (1, DEVICE, 0, {}), (2, FUNCTION, 1, {WIDTH: 3000, AHEAD: -2000, RIGHT: 2500}), (3, HITCH, 1, {AHEAD: 4000})
)


@pytest.mark.parametrize(
    ("devices", "task", "values", "right", "ahead"),
    [
        (MOWER, "", {}, 2.5, -6),
        (MOWER, "", {(2, RIGHT): -2500}, -2.5, -6),
        (TRACTOR + MOWER, '<CNN A="DVC-1" B="DET-9" C="DVC-2" D="DET-3"/>', {}, 3, -8.5),
        (TRACTOR + MOWER, "", {(7, STATE): 1}, 3, -8.5),
    ],
    ids=["alone", "logged", "coupled", "both logged"],
)
def test_the_implement_works_at_its_offset_from_the_antenna(tmp_path, devices, task, values, right, ahead):
    done = worked(tmp_path, devices, {(1, STATE): 1} | values, 3, task)
    assert done.bounds == pytest.approx((right - 1.5, ahead - 50, right + 1.5, ahead + 50), abs=0.1)


def test_parts_that_are_each_others_parents_do_no_harm(tmp_path):
    devices = device((1, DEVICE, 2, {}), (2, FUNCTION, 1, {WIDTH: 12000}))
    assert_is(worked(tmp_path, devices, {(2, STATE): 1}), (-6, -50, 6, 50))


def section_log(path, header, row, by_section=False, widths=(3, 2, 2, 3)):
    """Twenty passes to and fro that finish the field, with places rounded to 10 cm."""
    middles, rows = np.cumsum(widths) - np.divide(widths, 2) - 5, []
    for k in range(20):
        way, ys = (-1) ** k, np.linspace(-100, 100, 41)
        for section, middle in enumerate(middles):
            places = zip(*lonlat(np.full(41, 10 * k - 95 + way * middle), way * ys), strict=True)
            rows += [(100 * k + step, section, *place) for step, place in enumerate(places)]
    rows.sort(key=lambda each: each[1::-1] if by_section else each[:2])
    lines = (
        f"{lon:.6f},{lat:.6f}," + row.format(t=t, section=section, m=widths[section], ft=widths[section] / 0.3048)
        for t, section, lon, lat in rows
    )
    path.write_text("\n".join([f"lon,lat,{header}", *lines]))
    return path


@pytest.mark.parametrize(
    ("header", "row", "more"),
    [
        ("Time,SECTIONID,SWATHWIDTH", "{t},{section},{ft}", {}),
        ("Time,SECTIONID,SWATHWIDTH", "{t},{section},{ft}", {"by_section": True}),
        ("Time,SECTIONID,SWATHWIDTH", "{t}.0{section},{section},{ft}", {}),
        ("Section,Width", "{section},{m}", {}),
        ("time,width", "{t},{m}", {}),
        ("time,row,width_m,section_state,working", "{t},{section},10,0,1", {"widths": [2.5] * 4}),
    ],
    ids=str,
)
def test_a_point_for_each_section_leaves_no_seams_in_a_finished_field(tmp_path, header, row, more):
    log = section_log(tmp_path / "log.csv", header, row, **more)
    (done,) = read(frame([FIELD]), width=10, done=log)[0].fields[0].done.geoms
    assert done.covers(FIELD.buffer(-0.3))


@pytest.mark.parametrize("row", ["{n},{t}", "{k},{t}", "1,{coarse}"])
def test_numbers_of_rows_or_passes_and_a_coarse_clock_are_no_sections(tmp_path, row):
    points = [(k, *lonlat(20 * k, y)) for k in range(3) for y in range(-50, 51, 2)]
    lines = [
        f"{lon},{lat}," + row.format(n=n, k=k, t=n + 50 * k, coarse=(n + 50 * k) // 5)
        for n, (k, lon, lat) in enumerate(points)
    ]
    (log := tmp_path / "log.csv").write_text("\n".join(["lon,lat,row,time", *lines]))
    assert read(frame([FIELD]), done=log)[0].fields[0].done.area == pytest.approx(1800, rel=0.02)


def test_two_machines_with_a_section_each_are_no_boom(tmp_path):
    lines = ["{},{},{},{},19.685".format(*lonlat(x, y), y + 50, x) for y in range(-50, 51, 2) for x in (0, 40)]
    (log := tmp_path / "log.csv").write_text("\n".join(["lon,lat,Time,SECTIONID,SWATHWIDTH", *lines]))
    assert_is(read(frame([FIELD]), done=log)[0].fields[0].done, (-3, -50, 3, 50), (37, -50, 43, 50))
