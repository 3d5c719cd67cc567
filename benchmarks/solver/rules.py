"""What the order of cut and sown ground adds to the idle driving, and what stations save, on the real farms."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import mean

import numpy as np
from common import parser_for, percent_over, print_row
from real_farms import FLEETS, planning, problem_of, run_quietly

import arp_core
from arp_core.solver import Problem, solve


def beside(ruled: Problem, free: Problem, seeds: int) -> str:
    ruled_m, free_m = (mean(solve(each, seed=seed).non_working_m for seed in range(seeds)) for each in (ruled, free))
    return f"{ruled_m / 1000:.1f} km, {percent_over(ruled_m, free_m)}"


def in_any_order(problem: Problem) -> Problem:
    return replace(problem, stage=np.zeros_like(problem.stage))


def planned_idle_m(arguments: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run_quietly([*arguments, "-o", plan := f"{folder}/plan.gpkg"])
        return float(arp_core.compare_plans(plan)[0]["non_working_m"])


def costs_of_rules(shared: Path, name: str, seeds: int) -> list[str]:
    fleet = planning(shared, name, "--capacity", FLEETS[name])
    ruled = (problem_of([*fleet, "--headland-work", when]) for when in ("first", "last"))
    stations_m, depot_m = planned_idle_m([*fleet, "--stations", "entrances"]), planned_idle_m(fleet)
    with_stations = f"{stations_m / 1000:.1f} km, {percent_over(stations_m, depot_m)}"
    return [*(beside(each, in_any_order(each), seeds) for each in ruled), with_stations]


def main() -> None:
    given = parser_for(__doc__, seeds=1).parse_args()
    print_row(["farm", "capacity", "cut ground", "sown ground", "stations"], is_header=True)
    for name, fleet in FLEETS.items():
        print_row([name, fleet, *costs_of_rules(given.shared, name, given.seeds)])


if __name__ == "__main__":
    main()
