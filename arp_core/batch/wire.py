"""Jobs and their outcomes as JSON, for the pipes between a batch and its workers. Nothing in it can run code."""

from __future__ import annotations

from base64 import b64decode, b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import shapely
from pyproj import CRS

from ..options import Options
from ..read.job import side_inputs
from ..read.layer import Feature, Layer, Parcel
from ..support.wording import Message
from .task import Outcome, Task


def packed_task(task: Task) -> dict[str, Any]:
    parcel, files = task.parcel, {name: str(path) for name, path in side_inputs(task.options).items()}
    return {
        "name": task.name,
        "key": task.key,
        "source": str(task.source),
        "folder": task.folder and str(task.folder),
        "options": {name: value for name, value in vars(task.options).items() if name not in files},
        "files": files,
        "parcel": parcel
        and [parcel.row, parcel.name, parcel.crs.srs, _packed(Feature(parcel.shape, dict(parcel.attributes)))],
        "own": [
            [
                layer.name,
                layer.file,
                layer.role,
                layer.crs and layer.crs.srs,
                [_packed(row) for row in layer.features()],
            ]
            for layer in task.own
        ],
    }


def task_from(packed: Mapping[str, Any]) -> Task:
    options = Options(**packed["options"] | {name: Path(path) for name, path in packed["files"].items()})
    parcel = None
    if packed["parcel"]:
        row, name, crs, feature = packed["parcel"]
        parcel = Parcel(row, name, *_feature(feature), CRS(crs))
    own = tuple(
        Layer.of(name, file, crs and CRS(crs), [_feature(row) for row in rows], role=role)
        for name, file, role, crs, rows in packed["own"]
    )
    folder = Path(packed["folder"]) if packed["folder"] else None
    return Task(packed["name"], Path(packed["source"]), options, packed["key"], parcel, own, folder)


def packed_outcome(outcome: Outcome) -> dict[str, Any]:
    """An outcome for JSON, with only the sizes of its files. Their bytes follow it as they are."""
    messages = {
        "failure": Message(outcome.failure).parts,
        "warnings": [Message(each).parts for each in outcome.warnings],
    }
    return vars(outcome) | messages | {"files": {suffix: len(data) for suffix, data in outcome.files.items()}}


def outcome_from(packed: Mapping[str, Any], rest: IO[bytes]) -> Outcome:
    files = {suffix: rest.read(size) for suffix, size in packed["files"].items()}
    if any(len(files[suffix]) < size for suffix, size in packed["files"].items()):
        raise ValueError("the files are cut short")
    warnings = tuple(map(Message.of_parts, packed["warnings"]))
    return Outcome(Message.of_parts(packed["failure"]), files, packed["totals"], warnings, packed["seconds"])


def plain_value(value: Any) -> Any:
    """A value that JSON has no type for, as a Python number or, like a date in a plan, as text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _text(data: bytes) -> str:
    return b64encode(data).decode()


def _packed(feature: Feature) -> list[Any]:
    cells = [
        [column, isinstance(value, bytes), _text(value) if isinstance(value, bytes) else value]
        for column, value in feature.attributes.items()
    ]
    return [shapely.to_wkb(feature.shape, hex=True), cells]


def _feature(packed: list[Any]) -> Feature:
    shape, cells = packed
    attributes = {column: b64decode(value) if is_bytes else value for column, is_bytes, value in cells}
    return Feature(shapely.from_wkb(shape), attributes)
