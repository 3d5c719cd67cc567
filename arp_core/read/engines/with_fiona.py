"""GDAL through fiona."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import fiona
import shapely
from fiona.errors import FionaError

from ..layer import Feature
from ..shapes import shape_from
from . import Column, Contents, Source


class _Complaints(logging.Handler):
    """GDAL reports a row that it cannot read only to the log, and hands it on as empty."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if "PROJ" not in (message := record.getMessage()):
            self.messages.append(message)


@contextmanager
def session(settings: Mapping[str, str]) -> Iterator[None]:
    """Whatever GDAL complains of inside it comes out as a ValueError."""
    complaints = _Complaints()
    logging.getLogger("fiona").addHandler(complaints)
    try:
        with fiona.Env(**settings):
            yield
    except (FionaError, fiona._err.CPLE_BaseError, RuntimeError) as error:
        complaints.messages.append(str(error.__cause__ or error))
    finally:
        logging.getLogger("fiona").removeHandler(complaints)
    if complaints.messages:
        raise ValueError(complaints.messages[0])


def layer_names(path: Path) -> list[str]:
    return list(fiona.listlayers(path))


def _opened(source: Source) -> Any:
    return fiona.open(source.path, layer=source.layer, enabled_drivers=[source.driver], encoding=source.encoding)


def contents(source: Source) -> Contents:
    with _opened(source) as rows:
        return Contents(rows.schema["geometry"] != "None", rows.crs_wkt, len(rows), tuple(rows.schema["properties"]))


def features(source: Source) -> Iterator[Feature]:
    collection = _opened(source)
    try:
        for row in collection:
            yield Feature(shape_from(row.geometry), dict(row.properties))
    finally:
        collection.close()


def write_shapefile(path: Path, kind: str, columns: Mapping[str, Column], rows: Sequence[Feature]) -> None:
    """Writes the rows in WGS 84 and UTF-8."""
    names = {str: "str:{0}", int: "int32:{0}", float: "float:{0}.{1}"}
    types = {name: names[column.kind].format(column.width, column.decimals) for name, column in columns.items()}
    schema = {"geometry": kind, "properties": types}
    with fiona.open(path, "w", "ESRI Shapefile", schema, "EPSG:4326", encoding="utf-8") as layer:
        layer.writerecords({"geometry": shapely.geometry.mapping(shape), "properties": about} for shape, about in rows)
