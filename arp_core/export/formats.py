"""Hands a saved plan, or one machine's share of it, to other programs."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..maps.pages import pages_of
from ..maps.pages.tables import page_tables
from ..model import Day, Plan, Track, with_tracks
from ..options import EXPORT_FORMATS, Options
from ..read.datums import datum_shortfall, is_settled_by_qgis
from ..read.positions import machine_named
from ..read.projection import Frame, is_local
from ..store.edits import as_edited
from ..store.geopackage import geopackage_of
from ..store.saved_plan import load_plan
from ..store.views import with_day
from ..store.whole import check_target, write_files, write_folder
from ..support.drafts import DRAFT_LENGTH
from ..support.errors import FieldrouteError
from ..support.long_paths import usable
from ..support.monitor import Monitor
from ..support.paper import PAPERS
from ..support.units import HECTARE_M2
from ..support.wording import Message, Words, command, option, setting
from .agopengps import agopengps, former_paths
from .geojson import waypoints_geojson
from .gpx import gpx
from .isoxml import TASKDATA, isoxml
from .kml import kml
from .outputs import no_place_on_earth, rendered
from .shapefiles import shapefiles

_NEED_A_ROUTE = ("waypoints",)
_NEED_NO_EARTH = ("html", "png", "csv")
_SHOW_A_ROUTE = (*_NEED_A_ROUTE, *_NEED_NO_EARTH)


def export_plan(
    plan_path: Path | str,
    format: str,
    out_path: Path | str,
    machine: int | str | None = None,
    *,
    headland: str = "none",
    tramlines: bool = False,
    accept_datum_error: bool = False,
    monitor: Monitor | None = None,
    words: Words | None = None,
) -> list[Path]:
    """`machine` is a number or a name. Returns the files written."""
    monitor = monitor or Monitor()
    if format not in EXPORT_FORMATS:
        raise FieldrouteError(f"{option('format')} must be one of {', '.join(EXPORT_FORMATS)}, not {format!r}.")
    if headland != "none" and not format.startswith("isoxml"):
        monitor.warn(Message(f"{option('headland')} has no effect: it is for ISOXML alone."))
    plan, out = _opened(usable(plan_path), monitor), usable(out_path)
    if out.suffix.lower() == ".gpkg":
        raise FieldrouteError(f"{out} is a name for a plan, not for the format {format}. Give it another ending.")
    if is_local(plan.job.source_crs) and format not in _NEED_NO_EARTH:
        raise no_place_on_earth(f"The format {format}")
    if format not in _NEED_NO_EARTH:
        _check_datum(plan, accept_datum_error or format == "geojson" or is_settled_by_qgis(), monitor)
    plan = replace(plan, warnings=tuple((words or Words()).of(each) for each in plan.warnings))
    if tramlines:
        plan = _for_the_sprayer(plan, Path(plan_path).name, machine is not None or format in _SHOW_A_ROUTE)
    if machine is not None or format in _NEED_A_ROUTE:
        _check_route(plan, plan_path)
    if machine is not None:
        plan = share_of(plan, _machine_number(plan, machine))
    target, contents = _contents(plan, format, out, headland, monitor)
    if isinstance(contents, bytes):
        check_target(target, plan.job.inputs)
        write_files({target: contents})
        return [target]
    target = usable(target, max(map(len, contents), default=0) + DRAFT_LENGTH)
    for name in contents:
        check_target(target / name, plan.job.inputs)
    write_folder(target, contents)
    for path in former_paths(target, contents) if format == "agopengps" else ():
        path.unlink()
    return [target / name for name in contents]


def export_pages(plan_path: Path, out: Path, paper: str, machine: str | None, monitor: Monitor) -> None:
    """The printed maps as a GeoPackage, in metres on the ground with north up, whatever the plan's CRS."""
    plan, number = _opened(plan_path, monitor), None
    check_target(out, plan.job.inputs)
    if machine is not None:
        _check_route(plan, plan_path)
        number = _machine_number(plan, machine)
    pages = pages_of(plan, PAPERS[paper], number, lambda done: monitor.progress("Placing the numbers", done))
    frame = Frame.of(plan.job.local_crs)
    write_files({out: geopackage_of(page_tables(plan, pages, PAPERS[paper]), frame, frame.crs)})


def _opened(path: Path, monitor: Monitor) -> Plan:
    """A plan that does not name its farm goes by its file's name."""
    plan = as_edited(load_plan(path), monitor.warn)
    options = replace(plan.job.options, farm_name=plan.job.options.farm_name or path.stem)
    return replace(plan, job=replace(plan.job, options=options))


