"""The same jobs on a Dask cluster. A job carries its files with it, so the workers need no shared disk."""

from __future__ import annotations

import logging
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

from .. import __version__
from ..read import limits
from ..read.formats import main_file
from ..read.job import files_of_input, side_inputs
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.monitor import Monitor
from ..support.wording import option
from .task import Outcome, Task, run_task

_CONNECT_S = 10
_JOBS_FOR_THREAD = 2
_LOOK_AROUND_S = 2


@dataclass(frozen=True)
class _Packed:
    """One input's files, by their paths from the folder that holds it."""

    name: str
    files: Mapping[str, bytes]

    @classmethod
    def of(cls, name: str, path: Path) -> _Packed:
        path = main_file(path)
        path = usable(real(path)) if path.is_dir() else path
        files = files_of_input(name, path)
        limits.check_size(path.name, sum(file.stat().st_size for file in files), limits.MOST_UNPACKED_BYTES)
        return cls(path.name, {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files})

    def unpack(self, folder: Path) -> Path:
        for name, data in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        return folder / self.name


@dataclass(frozen=True)
class _Shipment:
    """Dask leaves an object of this kind alone, where it would search a list or a dict for its own keys."""

    task: Task
    inputs: Mapping[str, _Packed]
    version: str = __version__

    def __call__(self) -> Outcome:
        if self.version != __version__:
            return Outcome(f"A worker has Fieldroute {__version__}, not {self.version}. Install the same on all.")
        with tempfile.TemporaryDirectory(prefix="fieldroute-") as scratch:
            paths: dict[str, Any] = {name: each.unpack(Path(scratch, name)) for name, each in self.inputs.items()}
            source = paths.pop("fields", self.task.source)
            return run_task(replace(self.task, source=source, options=replace(self.task.options, **paths)))


def _shipment(task: Task) -> _Shipment:
    """No path travels: it would mean nothing there, and Windows and Linux cannot unpickle each other's."""
    sides = side_inputs(task.options)
    inputs = sides if task.parcel else {"fields": task.source, **sides}
    bare: Any = dict.fromkeys(sides)
    source: Any = PurePosixPath(task.source.name)
    portable = replace(task, source=source, folder=None, options=replace(task.options, **bare))
    return _Shipment(portable, {name: _Packed.of(name, path) for name, path in inputs.items()})


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise FieldrouteError(
            f'{option("scheduler")} needs Dask. Install it here and on the workers: pip install "dask[distributed]".'
        ) from None
    for name in ("distributed", "distributed.client"):  # They log a lost connection with a traceback.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError):
        raise FieldrouteError(
            f"No Dask scheduler answers at {address}. Check that it runs, and that the address is like tcp://HOST:8786."
        ) from None


def run_on_cluster(
    tasks: Iterator[Task], address: str, at_once: int | None, monitor: Monitor
) -> Iterator[tuple[Task, Outcome]]:
    """Only a few jobs are out at a time. Dask gives a lost worker's jobs to another."""
    running: dict[Any, Task] = {}
    woken, more, had_workers = threading.Event(), True, True
    with _connect(address) as client:
        while more or running:
            threads = _threads(client, address)
            if had_workers and not threads:
                monitor.note(f"The scheduler at {address} has no workers. Waiting for one.")
            had_workers = threads > 0
            room = max((at_once or _JOBS_FOR_THREAD * max(threads, 1)) - len(running), 0)
            taken = list(islice(tasks, room))
            more = more and len(taken) == room
            for task in taken:
                try:
                    shipment = _shipment(task)
                except (OSError, FieldrouteError) as error:
                    yield task, Outcome(str(error))
                    continue
                future = client.submit(shipment, key=f"fieldroute-{uuid.uuid4().hex}")
                future.add_done_callback(lambda _: woken.set())
                running[future] = task
            if running:
                woken.wait(_LOOK_AROUND_S)
                woken.clear()
            for future in [future for future in running if future.done()]:
                outcome = _outcome(future, address)
                future.release()
                yield running.pop(future), outcome


def _threads(client: Any, address: str) -> int:
    try:
        if client.status == "running":
            return sum(client.nthreads().values())
    except (OSError, RuntimeError, CancelledError):
        pass
    raise _lost(address)


def _outcome(future: Any, address: str) -> Outcome:
    from distributed import KilledWorker

    if future.cancelled():
        raise _lost(address)
    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return Outcome("Every worker that tried this job died, perhaps for lack of memory.")
    except Exception as error:
        return Outcome(
            f"The cluster could not run this job ({type(error).__name__}: {error}). Is Fieldroute installed there?"
        )
    return outcome


def _lost(address: str) -> FieldrouteError:
    return FieldrouteError(f"The scheduler at {address} is gone. Once it is back, the same command goes on from here.")
