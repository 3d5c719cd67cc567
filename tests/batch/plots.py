"""Small fields for batches, and what a batch leaves behind."""

import csv
import os
import signal
import time

from read.farm import saved
from shapely import box

from arp_core.batch.task import Outcome


def plots(count):
    return [box(100 * index, 0, 100 * index + 60, 80 + index) for index in range(count)]


def plot_files(folder, count):
    return [saved(folder / f"plot{index:02}.geojson", [shape]) for index, shape in enumerate(plots(count))]


def summary(folder):
    with (folder / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["job"]: row for row in csv.DictReader(file)}


def written_at(folder):
    return {path.stem: path.stat().st_mtime_ns for path in folder.glob("*.gpkg")}


def die_if_asked(task, tell):
    """Stands in for planning, in a worker."""
    if task.name == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return Outcome(totals={"process": os.getpid()})


def compile_first(task, tell):
    """Stands in for planning whose first job has to compile."""
    started = time.time()
    if task.name == "first":
        tell("Compiling")
        time.sleep(1)
    return Outcome(totals={"started": started, "ended": time.time()})
