import math

import numpy as np
import pytest
import shapely
from drawn_farms import planned, random_field, rows
from shapely import LineString, box

from arp_core.geometry.fence import crosses, fence_of
from arp_core.geometry.poses import along
from arp_core.options import Options
from arp_core.vehicle import Vehicle
from arp_core.vehicle.three_part import MOST_TURNS
from arp_core.vehicle.turns import TURN, list_turns, new_scratch, trace_turn, u_turn_m

OPEN_GROUND = fence_of([box(-500, -500, 500, 500)], 10)
CHORDS = 1e-3


def equation_2(apart, radius):
    return apart + radius * (math.pi - 2)


def equation_3(apart, radius):
    return radius * (3 * math.pi - 4 * math.asin((2 * radius + apart) / (4 * radius)))


def u_turn(apart, radius, stagger=0.0, reverse=False, fence=OPEN_GROUND):
    poses = np.array([[0, 0, math.pi / 2], [apart, stagger, -math.pi / 2]])
    points = Vehicle(Options(6, radius, reverse=reverse)).granted_turn(fence, poses, 0, 2, may_back=True)
    return points if len(points) else None


@pytest.mark.parametrize(("apart", "radius"), [(12, 6), (18, 6), (7.5, 3.5), (-40, 7)])
def test_a_flat_turn_is_as_long_as_equation_2(apart, radius):
    assert along(u_turn(apart, radius))[-1] == pytest.approx(equation_2(abs(apart), radius), rel=CHORDS)


@pytest.mark.parametrize(("apart", "radius"), [(6, 6), (2.5, 3.5), (5.78, 3.5), (-2.5, 7), (0, 6)])
def test_a_bulb_turn_is_as_long_as_equation_3(apart, radius):
    assert along(u_turn(apart, radius))[-1] == pytest.approx(equation_3(abs(apart), radius), rel=CHORDS)


@pytest.mark.parametrize("degrees", [30, 45, 60, 80])
def test_a_slanted_flat_turn_is_no_longer_than_equation_4(degrees):
    stagger = 18 / math.tan(math.radians(degrees))
    metres = along(u_turn(18, 6, stagger))[-1]
    assert metres == pytest.approx(6 * math.pi + math.hypot(6, stagger), rel=CHORDS)
    assert metres < equation_2(18, 6) + stagger


def test_a_slanted_bulb_is_shorter_than_a_square_one():
    assert along(u_turn(6, 6, 8))[-1] == pytest.approx(
        6 * (3 * math.pi - 4 * math.asin(math.hypot(18, 8) / 24)), rel=CHORDS
    )


def test_a_three_point_turn_is_half_a_circle_long_and_needs_less_headland():
    shallow = fence_of([box(-50, -50, 50, 6.1)], 3)
    assert u_turn(6, 6, fence=shallow) is None
    turn = u_turn(6, 6, reverse=True, fence=shallow)
    assert along(turn)[-1] == pytest.approx(6 * math.pi, rel=CHORDS)
    assert turn[:, 3].any()


def test_the_turns_in_a_plan_have_the_papers_lengths():
    plan = planned(box(0, 0, 108, 300), headland_work="none", headland_passes=3)
    turns = [row.line for row in rows(plan, "turn")]
    assert len(turns) == 11
    for turn in turns:
        apart = round(math.dist(turn.coords[0], turn.coords[-1]), 3)
        assert turn.length == pytest.approx((equation_2 if apart >= 12 else equation_3)(apart, 6), rel=CHORDS)


@pytest.mark.parametrize("reverse", [False, True])
def test_every_turn_ends_at_its_pose_and_there_is_room_for_all(reverse):
    rng, steering, points = (
        np.random.default_rng(1),
        Vehicle(Options(width=6, radius=5, reverse=reverse)).steering,
        new_scratch().points,
    )
    turns = np.empty(100, TURN).view(np.recarray)
    for _ in range(300):
        start, end = map(tuple, rng.uniform(-8, 8, (2, 3)))
        count = list_turns(steering, start, end, True, turns)
        assert 2 <= count <= MOST_TURNS
        for turn in turns[:count]:
            drawn = points[: trace_turn(steering, start, turn, points)]
            assert drawn[-1, :2] == pytest.approx(end[:2], abs=1e-4)
            assert drawn[-1, 2] - start[2] == pytest.approx(turn.bend, abs=1e-4)
            assert math.cos(drawn[-1, 2] - end[2]) == pytest.approx(1)
            assert drawn[:, 3].any() == (turn.backings > 0) <= reverse


@pytest.mark.parametrize(("apart", "stagger"), [(3, 0), (6, 8), (12, 0), (18, 25)])
def test_the_formula_for_a_u_turn_agrees_with_the_drawn_one(apart, stagger):
    drawn_m = along(u_turn(apart, 6, stagger))[-1]
    assert u_turn_m(Vehicle(Options(width=6, radius=6)).steering, apart, stagger) == pytest.approx(drawn_m, rel=CHORDS)


def test_the_fence_agrees_with_shapely():
    rng = np.random.default_rng(2)
    answers = []
    for _ in range(10):
        field = random_field(rng, 100)
        fence = fence_of([field], 3)
        for _ in range(100):
            points = rng.uniform(-110, 110, 2) + rng.normal(0, 15, (3, 2))
            answers.append(crosses(fence, points, 3, False))
            assert answers[-1] == shapely.intersects(field.boundary, LineString(points))
    assert 50 < sum(answers) < 950
