"""What each stage of `enda` earns: how much longer the routes get without it, for the same number of steps."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import FRESH, kin, parser_for, print_row, problem_files
from real_farms import FLEETS, MACHINES, planning, problem_of

from arp_core.solver import Problem, load_problem
from arp_core.solver.budget import Budget
from arp_core.solver.cost_table import cost_table, non_working_m
from arp_core.solver.enda.recipe import Recipe
from arp_core.solver.enda.search import enda
from arp_core.support.cores import usable_cores
from arp_core.support.monitor import Monitor


def for_both(**changes: Any) -> dict[str, Any]:
    return {kind: replace(getattr(Recipe(), kind), **changes) for kind in ("fleet", "lone_tour")}


FLEET, LONE = ("small fleets", "farm-300", "real fleets"), ("field-200", "real, one machine")
WITHOUT: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "the optimal split": ({"optimal_split": False}, FLEET[2:]),
    "distribution search": (for_both(children=0), FLEET + LONE),
    "keeping the variety": (for_both(keeps_variety=False), LONE),
    "ruin and rebuild": (for_both(founding_share=0, rounds_per_bundle=0), FLEET + LONE),
    "chains of three cuts": ({"most_cuts": 2}, FLEET + LONE),
    "long links as leaps": ({"long_link": np.inf}, FLEET + LONE),
    "early overloads": ({"penalties": (1e6, 1e6)}, FLEET),
    "the founders' order of fields": ({"orders_fields": False}, LONE[1:]),
    "elitism": (for_both(narrowing=(0.0, 1.0)), FLEET + LONE),
    "further populations": ({"founds_again": False}, LONE),
    "windows": (for_both(most_without_windows=10_000), FLEET[1:]),
}


class Group(NamedTuple):
    problems: list[Problem]
    effort: float
    seeds: int


def groups(shared: Path, files: dict[str, Path]) -> dict[str, Group]:
    def made(*names: str) -> list[Problem]:
        return [load_problem(path) for name in names for path in kin(files, name)]

    fleets = [problem_of(planning(shared, name, "--capacity", fleet)) for name, fleet in FLEETS.items()]
    return {
        "small fleets": Group(made("like-4B", "like-5A"), 0.25, 5),
        "farm-300": Group(made("farm-300"), 0.5, 2),
        "real fleets": Group(fleets, 0.3, 1),
        "field-200": Group(made("field-200"), 0.25, 3),
        "real, one machine": Group([problem_of(planning(shared, name)) for name in MACHINES], 0.25, 2),
    }


def lengths_m(group: Group, seeds: int, changes: dict[str, Any]) -> np.ndarray:
    """A row for each problem."""

    def run(problem: Problem, seed: int) -> float:
        costs = cost_table(problem)
        return non_working_m(costs, enda(problem, costs, Budget(None, 1, group.effort, Monitor()), seed, **changes))

    with ThreadPoolExecutor(usable_cores()) as pool:
        return np.array([list(pool.map(partial(run, each), range(seeds * group.seeds))) for each in group.problems])


def percent_longer(without: np.ndarray, whole: np.ndarray) -> str:
    """The mean over the problems, and its standard error."""
    added = 100 * (without - whole) / whole.mean(axis=1, keepdims=True)
    return f"{added.mean():+.2f} ± {np.sqrt(added.var(axis=1, ddof=1).mean() / added.size):.2f}"


def main() -> None:
    given = parser_for(__doc__, seeds=4).parse_args()
    with problem_files(given.shared, FRESH) as files:
        tried = groups(given.shared, files)
    whole = {name: lengths_m(group, given.seeds, {}) for name, group in tried.items()}
    print_row(["without", *tried], is_header=True)
    print_row(["(runs)", *(each.size for each in whole.values())])
    for label, (changes, names) in WITHOUT.items():
        cells = {name: percent_longer(lengths_m(tried[name], given.seeds, changes), whole[name]) for name in names}
        print_row([label, *(cells.get(name, "") for name in tried)])


if __name__ == "__main__":
    main()
