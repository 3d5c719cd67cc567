"""`enda` on one thread against the best known values, and against PyVRP and OR-Tools at ten times its CPU time."""

from __future__ import annotations

import time
from pathlib import Path
from statistics import mean
from types import SimpleNamespace
from unittest.mock import patch

from common import (
    PAPER_SIZED,
    RECTANGLES,
    best_known,
    checked_length_m,
    parser_for,
    percent_over,
    print_row,
    problem_files,
)
from peers import PEERS

from arp_core.solver import load_problem, solve

SECONDS = (
    dict.fromkeys(RECTANGLES, 0.1) | dict.fromkeys(PAPER_SIZED, 1) | {"field-200": 5, "farm-300": 5, "farm-1000": 30}
)
SAVED_SECONDS = 5
PEER_FACTOR = 10


def compare(path: Path, best_m: float | None, seeds: int, peer_seeds: int) -> None:
    problem, seconds = load_problem(path), SECONDS.get(path.stem, SAVED_SECONDS)
    started = time.process_time()
    # Like the peers, enda is held to processor time, so that a busy computer does not count against it.
    with patch("arp_core.solver.budget.time", SimpleNamespace(perf_counter=time.process_time)):
        runs = [solve(problem, seed=seed, time_limit=seconds, threads=1) for seed in range(seeds)]
    used_s = (time.process_time() - started) / seeds
    ours = [checked_length_m(path, run.tours) for run in runs]
    row = [path.stem, len(problem.length), seconds, f"{used_s:.2f}", f"{mean(ours):,.3f}", f"{min(ours):,.3f}"]
    row.append(percent_over(mean(ours), best_m) if best_m else "")
    for peer in PEERS.values() if peer_seeds else ():
        theirs = [checked_length_m(path, peer(problem, PEER_FACTOR * used_s, seed)) for seed in range(peer_seeds)]
        row.append(percent_over(mean(theirs), mean(ours)))
    print_row(row)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--peer-seeds", type=int, default=1, help="0 leaves the peers out")
    parser.add_argument("--only", nargs="*", default=list(SECONDS), metavar="NAME", help="which of the problems")
    parser.add_argument("--saved", nargs="*", default=[], type=Path, metavar="FILE", help="from --save-problem")
    given = parser.parse_args()
    best = best_known(given.shared)
    peers = [f"{name} over enda" for name in PEERS if given.peer_seeds]
    print_row(
        ["problem", "tracks", "limit s", "CPU s", "mean m", "best m", "mean over best known", *peers], is_header=True
    )
    with problem_files(given.shared) as files:
        solve(load_problem(files["8rt"]))  # Loads the kernels.
        for path in [files[name] for name in given.only] + given.saved:
            compare(path, best.get(path.stem), given.seeds, given.peer_seeds)


if __name__ == "__main__":
    main()
