"""Amounts as people write them: each has its one value, or is refused with both of its readings."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from read.farm import frame, read, refusal
from shapely import box

from arp_core.options import Options, checked_after
from arp_core.profiles import options_of
from arp_core.store.saved_plan import load_plan
from arp_core.support.amounts import number, written
from arp_core.support.errors import FieldrouteError


def option(name, value):
    return getattr(Options(**{"width": 6, "radius": 6, name: value}), name)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("1.1250", 1.125),
        ("1 500", 1500),
        ("1\u202f500,5", 1500.5),
        ("1'500", 1500),
        ("1,500.0", 1500),
        ("1.500,0", 1500),
        ("1,000,000", 1e6),
        ("\u22123,5", -3.5),
        ("1e3", 1000),
    ],
)
def test_a_number_with_one_reading(text, value):
    assert number(text) == value


@pytest.mark.parametrize("text", ["1,5,0", "1.50.000", "15 00", "1,500,5", "", "-", "1e999"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="must be a number"):
        number(text)


@settings(derandomize=True, max_examples=300, database=None)
@given(st.integers(-(10**8), 10**8), st.integers(0, 5))
def test_what_is_written_reads_back(digits, decimals):
    assert number(written(digits / 10**decimals)) == digits / 10**decimals


@pytest.mark.parametrize(
    ("name", "text", "both"),
    [
        ("rate", "1,000l/ha", "1 l/ha or 1000 l/ha"),
        ("rate", "1.500 kg/ha", "1.5 kg/ha or 1500 kg/ha"),
        ("rate", "1.125l/ha", "1.1250 l/ha or 1125 l/ha"),
        ("crop_yield", "8,000kg/ha", "8 kg/ha or 8000 kg/ha"),
        ("unload_time", "1,200", "1.2 or 1200"),
        ("trips", "1,000", "1 or 1000"),
        ("capacity", "1,500kg", "1.5 kg or 1500 kg, or else 1 and 500 kg"),
        ("capacity", "1,500", "1.5 or 1500, or else 1 and 500"),
        ("capacity", "8,5t", "8.5 t, or else 8 and 5 t"),
        ("capacity", "7t,8,5 t", "8.5 t, or else 8 and 5 t"),
        ("capacity", "9000,5", "9000.5, or else 9000 and 5"),
        ("capacity", "3.000l", "3 l or 3000 l"),
        ("capacity", "900 900", "one machine or two"),
    ],
)
def test_an_option_with_two_readings_is_refused_with_both(tmp_path, name, text, both):
    with pytest.raises(FieldrouteError, match=both):
        option(name, text)
    if name not in ("crop_yield", "trips"):
        (tmp_path / "m.ini").write_text(f"width = 6\nradius = 6\n{name} = {text}")
        with pytest.raises(FieldrouteError, match=f"m.ini: .*{both}"):
            options_of({"profile": tmp_path / "m.ini"})


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("capacity", "9000,7000", (9000, 7000)),
        ("capacity", "9,7", (9, 7)),
        ("capacity", "900,900", (900, 900)),
        ("capacity", "9000,7km", (9000, 7000)),
        ("capacity", "8t,8.5t", ("8 t", "8.5 t")),
        ("capacity", "8, 5t", (8, "5 t")),
        ("capacity", "8.125t", ("8.1250 t",)),
        ("capacity", "1 500 kg", ("1500 kg",)),
        ("width", "9.144", 9.144),
        ("width", "1,200cm", 12),
        ("crop_yield", "8,125", 8.125),
        ("angle", "-12.345", -12.345),
        ("time_limit", "1.125", 1.125),
        ("depot", "9.510,55.720", (9.51, 55.72)),
        ("road_speed", "25 mph", 40.2336),
        ("unload_time", "20 min", 1200),
    ],
)
def test_an_option_with_one_possible_reading(name, text, value):
    assert option(name, text) == pytest.approx(value)


def test_a_second_of_a_plan_has_three_decimals():
    assert checked_after("963.125") == 963.125
    with pytest.raises(FieldrouteError, match=r"1\.2 or 1200"):
        checked_after("1,200")


def test_a_column_of_rates():
    drill = {"capacity": "2400kg", "rate": "dose:kg/ha"}
    assert "for Field 1, 1,200 kg/ha could be 1.2 kg/ha or 1200 kg/ha" in refusal(frame(dose=["1,200", "950"]), **drill)
    for cells in (["1,200", "0,6"], [1.2, 0.6], ["1200 kg/ha", "600"], ["1.200,0", "600"]):
        assert [field.load_factor for field in read(frame(dose=cells), **drill)[0].fields] == [1, 0.5]
    assert read(frame(dose=[1.125, 1.125]), **drill)[0].machines[0].capacity_m == pytest.approx(2400 / 1.125 * 1e4 / 6)


def test_the_hint_for_a_columns_unit_fits_the_machine():
    assert "as in crop:t/ha" in refusal(frame(crop=[8, 9]), capacity="8t", rate="crop")


def test_a_tank_without_its_unit_is_refused_at_once():
    farm = frame([box(0, 0, 3600, 3600)])
    told = refusal(farm, width=12, radius=8, operation="spray", capacity=150)
    assert all(words in told for words in ("7,200 loads", "limit is 5,000", "150 working metres", "--capacity 3000l"))
    assert read(farm, capacity="12t", crop_yield=45)[0].machines[0].unit == "t"


def test_a_stored_plan_keeps_the_reading_that_it_was_made_with(tmp_path):
    plan = shutil.copyfile(Path(__file__).with_name("released") / "plan-1.gpkg", tmp_path / "old.gpkg")
    with closing(sqlite3.connect(plan)) as database, database:
        [(text,)] = database.execute("SELECT value FROM fieldroute WHERE key = 'options'")
        options = json.loads(text) | {"rate": "1,500 kg/ha", "capacity": ["2.125 kg"], "machines": None}
        database.execute("UPDATE fieldroute SET value = ? WHERE key = 'options'", [json.dumps(options)])
    options = load_plan(plan).job.options
    assert (options.rate, options.capacity) == ("1.5 kg/ha", ("2.1250 kg",))
