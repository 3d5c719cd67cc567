"""Orders that a driver can keep in mind, and the saving against them."""

import numpy as np
import pytest
from drawn_farms import planned, rows
from shapely import box

from arp_core.schedule.patterns import places_in

FIELD = box(0, 0, 126, 300)
SETTINGS = {"width": 6, "radius": 6, "angle": 0}


@pytest.mark.parametrize("pattern", ["adjacent", "skip", "lands"])
@pytest.mark.parametrize("stride", [1, 2, 3, 5])
def test_every_line_is_worked_once(pattern, stride):
    for count in range(1, 30):
        assert sorted(places_in(pattern, count, stride)) == list(range(count))


def test_the_orders():
    assert places_in("skip", 8, 3) == [0, 3, 6, 7, 4, 1, 2, 5]
    assert places_in("lands", 10, 2) == [0, 3, 1, 4, 2, 5, 8, 6, 9, 7]


@pytest.mark.parametrize("pattern", ["adjacent", "skip", "lands"])
@pytest.mark.parametrize("more", [{}, {"operation": "sow"}, {"capacity": (1500,), "stations": "entrances"}], ids=str)
def test_the_route_keeps_the_pattern_and_costs_what_was_estimated(pattern, more):
    plan, best = (planned(FIELD, pattern=each, **SETTINGS, **more) for each in (pattern, "best"))
    eastings = np.array([row.line.centroid.x for row in rows(plan, "track") if row.line.length > 200])
    steps = np.round(np.diff(eastings) / 6)
    if pattern == "lands":
        assert (np.abs(steps) > 1).all()
        assert (steps[1:] * steps[:-1] < 0).mean() > 0.6
    else:
        assert (np.abs(steps) != {"adjacent": 1, "skip": 2}[pattern]).sum() == (pattern == "skip")
        assert (steps[1:] * steps[:-1] < 0).sum() == (pattern == "skip")
    assert plan.totals.by_pattern[pattern] == pytest.approx(plan.totals.non_working_m)
    assert best.totals.by_pattern[pattern] == pytest.approx(plan.totals.non_working_m, rel=0.15)


def test_the_honest_saving_is_against_the_best_pattern():
    totals = planned(FIELD, width=3, radius=7, angle=0, objective="distance").totals
    assert totals.skip_non_working_m < 0.7 * totals.adjacent_non_working_m
    assert totals.pattern_saving == pytest.approx(
        1 - totals.non_working_m / min(totals.skip_non_working_m, totals.lands_non_working_m)
    )
    assert 0 <= totals.pattern_saving < totals.saving - 0.2


def test_the_tracks_on_each_side_of_an_obstacle_are_worked_apart():
    plan = planned(box(0, 0, 200, 400) - box(70, 170, 130, 230), pattern="adjacent", operation="spray", **SETTINGS)
    middles = np.array([row.line.centroid.coords[0] for row in rows(plan, "track")])
    assert (np.abs(np.abs(np.diff(middles[:, 0])) - 6) > 0.1).sum() <= 3
