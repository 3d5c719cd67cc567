"""Fields drawn in plain metres, by hand and at random, and short ways to plan them."""

import numpy as np
import shapely
from pyproj import CRS
from shapely import Point, Polygon, affinity, box

from arp_core.geometry.shapes import polygons_of
from arp_core.model import WORK_KINDS, Field, Job, Machine, Road
from arp_core.options import Options
from arp_core.plan import plan_job
from arp_core.support.monitor import Monitor

LOCAL = CRS("+proj=tmerc +lon_0=11 +lat_0=52 +datum=WGS84")


def job_of(*shapes, width=6, radius=6, capacity=(), depot=None, entrances=(), roads=(), obstacles=(), **options):
    fields = tuple(
        shape if isinstance(shape, Field) else Field(number, f"F{number}", shape)
        for number, shape in enumerate(shapes, 1)
    )
    machines = tuple(Machine(f"M{k}", q) for k, q in enumerate(capacity, 1)) or (Machine("M1"),)
    return Job(
        fields,
        Options(width=width, radius=radius, **options),
        LOCAL,
        LOCAL,
        machines,
        depot and Point(depot),
        tuple(map(Point, entrances)),
        tuple(obstacles),
        tuple(road if isinstance(road, Road) else Road(road) for road in roads),
    )


def planned(*shapes, **settings):
    """Fails if the planner's audit had to turn a field down."""
    plan = plan_job(job_of(*shapes, **settings), Monitor())
    assert not [outcome.reason for outcome in plan.fields if "route found" in outcome.reason]
    return plan


def rows(plan, *kinds):
    return [segment for segment in plan.day.route if segment.kind in kinds]


def swept_share(plan, area):
    swaths = [row.line.buffer(plan.job.options.width / 2, cap_style="flat") for row in rows(plan, *WORK_KINDS)]
    return (shapely.union_all(swaths, grid_size=0.001) & area).area / area.area


def random_field(rng, size_m):
    corners = rng.integers(4, 14)
    angles = (np.arange(corners) + rng.uniform(-0.35, 0.35, corners)) * 2 * np.pi / corners
    reach = size_m * rng.uniform(rng.uniform(0.3, 0.8), 1, corners)
    shape = Polygon(np.column_stack([reach * np.cos(angles), reach * np.sin(angles)])).buffer(0)
    shape = affinity.scale(shape, 1, rng.uniform(0.4, 1))
    style = rng.choice(["plain", "round", "stairs", "ragged"])
    if style == "round":
        shape = shape.buffer(-size_m / 10).buffer(size_m / 5)
    elif style == "stairs":
        step = rng.choice([2.0, 5.0, 10.0])
        x, y = (grid.ravel() for grid in np.meshgrid(*[np.arange(-size_m // step, size_m // step) * step] * 2))
        inside = shapely.contains_xy(shape, x, y)
        shape = shapely.coverage_union_all(shapely.box(x, y, x + step, y + step)[inside]).buffer(0).simplify(0)
    elif style == "ragged":
        points = shapely.get_coordinates(shape.exterior.segmentize(6))[:-1]
        shape = Polygon(points + rng.normal(0, 0.6, points.shape)).buffer(0)
    for _ in range(rng.integers(0, 5)):
        x, y = rng.uniform(-size_m, size_m, 2) * 0.6
        across, along = rng.choice([1.0, 3.0, 12.0]) * rng.uniform(0.5, 1.5, 2)
        shape -= affinity.rotate(box(x - across, y - along, x + across, y + along), rng.uniform(0, 90))
    return affinity.rotate(max(polygons_of(shape), key=lambda part: part.area), rng.uniform(0, 180))


def random_farm(rng, size_m, count):
    """Parcels of one block of land: some touch, some lie apart, and some have no edge in the open."""
    land = random_field(rng, size_m)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(rng.uniform(-size_m, size_m, (count, 2)) * 0.6), extend_to=land
    )
    parcels = [cell.buffer(-rng.choice([0, 0, 0.3, 1.2, 4]), join_style="mitre") & land for cell in cells.geoms]
    return [part for parcel in parcels for part in polygons_of(parcel) if part.area > 1]


def random_machine(rng):
    width = float(rng.choice([3, 4.5, 6, 9, 12, 24]))
    return {
        "width": width,
        "radius": round(rng.uniform(2, 10), 1),
        "reverse": bool(rng.random() < 0.3),
        "headland_work": str(rng.choice(["first", "last", "none"])),
        "clearance": round(width * rng.choice([0.5, 0.5, 0.5, 0.2, 0.8]), 2),
    }


def random_operation(rng):
    """A machine with any kind of implement, and its job."""
    machine = random_machine(rng) | {"headland_work": rng.choice([None, None, None, None, "first", "last", "none"])}
    machine["operation"] = str(rng.choice(["harvest", "sow", "spray"]))
    machine["steering_distance"] = float(rng.choice([0, 0, 1, 3]))
    machine["overlap"] = float(rng.choice([0, 0, 0.3]))
    machine["turn_outside"] = float(rng.choice([0, 0, 0, 0, 4, 25]))
    kind = rng.choice(["none", "front", "rear", "trailed"])
    if kind != "none":
        machine["implement_offset"] = round(
            rng.uniform(*{"front": (-5, -1), "rear": (1, 3), "trailed": (0, 2)}[kind]), 1
        )
    if kind == "trailed":
        machine |= {"trailer_length": round(rng.uniform(2, 8), 1), "reverse": False}
    if machine["headland_work"] != "none":
        machine["headland_direction"] = rng.choice([None, None, "clockwise", "anticlockwise"])
    return machine
