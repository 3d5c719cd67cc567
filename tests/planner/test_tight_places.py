"""Dead ends, tips and parcels that are too narrow to turn in, or to work."""

import pytest
import shapely
from drawn_farms import planned, rows, swept_share
from shapely import Polygon, box

ARM = box(60, 100, 68, 170)
TIP = Polygon([(0, 0), (260, 0), (0, 60)])


@pytest.mark.parametrize("operation", ["harvest", "sow", "spray"])
def test_a_machine_that_reverses_works_a_dead_end_without_leaving_the_field(operation):
    plan = planned(box(0, 0, 150, 100) | ARM, reverse=True, operation=operation, entrances=[(75, 0)])
    assert swept_share(plan, ARM) > 0.85
    assert not rows(plan, "road")
    assert sum((row.line & ARM).length for row in plan.day.route if row.reversing) > 40


def test_it_backs_out_of_a_sharp_tip():
    tip = TIP & box(170, 0, 230, 60)
    forwards, reversing = (planned(TIP, reverse=each, entrances=[(0, 30)]) for each in (False, True))
    assert swept_share(reversing, tip) > 0.85 > swept_share(forwards, tip) + 0.2
    assert not rows(reversing, "road")


def test_a_turn_at_the_end_of_a_strip_is_made_outside_and_clear_of_the_neighbour():
    neighbour = box(150, 14, 300, 100)
    plan = planned(box(0, 0, 200, 13), neighbour)
    assert plan.totals.coverage > 0.95
    assert all((row.line & neighbour.buffer(-0.2)).is_empty for row in rows(plan, "road"))


@pytest.mark.parametrize("beyond", [[], [box(-60, -60, 160, 160) - box(-4, -4, 104, 104)]], ids=["road", "field"])
def test_a_parcel_too_narrow_to_work_is_crossed(beyond):
    verge = box(-4, -4, 104, 104) - box(0, 0, 100, 100)
    plan = planned(box(0, 0, 100, 100), verge, *beyond, depot=(200, 50))
    assert [each.status for each in plan.fields[:2]] == ["planned", "skipped"]
    over = [row.line for row in plan.day.route if row.field == 2]
    assert shapely.length(over) == pytest.approx([4, 4], abs=0.01)
