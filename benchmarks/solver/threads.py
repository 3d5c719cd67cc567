"""How much sooner two threads reach one thread's plan. Without a time limit it is the very same plan."""

from __future__ import annotations

from statistics import mean

from common import parser_for, print_row, problem_files

from arp_core.solver import load_problem, solve


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="*", default=["farm-300", "farm-1000"], metavar="NAME")
    given = parser.parse_args()
    print_row(["problem", "one thread, s", "two threads, s", "ratio", "same plans"], is_header=True)
    with problem_files(given.shared) as files:
        for name in given.only:
            problem = load_problem(files[name])
            pairs = [[solve(problem, seed=seed, threads=count) for count in (1, 2)] for seed in range(given.seeds)]
            one, two = (mean(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
            print_row([name, f"{one:.2f}", f"{two:.2f}", f"{two / one:.2f}", all(a.tours == b.tours for a, b in pairs)])


if __name__ == "__main__":
    main()
