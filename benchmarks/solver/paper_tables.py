"""Remakes the paper's Tables 9, 10 and 11 on our problems, and plots quality against time."""

from __future__ import annotations

import time
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from common import PAPER_SIZED, RECTANGLES, best_known, checked_length_m, parser_for, print_row, problem_files
from matplotlib.figure import Figure

from arp_core.solver import load_problem, solve

ALGORITHMS = ("ga", "tabu", "enda-paper", "enda")
PLOTTED = ("like-3A", "like-4A")
EFFORTS = (0.01, 0.03, 0.1, 0.3)


class Mean(NamedTuple):
    length_m: float
    least_m: float
    cpu_s: float
    tours: float


def measure(path: Path, algorithm: str, seeds: int, effort: float = 1.0) -> Mean:
    problem = load_problem(path)
    started = time.process_time()
    runs = [solve(problem, algorithm=algorithm, seed=seed, threads=1, effort=effort) for seed in range(seeds)]
    cpu_s = (time.process_time() - started) / seeds
    lengths = [checked_length_m(path, run.tours) for run in runs]
    return Mean(mean(lengths), min(lengths), cpu_s, mean(len(run.tours) for run in runs))


def table_9(files: dict[str, Path], seeds: int) -> None:
    print("\nTable 9: the rectangles, best (and mean) metres\n")
    print_row(["problem", "paper", *ALGORITHMS, "exact"], is_header=True)
    for name, optimum in RECTANGLES.items():
        results = (measure(files[name], algorithm, seeds) for algorithm in ALGORITHMS)
        proof = solve(load_problem(files[name]), algorithm="exact", time_limit=60)
        proved = (
            f"{proof.non_working_m:.3f}, {'proved' if proof.proved_optimal else 'unproved'} in {proof.seconds:.1f} s"
        )
        print_row([name, optimum, *(f"{one.least_m:.3f} ({one.length_m:.1f})" for one in results), proved])


def saving(results: dict[str, Mean], algorithm: str) -> float:
    """As the paper reckons it: the mean of the savings over each baseline, in percent."""
    return mean(100 * (1 - results[algorithm].length_m / results[baseline].length_m) for baseline in ("ga", "tabu"))


def tables_10_and_11(files: dict[str, Path], seeds: int) -> dict[str, dict[str, Mean]]:
    print("\nTable 10: mean metres, and the saving over ga and tabu\n")
    print_row(["problem", "tours", *ALGORITHMS, "saving of enda-paper", "saving of enda"], is_header=True)
    results = {}
    for name in PAPER_SIZED:
        results[name] = row = {algorithm: measure(files[name], algorithm, seeds) for algorithm in ALGORITHMS}
        savings = (f"{saving(row, algorithm):.2f}%" for algorithm in ALGORITHMS[2:])
        print_row([name, f"{row['enda'].tours:g}", *(f"{one.length_m:,.1f}" for one in row.values()), *savings])
    means = (mean(saving(row, algorithm) for row in results.values()) for algorithm in ALGORITHMS[2:])
    print_row(["mean", *[""] * 5, *(f"{percent:.2f}%" for percent in means)])
    print("\nTable 11: mean CPU seconds\n")
    print_row(["problem", *ALGORITHMS], is_header=True)
    for name, row in results.items():
        print_row([name, *(f"{one.cpu_s:.2f}" for one in row.values())])
    return results


def plot(curves: dict[str, dict[str, list[Mean]]], best: dict[str, float], path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, (name, own) in zip(figure.subplots(1, len(curves), sharey=True), curves.items(), strict=True):
        for (algorithm, points), marker in zip(own.items(), "s^Do", strict=True):
            over = [100 * (point.length_m / best[name] - 1) for point in points]
            axes.plot([point.cpu_s for point in points], over, marker=marker, label=algorithm)
        axes.set(title=name, xscale="log", xlabel="CPU seconds")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Over the best known, %")
    figure.axes[0].legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--plot", type=Path, default=Path("solver-quality.png"))
    given = parser.parse_args()
    with problem_files(given.shared) as files:
        for algorithm in ALGORITHMS:
            solve(load_problem(files["8rt"]), algorithm=algorithm)  # Loads the kernels.
        table_9(files, given.seeds)
        at_default = tables_10_and_11(files, given.seeds)
        curves = {
            name: {
                algorithm: [*(measure(files[name], algorithm, given.seeds, effort) for effort in EFFORTS), last]
                for algorithm, last in at_default[name].items()
            }
            for name in PLOTTED
        }
    plot(curves, best_known(given.shared), given.plot)


if __name__ == "__main__":
    main()
