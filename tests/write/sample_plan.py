"""A small plan with known figures, made without the planner so that the writers are tested alone."""

import math
from itertools import pairwise

import shapely
from pyproj import CRS, Transformer
from shapely import LineString, Point, Polygon, box

from arp_core.model import (
    Day,
    Entrance,
    Field,
    FieldOutcome,
    Job,
    Layout,
    Machine,
    Plan,
    Segment,
    Totals,
    Track,
    Unworked,
    with_tracks,
)
from arp_core.options import Options
from arp_core.read.projection import Frame

AWKWARD_NAMES = ("<script>", "=1+1", "../x", "Mühlacker 3/4")
DEPOT = (-40, -20)


def sample_plan(names=AWKWARD_NAMES, lon=9.5, lat=55.7, crs="EPSG:25832", attributes=None, **options):
    """Fields of 60 m by 100 m in a row, the last skipped. Each other has a tour; two machines take turns."""
    outcomes, tracks, route, entrances, clock = [], [], [], [], {1: 0.0, 2: 0.0}
    for number, name in enumerate(names, 1):
        x = 80 * (number - 1)
        shape = box(x, 0, x + 60, 100) - box(x + 44, 50, x + 46, 52)
        field = Field(number, name, shape, attributes or {})
        if number == len(names):
            outcomes.append(FieldOutcome(Layout(field), "too wet & <narrow>", Polygon(), (Unworked(shape, "skipped"),)))
            continue
        corner = Unworked(box(x + 58, 98, x + 60, 100), "corner")
        inner = box(x + 12, 12, x + 48, 88)
        outcomes.append(FieldOutcome(Layout(field, 12.0, shape & inner), "", shape - inner, (corner,)))
        gate = (x + 3, 0)
        entrances.append(Entrance(number, Point(gate)))
        work = [("headland", [(x + 3, 3), (x + 3, 97), (x + 57, 97), (x + 57, 3), (x + 9, 3)])]
        for step, across in enumerate((15, 27, 39, 21, 33)):
            work.append(("track", [(x + across, 12), (x + across, 88)][:: -1 if step % 2 else 1]))
        legs = [("road", [DEPOT, gate], None), ("transfer", [gate, work[0][1][0]], None)]
        for (kind, points), (_, following) in pairwise([*work, (None, [gate])]):
            tracks.append(
                Track(len(tracks) + 1, number, kind, LineString(sorted(points) if kind == "track" else points))
            )
            legs += [(kind, points, len(tracks)), ("turn", [points[-1], following[0]], None)]
        legs.append(("road", [gate, DEPOT], None))
        machine = 2 - number % 2
        for seq, (kind, points, track) in enumerate(legs, 1):
            line, start = LineString(points), clock[machine]
            clock[machine] += line.length / 2
            inside = None if kind == "road" else number
            route.append(Segment(number, seq, machine, kind, inside, track, seq == 6, line, start, clock[machine]))
    day = Day(tuple(route), Point(DEPOT))
    working, idle, tours = day.working_m, day.non_working_m, day.tours
    totals = Totals(
        len(names), 1, len(tracks), len(tours), 0.5996 * len(names), 0.74, working, idle, working + idle, 2 * idle, 0.5,
        max(clock.values()), sum(clock.values()), price=idle, conventional_price=2 * idle,
    )  # fmt: skip
    machines = (Machine("Lexion <b>", 9000), Machine("Axial-Flow"), Machine("Spare"))
    job = Job(
        tuple(each.field for each in outcomes),
        Options(6, 6, **{"objective": "distance"} | options),
        Frame(lon, lat).crs,
        CRS(crs),
        machines,
    )
    return Plan(job, with_tracks(outcomes, tracks), day, tuple(entrances), totals, ("Road distances are estimates.",))


def work_of(plan):
    return [segment for segment in plan.day.route if segment.track]


def local(plan, places):
    project = Transformer.from_crs(4326, plan.job.local_crs, always_xy=True).transform
    return [project(float(lon), float(lat)) for lon, lat in places]


def assert_same_line(points, line):
    assert shapely.hausdorff_distance(LineString(points), line) < 0.005
    assert math.dist(points[0], line.coords[0]) < 0.005
