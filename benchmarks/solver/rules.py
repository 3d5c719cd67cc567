"""What the order of cut and sown ground, stations and starts in the field add to the idle driving on the real farms."""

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


def half_way(arguments: list[str]) -> Problem:
    with tempfile.TemporaryDirectory() as folder:
        run_quietly([*arguments, "-o", plan := f"{folder}/plan.gpkg"])
        after_s = arp_core.compare_plans(plan)[0]["duration_s"] / 2
        return problem_of(["replan", plan, "--after", str(after_s), "--seed", "1"])


def costs_of_rules(shared: Path, name: str, seeds: int) -> list[str]:
    fleet = planning(shared, name, "--capacity", FLEETS[name])
    cut, sown = (problem_of([*fleet, "--headland-work", when]) for when in ("first", "last"))
    plain, with_stations, begun = problem_of(fleet), problem_of([*fleet, "--stations", "entrances"]), half_way(fleet)
    pairs = [(cut, in_any_order(cut)), (sown, in_any_order(sown)), (with_stations, plain)]
    return [beside(*pair, seeds) for pair in (*pairs, (begun, replace(begun, starts=())))]


def main() -> None:
    given = parser_for(__doc__, seeds=1).parse_args()
    print_row(["farm", "capacity", "cut ground", "sown ground", "stations", "starts in the field"], is_header=True)
    for name, fleet in FLEETS.items():
        print_row([name, fleet, *costs_of_rules(given.shared, name, given.seeds)])


if __name__ == "__main__":
    main()
