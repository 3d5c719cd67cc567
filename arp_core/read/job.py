"""Puts a job together from its files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS

from ..model import Field, Job
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.long_paths import usable
from ..support.monitor import Monitor, WarningKeeper
from ..support.wording import farm_name_of, option
from . import limits
from .choice import field_layer
from .datums import datum_shortfall
from .done import done_by_field
from .fields import cut_into_fields, frame_around, local_shapes, warn_of_filled_holes, within_limits, without_overlaps
from .fleet import fleet_of, holds_of
from .formats import files_of, log_files, raster_files
from .given import areas_by_field, check_spacing, rows_by_field, tracks_by_field
from .guidance import bearing_of, lines_of_fields, match_ab_lines, own_ab_lines
from .inner import without_inner_rows
from .layer import Hints, Layer, Parcel
from .parcels import Tidier
from .positions import read_positions
from .prices import check_prices
from .sources import given_crs, open_layers
from .surroundings import ENTRANCE_REACH_M, Surroundings
from .terrain import open_raster, terrains_of
from .text import given_encoding

_OBSTACLE_REACH_M = 1000.0


def hints_of(options: Options, monitor: Monitor) -> Hints:
    return Hints(monitor.warn, options.layer, options.crs, options.encoding, options.name_column)


def side_inputs(options: Options) -> dict[str, Path]:
    return {name: value for name, value in vars(options).items() if isinstance(value, Path)}


def files_of_input(name: str, path: Path) -> list[Path]:
    """`name` is that of its option."""
    if name == "profile":
        return [path]
    return {"dem": raster_files, "done": log_files}.get(name, files_of)(path)


def check_options(options: Options) -> None:
    """Refuses what would be wrong for any fields, so that a batch need not find it out for each job."""
    hints = hints_of(options, Monitor())
    given_crs(hints)
    _check_heights(options)
    given_encoding(hints)
    check_prices(options, holds_of(options, hints), hints)
    for name, path in side_inputs(options).items():
        if name == "done":
            log_files(path)
        elif name not in ("profile", "machines"):
            with open_raster(path) if name == "dem" else open_layers(path, hints):
                pass


def read_job(path: Any, options: Options, monitor: Monitor) -> Job:
    """`path` names a file or folder of fields, or is a GeoDataFrame of them."""
    monitor.progress("Reading", 0.0)
    monitor = keeper = WarningKeeper(monitor)
    hints = hints_of(options, monitor)
    paths = [] if hasattr(path, "geometry") else [usable(path)]
    file = paths[0].name if paths else "The GeoDataFrame"
    with open_layers(path, hints) as layers:
        layer = field_layer(layers, file, hints)
        tidier = Tidier(layer, hints)
        rows = within_limits(tidier, layer.file)
        parcels = list(without_inner_rows(lambda: rows, monitor.warn))
        for repair in tidier.repairs:
            monitor.warn(repair)
        job = job_of(parcels, layer.companions, layer.file, options, hints)
    named = [*(("fields", each) for each in paths), *side_inputs(options).items()]
    inputs = (file.absolute() for name, each in named for file in files_of_input(name, each))
    job = replace(job, inputs=tuple(inputs), warnings=tuple(keeper.warnings))
    return named_after(job, paths[0]) if paths else job


def named_after(job: Job, fields: Path) -> Job:
    """The job with its farm named after the fields' file, unless it was given a name."""
    return replace(job, options=replace(job.options, farm_name=job.options.farm_name or farm_name_of(fields)))


