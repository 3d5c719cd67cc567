"""One job as a worker sees it. It returns the files' bytes, so only the process that keeps the journal writes."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..export.outputs import rendered
from ..model import Job
from ..options import Options, is_local_metres
from ..read.job import hints_of, job_of, named_after, read_job, side_inputs
from ..read.layer import Layer, Parcel
from ..store.geopackage import plain
from ..support.errors import FieldrouteError
from ..support.monitor import Monitor
from ..support.unforeseen import unexpected

# A field that is planned alone cannot leave its neighbours their entrances, so it takes only those right beside it.
_OWN_ENTRANCE_M = 10.0


def suffixes_for(options: Options) -> tuple[str, ...]:
    """The endings of a job's files. GeoJSON needs a place on Earth."""
    return (".gpkg",) if is_local_metres(options.crs) else (".gpkg", ".geojson")


@dataclass(frozen=True)
class Task:
    name: str
    """The stem of its outputs."""
    source: Path
    options: Options
    key: str = ""
    """Changes when the input or the options do."""
    parcel: Parcel | None = None
    """With --each-field, the one field to plan."""
    own: tuple[Layer, ...] = ()
    """The obstacles, AB lines and entrances that came in the same file as `parcel`."""
    folder: Path | None = None
    """Where the plan will lie, if the worker shares that disk."""


@dataclass(frozen=True)
class Outcome:
    failure: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    totals: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0


class _Listener(Monitor):
    def __init__(self, tell: Callable[[str], None] | None) -> None:
        super().__init__()
        self.tell = tell
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def note(self, message: str) -> None:
        if self.tell:
            self.tell(message)


def run_task(task: Task, tell: Callable[[str], None] | None = None) -> Outcome:
    from ..plan import plan_job  # The process that hands out the jobs needs no numba.

    started, listener = time.perf_counter(), _Listener(tell)
    try:
        plan = plan_job(_job(task, listener), listener)
        files = {suffix: rendered(plan, suffix, task.folder) for suffix in suffixes_for(task.options)}
    except Exception as error:
        failure = error.message if isinstance(error, FieldrouteError) else unexpected(error)
        return Outcome(failure, warnings=tuple(listener.warnings), seconds=time.perf_counter() - started)
    return Outcome("", files, plain(plan.totals.known()), tuple(listener.warnings), time.perf_counter() - started)


def _job(task: Task, monitor: Monitor) -> Job:
    if task.parcel is None:
        return read_job(task.source, task.options, monitor)
    hints = hints_of(task.options, monitor)
    job = job_of([task.parcel], task.own, task.source.name, task.options, hints, _OWN_ENTRANCE_M)
    return named_after(replace(job, inputs=(task.source, *side_inputs(task.options).values())), task.source)
