"""Plans the benchmark fields and the real farms with real machines, and prints the checker's figures as a table."""

from __future__ import annotations

import tempfile
from pathlib import Path

from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

_LAND = ("fields", "finland", "denmark", "bulgaria", "brazil")
_MACHINES = ("combine", "drill", "sprayer")


def main() -> None:
    given = arguments(__doc__, list(_LAND))
    print_head("Land", "Machine", "Faulty", "Skipped", "Hours", "Stops", "Returns", "Coverage", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        for machine in _MACHINES:
            options = ["--profile", str(given.data / "machines" / f"{machine}.ini")]
            compile_first(Path(scratch), options)
            for land in given.only:
                if land == "fields":
                    command, fields, plan = "batch", given.data / land, Path(scratch) / machine
                else:
                    command, fields, plan = "plan", given.data / "farms" / f"{land}.shp", Path(scratch) / "farm.gpkg"
                run = fieldroute(command, fields, "-o", plan, *options)
                figures = judged(given.data, fields, plan, options)
                faulty, skipped, stops, returns = (
                    f"{figures[key]:.0f}" for key in ("faulty", "skipped", "stops", "returns")
                )
                hours, coverage = f"{figures['driver_s'] / 3600:.2f}", f"{figures['coverage']:.4f}"
                print_row(land, machine, faulty, skipped, hours, stops, returns, coverage, f"{run.seconds:.0f}")


if __name__ == "__main__":
    main()
