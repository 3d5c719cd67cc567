"""Every option of a job, defined once for the command, the Python API and the QGIS dialogs.

QGIS imports this file, so it needs only the standard library, and runs on Python 3.8.
"""

# ruff: noqa: RUF009  `_option` makes a dataclass field, not a shared default.

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import MISSING, dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import Any

from .support.errors import FieldrouteError
from .support.option_values import check_degrees, duration, moment, parse
from .support.wording import option, setting

ALGORITHMS = ("enda", "enda-paper", "ga", "tabu", "exact")
EXPORT_FORMATS = (
    *("geojson", "isoxml", "isoxml-v3", "shapefile", "kml", "gpx", "agopengps", "waypoints", "html", "png", "csv"),
)
PATTERNS = ("adjacent", "skip", "lands")
"""The orders of tracks that a driver can keep in mind."""
AT_ENTRANCES = "entrances"
TRANSFORMATIONS_VARIABLE = "FIELDROUTE_TRANSFORMATIONS"
"""In which QGIS tells the planner how it goes to WGS 84."""
HEADLAND_FORMS = ("none", "area", "inner-edge")
"""How ISOXML carries the headland."""
_NARROWEST_FARM_MACHINE_M = 2.0
_SPEEDS = (0.1, 200)
_SAME_WIDTH = 0.002
_USUAL_OPERATION = {"first": "harvest", "last": "sow", "none": "spray"}


def _option(kind: str, label: str, text: str, default: Any = None, **more: Any) -> Any:
    """`more` may hold `unit`, `choices`, `limits`, `decimal_marks`, `advanced` and `layout`."""
    return field(default=default, metadata={"kind": kind, "label": label, "help": text, **more})


def _machine_length(label: str, text: str, least: float, most: float) -> Any:
    return _option("length", label, text, 0.0, unit="m", layout=True, advanced=True, limits=(least, most))


def _advanced_number(
    label: str, text: str, unit: str, limits: tuple[float, float], default: float | None = None
) -> Any:
    return _option("number", label, text, default, unit=unit, advanced=True, limits=limits)


