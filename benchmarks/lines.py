"""Plans with each shape of track, on hills, among vines and on given tracks, and prints the checker's figures."""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path

import geopandas as gpd
from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

_MACHINE = ["--width", "6", "--radius", "6"]
_VINES = ["--width", "2.4", "--radius", "3.5", "--clearance", "0.8"]
_IDLE, _WORK = ("turn_m", "transfer_m", "road_m"), ("track_m", "headland_m")


def _kilometres(figures: dict[str, float]) -> list[str]:
    idle_km, work_km = (sum(figures[key] for key in keys) / 1000 for keys in (_IDLE, _WORK))
    return [f"{idle_km:,.1f}", f"{idle_km + work_km:,.1f}"]


def shapes(data: Path, scratch: Path) -> None:
    print_head("Land", "Shape", "Faulty", "Coverage", "Efficiency", "Idle km", "All km", "Seconds")
    for land, command, names in (
        ("fields", "batch", ("straight", "best", "curved", "rings")),
        ("farms/brazil.shp", "plan", ("straight", "best")),
    ):
        for shape in names:
            out = scratch / (shape if command == "batch" else f"{shape}.gpkg")
            run = fieldroute(command, data / land, "-o", out, *_MACHINE, "--track-shape", shape)
            figures = judged(data, data / land, out, _MACHINE)
            shares = (f"{figures[key]:.4f}" for key in ("coverage", "efficiency"))
            print_row(land, shape, figures["faulty"], *shares, *_kilometres(figures), f"{run.seconds:.1f}")
    summaries = (
        csv.DictReader((scratch / name / "summary.csv").read_text("utf-8-sig").splitlines())
        for name in ("straight", "best")
    )
    changes = [
        float(best["machine_s"]) - float(straight["machine_s"]) for straight, best in zip(*summaries, strict=True)
    ]
    cheaper, dearer = sum(each < 0 for each in changes), sum(each > 0 for each in changes)
    print(f"\nbest is cheaper on {cheaper} fields, and dearer on {dearer}\n")


def hills(data: Path, scratch: Path) -> None:
    print_head("Site", "Shape", "Faulty", "Grade", "Coverage", "Efficiency", "Seconds")
    for site in ("cook-east", "nucice"):
        fields, options = data / f"terrain/{site}.geojson", [*_MACHINE, "--dem", str(data / f"terrain/{site}.tif")]
        for shape in ("straight", "contour"):
            run = fieldroute("plan", fields, "-o", scratch / "hill.gpkg", *options, "--track-shape", shape)
            figures = judged(data, fields, scratch / "hill.gpkg", options)
            shares = (f"{figures[key]:.4f}" for key in ("grade", "coverage", "efficiency"))
            print_row(site, shape, figures["faulty"], *shares, f"{run.seconds:.1f}")
    print()


def given(data: Path, scratch: Path) -> None:
    farm = data / "farms/finland.shp"
    fieldroute("plan", farm, "-o", scratch / "first.gpkg", *_MACHINE)
    tracks = gpd.read_file(scratch / "first.gpkg", layer="tracks")
    tracks[(tracks.kind == "headland") | (tracks.track % 7 > 0)].to_file(scratch / "edited.gpkg")
    print_head("Land", "Faulty", "Worked", "Seconds")
    for fields, options in (
        (data / "rows/vineyard.geojson", [*_VINES, "--rows", str(data / "rows/vineyard-rows.geojson")]),
        (farm, [*_MACHINE, "--operation", "spray", "--tracks", str(scratch / "edited.gpkg")]),
    ):
        run = fieldroute("plan", fields, "-o", scratch / "given.gpkg", *options)
        figures = judged(data, fields, scratch / "given.gpkg", options)
        print_row(fields.stem, figures["faulty"], f"{figures['given_worked']:.4f}", f"{run.seconds:.1f}")


def main() -> None:
    runs = {each.__name__: each for each in (shapes, hills, given)}
    asked = arguments(__doc__, list(runs))
    with tempfile.TemporaryDirectory() as scratch:
        compile_first(Path(scratch))
        for name in asked.only:
            runs[name](asked.data, Path(scratch))


if __name__ == "__main__":
    main()
