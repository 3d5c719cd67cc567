"""The user's own tracks, rows and areas, shared out among the fields."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from ..geometry.shapes import polygons_of
from ..model import SAME_PLACE_M, Field, GuidanceLine, Track
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.wording import listing, option, size
from . import limits
from .columns import NAME_WORDS
from .layer import PLACE, Feature
from .shapes import lines_in

_IDLE_KINDS = ("turn", "transfer", "road")
_STRAY_SHARE = 0.02
_MOST_NUMBER = 1_000_000
_CROWDED, _MOST_OF_THEM, _FEWEST_CROWDED = 0.6, 0.75, 5
"""Widths apart, the share of a field's lines, and their number. A plan's own overlap that much in a narrow strip."""
_PROBES = 200
_PARALLEL = math.sin(math.radians(15))
_SAME_LINE = 0.02
"""Nearer than this share of the crowded spacing, a line is a copy of the other."""


def tracks_by_field(
    fields: Sequence[Field], rows: Sequence[Feature], file: str, warn: Callable[[str], None]
) -> list[tuple[Track, ...]]:
    """They keep the numbers of a `track` column. The idle rows of a route are no work, and are passed over."""
    rows = [row for row in rows if str(_cell(row.attributes, "kind")).strip().lower() not in _IDLE_KINDS]
    numbers = [_number_of(row.attributes) for row in rows]
    unused, taken = count(1 + max(numbers, default=0)), {0}
    found: list[list[Track]] = [[] for _ in fields]
    for row, index, line in _placed(fields, rows, "tracks", file, warn):
        number = next(unused) if numbers[row] in taken else numbers[row]
        taken.add(number)
        kind = "headland" if str(_cell(rows[row].attributes, "kind")).strip().lower() == "headland" else "track"
        found[index].append(Track(number, fields[index].number, kind, line, name=_name_of(rows[row], "tracks")))
    return [tuple(own) for own in found]


def check_spacing(fields: Sequence[Field], tracks: Sequence[Sequence[Track]], options: Options, file: str) -> None:
    """Refuses the lines of a far narrower machine: each would be worked at the full width."""
    for field, own in zip(fields, tracks, strict=True):
        if len(own) >= _FEWEST_CROWDED and (apart_m := _usual_spacing_m(own, _CROWDED * options.pitch_m)):
            way_out = (
                f"Give the sowing plan {option('tramlines', f'{options.width:g}')}, and use that plan. Or keep"
                if options.operation == "spray"
                else "Keep"
            )
            raise FieldrouteError(
                f"The lines of {file} lie {size(apart_m)} apart in {field.name}, and the machine is "
                f"{size(options.width)} wide, so the ground would be worked {options.width / apart_m:.0f} times. "
                f"{way_out} only the lines that this machine is to drive, or give them as {option('ab_lines')} to "
                "lay its own tracks along them."
            )


def _usual_spacing_m(tracks: Sequence[Track], most_m: float) -> float | None:
    """If most of the lines' length has another line beside it within `most_m`."""
    lines = np.array([track.line for track in tracks])
    marks_m = np.linspace(0, (ends_m := shapely.length(lines).cumsum())[-1], _PROBES + 2)[1:-1]
    owners = ends_m.searchsorted(marks_m)
    along_m = marks_m - ends_m[owners] + shapely.length(lines[owners])

    def direction(own: np.ndarray, at_m: np.ndarray) -> np.ndarray:
        behind, ahead = (shapely.line_interpolate_point(own, (at_m + step).clip(0)) for step in (-0.1, 0.1))
        return np.angle((shapely.get_coordinates(ahead) - shapely.get_coordinates(behind)) @ (1, 1j))

    points = shapely.line_interpolate_point(lines[owners], along_m)
    probe, other = shapely.STRtree(lines).query(points, "dwithin", most_m)
    at_m, away_m = shapely.line_locate_point(lines[other], points[probe]), shapely.distance(lines[other], points[probe])
    skew = direction(lines[other], at_m) - direction(lines[owners], along_m)[probe]
    is_beside = (np.abs(np.sin(skew)) < _PARALLEL) & (at_m > 0) & (at_m < shapely.length(lines[other]) - SAME_PLACE_M)
    is_beside &= away_m > _SAME_LINE * most_m
    nearest_m = np.full(_PROBES, np.inf)
    np.minimum.at(nearest_m, probe[is_beside], away_m[is_beside])
    return float(np.median(nearest_m)) if np.isfinite(nearest_m).mean() > _MOST_OF_THEM else None


def rows_by_field(
    fields: Sequence[Field], rows: Sequence[Feature], file: str, warn: Callable[[str], None]
) -> list[tuple[GuidanceLine, ...]]:
    found: list[list[GuidanceLine]] = [[] for _ in fields]
    for row, index, line in _placed(fields, rows, "rows", file, warn):
        found[index].append(GuidanceLine(_name_of(rows[row], "rows"), line))
    return [tuple(own) for own in found]


def areas_by_field(fields: Sequence[Field], areas: Sequence[Geometry]) -> list[Geometry]:
    if not areas:
        return [Polygon()] * len(fields)
    tree = shapely.STRtree(areas)
    near = (shapely.union_all(tree.geometries[tree.query(field.shape, "intersects")]) for field in fields)
    return [shapely.MultiPolygon(polygons_of(own & field.shape)) for own, field in zip(near, fields, strict=True)]


def _cell(attributes: Mapping[str, Any], *names: str) -> Any:
    return next((value for column, value in attributes.items() if column.strip().lower() in names), None)


def _number_of(attributes: Mapping[str, Any]) -> int:
    value = _cell(attributes, "track")
    return int(value) if isinstance(value, (int, float)) and 0 < value < _MOST_NUMBER and value == int(value) else 0


def _name_of(row: Feature, role: str) -> str:
    if role == "tracks" and (number := _number_of(row.attributes)):
        return f"track {number}"
    name = str(_cell(row.attributes, *NAME_WORDS[:1], *NAME_WORDS[5:]) or "").strip()
    return f"{'line' if role == 'tracks' else 'row'} {row.attributes[PLACE]}" + (f" ({name})" if name else "")


def _placed(
    fields: Sequence[Field], rows: Sequence[Feature], role: str, file: str, warn: Callable[[str], None]
) -> Iterator[tuple[int, int, LineString]]:
    """The row, the field's index and the line. One that runs through several fields has a part in each."""
    outlines = shapely.STRtree([Polygon(field.shape.exterior) for field in fields])
    strays, lines_of = [], Counter[int]()
    for row, (line, _) in enumerate(rows):
        near = outlines.query(line, "intersects")
        inside_m = shapely.length(shapely.intersection([fields[index].shape for index in near], line))
        owners = near[inside_m > _STRAY_SHARE * shapely.length(line)].tolist()
        if not owners:
            strays.append(_name_of(rows[row], role))
        for index in owners:
            lines_of[index] += 1
            parts = (
                [line] if len(owners) == 1 else lines_in(shapely.line_merge(fields[index].shape & line, directed=True))
            )
            yield from ((row, index, shapely.remove_repeated_points(part)) for part in parts)
    if not lines_of:
        raise FieldrouteError(
            f"No line of {file} lies in a field. Check its coordinate system, and that {option(role)} is for these."
        )
    if np.max(list(lines_of.values())) > limits.MOST_TRACKS_IN_FIELD:
        raise FieldrouteError(
            f"{file} has more than {limits.MOST_TRACKS_IN_FIELD:,} lines in one field, the limit. "
            "Join their pieces, or divide the field."
        )
    if strays:
        warn(f"Left out of {file}, as lying in no field: {listing(strays)}.")
