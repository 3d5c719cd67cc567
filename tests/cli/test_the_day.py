"""`replan`, `compare`, and what people read of stations, patterns and units."""

import json
import re
from pathlib import Path

import geopandas as gpd
import pytest
from read.farm import saved
from shapely import LineString, box

import arp_core
from arp_core.cli import main

ROOT = Path(__file__).parents[2]
FARM, RELEASED = ROOT / "examples" / "farm.geojson", ROOT / "tests" / "released" / "plan-1.gpkg"
MACHINE = ("--width", "9", "--radius", "6")
METRIC = re.compile(r"\d (m|km|ha|m²)\b|, (ha|m|m²)<")


def printed(capsys, *arguments, status=0):
    assert main([*map(str, arguments), "--progress", "none"]) == status
    return "".join(capsys.readouterr()[::-1]) if "--json" not in arguments else json.loads(capsys.readouterr().out)


@pytest.fixture(scope="module")
def harvest(tmp_path_factory):
    path = tmp_path_factory.mktemp("day") / "harvest.gpkg"
    fleet = {"capacity": "300bu,300bu", "crop_yield": "150bu/ac", "stations": "entrances", "objective": "time"}
    result = arp_core.plan_routes(FARM, width=9, radius=6, units="us", **fleet)
    result.write(path, path.with_suffix(".html"))
    return path, result.totals


def test_the_report_says_when_a_trailer_is_needed_where_and_for_how_much(harvest):
    page = harvest[0].with_suffix(".html").read_text(encoding="utf-8")
    calls = re.findall(
        r"<tr><td>(\d+:\d\d)</td><td>Station \d+, by [^<]+</td><td>Machine \d</td><td class=\"n\">([\d.]+) bu", page
    )
    assert harvest[1]["tours"] / 2 < len(calls) <= harvest[1]["tours"] - 2
    assert 250 < max(float(bushels) for _, bushels in calls) <= 300
    assert page.count('aria-label="The day of Machine') == 2
    assert "the best of a driver" in page


def test_us_units_are_for_people_alone(harvest, tmp_path, capsys):
    assert not METRIC.search(
        harvest[0].with_suffix(".html").read_text(encoding="utf-8").partition("<script>")[0].partition("</style>")[2]
    )
    arguments = ("plan", FARM, "-o", tmp_path / "a.gpkg", "--width", "30ft", "--radius", "6", "--clearance", "150")
    text = printed(capsys, *arguments, "--units", "us")
    assert "keep 492.1 ft from its edges" in text
    assert " ac)" in text
    assert not METRIC.search(text)
    assert printed(capsys, *arguments, "--units", "us", "--json") == printed(capsys, *arguments, "--json")


def test_a_pattern_is_priced_against_the_best(tmp_path, capsys):
    text = printed(capsys, "plan", FARM, "-o", tmp_path / "a.gpkg", *MACHINE, "--pattern", "adjacent")
    assert re.search(
        r"Pattern +\d+\.\d% more machine time with adjacent than the [\d h]+ min of the searched order", text
    )


def test_replan_keeps_the_plans_options_and_its_loads_unit(harvest, tmp_path, capsys):
    path, first = harvest
    second = printed(capsys, "replan", path, "-o", tmp_path / "b.gpkg", "--after", "1:00", "--json")
    assert second == arp_core.replan_routes(path, after=3600).totals
    assert second["coverage"] == pytest.approx(first["coverage"], abs=0.003)
    assert second["duration_s"] == pytest.approx(first["duration_s"] - 3600, rel=0.15)
    text = printed(capsys, "replan", path, "-o", tmp_path / "b.html", "--after", "60min", "--capacity", "400bu")
    assert "ac done before" in text
    assert " bu" in (tmp_path / "b.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("more", "told"),
    [
        (("--after", "-5"), "--after must be the seconds since the start"),
        (("--width", "6"), "Unrecognized arguments"),
        (("--without", "Combine"), "does not name one machine"),
        (("--done", "nowhere.csv"), "does not exist"),
    ],
)
def test_replan_refuses_in_a_sentence(harvest, tmp_path, capsys, more, told):
    assert told in printed(capsys, "replan", harvest[0], "-o", tmp_path / "b.gpkg", *more, status=2)
    assert not list(tmp_path.iterdir())


