import math

import pandas as pd
import pytest
from read.farm import frame, read, refusal

from arp_core import FieldrouteError, plan_routes, replan_routes
from arp_core.cli import main
from arp_core.store.saved_plan import load_plan

FLEET = [("Mähdrescher 1", 9000.5), ("Mähdrescher 2", 9000.5), ("Old, red", 7000)]
PLAIN = 'name,count,capacity\nMähdrescher,2,9000.5\n"Old, red",1,7000\n'


@pytest.fixture
def fleet(tmp_path):
    def of(text, encoding="utf-8", reader=read, **options):
        (tmp_path / "m.csv").write_bytes(text.encode(encoding))
        result = reader(frame(), machines=tmp_path / "m.csv", **options)
        return result if reader is refusal else ([(m.name, m.capacity_m) for m in result[0].machines], result[1])

    return of


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(fleet, encoding):
    assert fleet(PLAIN, encoding)[0] == FLEET


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        "name;count;capacity\r\nMähdrescher;2;9000,5\r\nOld, red;1;7000\r\n",
        "sep=;\nNAME ; Count ; Capacity (m)\nMähdrescher;2,0;9.000,5\nOld, red;;7 000\n",
        "Fleet, by capacity\t\n\n\tcapacity_m\tName\tcount\n\t9,000.5\tMähdrescher\t2\n\t\t\t\n\t7 km\tOld, red\t1",
        'Capacity,,\nname,count,capacity,notes\nMähdrescher,2,"9000,5",new\nSold,0,5,\n"Old, red",1,7000\n,,\n',
    ],
)
def test_as_spreadsheets_save_it(fleet, text):
    assert fleet(text) == (FLEET, "")


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_with_a_title_a_total_and_a_footnote(tmp_path, suffix):
    rows = [["Fleet 2026"], [], [None, "NAME", "Count", "Capacity"], [None, "Mähdrescher", 2, 9000.5], []]
    rows += [[None, "Old, red *", 1, 7000], [None, "Total", 3, 25001], [None, "* to be sold"]]
    with pd.ExcelWriter(tmp_path / f"m.{suffix}") as book:
        pd.DataFrame([["Read me first"]]).to_excel(book, sheet_name="About", header=False, index=False)
        pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
            book, sheet_name="Fleet", header=False, index=False
        )
    job, warnings = read(frame(), machines=tmp_path / f"m.{suffix}")
    assert [(machine.name, machine.capacity_m) for machine in job.machines] == FLEET
    assert "sheet Fleet, row 7 was taken for a total" in warnings
    assert "row 8 was taken for a note" in warnings


@pytest.mark.parametrize(
    "last",
    ["Total,3,25001", "SUMME:,,16000.5", ",3,25001", "1) by the manual,,", "Tanks were measured in May last year"],
)
def test_totals_and_footnotes_are_no_machines(fleet, last):
    machines, warnings = fleet(PLAIN + last)
    assert machines == FLEET
    assert "line 4" in warnings


def test_a_total_whose_label_stands_last(fleet):
    assert fleet("capacity,count,name\n900,1,A\n700,1,B\n1650,2,Total")[0] == [("A", 900), ("B", 700)]


def test_a_count_in_other_words_is_used_or_named(fleet):
    assert fleet("Name;Stück;Kapazität\nA;2;900") == ([("A 1", 900), ("A 2", 900)], "")
    assert "owned is not used" in fleet("name,owned,capacity\nA,2,900")[1]
    assert not fleet("name,hp,capacity\nA,420,900")[1]


def test_only_the_capacity_is_needed(fleet):
    assert fleet("capacity\n1000ft\nunlimited\n")[0] == [("Machine 1", 304.8), ("Machine 2", math.inf)]


def test_tonnes(fleet):
    for text in ("name;capacity\nA;7,5", "name,Capacity [t]\nA,7.5", "name,capacity\nA,7500 kg"):
        assert fleet(text, crop_yield=5)[0] == [("A", pytest.approx(2500))]
    assert fleet("name,capacity_m\nA,900", crop_yield=5) == ([("A", 900)], "")
    assert "Pass --yield" in fleet("name,capacity_t\nA,7.5", reader=refusal)


def test_a_mark_that_could_be_either_is_settled_by_its_column_or_its_size_or_refused(fleet):
    assert "line 2: 9.000 m could be 9 m or 9000 m" in fleet("name;capacity\nA;9.000", reader=refusal)
    assert fleet("name;capacity\nA;9.125\nB;900.5") == ([("A", 9.125), ("B", 900.5)], "")
    assert fleet("name;capacity\nA;7,500 t", crop_yield=5) == ([("A", pytest.approx(2500))], "")


