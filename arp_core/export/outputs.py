"""Writes a plan to the files that were asked for, in the format that each name's ending says."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..model import Plan
from ..read import projection
from ..store.geopackage import geopackage
from ..store.whole import check_target, write_files
from ..support.errors import FieldrouteError
from ..support.long_paths import real, usable
from ..support.wording import command
from .field_table import field_table
from .geojson import route_geojson

SUFFIXES = (".gpkg", ".geojson", ".png", ".html", ".csv")


def check_outputs(paths: Iterable[Path], inputs: Sequence[Path] = (), is_local: bool = False) -> None:
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise FieldrouteError(
                f"{path} must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}. "
                f"For other formats, write a .gpkg and pass it to {command('export')}."
            )
        if is_local and path.suffix.lower() == ".geojson":
            raise no_place_on_earth("GeoJSON")
        check_target(path, inputs)


def no_place_on_earth(format: str) -> FieldrouteError:
    return FieldrouteError(
        f"{format} needs a place on Earth, and this plan is in local metres. "
        "Its route is in the GeoPackage, in those metres; a report and a picture can be made too."
    )


def rendered(plan: Plan, suffix: str, folder: Path | None = None) -> bytes:
    if suffix == ".gpkg":
        return geopackage(plan, folder)
    if suffix == ".png":
        from ..maps.picture import picture  # matplotlib takes longer to load than a small field takes to plan

        return picture(plan)
    if suffix == ".html":
        from ..maps.report import report

        return report(plan)
    return field_table(plan) if suffix == ".csv" else route_geojson(plan)


def write_plan(plan: Plan, paths: Sequence[Path | str] | Path | str) -> None:
    """Each path ends in one of `SUFFIXES`. If one cannot be written, none is."""
    targets = [usable(path) for path in ([paths] if isinstance(paths, (str, Path)) else paths)]
    check_outputs(targets, plan.job.inputs, projection.is_local(plan.job.source_crs))
    write_files({path: rendered(plan, path.suffix.lower(), real(path).parent) for path in targets})