def test_replan_never_writes_over_its_plan(harvest, capsys):
    before = harvest[0].read_bytes()
    assert "input" in printed(capsys, "replan", harvest[0], "-o", harvest[0], status=2)
    assert harvest[0].read_bytes() == before


def test_a_released_plan_is_planned_again_and_compared(tmp_path, capsys):
    new, report = tmp_path / "<b>new.gpkg", tmp_path / "both.html"
    totals = printed(capsys, "replan", RELEASED, "-o", new, "--after", "600", "--json")
    old, again = printed(capsys, "compare", RELEASED, new, "--json")["plans"]
    assert again["non_working_m"] == totals["non_working_m"]
    assert again["coverage"] == pytest.approx(old["coverage"], abs=0.005)
    assert 0 < again["working_m"] < old["working_m"] - 500
    assert arp_core.compare_plans(RELEASED, new) == [old, again]
    text = printed(capsys, "compare", RELEASED, new, "-o", report)
    assert "not for the same job" in text
    assert re.search(rf"Working +{old['working_m']:,.0f} m +{again['working_m']:,.0f} m \(-\d+\.\d%\)", text)
    page = report.read_text(encoding="utf-8")
    assert ("&lt;b&gt;new.gpkg" in page, "<b>new" in page, page.count('aria-label="Map"')) == (True, False, 2)
    assert "is not a plan" in printed(capsys, "compare", RELEASED, FARM, status=2)


def test_a_refill_under_way_is_finished_first(tmp_path, capsys):
    plan, rest, again = (tmp_path / f"{name}.gpkg" for name in ("plan", "rest", "again"))
    tank = ("--operation", "spray", "--capacity", "1000l", "--rate", "200l/ha", "--unload-time", "20min")
    printed(capsys, "plan", FARM, "-o", plan, "--width", 24, "--radius", 8, *tank)
    tours = gpd.read_file(plan, layer="tours")
    after = round(tours.end_s[0]) + 30
    printed(capsys, "replan", plan, "-o", rest, "--after", after)
    assert gpd.read_file(rest, layer="tours").start_s[0] == pytest.approx(1170, abs=1)
    printed(capsys, "replan", rest, "-o", again, "--after", 600)
    assert gpd.read_file(again, layer="tours").start_s[0] == pytest.approx(570, abs=1)


def test_the_rest_of_a_sprayers_day_takes_as_long_as_was_left_of_it(tmp_path, capsys, shared):
    field, plan = shared / "data/fields/lt_field_19.geojson", tmp_path / "plan.gpkg"
    whole = printed(capsys, "plan", field, "-o", plan, "--profile", "sprayer", "--capacity", "1000l", "--json")
    left = printed(capsys, "replan", plan, "-o", tmp_path / "rest.gpkg", "--after", 963, "--json")
    assert left["duration_s"] == pytest.approx(whole["duration_s"] - 963, abs=60)


def test_planning_again_advises_only_what_it_takes(tmp_path, capsys):
    plan = tmp_path / "plan.gpkg"
    assert "--roads" in printed(capsys, "plan", FARM, "-o", plan, *MACHINE)
    assert "--roads" not in printed(capsys, "replan", plan, "-o", tmp_path / "rest.gpkg", "--after", 60)


def test_inspect_tells_of_repairs_in_plain_words(tmp_path, capsys):
    ring = LineString([(0, 2), (0, 100), (100, 100), (100, 0), (0, 0)])
    assert main(["inspect", str(saved(tmp_path / "walked.gpkg", [ring])), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["repairs"] == [
        "Took closed lines for boundaries: Field 1 (closed a gap of 2 m with a straight line)."
    ]


def test_a_message_names_a_field_once(tmp_path, capsys):
    fields = saved(tmp_path / "a.gpkg", [box(0, 0, 100, 100), box(200, 0, 202, 100)], name=["Home", "Field_3"])
    told = printed(capsys, "plan", fields, "-o", tmp_path / "plan.gpkg", *MACHINE)
    assert "Warning: Field_3 is skipped" in told
    assert "Field 2" not in told
