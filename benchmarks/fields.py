"""Plans every benchmark field with five machines, and prints the checker's figures as a table."""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

RUNS = {
    "standard": "--width 6 --radius 6",
    "tracks-only": "--width 6 --radius 6 --headland-work none --headland-passes 3",
    "narrow": "--width 2.5 --radius 7",
    "wide": "--width 21 --radius 6 --headland-work last",
    "reversing": "--width 4.5 --radius 5.5 --reverse",
}


def main() -> None:
    given = arguments(__doc__, list(RUNS))
    fields = given.data / "fields"
    idle_km = {}
    print_head("Options", "Faulty", "Coverage", "5th percentile", "Overlap", "Efficiency", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        compile_first(Path(scratch))
        for name in given.only:
            options, plans = RUNS[name].split(), Path(scratch) / name
            run = fieldroute("batch", fields, "-o", plans, *options)
            figures = judged(given.data, fields, plans, options)
            shares = (f"{figures[key]:.4f}" for key in ("coverage", "coverage_p5", "overlap", "efficiency"))
            print_row(f"`{RUNS[name]}`", f"{figures['faulty']} of {figures['plans']}", *shares, f"{run.seconds:.0f}")
            idle_km[name] = figures["idle_between_m"] / 1000
    if "tracks-only" in idle_km:
        with (given.data.resolve().parent / "fields2cover.csv").open(newline="") as table:
            peer_km = sum(float(row["turn_m"] or 0) for row in csv.DictReader(table)) / 1000
        ours_km = idle_km["tracks-only"]
        print(f"\nIdle between tracks: {ours_km:.1f} km, {ours_km / peer_km:.3f} of Fields2Cover's {peer_km:.1f} km")


if __name__ == "__main__":
    main()
