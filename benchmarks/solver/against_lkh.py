"""One machine: `enda` against one default run of LKH-3, in a tenth of that run's time."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from statistics import mean

from common import (
    FRESH,
    checked_length_m,
    kept,
    kin,
    parser_for,
    percent_over,
    print_row,
    problem_files,
    timed_lengths_m,
)
from peers import lkh_tours
from real_farms import MACHINES, planning, problem_of

from arp_core.solver import load_problem, save_problem


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="for LKH's tours, which a later run reuses")
    given = parser.parse_args()
    print_row(["problem", "tracks", "LKH, m", "LKH, s", "enda, mean m", "over LKH", "worst seed"], is_header=True)
    with problem_files(given.shared, FRESH) as files:
        farms = [files["field-200"].with_stem(name) for name in MACHINES]
        for path in farms:
            save_problem(problem_of(planning(given.shared, path.stem)), path)
        for path in kin(files, "field-200") + farms:
            problem = load_problem(path)
            tours, seconds = kept(given.keep, f"{path.stem}-lkh", partial(lkh_tours, problem))
            theirs, ours = checked_length_m(path, tours), timed_lengths_m(path, seconds / 10, given.seeds)
            figures = f"{theirs:,.1f}", f"{seconds:.1f}", f"{mean(ours):,.1f}"
            gaps = percent_over(mean(ours), theirs), percent_over(max(ours), theirs)
            print_row([path.stem, len(problem.length), *figures, *gaps])


if __name__ == "__main__":
    main()
