"""What the solver's benchmarks share: the problems, and a pricing of tours that does not rely on the solver."""

from __future__ import annotations

import argparse
import csv
import json
import math
import runpy
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

import numpy as np

from arp_core.solver import load_problem, solve

RECTANGLES = {"8rt": 94.439, "12rta": 146.027, "12rtb": 145.602, "20rt": 235.491}
"""The optima in the paper's Table 9."""
PAPER_SIZED = ("like-2A", "like-2B", "like-3A", "like-3B", "like-4A", "like-4B", "like-5A")
SECONDS = dict.fromkeys(PAPER_SIZED, 1) | {"field-200": 5, "farm-300": 5, "farm-1000": 30}
FRESH = 3


def parser_for(description: str | None, seeds: int = 5) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("shared", type=Path, help="the folder with make_problems.py and problems.csv")
    parser.add_argument("--seeds", type=int, default=seeds, help="how many runs each figure is the mean of")
    return parser


@contextmanager
def problem_files(shared: Path, fresh: int = 0) -> Iterator[dict[str, Path]]:
    """The shared problems, and `fresh` more farms of each size: `like-2A.1` and so on. No setting is tuned on those."""
    maker = runpy.run_path(str(shared / "make_problems.py"))
    with tempfile.TemporaryDirectory() as folder:
        maker["main"](Path(folder))
        for (place, (name, size)), number in product(enumerate(maker["FARMS"].items()), range(1, fresh + 1)):
            np.savez(Path(folder) / f"{name}.{number}.npz", **maker["farm"](*size, seed=1000 * number + place))
        yield {path.stem: path for path in sorted(Path(folder).iterdir())}


def kin(files: dict[str, Path], name: str) -> list[Path]:
    """A shared problem, and then the fresh ones of its size."""
    return [files[key] for key in sorted(files) if key.split(".")[0] == name]


def best_known(shared: Path) -> dict[str, float]:
    """The least of the shared values and our own."""
    best = dict(RECTANGLES)
    for path in (shared / "problems.csv", Path(__file__).with_name("best_known.csv")):
        with path.open() as file:
            for row in csv.DictReader(file):
                best[row["problem"]] = min(float(row["best_known"]), best.get(row["problem"], math.inf))
    return best


def timed_lengths_m(path: Path, seconds: float, seeds: int) -> list[float]:
    """Of `enda` on one thread. Like the peers it is held to processor time, so a busy computer does not count."""
    problem = load_problem(path)
    with patch("arp_core.solver.budget.time", SimpleNamespace(perf_counter=time.process_time)):
        runs = [solve(problem, seed=seed, time_limit=seconds, threads=1) for seed in range(seeds)]
    return [checked_length_m(path, run.tours) for run in runs]


def kept(folder: Path | None, name: str, run: Callable[[], Any]) -> Any:
    """What a peer gave, from `folder` if it is there: the peers take half an hour, and do not change with `enda`."""
    if folder is None:
        return run()
    if not (path := folder / f"{name}.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(run()))
    return json.loads(path.read_text())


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
