"""Stations, planning again, patterns and machines' logs, on real farms and logs. Each prints a table."""

from __future__ import annotations

import contextlib
import io
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
from farms import RUNS
from measured import arguments, compile_first, fieldroute, judged, print_head, print_row

import arp_core
from arp_core.cli import main as command
from arp_core.options import PATTERNS

_FARMS = ("finland", "denmark", "bulgaria", "brazil")
_BULGARIAN = "--width 9 --radius 7 --capacity 4000,4000"
_LOGS = {"forager": "--width 9 --radius 7", "planter": "--width 12.19 --radius 8 --operation sow"}
_REPEATS = 3


def planned(data: Path, fields: Path, plan: Path, options: list[str]) -> tuple[dict[str, float], dict[str, float]]:
    """The plan's totals, and the checker's figures."""
    fieldroute("plan", fields, "-o", plan, *options)
    return arp_core.compare_plans(plan)[0], judged(data, fields, plan, options)


def as_the_checker_needs(plan: Path) -> list[str]:
    """The options that tell it what was done before this plan, and where the machines stood."""
    options = []
    for layer in ("done", "positions"):
        if len(rows := gpd.read_file(plan, layer=layer)):
            rows.to_file(file := plan.with_name(f"{layer}.gpkg"))
            options += [f"--{layer}", str(file)]
    return options


def stations(data: Path, scratch: Path) -> None:
    print_head("More options", "Faults", "Tours", "Idle km", "Of it road", "Machine hours", "Hours")
    for more in ("", "--stations entrances", "--stations entrances --objective time"):
        totals, figures = planned(
            data, data / "farms" / "bulgaria.shp", scratch / "a.gpkg", f"{_BULGARIAN} {more}".split()
        )
        driven = (f"{totals[key] / 1000:.1f}" for key in ("non_working_m", "road_m"))
        print_row(
            more and f"`{more}`",
            f"{figures['faulty']:.0f}",
            str(totals["tours"]),
            *driven,
            *(f"{totals[key] / 3600:.1f}" for key in ("machine_s", "duration_s")),
        )


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def again(data: Path, scratch: Path) -> None:
    def quietly(*given: str | Path) -> None:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            command([*map(str, given)])

    print_head(
        "Farm",
        "Faults",
        "Coverage: whole",
        "In two parts",
        "On the old lines",
        "Time: as a command",
        "In a running program",
    )
    first, second = scratch / "a.gpkg", scratch / "b.gpkg"
    for name in _FARMS:
        farm, options = data / "farms" / f"{name}.shp", RUNS[name].split()
        totals, whole = planned(data, farm, first, options)
        both: tuple[tuple[str | Path, ...], ...] = (
            ("plan", farm, "-o", first, *options),
            ("replan", first, "-o", second, "--after", str(totals["duration_s"] / 2), "--seed", "1"),
        )
        quietly(*both[1])
        ratios = [
            statistics.median(
                _seconds(partial(run, *both[1])) / _seconds(partial(run, *both[0])) for _ in range(_REPEATS)
            )
            for run in (fieldroute, quietly)
        ]
        parts = judged(data, farm, second, options + as_the_checker_needs(second))
        old, new = (gpd.read_file(each, layer="tracks") for each in (first, second))
        old, new = (each.to_crs(old.estimate_utm_crs()) for each in (old, new))
        kept = new.intersection(old.buffer(0.1).union_all()).length.sum() / new.length.sum()
        shares = (f"{each:.4f}" for each in (whole["coverage"], parts["coverage"], kept))
        print_row(name, f"{parts['faulty']:.0f}", *shares, *(f"{each:.2f}" for each in ratios))


def patterns(data: Path, scratch: Path) -> None:
    print_head(
        "Farm",
        "Faults",
        "`best`, hours",
        *(f"`{name}` (estimate)" for name in PATTERNS),
        "Saving",
        "On track after track",
    )
    for name in _FARMS:
        farm, options = data / "farms" / f"{name}.shp", RUNS[name].split()
        (best, _), *others = (
            planned(data, farm, scratch / "a.gpkg", [*options, "--pattern", each]) for each in ("best", *PATTERNS)
        )
        cells = (
            f"{totals['price'] / 3600:.2f} ({best[f'{pattern}_price'] / 3600:.2f})"
            for pattern, (totals, _) in zip(PATTERNS, others, strict=True)
        )
        faults = sum(figures["faulty"] for _, figures in others)
        print_row(
            name,
            f"{faults:.0f}",
            f"{best['price'] / 3600:.2f}",
            *cells,
            f"{best['pattern_saving']:.1%}",
            f"{best['saving']:.1%}",
        )


def _cut_off(logs: Path, name: str, share: float, scratch: Path) -> Path:
    if name == "planter":
        lines = (logs / "planter.csv").read_text(encoding="utf-8").splitlines()
        (log := scratch / "planter.csv").write_text("\n".join(lines[: round(share * len(lines))]), encoding="utf-8")
        return log
    (log := scratch / "forager").mkdir(exist_ok=True)
    for file in (logs / "forager").iterdir():
        whole = file.read_bytes()
        (log / file.name).write_bytes(whole[: round(share * len(whole))] if file.suffix == ".bin" else whole)
    return log


def logs(data: Path, scratch: Path) -> None:
    plan, fields = scratch / "a.gpkg", {"forager": scratch / "field.gpkg", "planter": data / "logs" / "planter.geojson"}
    fieldroute("tracks", data / "logs" / "forager", "-o", plan, *_LOGS["forager"].split())
    gpd.read_file(plan, layer="fields")[["geometry"]].to_file(fields["forager"])
    print_head("Log", "Share of it", "Faults", "Done ha", "Coverage", "Working km", "Idle km")
    for name, options in _LOGS.items():
        for share in (0, 0.25, 0.5, 0.75, 1)[name == "planter" : None if name == "forager" else -1]:
            done = ["--done", _cut_off(data / "logs", name, share, scratch)] if share else []
            fieldroute("plan", fields[name], "-o", plan, *options.split(), *done)
            totals = arp_core.compare_plans(plan)[0]
            figures = judged(data, fields[name], plan, options.split() + as_the_checker_needs(plan))
            driven = (f"{totals[key] / 1000:.2f}" for key in ("working_m", "non_working_m"))
            print_row(
                name,
                f"{share:.0%}",
                f"{figures['faulty']:.0f}",
                f"{totals.get('done_ha', 0):.2f}",
                f"{figures['coverage']:.3f}",
                *driven,
            )


def main() -> None:
    tables = {each.__name__: each for each in (stations, again, patterns, logs)}
    given = arguments(__doc__, list(tables))
    with tempfile.TemporaryDirectory() as scratch:
        compile_first(Path(scratch))
        for name in given.only:
            tables[name](given.data, Path(scratch))
            print()


if __name__ == "__main__":
    main()
