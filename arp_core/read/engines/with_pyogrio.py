"""GDAL through pyogrio, which reads many rows at a time."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio import raw

from ..layer import Feature
from . import Column, Contents, Source

_ROWS_AT_ONCE = 1000
_AS_TEXT = {
    "OGR_XLSX_HEADERS": "DISABLE",
    "OGR_XLSX_FIELD_TYPES": "STRING",
    "OGR_ODS_HEADERS": "DISABLE",
    "OGR_ODS_FIELD_TYPES": "STRING",
}


@contextmanager
def session(settings: Mapping[str, str]) -> Iterator[None]:
    """Whatever GDAL fails at inside it comes out as a ValueError."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(dict(settings))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of heights that are dropped, and of rings that are mended later
            yield
    except (RuntimeError, pyogrio._err.CPLE_BaseError) as error:
        raise ValueError(str(error)) from None
    finally:
        pyogrio.set_gdal_config_options(before)


def layer_names(path: Path) -> list[str]:
    return [name for name, _ in pyogrio.list_layers(path)]


def contents(source: Source) -> Contents:
    about = pyogrio.read_info(source.path, source.layer, source.encoding, force_feature_count=True)
    if about["driver"] != source.driver:
        raise ValueError("")
    return Contents(about["geometry_type"] is not None, about["crs"], about["features"], tuple(about["fields"]))


def features(source: Source) -> Iterator[Feature]:
    for start in count(0, _ROWS_AT_ONCE):
        about, _, blobs, columns = raw.read(
            source.path,
            source.layer,
            source.encoding,
            force_2d=True,
            skip_features=start,
            max_features=_ROWS_AT_ONCE,
            datetime_as_string=True,
        )
        cells = [_plain(column, kind) for column, kind in zip(columns, about["dtypes"], strict=True)]
        for row, shape in enumerate(shapely.from_wkb(blobs, on_invalid="fix")):
            yield Feature(shape, {name: own[row] for name, own in zip(about["fields"], cells, strict=True)})
        if len(blobs) < _ROWS_AT_ONCE:
            return


def _plain(column: np.ndarray, kind: str) -> list[Any]:
    """Whole numbers and flags come as floats from a column with an empty cell."""
    values = [each.tolist() if isinstance(each, np.ndarray) else each for each in column.tolist()]
    if column.dtype.kind != "f":
        return values
    cast = bool if kind == "bool" else int if kind.startswith("int") else float
    return [None if math.isnan(value) else cast(value) for value in values]


def write_shapefile(path: Path, kind: str, columns: Mapping[str, Column], rows: Sequence[Feature]) -> None:
    """Writes the rows in WGS 84 and UTF-8. GDAL chooses the columns' widths."""
    cells = {name: [about[name] for _, about in rows] for name in columns}
    types = {str: object, int: np.int32, float: np.float64}
    data = [
        np.array([each or column.kind() for each in cells[name]], types[column.kind])
        for name, column in columns.items()
    ]
    empty = [np.array([each is None for each in own], bool) for own in cells.values()]
    shapes = shapely.to_wkb(np.array([shape for shape, _ in rows], object))
    raw.write(
        str(path), shapes, data, list(columns), empty,
        driver="ESRI Shapefile", geometry_type=kind, crs="EPSG:4326", encoding="UTF-8",
    )  # fmt: skip


def cells_by_sheet(path: Path) -> dict[str, list[tuple[int, list[str]]]]:
    """A workbook's rows with their numbers, each cell as text."""
    sheets = {}
    with session(_AS_TEXT):
        for name in layer_names(path):
            _, numbers, _, columns = raw.read(path, name, read_geometry=False, return_fids=True)
            rows = (["" if cell is None else str(cell).strip() for cell in row] for row in zip(*columns, strict=True))
            sheets[name] = list(zip(numbers.tolist(), rows, strict=False))
    return sheets
