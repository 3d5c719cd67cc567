"""A batch from start to end: find the jobs, skip those that are done, run the rest, write what they return."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..options import Options
from ..read.job import check_options, hints_of, side_inputs
from ..store.whole import check_target, write_files
from ..support.cores import usable_cores
from ..support.drafts import sweep_drafts
from ..support.errors import FieldrouteError
from ..support.long_paths import real, unextended, usable
from ..support.monitor import Monitor
from ..support.own_files import is_ours, why_kept
from ..support.wording import Message, Words, option
from .journal import SUMMARY, Journal
from .local import run_locally
from .sources import Entry, count_fields, field_jobs, file_jobs, find_inputs, options_key, stems_of
from .task import Outcome, Task, suffixes_for

_SUMMARY_EVERY_S = 10.0
_MOST_AT_ONCE = 1024
_MOST_REPEATS = 3
_MOST_REMEMBERED = 200
_SUMMED = ("area_ha", "working_m", "non_working_m", "machine_s", "fuel_l", "cost")


@dataclass(frozen=True)
class BatchResult:
    jobs: int
    planned: int
    """In this run."""
    unchanged: int
    failed: int
    area_ha: float
    working_m: float
    non_working_m: float
    summary: Path
    machine_s: float = 0.0
    fuel_l: float | None = None
    cost: float | None = None


def run_batch(
    inputs: Sequence[Path | str],
    folder: Path | str,
    options: Options,
    monitor: Monitor | None = None,
    *,
    each_field: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    words: Words | None = None,
) -> BatchResult:
    """Setting `monitor.stop` ends the batch once the jobs that are under way have finished."""
    monitor, folder = monitor or Monitor(), usable(folder)
    if jobs is not None and jobs not in range(1, _MOST_AT_ONCE + 1):
        raise FieldrouteError(f"{option('jobs')} must be a whole number between 1 and {_MOST_AT_ONCE}, not {jobs!r}.")
    paths = find_inputs([usable(each) for each in inputs], folder, options)
    protected = [*paths, *side_inputs(options).values()]
    check_target(folder / SUMMARY, protected)
    _check_clashes(paths, folder, protected, () if each_field else suffixes_for(options))
    check_options(options)
    hints, key = hints_of(options, monitor), options_key(options)
    total = count_fields(paths, hints) if each_field else len(paths)
    cores = usable_cores()
    at_once = max(min(jobs or cores, total), 1)
    options = replace(options, threads=options.threads or (1 if scheduler else max(cores // at_once, 1)))
    entries = field_jobs(paths, options, key, hints) if each_field else file_jobs(paths, options, key)

    folder.mkdir(parents=True, exist_ok=True)
    with closing(Journal(folder)) as journal:
        sweep_drafts(folder)
        batch = _Batch(journal, total, protected, monitor, (words or Words()).in_units(options.units))
        outcomes: Any
        if scheduler:
            from .cluster import run_on_cluster

            outcomes = run_on_cluster(batch.to_do(entries), scheduler, jobs, monitor)
        else:
            outcomes = run_locally(batch.to_do(entries), at_once, monitor)
        try:
            with closing(outcomes):
                for task, outcome in outcomes:
                    batch.finish(task, outcome)
        finally:
            if batch.entered:
                journal.write_summary()
        return batch.result()


def _clash(path: Path, inputs: Collection[tuple[int, int]]) -> str:
    """Why a job must not write there. Empty if it may."""
    why = f"{path} is an input, and is never written over." if _identity(path) in inputs else why_kept(path)
    return why and Message(f"{why} Choose another {option('output')}.")


def _check_clashes(paths: Sequence[Path], folder: Path, protected: Sequence[Path], suffixes: Sequence[str]) -> None:
    """Refuses outputs that are in the way. An edited plan is not, unless its job turns out to have changed."""
    inputs = {identity for path in protected if (identity := _identity(path))}
    for output in (usable(folder / (stem + suffix)) for stem in stems_of(paths) for suffix in suffixes):
        if (_identity(output) in inputs or not is_ours(output)) and (clash := _clash(output, inputs)):
            raise FieldrouteError(clash)


class _Batch:
    def __init__(self, journal: Journal, total: int, protected: Sequence[Path], monitor: Monitor, words: Words) -> None:
        self.words = words
        self.journal, self.total, self.monitor = journal, total, monitor
        self.inputs = {identity for path in protected if (identity := _identity(path))}
        self.entered = self.planned = self.unchanged = self.failed = 0
        self.summarised = time.monotonic()
        self.said: Counter[str] = Counter()

    def to_do(self, entries: Iterator[Entry]) -> Iterator[Task]:
        self._report()
        for task, failure in entries:
            if self.monitor.stop.is_set():
                return
            self.entered += 1
            if self.journal.keep(task, self.entered):
                self.unchanged += 1
                self._report()
            elif clash := next(filter(None, (_clash(path, self.inputs) for path in self.journal.outputs(task))), ""):
                self.finish(task, Outcome(clash))
            elif failure:
                self.finish(task, failure)
            else:
                yield replace(task, folder=real(self.journal.folder))

    def finish(self, task: Task, outcome: Outcome) -> None:
        try:
            files = {path: outcome.files[path.suffix] for path in self.journal.outputs(task) if outcome.files}
            write_files(files, sweep=False)
        except FieldrouteError as error:
            outcome = Outcome(error.message)
        if outcome.failure and any(map(is_ours, self.journal.outputs(task))):
            outcome = replace(
                outcome, failure=Message(outcome.failure, " The files of its name are from an earlier run.")
            )
        warnings = tuple(map(self.words.of, outcome.warnings))
        self.journal.finish(task, replace(outcome, failure=self.words.of(outcome.failure), warnings=warnings))
        self.failed += bool(outcome.failure)
        self.planned += not outcome.failure
        for warning in outcome.warnings:
            self.said[warning] += 1
            if self.said[warning] <= _MOST_REPEATS:
                last = self.said[warning] == _MOST_REPEATS
                self.monitor.warn(
                    Message(f"{task.name}: ", warning, f" (From here on only in {SUMMARY}.)" if last else "")
                )
        if len(self.said) > _MOST_REMEMBERED:
            self.said = Counter(dict(self.said.most_common(_MOST_REMEMBERED // 2)))
        if outcome.failure:
            self.monitor.warn(Message(f"{task.name} failed: ", outcome.failure))
        if time.monotonic() - self.summarised > _SUMMARY_EVERY_S:
            with suppress(FieldrouteError):  # A spreadsheet may have it open for now. The last one tells.
                self.journal.write_summary()
            self.summarised = time.monotonic()
        self._report()

    def _report(self) -> None:
        done = self.planned + self.unchanged + self.failed
        self.monitor.progress(f"{done:,} of {self.total:,} jobs", done / max(self.total, done, 1))

    def result(self) -> BatchResult:
        sums: dict[str, float] = dict.fromkeys(_SUMMED[:3], 0.0)
        for row in self.journal.rows():
            sums |= {name: sums.get(name, 0.0) + row[name] for name in _SUMMED if name in row}
        summary = Path(unextended(self.journal.folder / SUMMARY))
        return BatchResult(self.entered, self.planned, self.unchanged, self.failed, summary=summary, **sums)


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name of one file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
