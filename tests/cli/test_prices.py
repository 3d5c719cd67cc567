"""Prices and days through `plan`, `replan`, `compare`, `tracks` and `batch`."""

import csv
import json

import pytest
from read.farm import frame

from arp_core import FieldrouteError, plan_batch, replan_routes
from arp_core.cli import main
from arp_core.store.saved_plan import load_plan

TABLE = "name,capacity,hourly_cost,fuel_working,work_speed\nNew,1500,150,40,6\nOld,1500,90,30,\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prices")
    frame().to_file(folder / "fields.gpkg")
    (folder / "m.csv").write_text(TABLE)
    options = ["--width=12", "--radius=6", "--fuel-price=5.68/gal", "--objective=time"]
    options += [f"--machines={folder / 'm.csv'}", "--start=2027-08-02 07:30", "--day-length=15min"]
    assert main(["plan", str(folder / "fields.gpkg"), "-o", str(folder / "plan.gpkg"), *options]) == 0
    return folder


def again(former, path, **options):
    result = replan_routes(former, **options)
    result.write(path)
    return load_plan(path).job


def test_the_totals_and_a_comparison_lead_with_hours_diesel_and_money(folder, tmp_path, capsys):
    plan, rest = str(folder / "plan.gpkg"), str(tmp_path / "rest.gpkg")
    assert main(["replan", plan, "-o", rest, "-o", str(tmp_path / "f.csv"), "--after=60", "--units=us"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line[:13].strip() for line in lines[:5]] == ["Time", "When", "Machine time", "Diesel", "Cost"]
    assert "Mon 2 Aug, 07:31 to" in lines[1]
    assert lines[3].endswith(" gal")
    assert (tmp_path / "f.csv").read_text(encoding="utf-8").count("\n") == 4
    assert main(["compare", plan, rest]) == 0
    labels = [line.partition("  ")[0] for line in capsys.readouterr().out.splitlines()[1:6]]
    assert labels == ["Time", "Finished", "Machine time", "Diesel", "Cost"]


def test_the_rest_keeps_the_calendar_and_the_machines_own_unless_they_are_given(folder, tmp_path):
    second = again(folder / "plan.gpkg", tmp_path / "b.gpkg", after="2027-08-02 07:35", hourly_cost=100)
    assert [each.own for each in second.machines] == [{"fuel_working": 40, "work_speed": 6}, {"fuel_working": 30}]
    assert (second.pace_of(1).hourly_cost, second.options.fuel_price) == (100, pytest.approx(1.5, abs=0.001))
    third = again(tmp_path / "b.gpkg", tmp_path / "c.gpkg", after=120, rate="200l/ha")
    assert third.calendar.span(0, 540) == "Mon 2 Aug, 07:37 to Tue 3 Aug, 07:31"
    assert third.machines[0].own == second.machines[0].own
    anew = again(tmp_path / "b.gpkg", tmp_path / "d.gpkg", after=120, start="2027-08-09 10:00")
    assert anew.calendar.span(0, 960) == "Mon 9 Aug, 10:00 to Tue 10 Aug, 10:01"
    with pytest.raises(FieldrouteError, match="The plan begins on 2027-08-02 at 07:35"):
        replan_routes(tmp_path / "b.gpkg", after="2027-08-02 07:31")


def test_tracks_take_the_whole_machine(folder, tmp_path, capsys):
    arguments = ["tracks", str(folder / "fields.gpkg"), "-o", str(tmp_path / "t.gpkg"), "--profile=sprayer", "--json"]
    assert main([*arguments, "--turn-speed=3", "--objective=time"]) == 0
    options = load_plan(tmp_path / "t.gpkg").job.options
    assert (options.work_speed, options.turn_speed, options.objective) == (10, 3, "time")
    assert json.loads(capsys.readouterr().out)["machine_s"] == 0


def test_a_batch_adds_up_hours_diesel_and_money(folder, tmp_path):
    options = {"width": 12, "radius": 6, "machines": folder / "m.csv", "fuel_price": 1.5, "start": "2027-08-02 07:30"}
    result = plan_batch(folder / "fields.gpkg", tmp_path, each_field=True, jobs=1, **options)
    with result["summary"].open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    for name in ("machine_s", "fuel_l", "cost"):
        assert 0 < result[name] == pytest.approx(sum(float(row[name]) for row in rows), abs=0.001)
    job = load_plan(tmp_path / f"{rows[0]['job']}.gpkg").job
    assert (job.machines[1].own["hourly_cost"], job.calendar.when(0)) == (90, "Mon 2 Aug, 07:30")
    with pytest.raises(FieldrouteError, match="`fuel_idle` is only a part"):
        plan_batch(folder / "fields.gpkg", tmp_path, width=12, radius=6, fuel_idle=9)
