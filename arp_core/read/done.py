"""The ground that is already worked: polygons, lines, or a machine's own log."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import shapely
from shapely import Geometry, LineString, Point, Polygon

from ..geometry.shapes import SWATH_HAIR_M, polygons_of
from ..model import Field
from ..support.errors import FieldrouteError
from ..support.wording import area, option
from .archive import Unpacker
from .closed import refuse_if_closed
from .formats import ag_leader_logs, format_of, main_file
from .given import areas_by_field
from .gpx import gpx_segments
from .layer import Feature, Layer
from .logs.ag_leader import ag_leader_trails
from .logs.columns import flags_of, seconds_in, trails_in, widths_of
from .logs.time_logs import is_time_log, time_logs, time_logs_in
from .logs.trail import Trail, swaths_of
from .programs.agopengps import worked_sections
from .shapes import parts, repaired
from .sources import holding, listed, open_layers
from .surroundings import Surroundings

_LAYER_NAMES = ("done", "swept", "sections", "worked", "coverage")
_REACH_M = 1000.0
_SEAM_M = 0.3
"""Neighbouring sections leave nothing between them, though their logged places wander by this much."""


def done_by_field(path: Path, fields: Sequence[Field], around: Surroundings, width_m: float) -> list[Geometry]:
    reader = _Reader(around, width_m)
    with tempfile.TemporaryDirectory(prefix="fieldroute-", ignore_cleanup_errors=True) as scratch:
        try:
            shapes = list(reader.shapes(main_file(path), path.name, Path(scratch)))
        except OSError as error:
            raise FieldrouteError(f"{path} cannot be read: {error.strerror or error}.") from None
    found = areas_by_field(fields, shapes)
    if total := sum(each.area for each in found):
        guess = " It does not say when the implement was up, so all but U-turns and fast driving counts as work."
        around.hints.warn(f"{path.name} shows {area(total)} of the fields as worked.{guess * reader.has_guessed}")
    else:
        around.hints.warn(
            f"{path.name} shows no worked ground in the fields. Check that it is of these, and its coordinate system."
        )
    return found


class _Reader:
    def __init__(self, around: Surroundings, width_m: float) -> None:
        self._around, self._hints, self._width_m = around, around.hints, width_m
        self.has_guessed = False

    def shapes(self, path: Path, file: str, scratch: Path) -> Iterator[Geometry]:
        kind, source = format_of(path), path
        if kind == "zip":
            Unpacker(reads_logs=True).unpack(path, scratch, file)
            path, kind = scratch, format_of(scratch)
        below = (
            [path, *(each for each in path.rglob("*") if each.is_dir() and not each.is_symlink())]
            if path.is_dir()
            else []
        )
        logs = (
            [path]
            if is_time_log(path)
            else [log for each in ([path.parent] if kind == "isoxml" else below) for log in time_logs_in(each)]
        )
        folders = [each for each in below if format_of(each) == "agopengps"]
        texts = ag_leader_logs(path)
        for trails in time_logs(logs, self._hints, self._width_m):
            yield from self._swaths(trails)
        for text in texts:
            yield from self._swaths(ag_leader_trails(text, self._hints))
        for folder in folders:
            yield from map(repaired, shapely.transform(worked_sections(folder, file, self._hints), self._local))
        if kind == "gpx":
            for places, times in gpx_segments(path, file, self._hints):
                yield from self._swaths([Trail(places, seconds_in(times), np.full(len(places), math.nan))])
        elif not (logs or folders or texts):
            with open_layers(source, self._hints) as layers:
                for layer in self._meant(layers, path, file):
                    yield from self._of_rows(self._around.near(layer, parts, _REACH_M))

    def _local(self, places: np.ndarray) -> np.ndarray:
        return self._around.frame.local_points(places)

    def _swaths(self, trails: Sequence[Trail], is_local: bool = False) -> list[Geometry]:
        swaths = []
        for trail in trails:
            points = trail.points if is_local or not len(trail.points) else self._local(trail.points)
            near = trail._replace(points=points).only(np.hypot(*points.T) < self._around.radius_m + _REACH_M)
            if len(near.points) > 1:
                self.has_guessed |= trail.is_working is None
                swaths += swaths_of(near, self._width_m)
        if len(trails) == 1:
            return swaths
        grown = shapely.union_all(shapely.buffer(swaths, _SEAM_M / 2, join_style="mitre"))
        return polygons_of(grown.buffer(-_SEAM_M / 2, join_style="mitre"))

    def _meant(self, layers: list[Layer], path: Path, file: str) -> list[Layer]:
        """A plan has the ground that it works, and that which was done before."""
        if named := [layer for layer in layers if layer.name.casefold() in _LAYER_NAMES]:
            return named
        found = holding([layer for layer in layers if not layer.role], parts)
        if any(layer.role == "fields" for layer in layers):
            refuse_if_closed(path if path.is_dir() else path.parent, file)
            raise FieldrouteError(
                f"{file} has field boundaries, but no record of work. Export the task with its logs, or give "
                f"{option('done')} polygons of the worked ground."
            )
        if len({layer.file for layer in found}) < len(found):
            raise FieldrouteError(
                f"{file} has several layers: {listed(found)}. Name the right one done, or save it to a file of its own."
            )
        return found

    def _of_rows(self, rows: Sequence[Feature]) -> Iterator[Geometry]:
        yield from (repaired(row.shape) for row in rows if isinstance(row.shape, Polygon))
        if lines := [row for row in rows if isinstance(row.shape, LineString)]:
            widths_m, flags = np.nan_to_num(widths_of(lines, self._width_m), nan=self._width_m), flags_of(lines)
            swaths = shapely.buffer([row.shape for row in lines], widths_m / 2 + SWATH_HAIR_M, cap_style="flat")
            yield from swaths if flags is None else swaths[flags]
        if points := [row for row in rows if isinstance(row.shape, Point)]:
            yield from self._swaths(trails_in(points, self._width_m), is_local=True)
