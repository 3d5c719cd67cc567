"""Builds XML in which a user's text stays text."""

from __future__ import annotations

import re
from xml.etree import ElementTree  # nosec B405  # it only builds XML here, and parses none

import numpy as np
import shapely
from shapely import Geometry

from ..read.projection import Frame, unwrapped

Element = ElementTree.Element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Attributes that are None are left out."""
    child = ElementTree.SubElement(
        parent, tag, {key: _legal(each) for key, each in attributes.items() if each is not None}
    )
    child.text = None if text is None else _legal(text)
    return child


def _legal(value: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", str(value))


def document(root: Element) -> bytes:
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'.encode()


def degrees(shape: Geometry, frame: Frame) -> list[tuple[str, str]]:
    """Each vertex's longitude and latitude, to a tenth of a millimetre."""
    places: np.ndarray = unwrapped(frame.lonlat_points(shapely.get_coordinates(shape)), 0)
    return [(f"{lon:.9f}", f"{lat:.9f}") for lon, lat in places.tolist()]
