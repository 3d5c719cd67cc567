"""`enda` in a tenth of its usual time, against PyVRP and OR-Tools with a hundred times as long as that."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from statistics import mean

from common import (
    FRESH,
    SECONDS,
    checked_length_m,
    kept,
    kin,
    parser_for,
    percent_over,
    print_row,
    problem_files,
    timed_lengths_m,
)
from peers import PEERS

from arp_core.solver import load_problem

PEER_FACTOR = 100


def peers_over_enda(path: Path, seconds: float, seeds: int, keep: Path | None) -> list[str]:
    problem, peer_s = load_problem(path), round(PEER_FACTOR * seconds)
    theirs = [
        kept(keep, f"{path.stem}-{name}-{peer_s}", partial(run, problem, peer_s, 0)) for name, run in PEERS.items()
    ]
    ours = mean(timed_lengths_m(path, seconds, seeds))
    return [percent_over(checked_length_m(path, tours), ours) for tours in theirs]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="*", default=[*SECONDS][:-1], metavar="NAME", help="which of the sizes")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for the peers' tours, which a later run reuses")
    given = parser.parse_args()
    print_row(["size", "seconds", *(f"{name} over enda" for name in PEERS)], is_header=True)
    with problem_files(given.shared, FRESH) as files:
        for name in given.only:
            seconds = SECONDS[name] / 10
            rows = [peers_over_enda(path, seconds, given.seeds, given.keep) for path in kin(files, name)]
            print_row([name, seconds, *map(", ".join, zip(*rows, strict=True))])


if __name__ == "__main__":
    main()
