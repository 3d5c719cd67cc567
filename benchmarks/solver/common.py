"""What the solver's benchmarks share: the problems, and a pricing of tours that does not rely on the solver."""

from __future__ import annotations

import argparse
import csv
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

RECTANGLES = {"8rt": 94.439, "12rta": 146.027, "12rtb": 145.602, "20rt": 235.491}
"""The optima in the paper's Table 9."""
PAPER_SIZED = ("like-2A", "like-2B", "like-3A", "like-3B", "like-4A", "like-4B", "like-5A")


def parser_for(description: str | None, seeds: int = 5) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("shared", type=Path, help="the folder with make_problems.py and problems.csv")
    parser.add_argument("--seeds", type=int, default=seeds, help="how many runs each figure is the mean of")
    return parser


@contextmanager
def problem_files(shared: Path) -> Iterator[dict[str, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, str(shared / "make_problems.py"), folder], check=True)
        yield {path.stem: path for path in Path(folder).iterdir()}


def best_known(shared: Path) -> dict[str, float]:
    with (shared / "problems.csv").open() as file:
        return RECTANGLES | {row["problem"]: float(row["best_known"]) for row in csv.DictReader(file)}


def checked_length_m(path: Path, tours: Sequence[Sequence[int]]) -> float:
    """The tours' cost by the file itself, or `inf` if they miss a track or overload the fleet."""
    with np.load(path) as file:
        cost, length, capacity = file["cost"], file["length"], np.sort(file["capacity"])[::-1]
    loads = sorted((length[np.abs(tour) - 1].sum() for tour in tours), reverse=True)
    is_complete = sorted(abs(track) for tour in tours for track in tour) == list(range(1, len(length) + 1))
    if not is_complete or len(loads) > len(capacity) or (loads > capacity[: len(loads)] + 1e-6).any():
        return math.inf
    total = 0.0
    for tour in map(np.array, tours):
        entered, left = 2 * abs(tour) - (tour > 0), 2 * abs(tour) - (tour < 0)
        total += cost[np.append(0, left), np.append(entered, 0)].sum()
    return total


def percent_over(length_m: float, reference_m: float) -> str:
    return f"{round(100 * (length_m / reference_m - 1), 2) + 0.0:+.2f}%" if math.isfinite(length_m) else "no plan"


def print_row(cells: Iterable[object], is_header: bool = False) -> None:
    texts = [str(cell) for cell in cells]
    print(f"| {' | '.join(texts)} |", flush=True)
    if is_header:
        print("|---" * len(texts) + "|")
