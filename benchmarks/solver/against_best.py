"""`enda` on one thread against the best known values, on the shared problems and on fresh ones of their sizes."""

from __future__ import annotations

import math
from statistics import mean

from common import FRESH, SECONDS, best_known, kin, parser_for, percent_over, print_row, problem_files, timed_lengths_m


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="*", default=list(SECONDS), metavar="NAME", help="which of the sizes")
    parser.add_argument("--longer", type=float, default=1.0, help="times the usual seconds, to look for better plans")
    given = parser.parse_args()
    known, found = best_known(given.shared), {}
    print_row(["size", "seconds", "shared", *(f"fresh {number + 1}" for number in range(FRESH))], is_header=True)
    with problem_files(given.shared, FRESH) as files:
        for name in given.only:
            seconds, gaps = SECONDS[name] * given.longer, []
            for path in kin(files, name):
                lengths_m, best_m = timed_lengths_m(path, seconds, given.seeds), known.get(path.stem, math.inf)
                if min(lengths_m) < best_m - 5e-4:
                    found[path.stem] = best_m = min(lengths_m)
                gaps.append(percent_over(mean(lengths_m), best_m))
            print_row([name, f"{seconds:g}", *gaps])
    print("\nNew for best_known.csv:", *(f"{name},{metres:.3f}" for name, metres in found.items()), sep="\n")


if __name__ == "__main__":
    main()
