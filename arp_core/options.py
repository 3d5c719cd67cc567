"""Every option of a job, defined once for the command, the Python API and the QGIS dialogs.

QGIS imports this file, so it needs only the standard library, and runs on Python 3.8.
"""

from __future__ import annotations

from dataclasses import MISSING, dataclass, field
from pathlib import Path
from typing import Any

ALGORITHMS = ("enda", "enda-paper", "ga", "tabu", "exact")


def _option(kind: str, label: str, text: str, default: Any = None, **more: Any) -> Any:
    """`more` may hold `unit`, `choices`, `flag` (where it is not the name), `advanced` and `layout`."""
    return field(default=default, metadata={"kind": kind, "label": label, "help": text, **more})


@dataclass(frozen=True)
class Options:
    """What to plan for. Pass these by name. Those marked `layout` shape the headlands and tracks."""

    width: float = _option("length", "Working width", "working width of the implement", MISSING, unit="m", layout=True)
    radius: float = _option("length", "Turning radius", "least turning radius", MISSING, unit="m", layout=True)
    clearance: float | None = _option(
        "length",
        "Clearance",
        "least distance from the machine's centre line to a boundary or obstacle (default: half the width)",
        unit="m",
        layout=True,
        advanced=True,
    )
    reverse: bool = _option("flag", "May reverse", "the machine may back up while not working", False, layout=True)
    headland_passes: int | None = _option(
        "count",
        "Headland passes",
        "depth of the headland, in widths (default: the best that lets the machine turn)",
        layout=True,
        advanced=True,
    )
    headland_work: str = _option(
        "choice",
        "Work the headland",
        "work each field's headland before its tracks (harvest), after them (sowing), or not at all",
        "first",
        choices=("first", "last", "none"),
        layout=True,
    )
    angle: float | str | None = _option(
        "number_or_column",
        "Track direction",
        "degrees clockwise from true north, or a column that holds them (default: the best for each field)",
        unit="°",
        layout=True,
        advanced=True,
    )
    ab_lines: Path | None = _option(
        "lines", "AB lines", "guidance lines: a field's tracks run on and parallel to its line", layout=True
    )
    depot: tuple[float, float] | Path | None = _option(
        "place", "Depot", "LON,LAT or a file: where every tour starts and ends (default: the most central entrance)"
    )
    entrances: Path | None = _option("points", "Entrances", "points; a field that has some is entered nowhere else")
    obstacles: Path | None = _option("shapes", "Obstacles", "polygons, points or lines to keep clear of", layout=True)
    obstacle_buffer: float = _option(
        "length",
        "Size of point and line obstacles",
        "how far an obstacle given as a point or a line reaches from it",
        1.0,
        unit="m",
        layout=True,
        advanced=True,
    )
    roads: Path | None = _option(
        "lines", "Roads", "lines to follow between entrances (default: the shortest way around the fields)"
    )
    capacity: tuple[float, ...] = _option(
        "lengths", "Capacities", "one machine each, with the working metres that it holds on one tour", (), unit="m"
    )
    machines: Path | None = _option("table", "Machines", "a CSV table of machines: name, count and capacity")
    crop_yield: float | str | None = _option(
        "number_or_column",
        "Yield",
        "tonnes per hectare, or a column that holds them; the table of machines is then in tonnes",
        unit="t/ha",
        flag="yield",
        advanced=True,
    )
    trips: int | None = _option("count", "Most trips", "most tours for one machine (default: any)", advanced=True)
    objective: str = _option(
        "choice",
        "Objective",
        "least non-working distance, or earliest finish of the whole fleet",
        "distance",
        choices=("distance", "time"),
    )
    work_speed: float = _option("number", "Working speed", "speed while working", 8.0, unit="km/h", advanced=True)
    turn_speed: float = _option(
        "number", "Turning speed", "speed while idle in a field", 6.0, unit="km/h", advanced=True
    )
    road_speed: float = _option("number", "Road speed", "speed outside the fields", 20.0, unit="km/h", advanced=True)
    unload_time: float = _option(
        "number", "Unloading time", "time at the depot between two tours", 300.0, unit="s", advanced=True
    )
    algorithm: str = _option("choice", "Algorithm", "the search method", "enda", choices=ALGORITHMS, advanced=True)
    seed: int = _option("integer", "Seed", "the same input and seed give the same plan", 0, advanced=True)
    time_limit: float | None = _option(
        "number", "Time limit", "time for the search (default: an effort that suits the job)", unit="s", advanced=True
    )
    threads: int | None = _option("count", "Threads", "cores to use (default: all)", advanced=True)
    layer: str | None = _option("text", "Layer", "which layer holds the fields", layout=True, advanced=True)
    crs: str | None = _option("text", "CRS", "the CRS of a file that states none", layout=True, advanced=True)

    @property
    def clearance_m(self) -> float:
        return self.width / 2 if self.clearance is None else self.clearance
