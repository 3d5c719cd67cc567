"""Plans judged by the independent checker."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from arp_core.cli import main

EXAMPLE = Path(__file__).parents[2] / "examples" / "farm.geojson"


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
        ("fields/ee_field_89.geojson", "--width 21 --radius 6 --headland-work last", 0.8),
        ("fields/ee_field_130.geojson", "--width 2.5 --radius 7", 0.93),
    ],
)
def test_the_checker_finds_no_fault(shared, tmp_path, fields, options, coverage):
    fields, plan = str(shared / "data" / fields), str(tmp_path / "plan.gpkg")
    assert main(["plan", fields, "-o", plan, *options.split()]) == 0
    checker = [sys.executable, shared / "check_plan.py", fields, plan, *options.split(), "--all-rules"]
    *faults, figures = subprocess.run(checker, capture_output=True, text=True).stdout.splitlines()
    assert not faults
    assert json.loads(figures)["coverage"] >= coverage
