"""What a batch has finished, kept on disk so that a killed run can go on and a long one needs no more memory."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..model import Totals
from ..store.spreadsheet import csv_lines
from ..store.whole import write_files
from ..support.errors import FieldrouteError
from ..support.long_paths import unextended, usable
from ..support.unforeseen import lack_of_room
from ..support.wording import option
from .task import Outcome, Task, suffixes_for

JOURNAL = ".fieldroute-batch"
SUMMARY = "summary.csv"
COLUMNS = (
    *("job", "input", "field", "status", "reason"),
    *(each.name for each in fields(Totals) if each.default is not None),
    *("seconds", "warnings"),
    *(each.name for each in fields(Totals) if each.default is None),
)


class Journal:
    """`place` is a job's position in this run; jobs of earlier runs that this one lacks have none."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self._open()
        except sqlite3.OperationalError as error:
            if disk := lack_of_room(error, str(folder / JOURNAL)):
                raise disk from None
            cause = "another batch is writing there" if "locked" in str(error) else str(error)
            raise FieldrouteError(f"Cannot use {folder}: {cause}. Choose another {option('output')}.") from None
        except sqlite3.DatabaseError:  # A damaged journal only means that the jobs are done again.
            (folder / JOURNAL).unlink()
            self._open()

    def _open(self) -> None:
        self._database = sqlite3.connect(self.folder / JOURNAL, timeout=1, isolation_level=None)
        try:
            self._database.executescript("""
                PRAGMA locking_mode = EXCLUSIVE;
                PRAGMA cache_size = 64;
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = NORMAL;
                CREATE TABLE IF NOT EXISTS jobs (name TEXT PRIMARY KEY, key TEXT, place INTEGER, row TEXT);
                UPDATE jobs SET place = NULL;
            """)
        except sqlite3.Error:
            self._database.close()
            raise

    def close(self) -> None:
        self._database.close()

    def outputs(self, task: Task) -> list[Path]:
        return [usable(self.folder / (task.name + suffix)) for suffix in suffixes_for(task.options)]

    def keep(self, task: Task, place: int) -> bool:
        """Whether an earlier run's plan still stands. If not, the job is entered as unfinished."""
        found = self._database.execute(
            "SELECT row FROM jobs WHERE name = ? AND key = ?", (task.name, task.key)
        ).fetchone()
        stands = bool(found) and all(path.is_file() and path.stat().st_size for path in self.outputs(task))
        row = json.loads(found[0]) if stands else {"status": "pending"}
        row |= {"job": task.name, "input": unextended(task.source), "field": task.parcel.name if task.parcel else ""}
        values = task.name, task.key if stands else None, place, json.dumps(row)
        self._database.execute("REPLACE INTO jobs VALUES (?, ?, ?, ?)", values)
        return stands

    def finish(self, task: Task, outcome: Outcome) -> None:
        (text,) = self._database.execute("SELECT row FROM jobs WHERE name = ?", (task.name,)).fetchone()
        row = json.loads(text) | outcome.totals | {"seconds": outcome.seconds, "warnings": " ".join(outcome.warnings)}
        row |= {"status": "failed" if outcome.failure else "planned", "reason": outcome.failure}
        key = None if outcome.failure else task.key
        self._database.execute("UPDATE jobs SET key = ?, row = ? WHERE name = ?", (key, json.dumps(row), task.name))

    def rows(self) -> Iterator[dict[str, Any]]:
        for (text,) in self._database.execute("SELECT row FROM jobs WHERE place NOT NULL ORDER BY place"):
            yield json.loads(text)

    def write_summary(self) -> None:
        write_files({self.folder / SUMMARY: csv_lines(COLUMNS, (map(row.get, COLUMNS) for row in self.rows()))})