@dataclass(frozen=True)
class Options:
    """What to plan for. Pass these by name. Those marked `layout` shape the headlands and tracks.

    A value may be given as it would be typed, such as "30ft". A wrong one raises FieldrouteError.
    """

    width: float = _option(
        "length", "Working width", "working width of the implement", MISSING, unit="m", layout=True, limits=(0.1, 200)
    )
    radius: float = _option(
        "length",
        "Turning radius",
        "least turning radius; 0 turns on the spot",
        MISSING,
        unit="m",
        layout=True,
        limits=(0, 100),
    )
    clearance: float | None = _option(
        "length",
        "Clearance",
        "least distance from the machine's centre line to a boundary or obstacle (default: half the width)",
        unit="m",
        layout=True,
        advanced=True,
        limits=(0, 200),
    )
    operation: str | None = _option(
        "choice",
        "Operation",
        "idle driving keeps to cut ground, to unsown ground, or to the wheel lines "
        "(default: harvest; sow with tramlines or the headland last; spray if it is not worked)",
        choices=("harvest", "sow", "spray"),
        layout=True,
    )
    reverse: bool = _option("flag", "May reverse", "the machine may back up while not working", False, layout=True)
    steering_distance: float = _machine_length(
        "Steering distance", "how far it drives while the wheel goes from straight to full lock", 0, 30
    )
    implement_offset: float = _machine_length(
        "Implement offset",
        "from the fixed axle back to a mounted implement or to the hitch; negative for a header in front",
        -30,
        30,
    )
    trailer_length: float = _machine_length(
        "Trailer length", "from the hitch to a trailed implement's axle, where it works", 0, 50
    )
    overlap: float = _machine_length("Overlap", "how much neighbouring swaths share", 0, 100)
    turn_outside: float = _machine_length(
        "Turning strip outside", "the width of a strip around each field that may be driven on", 0, 200
    )
    headland_passes: int | None = _option(
        "count",
        "Headland passes",
        "depth of the headland, in widths (default: the best that lets the machine turn)",
        layout=True,
        advanced=True,
        limits=(0, 100),
    )
    headland_work: str | None = _option(
        "choice",
        "Work the headland",
        "work each field's headland before its tracks, after them, or not at all "
        "(default: first for a harvest, or else last)",
        choices=("first", "last", "none"),
        layout=True,
        advanced=True,
    )
    headland_direction: str | None = _option(
        "choice",
        "Headland direction",
        "the way round that the outer passes are worked (default: either)",
        choices=("clockwise", "anticlockwise"),
        layout=True,
        advanced=True,
    )
    angle: float | str | None = _option(
        "number_or_column",
        "Track direction",
        "degrees clockwise from true north, or a column that holds them (default: the best for each field)",
        unit="°",
        layout=True,
        advanced=True,
        limits=(-360, 360),
    )
    ab_lines: Path | None = _option(
        "lines", "AB lines", "guidance lines or curves: tracks run on and parallel to the nearest", layout=True
    )
    track_shape: str = _option(
        "choice",
        "Track shape",
        "parallel to a line, to a stretch of the boundary, or to all of it; across the slope; "
        "or the cheapest of the first three",
        "straight",
        choices=("straight", "curved", "rings", "contour", "best"),
        layout=True,
    )
    tracks: Path | None = _option(
        "lines", "Given tracks", "lines to work as they are, such as a plan's own tracks after editing", layout=True
    )
    rows: Path | None = _option(
        "lines", "Rows", "lines of vines or trees: the alleys between and beside them are worked", layout=True
    )
    dem: Path | None = _option(
        "raster", "Heights", "a raster of heights, for contours and the plan's slopes", layout=True, advanced=True
    )
    dem_unit: str | None = _option(
        "choice",
        "Unit of the heights",
        "that of the raster's heights (default: what it states, or else that of its map)",
        choices=("metres", "feet"),
        layout=True,
        advanced=True,
    )
    passable: Path | None = _option(
        "areas", "Passable ground", "polygons that are driven over with the implement up", layout=True, advanced=True
    )
    tramlines: float | None = _option(
        "length",
        "Tramlines",
        "the width of the sprayer that will follow a sowing plan",
        unit="m",
        layout=True,
        advanced=True,
        limits=(0.1, 200),
    )
    depot: tuple[float, float] | Path | None = _option(
        "place", "Depot", "LON,LAT or a file: where the day starts and ends (default: the most central entrance)"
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
        limits=(0.01, 1000),
    )
    roads: Path | None = _option(
        "lines", "Roads", "lines to follow between entrances (default: the shortest way around the fields)"
    )
    stations: Path | str | None = _option(
        "stations",
        "Stations",
        "points or silos to unload or refill at besides the depot, or the word entrances for any of those",
    )
    capacity: tuple[float | str, ...] = _option(
        "lengths",
        "Capacities",
        "one machine each, with what it holds on one tour: working metres, or as in 3000l, 8t or 300bu",
        (),
        unit="m",
        limits=(0.001, math.inf),
    )
    machines: Path | None = _option("table", "Machines", "a CSV table of machines: name, count and capacity")
    crop_yield: float | str | None = _option(
        "number_or_column",
        "Yield",
        "tonnes per hectare, or as in 180bu/ac, or a column that holds them; capacities are then in that unit",
        unit="t/ha",
        advanced=True,
        limits=(0.001, 1000),
    )
    rate: str | None = _option(
        "rate",
        "Rate",
        "a rate or yield with its unit, as in 200l/ha, 150kg/ha or 180bu/ac; or a column and its unit, as in dose:l/ha",
        advanced=True,
    )
    done: Path | None = _option(
        "log", "Ground already worked", "polygons, lines or a machine's log of the ground already worked", advanced=True
    )
    positions: Path | None = _option(
        "points",
        "Positions",
        "points with machine, heading_deg and load: where machines stand now (default: the depot)",
        advanced=True,
    )
    pattern: str = _option(
        "choice",
        "Pattern",
        "the order of a field's tracks: searched, or one that a driver can keep in mind",
        "best",
        choices=("best", *PATTERNS),
    )
    trips: int | None = _option(
        "count", "Most trips", "most tours for one machine (default: any)", advanced=True, limits=(1, 100000)
    )
    objective: str = _option(
        "choice",
        "Objective",
        "least non-working distance; earliest finish of the whole fleet; or least money, and without prices least "
        "machine hours",
        "cost",
        choices=("distance", "time", "cost"),
        layout=True,
    )
    work_speed: float = _advanced_number("Working speed", "speed while working", "km/h", _SPEEDS, 8.0)
    turn_speed: float = _advanced_number("Turning speed", "speed while idle in a field", "km/h", _SPEEDS, 6.0)
    road_speed: float = _advanced_number("Road speed", "speed outside the fields", "km/h", _SPEEDS, 20.0)
    reverse_speed: float = _advanced_number(
        "Reversing speed", "speed while backing up, if the turning speed is not less", "km/h", _SPEEDS, 4.0
    )
    shift_time: float = _advanced_number("Gear change", "time for each change of gear", "s", (0, 600), 3.0)
    unload_time: float = _advanced_number(
        "Unloading time", "time at the depot or a station between two tours", "s", (0, 86400), 300.0
    )
    hourly_cost: float | None = _option(
        "number",
        "Hourly cost",
        "of a machine and its driver, without fuel, in any currency",
        advanced=True,
        limits=(0, 1e9),
    )
    fuel_working: float | None = _advanced_number("Fuel while working", "what it burns at work", "l/h", (0, 500))
    fuel_idle: float | None = _advanced_number(
        "Fuel while driving idle", "what it burns in turns and on the road (default: as while working)", "l/h", (0, 500)
    )
    fuel_price: float | None = _advanced_number(
        "Fuel price", "of a litre, or as in 3.80/gal, in the currency of the hourly cost", "/l", (0, 1e6)
    )
    start: str | None = _option(
        "moment", "Start", "the first morning, in local time, as in 2027-08-02T07:00 (default: times count from 0:00)"
    )
    day_length: float | None = _option(
        "number",
        "Day length",
        "time worked each day, after which a machine stays where it is (default: one unbroken day)",
        unit="h",
        limits=(0.25, 24),
    )
    algorithm: str = _option("choice", "Algorithm", "the search method", "enda", choices=ALGORITHMS, advanced=True)
    seed: int = _option(
        "integer", "Seed", "the same input and seed give the same plan", 0, advanced=True, limits=(0, 4294967295)
    )
    time_limit: float | None = _option(
        "number",
        "Time limit",
        "time for the search (default: an effort that suits the job)",
        unit="s",
        advanced=True,
        limits=(0, 604800),
        decimal_marks=".",  # Scripts pass the seconds that they have measured.
    )
    threads: int | None = _option("count", "Threads", "cores to use (default: all)", advanced=True, limits=(1, 1024))
    units: str = _option(
        "choice",
        "Units",
        "for what people read; files and JSON stay metric",
        "metric",
        choices=("metric", "us"),
        layout=True,
        advanced=True,
    )
    layer: str | None = _option("text", "Layer", "which layer holds the fields", layout=True, advanced=True)
    crs: str | None = _option(
        "text",
        "CRS",
        "the CRS of a file that states none; local for metres on a map of its own",
        layout=True,
        advanced=True,
    )
    overlaps: str = _option(
        "choice",
        "Overlapping fields",
        "refuse fields that overlap by more than a sliver, or trim the larger one",
        "refuse",
        choices=("refuse", "trim"),
        layout=True,
        advanced=True,
    )
    name_column: str | None = _option(
        "text",
        "Name column",
        "the column that holds the fields' names (default: one called name, or the like)",
        layout=True,
        advanced=True,
    )
    encoding: str | None = _option(
        "text", "Code page", "the code page of a file that states none, such as cp1250", layout=True, advanced=True
    )
    profile: Path | None = _option(
        "profile",
        "Saved machine",
        "a saved machine's file, or the name of an example; any option that is given overrules it",
        layout=True,
    )
    machine_name: str | None = _option(
        "text", "Machine's name", "what the plan calls a machine that no table names (default: Machine)", advanced=True
    )
    farm_name: str | None = _option(
        "text",
        "Farm's name",
        "for the report and the printed maps (default: that of the fields' file)",
        layout=True,
        advanced=True,
    )

    def __post_init__(self) -> None:
        for name in OPTIONS:
            object.__setattr__(self, name, checked(name, getattr(self, name)))
        if isinstance(self.depot, tuple) and not is_local_metres(self.crs):
            try:
                check_degrees(*self.depot)
            except ValueError as error:
                raise FieldrouteError(f"{option('depot')} {error}") from None
        if self.capacity and self.machines:
            raise FieldrouteError(
                f"{option('capacity')} and {option('machines')} both describe the fleet. Give only one of them."
            )
        if self.rate and self.crop_yield is not None:
            raise FieldrouteError(
                f"{option('rate')} and {option('crop_yield')} both say what a hectare takes. Give only one of them."
            )
        if self.operation is None:
            object.__setattr__(self, "operation", implied_operation(self.tramlines, self.rows, self.headland_work))
        if self.headland_work is None:
            usual = "none" if self.rows else "first" if self.operation == "harvest" else "last"
            object.__setattr__(self, "headland_work", usual)
        for reason in (*_impossible(self), *_clashing_lines(self)):
            raise FieldrouteError(reason)

    @property
    def pitch_m(self) -> float:
        """The distance from one track to the next."""
        return self.width - self.overlap

    @property
    def implement_reach_m(self) -> float:
        return abs(self.implement_offset) + self.trailer_length

    @property
    def gate_zone_m(self) -> float:
        """This near an entrance, the machine only has to stay in the field."""
        return self.clearance_m + 2 * self.radius + self.implement_reach_m

    @property
    def spares_headland(self) -> bool:
        """Whether the order of work lets idle driving spare the headland's own crop too."""
        return self.headland_work != "none" and self.operation == _USUAL_OPERATION[str(self.headland_work)]

    @property
    def crop_rule(self) -> str:
        """The operation whose rule idle driving obeys. Among rows, any machine keeps to its lines as a sprayer does."""
        return "spray" if self.rows else str(self.operation)

    @property
    def tracks_a_tramline(self) -> int:
        return round((self.tramlines or 0) / self.pitch_m)

    @property
    def clearance_m(self) -> float:
        return self.width / 2 if self.clearance is None else self.clearance

    @property
    def scale(self) -> float:
        """Tolerances are set for farm machines, and shrink by this for a narrower one, such as a mower."""
        return min(self.width / _NARROWEST_FARM_MACHINE_M, 1.0)


