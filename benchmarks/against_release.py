"""Times this checkout against the first release, turn about, and prints the ratios and the growth with tracks."""

from __future__ import annotations

import io
import json
import subprocess
import sys
import tarfile
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
from measured import CHECKOUT, Run, arguments, compile_first, fieldroute, print_head, print_row
from shapely import box

RELEASE = "341d9cd"
FINE = ("--width", "1", "--radius", "3", "--angle", "0")
RUNS = {
    "standard": "batch FIELDS --width 6 --radius 6 --jobs 1 --threads 1",
    "narrow": "batch FIELDS --width 2.5 --radius 7",
    "wide-field": f"plan WIDE {' '.join(FINE)}",
    "first-plan": "plan FARM --width 6 --radius 6",
}
ROUNDS = {"standard": 3, "narrow": 1, "wide-field": 1, "first-plan": 2}
WIDTHS_M = (250, 2500, 499, 4990)


def released(folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
    return folder


def wide_field(folder: Path, width_m: int) -> Path:
    path = folder / f"{width_m}.gpkg"
    gpd.GeoDataFrame(geometry=[box(500_000, 6_200_000, 500_000 + width_m, 6_200_300)], crs=25832).to_file(path)
    return path


def timed(name: str, code: Path, inputs: dict[str, Path], scratch: Path) -> Run:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    words = [inputs.get(word, word) for word in RUNS[name].split()]
    out = folder if words[0] == "batch" else folder / "plan.gpkg"
    return fieldroute(*words, "-o", out, code=code, cache=folder / "cache" if name == "first-plan" else None)


def longest_standstill_s(field: Path, out: Path) -> float:
    """Between two lines of progress, from the first on."""
    command = [sys.executable, "-m", "arp_core", "plan", str(field), "-o", str(out), *FINE, "--progress", "json"]
    with subprocess.Popen(command, cwd=CHECKOUT, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        moments = [time.perf_counter() for line in process.stderr or () if "stage" in json.loads(line)]
    return max(after - before for before, after in pairwise([*moments, time.perf_counter()]))


def print_ratio(name: str, rounds: list[list[Run]]) -> None:
    """Of each one's best round, since other work on the machine only ever adds time."""
    then, now = (
        min((run.seconds if name == "first-plan" else run.cpu_seconds, run.megabytes) for run in own)
        for own in zip(*rounds, strict=True)
    )
    print_row(name, f"{then[0]:.1f}", f"{now[0]:.1f}", f"{now[0] / then[0]:.2f}", f"{then[1]:.0f}", f"{now[1]:.0f}")


def print_growth(scratch: Path) -> None:
    print()
    print_head("Tracks", "Processor seconds", "MB", "Longest standstill of progress, s")
    for width_m in WIDTHS_M:
        field, out = wide_field(scratch, width_m), scratch / "plan.gpkg"
        run = fieldroute("plan", field, "-o", out, *FINE)
        print_row(width_m, f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}", f"{longest_standstill_s(field, out):.1f}")


def main() -> None:
    given = arguments(__doc__, [*RUNS, "growth"])
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        codes = released(scratch / "release"), CHECKOUT
        inputs = {"FIELDS": given.data.resolve() / "fields", "WIDE": wide_field(scratch, 2500)}
        inputs["FARM"] = CHECKOUT / "examples" / "farm.geojson"
        for code in codes:
            compile_first(scratch, code=code)
        print_head("Run", "Release, s", "Now, s", "Ratio", "Release, MB", "Now, MB")
        for run in (each for each in given.only if each in RUNS):
            print_ratio(run, [[timed(run, code, inputs, scratch) for code in codes] for _ in range(ROUNDS[run])])
        if "growth" in given.only:
            print_growth(scratch)


if __name__ == "__main__":
    main()
