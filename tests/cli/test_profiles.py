"""Saved machines, as files and through the ways in."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from arp_core import FieldrouteError, plan_batch, plan_routes
from arp_core.cli import main
from arp_core.profiles import EXAMPLES, example_names, machine_of, options_of, profile_text, read_profile
from arp_core.support.wording import farm_name_of

COMBINE = "[machine]\nname = Mähdrescher #2\nwidth = 30ft\nradius = 7\nreverse = yes\ncapacity = 8 t\nrate = 9 t/ha\n"
FIELD = {"type": "Polygon", "coordinates": [[[9, 55], [9.002, 55], [9.002, 55.001], [9, 55.001], [9, 55]]]}


@pytest.fixture
def combine(tmp_path):
    (tmp_path / "combine.ini").write_text(COMBINE, encoding="utf-8")
    return tmp_path / "combine.ini"


@pytest.fixture
def field(tmp_path):
    (tmp_path / "Home farm.geojson").write_text(json.dumps(FIELD))
    return tmp_path / "Home farm.geojson"


def about(plan, key):
    with closing(sqlite3.connect(plan)) as database:
        return json.loads(database.execute("SELECT value FROM fieldroute WHERE key = ?", (key,)).fetchone()[0])


@pytest.mark.parametrize(
    "data",
    [
        COMBINE.encode("utf-8-sig"),
        COMBINE.encode("utf-16"),
        COMBINE.replace("= 7", "= 7  # measured").encode(),
        COMBINE.replace("\n", "\r\n").encode("cp1252"),
        COMBINE.replace("[machine]\n", "; mine\n").replace("\nradius =", "\n\t --Radius:").encode(),
        COMBINE.replace("30ft", '"9,144"').replace("yes", "True").replace("[machine]", "[Machine]").encode(),
    ],
)
def test_a_file_as_people_save_it(combine, data):
    combine.write_bytes(data)
    options = options_of({"profile": combine})
    assert (options.machine_name, options.radius, options.reverse) == ("Mähdrescher #2", 7, True)
    assert options.width == pytest.approx(9.144)


def test_what_is_written_reads_back(tmp_path):
    texts = {"machine_name": '100% [big] = "red"; #1', "width": "6", "radius": "0", "capacity": "3000l, 2000l"}
    (tmp_path / "m.ini").write_text(profile_text(texts), encoding="utf-8")
    assert read_profile(tmp_path / "m.ini") == texts


def test_what_is_given_overrules_it_in_either_of_its_forms(combine):
    options = options_of({"profile": combine, "radius": 0, "reverse": False, "machines": "m.csv", "crop_yield": 5})
    assert (options.radius, options.reverse, options.capacity, options.rate) == (0, False, (), None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("widht = 6", "has no 'widht'. Did you mean width"),
        ("depot = 9,55", "It may have name, operation"),
        ("width = wide", "combine.ini: width must be a length"),
        ("capacity = 8,5 t", "could be one machine's or two"),
        ("reverse = maybe", "reverse must be yes or no"),
        ("width = 6\nWidth = 7", "gives width twice"),
        ("width = 6\nradius 7", "combine.ini, line 2,"),
        ("[drill]\nwidth = 6", "holds one machine"),
        ("format-version = 2", "Update Fieldroute"),
        ("PK\0\0\0", "is no saved machine"),
        ("width = 6", "--radius is required"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(combine, text, words):
    combine.write_text(text)
    with pytest.raises(FieldrouteError, match=words):
        options_of({"profile": combine})


def test_a_missing_file_lists_the_examples():
    with pytest.raises(FieldrouteError, match="one of the examples: combine, drill"):
        options_of({"profile": "mower"})


@pytest.mark.parametrize("name", example_names())
def test_each_example_is_marked_as_one_and_plans(field, name):
    assert machine_of(read_profile(EXAMPLES / f"{name}.ini")).machine_name.startswith("Example ")
    assert plan_routes(field, profile=name).totals["coverage"] > 0.9


def test_the_command_names_the_machines_and_the_farm_and_the_plan_needs_the_file_no_more(combine, field, tmp_path):
    plan, again = tmp_path / "plan.gpkg", tmp_path / "again.gpkg"
    flags = ["--profile", str(combine), "--no-reverse", "--capacity", "8,6", "--progress", "none"]
    assert main(["plan", str(field), "-o", str(plan), *flags]) == 0
    combine.unlink()
    assert main(["replan", str(plan), "-o", str(again), "--after", "60", "--progress", "none"]) == 0
    options = about(again, "options")
    assert (options["farm_name"], options["reverse"], options["radius"]) == ("Home farm", False, 7)
    assert [(each["name"], each["unit"]) for each in about(again, "machines")] == [
        ("Mähdrescher #2 1", "t"),
        ("Mähdrescher #2 2", "t"),
    ]


def test_a_batch_plans_again_when_the_machine_has_changed(combine, field, tmp_path):
    def planned():
        return plan_batch(field, tmp_path / "plans", profile=combine, jobs=1)["planned"]

    assert (planned(), planned()) == (1, 0)
    combine.write_text(COMBINE.replace("radius = 7", "radius = 6"), encoding="utf-8")
    assert planned() == 1


def test_a_file_without_a_name_of_its_own_is_named_by_its_folder():
    paths = ("/a/Home/Field.txt", "/a/Home/TASKDATA/TASKDATA.XML", "/a/Home.shp")
    assert {farm_name_of(Path(each)) for each in paths} == {"Home"}