def _check_datum(plan: Plan, is_accepted: bool, monitor: Monitor) -> None:
    frame = Frame.of(plan.job.local_crs)
    shortfall = datum_shortfall(plan.job.source_crs, frame.lon, frame.lat)
    if shortfall and not is_accepted:
        raise FieldrouteError(
            f"{shortfall} A terminal would steer by that, so nothing was written. To export all the same, "
            f"{setting('accept_datum_error')}."
        )
    if shortfall:
        monitor.warn(Message(shortfall))


def _check_route(plan: Plan, path: Path | str) -> None:
    if plan.tracks and not plan.day.route:
        raise FieldrouteError(f"{path} holds tracks but no route. Make one with {command('plan')}.")


def _contents(
    plan: Plan, format: str, out: Path, headland: str, monitor: Monitor
) -> tuple[Path, bytes | Mapping[str, bytes]]:
    """One file and its bytes, or a folder and its files."""
    suffix = out.suffix.lower()
    if format.startswith("isoxml"):
        files = {f"TASKDATA/{TASKDATA}": (data := isoxml(plan, 3 if format == "isoxml-v3" else 4, headland))}
        if suffix != ".zip":
            inner = TASKDATA if out.name.upper() == "TASKDATA" else f"TASKDATA/{TASKDATA}"
            return out, data if suffix == ".xml" else {inner: data}
    elif format == "shapefile":
        if suffix == ".shp":
            return out.parent, {f"{out.stem}_{name}": data for name, data in shapefiles(plan).items()}
        files = shapefiles(plan)
    elif format == "agopengps":
        files = agopengps(plan, monitor)
    elif format == "kml":
        return out, _zipped({"doc.kml": kml(plan)}) if suffix == ".kmz" else kml(plan)
    else:
        writer = {"waypoints": waypoints_geojson, "gpx": gpx}.get(format)
        return out, writer(plan) if writer else rendered(plan, f".{format}")
    return out, _zipped(files) if suffix == ".zip" else files


def _for_the_sprayer(plan: Plan, file: str, needs_route: bool) -> Plan:
    """The tramlines as its tracks, at its width."""
    if not plan.tramlines:
        raise FieldrouteError(f"{file} has no tramlines. Plan the sowing again, with the sprayer's width for them.")
    if needs_route:
        raise FieldrouteError(
            f"{option('tramlines')} gives lines alone. For the sprayer's route, give the plan as {option('tracks')}."
        )
    sown = plan.job.options
    options = Options(
        float(sown.tramlines or 0), sown.radius, operation="spray", crs=sown.crs, farm_name=sown.farm_name
    )
    bare = [replace(each, layout=replace(each.layout, tramlines=()), unworked=(), swept=()) for each in plan.fields]
    working_m = sum(each.line.length for each in plan.tramlines)
    totals = replace(plan.totals, tracks=len(plan.tramlines), tours=0, working_m=working_m, total_m=working_m)
    job, fields = replace(plan.job, options=options), with_tracks(bare, plan.tramlines)
    return replace(plan, job=job, fields=fields, day=Day(), totals=totals)


def _zipped(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def _machine_number(plan: Plan, machine: int | str) -> int:
    number = machine_named(plan.job.machines, machine, str(option("machine")))
    if not any(tour.machine == number for tour in plan.day.tours):
        name = plan.job.machines[number - 1].name
        raise FieldrouteError(f"{name} drives no tour in this plan. Choose another {option('machine')}.")
    return number


def share_of(plan: Plan, machine: int) -> Plan:
    """One machine's tours, with the fields that they enter."""
    day = plan.day.of_machine(machine)
    entered, worked = {segment.field for segment in day.route}, {segment.track for segment in day.route}

    def share(tracks: Sequence[Track]) -> float:
        whole_m = sum(each.line.length for each in tracks)
        return float(whole_m and sum(each.line.length for each in tracks if each.number in worked) / whole_m)

    fields = with_tracks(
        [replace(each, share=share(each.layout.tracks)) for each in plan.fields if each.field.number in entered],
        [track for track in plan.tracks if track.number in worked],
    )
    area_ha = sum(each.field.shape.area for each in fields) / HECTARE_M2
    totals = replace(plan.totals, fields=len(fields), skipped=0, area_ha=area_ha)
    entrances = tuple(entrance for entrance in plan.entrances if entrance.field in entered)
    return with_day(replace(plan, fields=fields, entrances=entrances, totals=totals, machine=machine), day)
