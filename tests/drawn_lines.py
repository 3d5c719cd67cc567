"""Lines, rows and hills drawn in plain metres, to go with the drawn farms."""

import numpy as np
import shapely
from drawn_farms import job_of, random_field, random_operation
from shapely import LineString, Point, affinity

from arp_core.model import Field, GuidanceLine, Terrain, Track

KINDS = ("curved", "rings", "contour", "best", "curve", "pivot", "lines", "passable", "tramlines", "rows")


def guidance(*lines):
    return tuple(GuidanceLine(f"L{k}", LineString(line)) for k, line in enumerate(lines, 1))


def given(*lines, kind="track"):
    return tuple(Track(k, 1, kind, LineString(line), name=f"line {k}") for k, line in enumerate(lines, 1))


def wave(length_m, height_m, wavelength_m, y=0.0):
    x = np.linspace(-length_m / 2, length_m / 2, 200)
    return LineString(np.column_stack([x, y + height_m * np.sin(2 * np.pi * x / wavelength_m)]))


def terrain_of(height, reach_m=400, step_m=4.0):
    x, y = np.meshgrid(*[np.arange(-reach_m, reach_m, step_m)] * 2)
    return Terrain(-reach_m, -reach_m, step_m, height(x, y))


def uneven_rows(rng, count, spacing_m, length_m):
    """They fan out a little, end unevenly, and some have a gap."""
    rows, x = [], 0.0
    bow_m, slant = rng.choice([0, 0, length_m / 15]), rng.uniform(-0.8, 0.8)
    for k in range(count):
        x += spacing_m * rng.uniform(0.92, 1.1)
        y = np.linspace(slant * x + rng.uniform(-1, 1), length_m + rng.uniform(-1, 1), 30)
        across = x + 0.0015 * k * y / 10 + bow_m * np.sin(y / length_m * np.pi) + rng.normal(0, 0.02, len(y))
        points, gap = np.column_stack([across, y]), int(rng.integers(6, 20))
        rows += [points[:gap], points[gap + rng.integers(1, 6) :]] if rng.random() < 0.3 else [points]
    return rows


def random_lined_job(rng, kind):
    """A field and any machine, with lines or a shape of that kind."""
    size_m, machine = rng.choice([60, 100, 160]), random_operation(rng)
    shape, more = random_field(rng, size_m), {}

    def placed(drawn):
        return affinity.translate(affinity.rotate(drawn, rng.uniform(0, 180)), *rng.uniform(-0.4, 0.4, 2) * size_m)

    if kind in ("curved", "rings", "contour", "best"):
        machine["track_shape"], (a, b) = kind, rng.uniform(40, 120, 2)
        more = {"terrain": terrain_of(lambda x, y: 6 * np.sin(x / a) * np.cos(y / b) + 0.02 * x)}
    elif kind == "curve":
        more = {"ab_lines": guidance(placed(wave(2 * size_m, rng.uniform(2, 30), rng.uniform(80, 300))))}
    elif kind == "pivot":
        more = {"ab_lines": guidance(placed(Point(0, 0).buffer(30, quad_segs=45)).exterior)}
    elif kind == "lines":
        lines = [placed(wave(size_m / 2, rng.choice([0, 0, 3]), 200)) for _ in range(rng.integers(2, 4))]
        more = {"ab_lines": guidance(*lines)}
    elif kind == "passable":
        more = {"passable": placed(wave(rng.choice([1, 3]) * size_m, 10, 150).buffer(rng.choice([2, 6, 25]))) & shape}
    elif kind == "tramlines":
        pitch_m = machine["width"] - machine["overlap"]
        machine |= {"operation": "sow", "tramlines": pitch_m * int(rng.integers(2, 6))}
    elif kind == "rows":
        spacing_m = rng.choice([2.5, 4.0])
        rows = uneven_rows(rng, int(rng.integers(5, 20)), spacing_m, 80)
        machine |= {"width": spacing_m, "clearance": 0.8, "radius": round(rng.uniform(2, 5), 1), "overlap": 0.0}
        machine |= {"rows": "rows.shp", "headland_work": None, "headland_direction": None}
        room_m = 2.5 * machine["radius"] + abs(machine.get("implement_offset", 0)) + machine.get("trailer_length", 0)
        shape = shapely.MultiLineString(rows).convex_hull.buffer(room_m + 2 * machine["steering_distance"] + 2)
        more = {"rows": guidance(*rows)}
    return job_of(Field(1, "F1", shape, **more), **machine)
