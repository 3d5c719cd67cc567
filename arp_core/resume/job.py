"""The job that is left of a saved plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import shapely

from ..geometry.shapes import polygons_of
from ..lines.strips import with_strips
from ..model import Job, Layout, Machine, Plan, Position
from ..options import DAY_OPTIONS, ONE_OF, Options, is_local_metres, replaced_by
from ..read.done import done_by_field
from ..read.fleet import Fleet, fleet_of, held_by, holds_of, with_the_tables_settings
from ..read.job import files_of_input
from ..read.layer import Hints
from ..read.positions import machine_named, read_positions
from ..read.prices import check_prices
from ..read.projection import Frame
from ..read.surroundings import Surroundings
from ..support.errors import FieldrouteError
from ..support.monitor import Monitor, WarningKeeper
from ..support.units import duration_text
from ..support.wording import option
from .days import elapsed_by, second_of
from .layouts import layouts_of, needs_laying_out
from .moment import positions_at, worked_by
from .rest import is_whole, rest_of
from .ways import roads_driven, ways_in

_ONLY_ONCE = ("done", "positions", "time_limit", "threads")
_ONLY_FOR_READING = {"threads", "units", "crs", "encoding", "start", "day_length"}
"""A change to any other option calls for a new route."""


def resumed(
    former: Plan,
    changes: Mapping[str, Any],
    after: float | datetime | None,
    without: Sequence[str | int],
    monitor: Monitor,
) -> tuple[Job, list[Layout], Plan | None]:
    """With the former plan's own rest, if nothing has changed but the time.

    `changes` are to the options. `without` names the machines that are taken out.
    """
    keeper, old = WarningKeeper(monitor), former.job
    changes = with_the_tables_settings(changes, changes.get("encoding", old.options.encoding))
    changes = {name: value for name, value in changes.items() if name in DAY_OPTIONS}
    cleared = [*_ONLY_ONCE, *replaced_by(changes)]
    options = replace(old.options, **{**dict.fromkeys(cleared), **changes})
    if is_local_metres(options.crs) != is_local_metres(old.options.crs):
        raise FieldrouteError(
            f"A plan is in local metres or on the Earth, and stays so. Leave out {option('crs')}, and give the files "
            "in the plan's own coordinates."
        )
    hints = Hints(keeper.warn, crs=options.crs, encoding=options.encoding)
    around = Surroundings(Frame.of(old.local_crs), old.source_crs, [field.shape for field in old.fields], hints)
    if (after_s := second_of(after, old)) is not None:
        _check_after(former, after_s, hints)
    machines, factors, rate = _fleet(former, options, changes, hints)
    entered, done = ways_in(former), _done(former, options, after_s, around)
    is_edited = [needs_laying_out(each.layout) for each in former.fields]
    fields = [
        replace(
            each.field,
            load_factor=factors[k],
            done=done[k],
            is_edited=each.field.is_edited or is_edited[k],
            ways_in=entered.get(each.field.number, ()) * (each.status != "skipped"),
        )
        for k, each in enumerate(former.fields)
    ]
    machines, positions = _less(machines, _positions(former, options, machines, after_s, around), without)
    check_prices(options, machines, hints)
    files = [
        file.absolute()
        for name, path in changes.items()
        if isinstance(path, Path)
        for file in files_of_input(name, path)
    ]
    stations = changes.get("stations")
    job = replace(
        old,
        fields=tuple(fields),
        options=options,
        machines=machines,
        rate=rate,
        positions=positions,
        depot=former.day.depot,
        roads=old.roads or tuple(roads_driven(former)),
        stations=around.stations(stations) if isinstance(stations, Path) else () if stations else old.stations,
        numbers_taken=max([old.numbers_taken, *(track.number for track in former.tracks)]),
        elapsed_s=elapsed_by(old, options, changes, after_s, hints),
        inputs=(*old.inputs, *files),
    )
    job = replace(with_strips(job), warnings=tuple(keeper.warnings))
    differing = {name for name, value in changes.items() if value != getattr(old.options, name)}
    is_changed = machines != old.machines or any(is_edited) or differing - _ONLY_FOR_READING
    rest = None if is_changed or after_s is None or not is_whole(former) else rest_of(former, job, after_s)
    return job, layouts_of(former, job.fields, after_s or 0.0), rest


def _check_after(former: Plan, after_s: float, hints: Hints) -> None:
    if not former.day.route:
        raise FieldrouteError(f"The plan has no route, so {option('after')} means nothing in it. Leave that out.")
    if after_s >= former.day.duration_s:
        hints.warn(f"The plan ends after {duration_text(former.day.duration_s)}, which is before {option('after')}.")


def _fleet(former: Plan, options: Options, changes: Mapping[str, Any], hints: Hints) -> Fleet:
    old = former.job
    if changes.keys() & set(ONE_OF[0]):
        return fleet_of(options, holds_of(options, hints), old.fields, hints)
    machines = tuple(
        replace(each, own={k: v for k, v in each.own.items() if k not in changes}) for each in old.machines
    )
    if old.options.crop_yield and not (old.rate or options.machines) and all(each.unit == "m" for each in machines):
        # An earlier release did not save the units, nor the fields' factors.
        return fleet_of(options, holds_of(options, hints), old.fields, hints)
    if changes.keys() & set(ONE_OF[1]):
        return fleet_of(options, [held_by(each) for each in machines], old.fields, hints)
    return Fleet(machines, [field.load_factor for field in old.fields], old.rate)


def _done(former: Plan, options: Options, after_s: float | None, around: Surroundings) -> list[shapely.Geometry]:
    """With what was done before the former plan."""
    fields = former.job.fields
    worked = {} if after_s is None else worked_by(former, after_s)
    given = done_by_field(options.done, fields, around, options.width) if options.done else [None] * len(fields)
    found = []
    for field, own in zip(fields, given, strict=True):
        parts = [each for each in (field.done, own, worked.get(field.number)) if each]
        done = parts[0] if len(parts) == 1 else shapely.union_all(parts)
        found.append(shapely.MultiPolygon(polygons_of(done & field.shape if field.number in worked else done)))
    return found


def _positions(
    former: Plan, options: Options, machines: Sequence[Machine], after_s: float | None, around: Surroundings
) -> list[Position]:
    """A machine of the former plan is the one with its name; or if the names have changed, with its number."""
    own = positions_at(former, after_s) if after_s is not None else () if options.done else former.job.positions
    numbers, names = {each.name: k for k, each in enumerate(machines, 1)}, [each.name for each in former.job.machines]
    if not numbers.keys() & set(names):
        numbers = dict(zip(names, range(1, len(machines) + 1), strict=False))
    positions = {}
    for position in own:
        if number := numbers.get(names[position.machine - 1]):
            was, now = former.job.machines[position.machine - 1], machines[number - 1]
            load_m = position.load_m * (was.unit_per_m / now.unit_per_m if was.unit == now.unit else 1)
            positions[number] = replace(position, machine=number, load_m=min(load_m, now.capacity_m))
    given = read_positions(options.positions, machines, around) if options.positions else ()
    return list((positions | {each.machine: each for each in given}).values())


def _less(
    machines: Sequence[Machine], positions: Sequence[Position], without: Sequence[str | int]
) -> tuple[tuple[Machine, ...], tuple[Position, ...]]:
    """The others keep their names, and move up in their numbers."""
    gone = {machine_named(machines, each, str(option("without"))) for each in without}
    kept = [number for number in range(1, len(machines) + 1) if number not in gone]
    if not kept:
        raise FieldrouteError(
            f"{option('without')} leaves no machine. Keep one, or give others with {option('capacity')}."
        )
    moved = (replace(each, machine=kept.index(each.machine) + 1) for each in positions if each.machine in kept)
    return tuple(machines[number - 1] for number in kept), tuple(moved)
