"""Implements that are not at the axle, and wheels that take time to turn."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from drawn_farms import job_of, planned, rows
from shapely import Point, Polygon, box

from arp_core.export import write_plan
from arp_core.export.geojson import waypoints_geojson
from arp_core.farm.site import Site
from arp_core.geometry.poses import ahead, along
from arp_core.lines.choose import choose_layout
from arp_core.lines.ground import Ground
from arp_core.model import Field
from arp_core.plan import lay_out_job, route_layouts
from arp_core.store.saved_plan import load_plan
from arp_core.support.monitor import Monitor
from arp_core.support.progress import unheard
from arp_core.vehicle.easing import eased, radius_before_easing
from arp_core.vehicle.implement import implement_poses, swept_by

BENT = Polygon([(0, 0), (220, 0), (220, 90), (110, 90), (110, 190), (0, 170)]) - Point(50, 60).buffer(0.3)
COMBINE = {"width": 7.5, "radius": 7, "implement_offset": -3.5, "reverse": True}
HEADER = {"implement_offset": -4}
DRILL = {"implement_offset": 1, "trailer_length": 5, "operation": "sow"}


def arcs(radius, *parts):
    """Each part steers left, right or straight for some metres."""
    poses = [np.zeros(3)]
    for steer, metres in parts:
        steps = math.ceil(metres / radius / 0.12)
        bend = steer * metres / radius / steps
        for _ in range(steps):
            half = np.array([0, 0, bend / 2])
            poses.append(ahead(poses[-1] + half, metres / steps * np.sinc(bend / math.tau)) + half)
    return np.array(poses)


def curvatures(points):
    steps = np.diff(points, axis=0)
    lengths = np.hypot(*steps.T)
    return np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))) / (lengths[1:] + lengths[:-1]) * 2, lengths[1:-1]


@pytest.mark.parametrize(("offset", "length"), [(0, 4), (1, 5), (-1, 6)])
def test_a_trailer_settles_on_the_circle_that_the_formula_gives(offset, length):
    (trailer,) = implement_poses([arcs(8, (1, 150))], offset, length)
    assert math.dist(trailer[-1, :2], (0, 8)) == pytest.approx(math.sqrt(64 + offset**2 - length**2), abs=0.03)


@pytest.mark.parametrize(("radius", "area"), [(10, math.pi * (13**2 - 7**2)), (2, math.pi * 5**2)])
def test_a_circle_sweeps_a_ring_or_a_disc(radius, area):
    assert swept_by(arcs(radius, (1, math.tau * radius)), 6).area == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize(("radius", "distance"), [(6, 2), (2.2, 3), (8, 0.5)])
def test_easing_keeps_to_the_radius_the_steering_distance_and_both_ends(radius, distance):
    rng, wider = np.random.default_rng(0), radius_before_easing(radius, 2 * distance)
    bends = zip(rng.choice([-1, 0, 1], 60), rng.uniform(0.1, 3, 60) * distance, strict=True)
    planned_poses = arcs(wider, (0, distance), *bends, (0, distance))
    (poses,) = eased([planned_poses], 2 * distance, wider)
    curvature = np.diff(np.unwrap(poses[:, 2])) / (lengths := np.diff(along(poses)))
    assert abs(curvature).max() <= 1 / radius
    assert (abs(np.diff(curvature)) / (lengths[1:] + lengths[:-1]) * 2).max() <= 1.01 / radius / distance
    assert poses[[0, -1], :2] == pytest.approx(planned_poses[[0, -1], :2])


def test_passes_are_smooth_without_a_route_too():
    layout = lay_out_job(job_of(BENT, steering_distance=3), Monitor())
    for track in (each for each in layout.tracks if each.kind == "headland"):
        curvature, lengths = curvatures(shapely.get_coordinates(track.line))
        assert (abs(np.diff(curvature)) < 1.1 * lengths.clip(0.375) / 18).all()


@pytest.mark.parametrize(("machine", "behind_m"), [(HEADER, -4), (DRILL, 6)], ids=["header", "drill"])
def test_the_implement_goes_down_and_up_at_the_crops_edge(machine, behind_m):
    plan = planned(box(0, 0, 130, 300), headland_passes=4, steering_distance=2, **machine)
    middle = [row for row in rows(plan, "track") if 40 < row.line.centroid.x < 90]
    assert len(middle) > 6
    for row in middle:
        (_, start), (_, end) = row.line.coords[0], row.line.coords[-1]
        shift = behind_m * np.sign(end - start)
        assert sorted([start - shift, end - shift]) == pytest.approx([24, 276], abs=0.3)
    marks = [each["properties"] for each in json.loads(waypoints_geojson(plan))["features"]]
    down_s = {
        round(mark["time_s"], 1)
        for before, mark in pairwise(marks)
        if (before["implement"], mark["implement"]) == ("up", "down")
    }
    assert all(min(abs(row.start_s - each) for each in down_s) < 0.1 for row in middle)


@pytest.mark.parametrize("machine", [HEADER, HEADER | {"reverse": True}, {"implement_offset": 3}, DRILL], ids=str)
@pytest.mark.parametrize("steering_distance", [0, 3])
def test_the_implement_stays_in_the_field_and_makes_the_coverage(tmp_path, machine, steering_distance):
    plan = planned(BENT, steering_distance=steering_distance, **machine)
    swept = shapely.union_all(plan.fields[0].swept)
    assert (swept - BENT.buffer(0.25) - plan.entrances[0].point.buffer(15)).area < 0.01
    assert (swept & BENT).area / BENT.area == pytest.approx(plan.totals.coverage, abs=1e-4)
    assert plan.totals.coverage > 0.975
    beside_the_axle = shapely.union_all([row.line.buffer(3, cap_style="flat") for row in rows(plan, "headland")])
    assert (beside_the_axle - swept).area > 10
    write_plan(plan, tmp_path / "plan.gpkg")
    assert (shapely.union_all(load_plan(tmp_path / "plan.gpkg").fields[0].swept) ^ swept).area < 0.01


@pytest.mark.parametrize("radius_m", [70, 150, 300])
@pytest.mark.parametrize("corners", [48, 200])
def test_a_header_gets_onto_the_outermost_pass_of_a_pivot(radius_m, corners):
    job = job_of(Point(0, 0).buffer(radius_m, quad_segs=corners // 4), **COMBINE)
    layout = choose_layout(Ground(job.fields[0], job.options)).layout
    site = Site(job, [layout], {}, unheard)
    assert [span.lane.track.band for span in site.fields[0].spans][:2] == [1, 2]


def test_a_header_cuts_its_loops_in_tracks_that_are_longer_than_a_load():
    job = job_of(Field(1, "", box(0, 0, 900, 130), bearing_deg=90), capacity=(500,), **COMBINE)
    layout = choose_layout(Ground(job.fields[0], job.options)).layout
    plan, site, _ = route_layouts(job, [layout], Monitor())
    assert site.layouts[0] is layout
    assert plan.totals.coverage > 0.99
