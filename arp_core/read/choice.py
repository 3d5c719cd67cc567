"""Picks the layer that holds the fields, or joins those of a program that gives each field a file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, islice
from pathlib import PurePosixPath

from ..geometry.shapes import polygons_of
from ..support.errors import FieldrouteError
from ..support.wording import option
from .columns import NAME_WORDS, name_in, text_under
from .layer import Feature, Hints, Layer
from .programs.roles import by_roles
from .recorded import rings_in
from .sheets import word_of
from .sources import holding, listed, named

_NO_FIELD = re.compile(r"obstacle|headland|exclu|depot|yard|road|entrance", re.IGNORECASE)
_RATE = re.compile(r"(tgt|target|rx|app|seed)?(rate|dose|dosis|menge).{0,6}|rx")
_MOST_ROWS_OF_ONE_FIELD = 50


def field_layer(layers: list[Layer], file: str, hints: Hints) -> Layer:
    if hints.layer:
        return _as_fields(named(layers, hints.layer, file), hints)
    candidates = [_as_fields(layer, hints) for layer in layers if layer.role in ("", "fields")]
    if len(candidates) > 1 and holding(
        rest := [each for each in candidates if not _is_prescription(each)], polygons_of
    ):
        candidates = rest
    if len(candidates) > 1:
        others = [layer for layer in candidates if layer.is_folder and not holding([layer], polygons_of)]
        found = holding(candidates, polygons_of)
        if found and (outlines := holding(others, rings_in)):
            hints.warn(
                f"{file}: only the polygons are read, not the closed lines in {outlines[0].name}. "
                f"See {option('layer')}."
            )
        candidates = found or holding(candidates, rings_in) or candidates[:1]
    if not candidates:
        raise no_polygons(file)
    if len(candidates) == 1:
        return candidates[0]
    if not _are_a_set(candidates, hints):
        raise FieldrouteError(
            f"{file} has several layers of polygons: {listed(candidates)}. "
            f"Say which holds the fields with {option('layer')}."
        )
    if not all(layer.role for layer in candidates):
        hints.warn(
            f"{file} has a file for each field, so all {len(candidates)} were read. {option('layer')} picks one."
        )
    return _joined(candidates, file, hints)


def no_polygons(file: str, instead: str = "") -> FieldrouteError:
    return FieldrouteError(f"{file} holds no polygons{instead}. A field must be a polygon, or a closed line.")


def _as_fields(layer: Layer, hints: Hints) -> Layer:
    return layer.outlines() if layer.outlines else by_roles(layer, hints)


def _is_prescription(layer: Layer) -> bool:
    """Zones or cells with a rate each, and no names."""
    first = None if layer.role or layer.count == 1 else next(layer.features(), None)
    if first is None or text_under(first.attributes, NAME_WORDS):
        return False
    return any(_RATE.fullmatch(word_of(column)) for column in first.attributes)


def _are_a_set(layers: list[Layer], hints: Hints) -> bool:
    """Files of one kind, each with one field: not the years of a farm, nor its fields and its ponds."""
    kinds = set()
    for layer in layers:
        rows = list(islice(layer.features(), _MOST_ROWS_OF_ONE_FIELD))
        names = {name_in(row.attributes, replace(hints, name_column=None)) for row in rows}
        is_one_field = layer.count == 1 or (layer.count == len(rows) and len(names) == 1 and all(names))
        if not layer.role and (not is_one_field or _NO_FIELD.search(PurePosixPath(layer.file).name)):
            return False
        kinds.add((layer.crs and layer.crs.srs, frozenset(column.casefold() for column in rows[0].attributes)))
    return len(kinds) == 1 and len({layer.file for layer in layers}) == len(layers)


def _joined(layers: list[Layer], file: str, hints: Hints) -> Layer:
    def features() -> Iterator[Feature]:
        for layer in layers:
            path = PurePosixPath(layer.file)
            title = path.parent.name if path.stem.casefold() == "boundary" else path.stem
            for shape, about in layer.features():
                is_named = name_in(about, hints).casefold() not in ("", "boundary")
                yield Feature(shape, about if is_named else {"name": title} | _without_name(about))

    rows_before = accumulate((layer.count for layer in layers), initial=0)
    companions = tuple(
        Layer.of(each.name, each.file, each.crs, [_moved_down(row, before) for row in each.features()], role=each.role)
        for layer, before in zip(layers, rows_before, strict=False)
        for each in layer.companions
    )
    name = ", ".join(layer.name for layer in layers[:30])
    count = sum(layer.count for layer in layers)
    return Layer(name, file, layers[0].crs, features, count, "fields", companions=companions)


def _without_name(about: dict[str, object]) -> dict[str, object]:
    return {column: value for column, value in about.items() if column != "name"}


def _moved_down(feature: Feature, rows: int) -> Feature:
    own = feature.attributes.get("row")
    return Feature(feature.shape, {**feature.attributes, "row": own and own + rows})