OPTIONS = {each.name: each for each in fields(Options)}
PACE_OPTIONS = (
    *("work_speed", "turn_speed", "road_speed", "reverse_speed", "shift_time", "unload_time"),
    *("hourly_cost", "fuel_working", "fuel_idle"),
)
"""Those in which the machines of one job may differ, besides their capacity."""
DAY_OPTIONS = (
    *("stations", "capacity", "machines", "crop_yield", "rate", "done", "positions", "pattern", "trips", "objective"),
    *PACE_OPTIONS,
    *("fuel_price", "start", "day_length", "algorithm", "seed", "time_limit", "threads", "units", "crs", "encoding"),
)
"""Those that may change when a plan is planned again."""
ONE_OF = (("capacity", "machines"), ("crop_yield", "rate"))
"""Two ways to say the same. Giving one replaces the other where that was saved."""


def implied_operation(tramlines: object, rows: object, headland_work: str | None) -> str:
    """The operation of a job that names none."""
    return "sow" if tramlines else _USUAL_OPERATION[headland_work or ("none" if rows else "first")]


def _impossible(options: Options) -> Iterator[str]:
    if options.trailer_length and options.reverse:
        yield (
            f"A trailed implement would jackknife when backing up, so {option('trailer_length')} rules out "
            f"{option('reverse')}. Leave one of them out."
        )
    for name, why in (
        ("trailer_length", "would run into its trailer"),
        ("steering_distance", "steers at a standstill"),
    ):
        if getattr(options, name) and not options.radius:
            yield f"A machine that turns on the spot {why}. Give its real {option('radius')}, or no {option(name)}."
    if options.overlap > options.width / 2:
        yield (
            f"{option('overlap')} is {options.overlap:g} m, so all ground would be worked twice. "
            f"Give at most half of {option('width')}, in metres: {options.width / 2:g}."
        )
    if options.headland_passes == 0 and options.turn_outside <= options.clearance_m:
        yield (
            f"{option('headland_passes', 0)} leaves nowhere to turn. Ask for at least 1, or give "
            f"{option('turn_outside')} a strip that is wider than the clearance of {options.clearance_m:g} m."
        )
    if options.headland_direction and (options.headland_work == "none" or options.headland_passes == 0):
        yield f"{option('headland_direction')} is for the headland passes, and none are to be worked. Leave it out."


