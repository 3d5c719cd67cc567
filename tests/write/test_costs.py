"""Hours, diesel, money and days, as the files and the report give them."""

import csv
import io
import re
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from write.sample_plan import sample_plan

from arp_core import FieldrouteError, replan_routes
from arp_core.export import export_plan, write_plan
from arp_core.export.field_table import field_table
from arp_core.maps.pages import pages_of
from arp_core.maps.report import report
from arp_core.maps.report.timeline import spells_of
from arp_core.store.saved_plan import load_plan
from arp_core.store.savings import savings_of
from arp_core.store.views import with_day
from arp_core.support.paper import PAPERS

RELEASED = Path(__file__).parents[1] / "released" / "plan-1.gpkg"
PRICES = {"hourly_cost": 90, "fuel_working": 36, "fuel_idle": 18, "fuel_price": 1.5}
DAYS = {"start": "2027-08-02 07:30", "day_length": 0.25}


def priced(**options):
    plan = sample_plan(**PRICES | options)
    return with_day(plan, plan.day)


def fields_of(path):
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute("SELECT * FROM fields")]


def rows_in(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def cards(page):
    return {label: rest for label, *rest in re.findall(r"<dt>(.*?)</dt><dd><b>(.*?)</b>(.*?)</dd>", page.decode())}


def test_the_fields_add_up_to_the_totals_and_the_users_columns_survive(tmp_path):
    theirs = {"cost": 7, "Machine_s": "x", "finished_at": "May"}
    write_plan(plan := priced(attributes=theirs, **DAYS), path := tmp_path / "p.gpkg")
    rows = fields_of(path)
    for name in ("machine_s", "fuel_l", "cost"):
        assert sum(row[name] for row in rows) == pytest.approx(getattr(plan.totals, name))
        assert rows[-1][name] == 0
    assert plan.totals.cost == pytest.approx(90 * plan.totals.machine_s / 3600 + 1.5 * plan.totals.fuel_l)
    assert [row["finished_at"] and row["finished_at"][:10] for row in rows] == [*["2027-08-02"] * 2, "2027-08-03", None]
    assert rows[0]["input_cost"] == 7
    assert load_plan(path).job.fields[0].attributes == theirs


def test_a_released_plan_gets_its_hours_and_keeps_its_columns_and_its_saving_in_metres(tmp_path):
    with closing(sqlite3.connect(path := shutil.copy(RELEASED, tmp_path / "old.gpkg"))) as database, database:
        database.execute("ALTER TABLE fields ADD COLUMN cost REAL DEFAULT 200")
        database.execute("UPDATE fieldroute SET value = replace(value, '\"distance\"', '\"time\"')")
    old = load_plan(path)
    assert old.totals.machine_s == pytest.approx(sum(tour.end_s - tour.start_s for tour in old.day.tours))
    assert savings_of(old, "{:.0f} m".format) == [
        ("Saving", "45.9%", "of the 1930 m non-working when driven track after track")
    ]
    replan_routes(path, rate="cost:l/ha", hourly_cost=60).write(new := tmp_path / "new.gpkg", tmp_path / "new.csv")
    assert [(row["input_cost"], row["cost"]) for row in fields_of(new)] == [
        (200, pytest.approx(row["machine_s"] / 60)) for row in fields_of(new)
    ]
    assert float(rows_in((tmp_path / "new.csv").read_bytes())[-1]["amount"]) == pytest.approx(3.9 * 200, rel=0.2)


def test_the_table_has_a_total_and_keeps_names_as_text():
    plan = priced(names=("=1+1", "12-1", "a;@b", "007", "12"), units="us", **DAYS)
    *rows, total = rows_in(field_table(plan))
    assert [row["name"] for row in rows] == ["'=1+1", "'12-1", "a;'@b", "'007", "12"]
    for name in ("area_ac", "planned_ac", "hours", "fuel_gal", "cost"):
        assert sum(float(row[name]) for row in rows) == pytest.approx(float(total[name]), abs=0.03)
    assert float(total["fuel_gal"]) == pytest.approx(plan.totals.fuel_l / 3.7854, abs=0.01)
    assert (rows[-1]["planned_ac"], rows[-1]["finished"], total["finished"][:10]) == ("0.0", "", "2027-08-03")


def test_the_table_replaces_only_itself(tmp_path, plan):
    for _ in range(2):
        write_plan(plan, path := tmp_path / "fields.csv")
    for theirs in (path.read_bytes().replace(b'"', b""), b"field,name\r\n1,Mine\r\n"):
        path.write_bytes(theirs)
        with pytest.raises(FieldrouteError, match="is not written over"):
            write_plan(plan, path)
        assert path.read_bytes() == theirs


def test_an_export_for_one_machine_has_its_own_figures(tmp_path):
    write_plan(plan := priced(), path := tmp_path / "p.gpkg")
    own = [rows_in(export_plan(path, "csv", tmp_path / "m.csv", k)[0].read_bytes())[-1] for k in (1, 2)]
    assert sum(float(each["cost"]) for each in own) == pytest.approx(plan.totals.cost, abs=0.02)
    shown, whole = cards(export_plan(path, "html", tmp_path / "m.html", 2)[0].read_bytes()), cards(report(plan))
    assert list(whole)[:4] == ["Time", "Machine time", "Diesel", "Cost"]
    assert shown["Cost"][0] == own[1]["cost"]
    assert ["whole fleet" in each["Saving"][1] for each in (shown, whole)] == [True, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"objective": "distance"}, "7200 m non-working"),
        ({"objective": "time", "hourly_cost": 9}, "2 h 00 min time to finish"),
        ({"objective": "cost"}, "2 h 00 min machine time"),
        ({"objective": "cost", "hourly_cost": 9}, "7,200.00 cost"),
    ],
)
def test_the_saving_is_in_the_objectives_unit(options, words):
    plan = sample_plan(**options)
    prices = {"price": 6480, "best_price": 6480, "skip_price": 7200, "adjacent_price": 9000, "pattern_saving": 0.1}
    plan = replace(plan, totals=replace(plan.totals, **prices))
    assert savings_of(plan, "{} m".format)[0] == (
        "Saving",
        "10.0%",
        f"of the {words} with skip, the best of a driver's patterns",
    )
    assert "+11.1%" in report(plan).decode()


