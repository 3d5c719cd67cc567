"""Tracks that follow a curve, a pivot, the boundary or the contours."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from drawn_farms import planned, rows, swept_share
from drawn_lines import guidance, terrain_of, wave
from shapely import LineString, Point, box

import arp_core.plan
from arp_core.audit import Fault
from arp_core.model import Field

OPERATIONS = ("harvest", "sow", "spray")
PIVOT = Point(0, 0).buffer(150, quad_segs=48) - Point(0, 0).buffer(3)
BANANA = wave(500, 35, 500).buffer(45, cap_style="flat")


def off_grid_m(plan, line, shift_m=0.0, width=6):
    """For points along all the tracks."""
    points = shapely.points(shapely.get_coordinates(shapely.segmentize([row.line for row in rows(plan, "track")], 1)))
    return np.abs((shapely.distance(line, points) - shift_m + width / 2) % width - width / 2)


def test_tracks_lie_whole_widths_from_a_curve():
    curve, shape = wave(400, 12, 260), box(-120, -70, 120, 70)
    plan = planned(Field(1, "", shape, ab_lines=guidance(curve)))
    assert off_grid_m(plan, curve).max() < 0.05
    assert swept_share(plan, shape) > 0.995


def test_a_sharp_corner_is_rounded_and_its_gaps_are_picked_up():
    corner, shape = LineString([(20, 400), (20, 20), (400, 20)]), box(0, 0, 200, 200)
    plan = planned(Field(1, "", shape, ab_lines=guidance(corner)))
    assert (off_grid_m(plan, corner) < 0.05).mean() > 0.85
    assert swept_share(plan, box(25, 25, 175, 175)) > 0.995


def test_a_curved_track_swerves_round_a_pole():
    curve = wave(400, 12, 260)
    shape = box(-120, -50, 120, 50) - Point(65, 12).buffer(0.5)
    assert swept_share(planned(Field(1, "", shape, ab_lines=guidance(curve))), shape) > 0.99


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_round_field_is_worked_in_circles(operation):
    plan = planned(PIVOT, track_shape="rings", operation=operation)
    circles = [row for row in rows(plan, "track") if row.line.length > 160]
    radii = [shapely.distance(Point(0, 0), row.line.interpolate(0.5, normalized=True)) for row in circles]
    assert np.diff(radii) == pytest.approx(-6 if operation == "harvest" else 6, abs=0.05)
    assert len(circles) > 15
    assert plan.totals.coverage > 0.995
    assert plan.totals.non_working_m < 600


@pytest.mark.parametrize("operation", OPERATIONS)
def test_circles_amid_tracks_are_reached(operation):
    shape = box(-130, -110, 130, 110)
    plan = planned(Field(1, "", shape, ab_lines=guidance(Point(45, 10).buffer(30, 45).exterior)), operation=operation)
    assert swept_share(plan, shape) > 0.99
    assert (off_grid_m(plan, Point(45, 10)) < 0.05).mean() > 0.9


@pytest.mark.parametrize("operation", OPERATIONS)
def test_no_way_among_rings_counts_as_a_pass_where_none_are_asked_for(operation):
    plan = planned(PIVOT, track_shape="rings", operation=operation, headland_work="none", capacity=(3000,))
    assert {track.kind for track in plan.tracks} == {"track"}


def test_rings_in_a_square_field_leave_no_gaps_on_its_diagonals():
    assert swept_share(planned(box(0, 0, 200, 160), track_shape="rings"), box(20, 20, 180, 140)) > 0.985


@pytest.mark.parametrize("radius", [0, 2])
def test_rings_close_round_an_inner_corner(radius):
    shape = shapely.Polygon([(0, 0), (420, 10), (400, 60), (150, 70), (130, 130), (10, 120)])
    totals = planned(shape, width=4, radius=radius, track_shape="rings").totals
    assert totals.coverage > 0.99
    assert totals.working_m * 4 < 1.08 * shape.area


def test_a_recorded_curves_jitter_is_not_handed_on():
    curve, shape = wave(400, 12, 260), box(-120, -70, 120, 70)
    points = shapely.get_coordinates(curve.segmentize(1))
    recorded = points + np.random.default_rng(0).normal(0, 0.05, points.shape)
    plan = planned(Field(1, "", shape, ab_lines=guidance(recorded)))
    assert np.percentile(off_grid_m(plan, curve), 99) < 0.15
    assert plan.totals.working_m * 6 < 1.1 * shape.area


def test_rings_are_cut_for_machines_that_fill_up():
    plan = planned(PIVOT, track_shape="rings", capacity=(700, 2000))
    assert plan.totals.coverage > 0.995
    assert max(tour.working_m for tour in plan.day.tours) <= 2000


def test_a_bent_strip_is_worked_along_its_side():
    straight, curved = (planned(BANANA, track_shape=shape) for shape in ("straight", "curved"))
    assert np.median([row.line.length for row in rows(curved, "track")]) > 450
    assert curved.totals.non_working_m < 0.8 * straight.totals.non_working_m


@pytest.mark.parametrize(("shape", "gains"), [(BANANA, True), (PIVOT, True), (box(0, 0, 200, 120), False)])
def test_best_is_never_dearer_than_straight(shape, gains):
    straight, best = (planned(shape, track_shape=each).totals for each in ("straight", "best"))
    assert best.non_working_m < 0.7 * straight.non_working_m if gains else best == straight
    assert best.total_m <= straight.total_m


def test_best_keeps_straight_tracks_where_curves_would_overfill_or_slow_the_fleet():
    bow = Point(0, 0).buffer(200, quad_segs=48) - Point(0, 0).buffer(130, quad_segs=48) & box(-200, -60, 200, 200)
    for shape, fleet in ((bow, {"capacity": (420,)}), (PIVOT, {"capacity": (1e5,) * 3, "objective": "time"})):
        assert planned(shape, track_shape="best", **fleet).totals == planned(shape, **fleet).totals


def test_contours_climb_less_than_any_straight_tracks():
    hill = terrain_of(lambda x, y: -0.1 * np.hypot(x, y + 130))
    field = Field(1, "", box(-150, -90, 150, 90), terrain=hill)
    straight, contour = (planned(field, track_shape=each).totals for each in ("straight", "contour"))
    assert contour.grade < 0.4 * straight.grade
    assert contour.side_slope == pytest.approx(0.1, abs=0.002)
    assert contour.coverage > 0.99


def test_the_grade_of_a_plane_is_its_slope_along_the_tracks():
    field = Field(1, "", box(0, 0, 150, 100), bearing_deg=60, terrain=terrain_of(lambda x, y: 0.08 * y))
    assert planned(field, headland_work="none").totals.grade == pytest.approx(0.04, abs=1e-4)
    assert "grade" not in planned(replace(field, terrain=None)).totals.known()


def test_flat_land_gets_straight_tracks_for_contours():
    plan = planned(Field(1, "", box(0, 0, 200, 120), terrain=terrain_of(lambda x, y: 0 * x)), track_shape="contour")
    assert {len(row.line.coords) for row in rows(plan, "track")} == {2}


def test_curves_that_fail_the_audit_give_way_to_straight_tracks(monkeypatch):
    def no_curves(plan, advance):
        return [Fault(1, "is bent") for row in rows(plan, "track") if len(row.line.coords) > 2]

    monkeypatch.setattr(arp_core.plan, "faults_of", no_curves)
    plan = planned(BANANA, track_shape="curved")
    assert plan.totals.coverage > 0.99
    assert "its tracks are straight" in plan.warnings[0]
