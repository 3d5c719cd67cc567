"""Which of Table 8's levels suit `enda-paper`, in a full two-level factorial. Every run repeats exactly."""

from __future__ import annotations

from itertools import product
from pathlib import Path
from statistics import mean

from common import best_known, checked_length_m, parser_for, percent_over, print_row, problem_files

from arp_core.solver import load_problem
from arp_core.solver.budget import Budget
from arp_core.solver.conventional import signed
from arp_core.solver.cost_table import cost_table
from arp_core.solver.paper.enda import enda_as_printed
from arp_core.solver.paper.orders import Levels
from arp_core.support.monitor import Monitor

TABLE_8 = {"generations": (40, 50), "population": (4, 5), "discoveries": (2.0, 2.5), "distribution_rate": (0.05, 0.1)}
LEVELLED = ("like-2A", "like-2B")


def mean_length_m(path: Path, levels: Levels, seeds: int) -> float:
    problem = load_problem(path)
    budgets = (Budget(None, 1, 1.0, Monitor()) for _ in range(seeds))
    runs = (enda_as_printed(problem, cost_table(problem), each, seed, levels) for seed, each in enumerate(budgets))
    return mean(checked_length_m(path, signed(tours)) for tours in runs)


def main() -> None:
    given = parser_for(__doc__, seeds=3).parse_args()
    best = best_known(given.shared)
    with problem_files(given.shared) as files:
        ratios = {
            chosen: mean(mean_length_m(files[name], chosen, given.seeds) / best[name] for name in LEVELLED)
            for chosen in map(Levels._make, product(*TABLE_8.values()))
        }
    print_row(["factor", "low", "high"], is_header=True)
    for factor, both in TABLE_8.items():
        means = (mean(ratio for at, ratio in ratios.items() if getattr(at, factor) == level) for level in both)
        print_row([factor, *(f"{level}: {percent_over(ratio, 1)}" for level, ratio in zip(both, means, strict=True))])


if __name__ == "__main__":
    main()