def job_of(
    parcels: Sequence[Parcel],
    own: Sequence[Layer],
    file: str,
    options: Options,
    hints: Hints,
    entrance_reach_m: float = ENTRANCE_REACH_M,
) -> Job:
    frame = frame_around(parcels, file)
    if shortfall := datum_shortfall(parcels[0].crs, frame.lon, frame.lat):
        hints.warn(shortfall)
    shapes = without_overlaps(parcels, local_shapes(parcels, frame), options.overlaps == "trim", hints.warn)
    warn_of_filled_holes(parcels, shapes, hints.warn)
    around = Surroundings(frame, parcels[0].crs, shapes, hints)
    depot = around.depot(options.depot)
    depot_m = 0.0 if depot is None else shapely.Point(0, 0).distance(depot)
    obstacles = around.obstacles(options.obstacles, own, options.obstacle_buffer, depot_m + _OBSTACLE_REACH_M)
    pieces = cut_into_fields(parcels, shapes, obstacles, hints.warn)
    fields = [field for _, field in pieces]
    limits.check_tracks(fields, options)

    rows = [parcel.row for parcel, _ in pieces]
    stored = lines_of_fields(fields, rows, own, frame, options.width)
    if options.ab_lines:
        lines, are_spare = around.ab_lines(options.ab_lines, options.width)
        ab_lines = match_ab_lines(fields, rows, lines, options.ab_lines.name, hints.warn)
    else:  # What the user asks for overrules the lines that happen to be in the file.
        is_free = options.angle is None and options.track_shape == "straight" and not (options.tracks or options.rows)
        ab_lines = own_ab_lines(stored) if is_free else {}
        are_spare = True
    machines, load_factors, rate = fleet_of(options, holds_of(options, hints), fields, hints)
    check_prices(options, machines, hints)
    return Job(
        fields=tuple(
            replace(
                field,
                bearing_deg=bearing_of(field, options.angle, frame),
                ab_lines=ab_lines.get(field.number, ()),
                has_spare_lines=are_spare,
                guidance=tuple(line.kept for line in stored[field.number] if line.is_worth_keeping),
                load_factor=load_factor,
            )
            for field, load_factor in zip(
                _with_land(fields, around, own, options, parcels[0].crs), load_factors, strict=True
            )
        ),
        options=options,
        local_crs=frame.crs,
        source_crs=parcels[0].crs,
        machines=machines,
        rate=rate,
        depot=depot,
        entrances=tuple(around.entrances(options.entrances, own, entrance_reach_m)),
        obstacles=tuple(obstacles),
        roads=tuple(around.roads(options.roads, depot_m)),
        stations=around.stations(options.stations) if isinstance(options.stations, Path) else (),
        positions=read_positions(options.positions, machines, around) if options.positions else (),
    )


def _with_land(
    fields: Sequence[Field], around: Surroundings, own: Sequence[Layer], options: Options, crs: CRS
) -> list[Field]:
    """The fields with the lines, the passable ground, the worked ground and the heights that lie in each."""
    _check_heights(options)
    hints = around.hints
    found: dict[str, Sequence[Any]] = {"passable": areas_by_field(fields, around.passable(options.passable, own))}
    if options.passable and all(each.is_empty for each in found["passable"]):
        hints.warn(f"No polygon of {options.passable.name} lies in a field, so {option('passable')} has no effect.")
    if options.tracks:
        lines = around.tracks(options.tracks, options.pitch_m, options.operation == "spray")
        found["given"] = tracks_by_field(fields, lines, options.tracks.name, hints.warn)
        check_spacing(fields, found["given"], options, options.tracks.name)
    if options.rows:
        found["rows"] = rows_by_field(fields, around.rows(options.rows), options.rows.name, hints.warn)
    if options.done:
        found["done"] = done_by_field(options.done, fields, around, options.width)
    if options.dem:
        found["terrain"] = terrains_of(fields, options.dem, options.dem_unit, around.frame, crs, hints)
    return [replace(field, **{name: each[k] for name, each in found.items()}) for k, field in enumerate(fields)]


def _check_heights(options: Options) -> None:
    if options.track_shape == "contour" and not options.dem:
        raise FieldrouteError(
            f"{option('track_shape', 'contour')} needs the land's heights. Give {option('dem')} a raster."
        )
