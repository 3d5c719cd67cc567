"""The search at its default effort, on the benchmark problems that lie beside the checkout."""

import csv
import runpy
from pathlib import Path
from statistics import mean

import pytest

from arp_core.solver import solve
from arp_core.solver.problem_file import dense_problem

BEST_KNOWN = Path(__file__).parents[2] / "benchmarks" / "solver" / "best_known.csv"


@pytest.mark.parametrize(("name", "most_over"), [("like-3B", 0.001), ("like-5A", 0.004), ("field-200", 0.0005)])
def test_a_fresh_farm_ends_close_to_its_best_known_value(shared, name, most_over):
    maker = runpy.run_path(str(shared / "make_problems.py"))
    with BEST_KNOWN.open() as file:
        best_m = {row["problem"]: float(row["best_known"]) for row in csv.DictReader(file)}[f"{name}.1"]
    problem = dense_problem(**maker["farm"](*maker["FARMS"][name], seed=1000 + list(maker["FARMS"]).index(name)))
    assert mean(solve(problem, seed=seed).non_working_m for seed in range(3)) <= best_m * (1 + most_over)