def _clashing_lines(options: Options) -> Iterator[str]:
    shape = option("track_shape", options.track_shape) if options.track_shape != "straight" else None
    named = ("tracks", "rows", "ab_lines", "angle", "tramlines")
    ways = [*(option(name) for name in named if getattr(options, name) is not None), *filter(None, [shape])]
    if len(ways) > 1 and (options.tracks or options.rows):
        yield f"{ways[0]} settles where the lines lie, so {ways[1]} has nothing to shape. Leave one of them out."
    if shape and isinstance(options.angle, float):
        yield f"{option('angle')} asks for straight tracks, and {shape} for others. Leave one of them out."
    if options.rows and options.headland_work != "none":
        yield f"With {option('rows')}, only the alleys are worked. Leave out {option('headland_work')}."
    if not options.tramlines:
        return
    if options.operation != "sow":
        yield f"{option('tramlines')} are left while sowing. Leave them out, or {setting('operation', 'sow')}."
    count = max(options.tracks_a_tramline, 2)
    if abs(count * options.pitch_m - options.tramlines) > _SAME_WIDTH * options.tramlines:
        yield (
            f"{option('tramlines')} must be two or more whole widths of {options.pitch_m:g} m, or the sprayer would "
            f"leave stripes. The nearest is {count * options.pitch_m:g}."
        )
    if options.headland_work != "none" and (options.headland_passes or math.inf) < count // 2 + 1:
        yield (
            f"The headland's tramline lies on pass {count // 2 + 1}. "
            f"Ask for that many {option('headland_passes')}, or leave them out."
        )


def replaced_by(given: Collection[str]) -> set[str]:
    """Both of each pair in `ONE_OF` of which one is given."""
    return {name for pair in ONE_OF if any(each in given for each in pair) for name in pair}


def is_local_metres(crs: str | None) -> bool:
    return (crs or "").strip().lower() == "local"


def checked_after(value: Any) -> float | datetime | None:
    """The second at which a plan is planned again, or the date and time."""
    try:
        if re.match(r"\s*\d{4}-", str(value)):
            return moment(value)
        return None if value is None else duration(value)
    except ValueError as error:
        raise FieldrouteError(f"{option('after')} {error}") from None


def checked(name: str, value: Any) -> Any:
    """One option's value in its plain form. None stands for the default."""
    about = OPTIONS[name]
    if value is None:
        if about.default is MISSING:
            what = about.metadata["help"].partition(";")[0]
            raise FieldrouteError(
                f"{option(name)} is required: the {what}, in metres. {option('profile')} can give it too."
            )
        return about.default
    try:
        return parse(value, about.metadata)
    except ValueError as error:
        raise FieldrouteError(f"{option(name)} {error}") from None
