"""What each stage of `enda` earns, and which of Table 8's levels suit `enda-paper`. Every run repeats exactly."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any

from common import best_known, checked_length_m, parser_for, percent_over, print_row, problem_files

from arp_core.solver import load_problem
from arp_core.solver.budget import Budget
from arp_core.solver.conventional import signed
from arp_core.solver.cost_table import Tours, cost_table
from arp_core.solver.enda.search import enda
from arp_core.solver.paper.enda import enda_as_printed
from arp_core.solver.paper.orders import Levels
from arp_core.support.monitor import Monitor

CHANGES: dict[str, dict[str, Any]] = {
    "nothing": {},
    "the optimal split": {"optimal_split": False},
    "the population (one founder)": {
        "heats": (1.0,),
        "founder_trials_per_pair": 10**9,
        "window_heats": (0.5,),
        "generations": 0,
    },
    "distribution search": {"generations": 0},
    "guided swaps": {"guided_swaps": False},
    "chains of three and four cuts": {"longest_chain": 2},
    "patches": {"patches": False},
    "favouring leaps": {"leaps": False},
    "runs": {"coarse_share": 0, "outline_share": 0},
    "windows": {"most_whole_tracks": 10_000},
}
ABLATED = ("like-4B", "field-200", "farm-300", "farm-1000")
TABLE_8 = {"generations": (40, 50), "population": (4, 5), "discoveries": (2.0, 2.5), "distribution_rate": (0.05, 0.1)}
LEVELLED = ("like-2A", "like-2B")


def mean_length_m(path: Path, algorithm: Callable[..., Tours], seeds: int, effort: float) -> float:
    problem = load_problem(path)
    runs = (algorithm(problem, cost_table(problem), Budget(None, 1, effort, Monitor()), seed) for seed in range(seeds))
    return mean(checked_length_m(path, signed(tours)) for tours in runs)


def stages(files: dict[str, Path], best: dict[str, float], seeds: int, effort: float) -> None:
    print_row(["without", *ABLATED], is_header=True)
    for label, changes in CHANGES.items():
        lengths = {name: mean_length_m(files[name], partial(enda, **changes), seeds, effort) for name in ABLATED}
        print_row([label, *(percent_over(length_m, best[name]) for name, length_m in lengths.items())])


def levels(files: dict[str, Path], best: dict[str, float], seeds: int, effort: float) -> None:
    """The full two-level factorial, as the mean over the best known at each level of each factor."""
    ratios = {}
    for chosen in map(Levels._make, product(*TABLE_8.values())):
        algorithm = partial(enda_as_printed, levels=chosen)
        ratios[chosen] = mean(mean_length_m(files[name], algorithm, seeds, effort) / best[name] for name in LEVELLED)
    print_row(["factor", "low", "high"], is_header=True)
    for factor, both in TABLE_8.items():
        means = (mean(ratio for at, ratio in ratios.items() if getattr(at, factor) == level) for level in both)
        print_row([factor, *(f"{level}: {percent_over(ratio, 1)}" for level, ratio in zip(both, means, strict=True))])


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--effort", type=float, default=1.0, help="as a share of the default")
    parser.add_argument("--levels", action="store_true", help="Table 8's factors instead of enda's stages")
    given = parser.parse_args()
    with problem_files(given.shared) as files:
        (levels if given.levels else stages)(files, best_known(given.shared), given.seeds, given.effort)


if __name__ == "__main__":
    main()
