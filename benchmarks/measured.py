"""Runs the command as a user would, and has the independent checker judge what it wrote."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[1]
_PLAIN = ("--width", "6", "--radius", "6", "--capacity", "9000")


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak of the largest process."""


def arguments(description: str | None, names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "data",
        type=lambda text: Path(text).resolve(),
        help="the folder with fields/ and farms/; check_plan.py lies beside it",
    )
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="which runs to make")
    return parser.parse_args()


def fieldroute(*words: str | Path, code: Path = CHECKOUT, cache: Path | None = None) -> Run:
    """`code` is the folder whose planner runs, and `cache` is for what it compiles."""
    environ = os.environ | ({"NUMBA_CACHE_DIR": str(cache)} if cache else {})
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "arp_core", *words],
        cwd=code,
        env=environ,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if ended := os.waitstatus_to_exitcode(status):
        raise SystemExit(f"fieldroute {' '.join(map(str, words))} ended with status {ended}")
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compile_first(folder: Path, machine: Sequence[str] = _PLAIN, code: Path = CHECKOUT) -> None:
    fieldroute("plan", CHECKOUT / "examples" / "farm.geojson", "-o", folder / "warm-up.gpkg", *machine, code=code)


def judged(data: Path, fields: Path, plan: Path, options: list[str]) -> dict[str, float]:
    checker = data.resolve().parent / "check_plan.py"
    done = subprocess.run(
        [sys.executable, checker, fields, plan, *options, "--all-rules"], capture_output=True, text=True
    )
    if not done.stdout:
        raise SystemExit(done.stderr)
    *faults, figures = done.stdout.splitlines()
    for fault in faults:
        print(fault, file=sys.stderr)
    return dict(json.loads(figures))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))
