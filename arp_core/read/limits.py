"""How large an input may be. Each limit is far above real use, and is checked before the work that it guards."""

from __future__ import annotations

from collections.abc import Sequence

from ..model import Field
from ..options import Options
from ..support.errors import FieldrouteError
from ..support.wording import area, command, option, setting

MOST_FIELDS = 5_000
MOST_ROWS = 500_000
MOST_VERTICES = 1_000_000
MOST_VERTICES_IN_SHAPE = 200_000
MOST_COLUMNS = 2_000
MOST_CROSSINGS = 10_000
MOST_TRACKS = 100_000
MOST_TRACKS_IN_FIELD = 5_000
MOST_MACHINES = 1_000
MOST_LOADS = 5_000
"""A combine has about one for each hectare."""
MOST_STATIONS = 1_000
MOST_EXTENT_M = 500_000
FARTHEST_DEPOT_M = 200_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_TEXT_BYTES = 100_000_000
MOST_ZIP_ENTRIES = 20_000
MOST_XML_ELEMENTS = 1_000_000
MOST_XML_DEPTH = 100

SPLIT_IT = f"Split the file, or plan each field on its own with {command('batch', 'each_field')}."
OR_LOCAL = f"If its numbers are metres on a map of its own, such as a robot's, {setting('crs', 'local')}."


def check_size(file: str, size: int, most: int) -> None:
    if size > most:
        raise FieldrouteError(
            f"{file} holds {size / 1e6:,.0f} MB, and the limit is {most / 1e6:,.0f} MB. "
            "Save the fields that you need to a file of their own."
        )


def check_rows(file: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise FieldrouteError(
            f"{file} has {rows:,} rows, and the limit is {MOST_ROWS:,}. Save those you need to a file of their own."
        )


def check_shape(file: str, vertices: int) -> None:
    if vertices > MOST_VERTICES_IN_SHAPE:
        raise FieldrouteError(
            f"A shape in {file} has more than {MOST_VERTICES_IN_SHAPE:,} vertices, the limit. Simplify it."
        )


def check_vertices(file: str, vertices: int) -> None:
    if vertices > MOST_VERTICES:
        raise FieldrouteError(
            f"{file} has more than {MOST_VERTICES:,} vertices, the limit for one job. Simplify it, or split it."
        )


def check_tracks(fields: Sequence[Field], options: Options) -> None:
    """Counts the tracks that each field needs at the least, across its narrowest side."""
    total = 0.0
    for field in fields:
        box = field.shape.minimum_rotated_rectangle
        half_perimeter = box.length / 2
        narrow_side = (half_perimeter - max(half_perimeter**2 - 4 * box.area, 0) ** 0.5) / 2
        tracks = narrow_side / options.pitch_m
        total += tracks
        if tracks > MOST_TRACKS_IN_FIELD:
            raise FieldrouteError(
                f"{field.name} ({area(field.shape.area)}) would need about {tracks:,.0f} tracks at "
                f"{option('width')} "
                f"{options.width:g}, and the limit for one field is {MOST_TRACKS_IN_FIELD:,}. "
                f"Check the width and the CRS, or divide the field. {OR_LOCAL}"
            )
    if total > MOST_TRACKS:
        raise FieldrouteError(
            f"The fields would need about {total:,.0f} tracks at {option('width')} {options.width:g}, "
            f"and the limit for one job is {MOST_TRACKS:,}. Check the width. {SPLIT_IT}"
        )
