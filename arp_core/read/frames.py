"""GeoDataFrames, and GeoParquet by way of them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely

from ..support.errors import FieldrouteError
from . import limits
from .layer import Feature, Layer
from .projection import parse_crs


def frame_layer(frame: Any, name: str, file: str) -> Layer:
    """`frame` is a GeoDataFrame or a GeoSeries."""

    def features() -> Iterator[Feature]:
        columns = [(str(label), cells) for label, cells in frame.items()] if frame.ndim == 2 else []
        values = {
            label: cells.astype(object).where(cells.notna(), None).tolist()
            for label, cells in columns
            if cells.dtype != "geometry"
        }
        for row, shape in enumerate(frame.geometry):
            yield Feature(shape, {label: cells[row] for label, cells in values.items()})

    return Layer(name, file, parse_crs(frame.crs.to_wkt()) if frame.crs else None, features, len(frame))


def parquet_layer(path: Path, file: str) -> Layer:
    import geopandas
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(path)
        limits.check_rows(file, about.num_rows)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(f"{file}, unpacked,", size, limits.MOST_TEXT_BYTES)
        if b"geo" not in (about.metadata or {}):
            raise FieldrouteError(f"{file} is plain Parquet, without shapes. Save it as GeoParquet.")
        return frame_layer(geopandas.read_parquet(path), path.stem, file)
    except (pyarrow.ArrowException, ValueError, KeyError, RuntimeError, shapely.errors.ShapelyError) as error:
        raise FieldrouteError(f"{file} cannot be read as GeoParquet: {error} Save or download it again.") from None
