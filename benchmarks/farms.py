"""Plans the four real farms, and ten copies of one as a single job, and prints the checker's figures as a table."""

from __future__ import annotations

import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

_DANISH = "--width 4 --radius 5 --reverse --capacity 9000,6000"
RUNS = {
    "finland": "--width 6 --radius 6",
    "finland-tracks-only": "--width 6 --radius 6 --headland-work none --capacity 9000,7000,7000",
    "denmark": _DANISH,
    "bulgaria": "--width 9 --radius 7 --headland-work last",
    "brazil": "--width 12 --radius 8 --capacity 60000,60000,40000",
    "denmark-ten-times": _DANISH,
}


def ten_copies(farm: Path, out: Path) -> Path:
    fields = gpd.read_file(farm)
    west, _, east, _ = fields.total_bounds
    copies = [fields.set_geometry(fields.translate(k * 1.05 * (east - west))) for k in range(10)]
    pd.concat(copies, ignore_index=True).to_file(out)
    return out


def main() -> None:
    given = arguments(__doc__, list(RUNS))
    seconds = {}
    print_head("Farm", "Options", "Fields", "Faults", "Coverage", "Efficiency", "Trampled", "Idle km", "Seconds", "MB")
    with tempfile.TemporaryDirectory() as scratch:
        compile_first(Path(scratch))
        for name in given.only:
            options, plan = RUNS[name].split(), Path(scratch) / f"{name}.gpkg"
            farm = given.data / "farms" / f"{name.split('-')[0]}.shp"
            if name.endswith("ten-times"):
                farm = ten_copies(farm, Path(scratch) / "copies.shp")
            run = fieldroute("plan", farm, "-o", plan, "-o", plan.with_suffix(".geojson"), *options)
            figures = judged(given.data, farm, plan, options)
            idle_km = sum(figures[f"{kind}_m"] for kind in ("turn", "transfer", "road")) / 1000
            shares = (f"{figures[key]:.4f}" for key in ("coverage", "efficiency", "trampled"))
            counts = (f"{figures[key]:.0f}" for key in ("fields", "faulty"))
            print_row(
                name,
                f"`{RUNS[name]}`",
                *counts,
                *shares,
                f"{idle_km:.1f}",
                f"{run.seconds:.1f}",
                f"{run.megabytes:.0f}",
            )
            seconds[name] = run.seconds
    if {"denmark", "denmark-ten-times"} <= seconds.keys():
        print(f"\nTen copies take {seconds['denmark-ten-times'] / seconds['denmark']:.1f} times as long as one")


if __name__ == "__main__":
    main()
