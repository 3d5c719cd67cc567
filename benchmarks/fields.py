"""Plans every benchmark field with each machine, and prints the checker's figures as a table."""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

RUNS = {
    "standard": "--width 6 --radius 6",
    "sowing": "--width 6 --radius 6 --operation sow",
    "spraying": "--width 24 --radius 8 --operation spray",
    "header": "--width 6 --radius 6 --implement-offset -4 --steering-distance 2 --reverse",
    "trailer": "--width 6 --radius 6 --implement-offset 1 --trailer-length 5 --steering-distance 3 --operation sow",
    "tracks-only": "--width 6 --radius 6 --headland-work none --headland-passes 3 --objective distance",
    "narrow": "--width 2.5 --radius 7",
    "wide": "--width 21 --radius 6 --headland-work last",
    "reversing": "--width 4.5 --radius 5.5 --reverse",
}


def main() -> None:
    given = arguments(__doc__, list(RUNS))
    fields = given.data / "fields"
    idle_km, off_lines_km = {}, {}
    print_head("Options", "Faulty", "Coverage", "5th percentile", "Overlap", "Efficiency", "Trampled", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        compile_first(Path(scratch))
        for name in given.only:
            options, plans = RUNS[name].split(), Path(scratch) / name
            run = fieldroute("batch", fields, "-o", plans, *options)
            figures = judged(given.data, fields, plans, options)
            shares = (f"{figures[key]:.4f}" for key in ("coverage", "coverage_p5", "overlap", "efficiency", "trampled"))
            print_row(f"`{RUNS[name]}`", f"{figures['faulty']} of {figures['plans']}", *shares, f"{run.seconds:.0f}")
            idle_km[name] = figures["idle_between_m"] / 1000
            off_lines_km[name] = figures.get("off_lines_m", 0.0) / 1000
    if "spraying" in off_lines_km:
        print(f"\nThe sprayer drives {off_lines_km['spraying']:.1f} km off its wheel lines")
    if "tracks-only" in idle_km:
        with (given.data.resolve().parent / "fields2cover.csv").open(newline="") as table:
            peer_km = sum(float(row["turn_m"] or 0) for row in csv.DictReader(table)) / 1000
        ours_km = idle_km["tracks-only"]
        print(f"\nIdle between tracks: {ours_km:.1f} km, {ours_km / peer_km:.3f} of Fields2Cover's {peer_km:.1f} km")


if __name__ == "__main__":
    main()
