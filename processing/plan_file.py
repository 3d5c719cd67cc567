"""Reads what the plugin needs from a plan GeoPackage, and puts a finished one in its place."""

from __future__ import annotations

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from ..arp_core.support.drafts import draft_beside, why_stuck
from ..arp_core.support.long_paths import usable
from ..arp_core.support.own_files import ways_to
from ..arp_core.support.workdays import Calendar
from .bridge.child import PluginError

# From the top of the map to the bottom.
LAYER_TITLES = {
    "depot": "Depot",
    "positions": "Machines at the start",
    "stations": "Stations",
    "entrances": "Entrances",
    "route": "Route",
    "tramlines": "Tramlines",
    "tracks": "Tracks",
    "rows": "Rows",
    "guidance": "Stored guidance lines",
    "passable": "Passable ground",
    "unworked": "Unworked land",
    "swept": "Swept by the implement",
    "done": "Done before",
    "headlands": "Headlands",
    "fields": "Fields",
    "tours": "Tours",
}


def rows(plan: Path, query: str) -> list[Any]:
    if not usable(plan).is_file():  # SQLite would make one.
        raise sqlite3.OperationalError(f"{plan} is missing")
    with closing(sqlite3.connect(usable(plan))) as database:
        return database.execute(query).fetchall()


def tables(plan: Path) -> set[str]:
    return {name for (name,) in rows(plan, "SELECT name FROM sqlite_master WHERE type = 'table'")}


def has_tables(path: Path, *names: str) -> bool:
    try:
        return set(names) <= tables(path)
    except sqlite3.Error:
        return False


def is_plan(path: Path) -> bool:
    return has_tables(path, "fieldroute", "route")


def about(plan: Path) -> dict[str, Any]:
    """Its options, machines, totals and warnings."""
    return {key: json.loads(value) for key, value in rows(plan, "SELECT key, value FROM fieldroute")}


def calendar_in(facts: dict[str, Any]) -> Calendar:
    """From a plan's `about`."""
    return Calendar.of(facts["options"].get("start"), facts["options"].get("day_length"), facts.get("elapsed_s", 0.0))


def has_edited_tracks(plan: Path) -> bool:
    """GDAL stamps a table when it saves an edit, and the planner writes its own table after all the others."""
    stamps = dict(rows(plan, "SELECT table_name, last_change FROM gpkg_contents"))
    return bool(stamps.get("tracks", "") > stamps.get("fieldroute", "~"))


def driving_machines(plan: Path) -> list[str]:
    return [name for (name,) in rows(plan, "SELECT machine_name FROM tours GROUP BY machine ORDER BY machine")]


def layer_source(plan: Path, name: str) -> str:
    return f"{plan}|layername={name}"


def record_inputs(plan: Path, inputs: list[Path], folder: Path) -> None:
    """A plan lists its inputs so that no export writes over them, but the planner has seen only scratch copies."""
    with closing(sqlite3.connect(plan)) as database, database:
        database.execute("UPDATE fieldroute SET value = ? WHERE key = 'inputs'", (json.dumps(ways_to(inputs, folder)),))


def publish(staged: Path, target: Path) -> None:
    """Whole or not at all."""
    target = usable(target)
    with draft_beside(target) as draft:
        if not _overwritten_in_place(staged, target):
            if stuck := why_stuck(target):
                raise PluginError(stuck)
            shutil.copyfile(staged, draft)
            for journal in ("-wal", "-shm", "-journal"):
                Path(f"{target}{journal}").unlink(missing_ok=True)
            draft.replace(target)


def _overwritten_in_place(staged: Path, target: Path) -> bool:
    """QGIS often has the last plan open. Swapping the file would then fail on Windows, and elsewhere leave a stale
    journal to corrupt the new one, so SQLite does it in one transaction.
    """
    if not target.is_file():
        return False

    def give_up_if_locked(status: int, remaining: int, total: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, on which Python would wait for ever
            raise PluginError(f"{target} is being edited. Save or close it, or choose another file.")

    try:
        with closing(sqlite3.connect(staged)) as source, closing(sqlite3.connect(target, timeout=2)) as old:
            source.backup(old, progress=give_up_if_locked)
    except sqlite3.DatabaseError:
        return False
    return True
