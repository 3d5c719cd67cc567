"""Plans judged by the independent checker."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from arp_core.cli import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "farm.geojson"


def judged(shared, fields, plan, options):
    """The checker's figures, once it has found no fault."""
    fields, options = str(shared / "data" / fields), [each.replace("@", f"{shared}/data/") for each in options.split()]
    assert main(["plan", fields, "-o", str(plan), *options]) == 0
    checker = [sys.executable, shared / "check_plan.py", fields, plan, *options, "--all-rules"]
    *faults, figures = subprocess.run(checker, capture_output=True, text=True).stdout.splitlines()
    assert not faults
    figures = json.loads(figures)
    return figures | {"idle_m": sum(figures[f"{kind}_m"] for kind in ("turn", "transfer", "road"))}


@pytest.mark.parametrize(
    ("fields", "options", "coverage"),
    [
        (EXAMPLE, "--width 6 --radius 6 --capacity 9000,6000", 0.99),
        (EXAMPLE, "--width 4.5 --radius 5.5 --reverse --headland-work last", 0.99),
        (EXAMPLE, "--width 6 --radius 6 --implement-offset -4 --steering-distance 2 --reverse", 0.98),
        (
            EXAMPLE,
            "--width 6 --radius 6 --implement-offset 1 --trailer-length 5 --steering-distance 3 --operation sow",
            0.97,
        ),
        (EXAMPLE, "--width 24 --radius 8 --operation spray --overlap 0.5 --headland-direction clockwise", 0.96),
        ("cases/open-field.geojson", "--width 11 --radius 0.5 --turn-outside 12 --headland-passes 0", 0.999),
        ("farms/finland.shp", "--width 6 --radius 6 --headland-work none --capacity 9000,7000,7000", 0.99),
        ("farms/finland.shp", "--width 6 --radius 6 --operation sow", 0.99),
        ("farms/finland.shp", "--width 6 --radius 6 --capacity 3000,2000 --stations entrances --objective time", 0.99),
        ("farms/finland.shp", "--width 6 --radius 6 --pattern lands", 0.99),
        ("cases/open-field.geojson", "--width 6 --radius 6 --capacity 180,180", 0.97),
        ("logs/planter.geojson", "--width 24 --radius 8 --operation spray --capacity 200", 0.99),
        ("fields/ee_field_89.geojson", "--width 21 --radius 6 --headland-work last", 0.8),
        ("fields/ee_field_130.geojson", "--width 2.5 --radius 7", 0.93),
    ],
)
def test_the_checker_finds_no_fault(shared, tmp_path, fields, options, coverage):
    assert judged(shared, fields, tmp_path / "plan.gpkg", options)["coverage"] >= coverage


@pytest.mark.parametrize(
    ("fields", "options", "least", "most"),
    [
        (
            "rows/vineyard.geojson",
            "--rows @rows/vineyard-rows.geojson --width 2.4 --radius 3.5 --clearance 0.8",
            {"given_worked": 0.98},
            {},
        ),
        (
            "terrain/cook-east.geojson",
            "--width 6 --radius 6 --track-shape contour --dem @terrain/cook-east.tif",
            {"coverage": 0.98, "efficiency": 0.75},
            {"grade": 0.038},
        ),
        (
            "terrain/nucice.geojson",
            "--width 6 --radius 6 --track-shape contour --dem @terrain/nucice.tif",
            {"coverage": 0.98, "efficiency": 0.75},
            {"grade": 0.015},
        ),
        ("cases/pivot.geojson", "--width 12 --radius 8 --track-shape best", {"coverage": 0.99}, {"idle_m": 1500}),
        (
            "cases/orchard.geojson",
            "--width 4 --radius 4 --tracks @cases/orchard-alleys.geojson",
            {"given_worked": 1},
            {},
        ),
        (
            "cases/ell.geojson",
            "--width 6 --radius 6 --ab-lines @cases/ell-ab.geojson",
            {"coverage": 0.98},
            {"idle_m": 800},
        ),
        (
            "cases/waterway.geojson",
            "--width 12 --radius 8 --angle 0 --passable @cases/waterway-passable.geojson",
            {"coverage": 0.99},
            {"idle_m": 1600},
        ),
    ],
)
def test_lines_and_shapes(shared, tmp_path, fields, options, least, most):
    figures = judged(shared, fields, tmp_path / "plan.gpkg", options)
    assert not {name: figures[name] for name, limit in least.items() if figures[name] < limit}
    assert not {name: figures[name] for name, limit in most.items() if figures[name] > limit}