def test_a_rest_with_no_other_order_shows_no_saving(plan):
    page = report(replace(plan, totals=replace(plan.totals, conventional_price=None, best_price=9)))
    assert "Saving" not in cards(page)
    assert b'id="patterns"' not in page


def test_a_machine_that_sets_out_late_does_not_wait_and_stops_for_its_own_time(plan):
    route = [
        replace(row, start_s=row.start_s + 99 * row.tour, end_s=row.end_s + 99 * row.tour) for row in plan.day.route
    ]
    job = replace(plan.job, machines=(replace(plan.job.machines[0], own={"unload_time": 150}), *plan.job.machines[1:]))
    spells = spells_of(replace(plan, job=job, day=replace(plan.day, route=tuple(route))), 1)
    stops = [(what, round(end_s - start_s)) for what, start_s, end_s in spells if what in ("unloading", "waiting")]
    assert stops == [("unloading", 150), ("waiting", 48)]


@pytest.mark.parametrize(
    ("days", "names", "morning"),
    [(DAYS, ["Mon 2 Aug", "Tue 3 Aug"], "07:3"), ({"day_length": 0.25}, ["Day 1", "Day 2"], "0:0")],
)
def test_the_sheets_and_the_maps_go_by_day(days, names, morning):
    plan = sample_plan(**days)
    sheet = report(plan).decode().split('<section class="sheet">')[1].partition("<article")[0]
    assert re.findall(r'<h3 class="day">(.*?)</h3>', sheet) == names
    assert re.search(rf'{names[1]}</h3><h3>.*?Tour 3 <span class="quiet">continued.*?<td>{morning}', sheet)
    listed = re.findall(r"(\d+)\u2060", sheet)
    assert listed == [str(row.track) for row in plan.day.route if row.track and row.machine == 1]
    overview, _, parted, _ = pages_of(plan, PAPERS["a4"])
    assert [step.text for step in parted.steps if step.is_heading and not step.time] == names
    assert parted.subtitle.startswith(" to ".join(names))
    assert any(step.text.startswith("Tour 3, continued") and step.time.startswith(morning) for step in overview.steps)