@pytest.mark.parametrize("heading", ["unit", "Units", "Einheit", "capacity unit"])
def test_a_column_of_units(fleet, heading):
    machines, warnings = fleet(f"name,capacity,{heading}\nA,1000,gal\nB,1000,Litres\nC,500,", rate="100l/ha")
    assert [metres * 6 / 100 for _, metres in machines] == pytest.approx([3785.41, 1000, 500])
    assert not warnings


def test_a_column_called_units_may_count_the_machines(fleet):
    assert fleet("name,units,capacity\nA,2,900") == ([("A 1", 900), ("A 2", 900)], "")


def test_a_width_and_speeds_that_all_machines_share_are_the_jobs(tmp_path):
    table, plan = tmp_path / "m.csv", tmp_path / "plan.gpkg"
    table.write_text(
        "Name;Capacity;Working width (ft);radius;work_speed_mph;Unloading time [min];reverse;Note: tyre width\n"
        "A;900;30;6;5;2;yes;0,8\nB;700;9,144 m;6;5;2;yes;0,7"
    )
    frame().to_file(fields := tmp_path / "fields.gpkg")
    assert main(["plan", str(fields), "-o", str(plan), "--machines", str(table), "--profile", "tractor"]) == 0
    options = load_plan(plan).job.options
    assert (options.width, options.work_speed) == pytest.approx((9.144, 8.04672))
    assert (options.unload_time, options.reverse) == (120, True)
    table.write_text("capacity,road speed\n900,40")
    replan_routes(plan, machines=table).write(again := tmp_path / "again.gpkg")
    assert load_plan(again).job.options.road_speed == 40
    table.write_text("capacity,width\n900,12")
    for run in (
        lambda: replan_routes(plan, machines=table),
        lambda: plan_routes(fields, machines=table, width=6, radius=6),
    ):
        with pytest.raises(FieldrouteError, match="has 12 under width, and the job has another `width`"):
            run()


def test_each_row_has_its_own_pace_and_an_empty_cell_the_jobs(tmp_path):
    (table := tmp_path / "m.csv").write_text(
        "Name;Count;Capacity;work_speed_mph;Reversing speed;Gear change;Cost (€/h);Fuel (gal/h);Idle fuel;Fuel\n"
        "A;2;900;5;3;2;120,50 €;10;20;diesel\nB;1;unlimited;;;4;;8;;diesel\nSold;0;900;fast;;;;;;",
        encoding="utf-8",
    )
    job, warnings = read(frame(), machines=table, work_speed=9, hourly_cost=80)
    own = {"work_speed": 8.04672, "reverse_speed": 3, "shift_time": 2, "hourly_cost": 120.5, "fuel_idle": 20}
    assert job.machines[0].own == job.machines[1].own == pytest.approx(own | {"fuel_working": 37.85411784})
    assert (job.pace_of(2).work_speed, job.pace_of(2).shift_time, job.pace_of(2).hourly_cost) == (2.5, 4, 80)
    assert not warnings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no column called capacity"),
        ("name,count\nA,1", "no column called capacity"),
        ("name,capacity\n", "lists no machines"),
        ("name,capacity\nA,lots", "line 2: the capacity"),
        ("name,capacity\n\nA,-5", "line 3: the capacity"),
        ("name,capacity\nA,0", "above 0"),
        ("name,capacity\nA,9 cups", "'9 cups'"),
        ("name,capacity\nA,9000,5", "more cells"),
        ("name,count,capacity\nA,1.5,900", "whole number"),
        ("name,count,capacity\nA,999999999,900", "whole number up to"),
        ("name,capacity,unit\nA,9,cups", "the unit 'cups' is not known"),
        ("name,capacity_l,unit\nA,900,gal", "in gal and in l"),
        ("name,capacity_l,capacity_kg\nA,900,700", "two columns of capacities"),
        ("name,capacity,width\nA,900,6\nB,900,9", "line 3 has 9 under width, and another machine has 6"),
        ("name,capacity,Road speed\nA,900,fast", "Road speed must be a number"),
        ("name,capacity,speed\nA,900,12", "not clear what the column speed sets"),
        ("name,capacity,unload_time\nA,900,1.200", "could be 1.2 or 1200"),
        ("name,capacity,work speed,field speed\nA,900,8,9", "has 9 under field speed"),
        ("name,capacity,hourly cost\nA,900,90\nB,900,", "Only some machines have an hourly cost, and not B"),
        ("name,capacity,hourly cost\nA,900,90\nB,900,0", "a cost above 0, and not B"),
        ("name,capacity,fuel_working\nA,900,\nB,900,30", "a fuel consumption, and not A"),
        ("name,capacity,fuel_idle\nA,900,9\nB,900,8", "Give each --fuel-working too"),
        ("name,capacity,consumption l/ha\nA,900,9", "not clear what the column consumption l/ha sets"),
        ("PK\x03\x04", "Save it as xlsx, ods or CSV"),
    ],
)
def test_refusals_name_the_line_and_the_cause(fleet, text, words):
    assert words in fleet(text, reader=refusal)
