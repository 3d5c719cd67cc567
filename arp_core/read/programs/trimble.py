"""Trimble's AgGPS folders: one for each field, with a Boundary.shp, and shapefiles of what is in it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..layer import Feature, Hints, Layer

_SWATHS = "swaths"


def with_features(boundary: Layer, others: Mapping[str, Layer], hints: Hints) -> list[Layer]:
    """`others` are by their file's stem, in lower case. The boundary comes first."""
    owner = {"row": 1} if boundary.count == 1 else {}
    companions = []
    for stem, layer in others.items():
        rows = [
            Feature(shape, {**owner, "name": about.get("Name") or ""}) for shape, about in layer.features() if shape
        ]
        if rows:
            role = "ab_lines" if stem == _SWATHS else "obstacles"
            companions.append(Layer.of(layer.name, layer.file, layer.crs or boundary.crs, rows, role=role))
    if marked := [layer for layer in companions if layer.role == "obstacles"]:
        # A display marks weeds and wet spots with the same kinds of feature as poles and ponds.
        names = " and ".join(layer.name for layer in marked)
        hints.warn(f"{boundary.file}: all that is in {names} beside it is taken for obstacles.")
    return [replace(boundary, role="fields", companions=tuple(companions)), *companions]
