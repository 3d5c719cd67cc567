"""OpenStreetMap's lines: which of them a tractor may drive on, and its own .osm files."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shapely import LineString

from ..support.errors import FieldrouteError
from .layer import Feature, Hints, Layer
from .projection import WGS84
from .safe_xml import parse_xml

_ROADS = re.compile(
    r"(trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street|service|road|unknown"
    r"|track(_grade\d)?"
)
_NO_ROADS = re.compile(
    r"motorway(_link)?|footway|path|cycleway|bridleway|steps|pedestrian|construction|proposed|raceway|busway|platform"
)
_OTHER_WAYS = ("waterway", "railway", "power", "barrier", "aerialway", "man_made", "natural", "boundary", "landuse")
_NO = ("", "no", "f", "false", "0", "none", "nan")
_OPEN = ("yes", "designated", "permissive", "destination")


def osm_layer(path: Path, file: str, hints: Hints) -> Layer:
    """A way that leaves the downloaded area lacks the nodes beyond it."""
    root = parse_xml(path, file, hints)
    try:
        nodes = {each.get("id"): (float(each.attrib["lon"]), float(each.attrib["lat"])) for each in root.iter("node")}
        ways = []
        for way in root.iter("way"):
            tags = {tag.get("k", ""): tag.get("v") for tag in way.iter("tag")}
            runs: list[list[tuple[float, float]]] = [[]]
            for node in way.iter("nd"):
                own = (float(node.attrib["lon"]), float(node.attrib["lat"])) if "lat" in node.attrib else None
                if place := own or nodes.get(node.get("ref")):
                    runs[-1].append(place)
                else:
                    runs.append([])
            ways += [Feature(LineString(run), tags) for run in runs if len(run) > 1]
    except (KeyError, ValueError):
        raise FieldrouteError(f"{file} has a node without a proper position. Download it again.") from None
    return Layer.of(path.stem, file, WGS84, ways)


def tags_of(attributes: Mapping[str, Any]) -> dict[str, str]:
    """A line's tags, from its columns, GDAL's other_tags, a nested object, or Geofabrik's fclass."""
    nested = attributes.get("tags")
    given = {**(nested if isinstance(nested, dict) else {}), **attributes}
    tags = {key.casefold(): str(value).strip().casefold() for key, value in given.items() if value is not None}
    tags = dict(re.findall(r'"([^"]+)"=>"([^"]*)"', tags.pop("other_tags", ""))) | tags
    if "fclass" in tags:
        tags.setdefault("highway", tags["fclass"])
    return {key: value for key, value in tags.items() if value not in ("", "nan")}


def is_mapped(tags: Mapping[str, str]) -> bool:
    """Whether the line is tagged OpenStreetMap's way. A column that happens to be called highway is not enough."""
    kind = tags.get("highway", "")
    is_other = any(tags.get(key, "") not in _NO for key in _OTHER_WAYS[:2])
    return bool(_ROADS.fullmatch(kind) or _NO_ROADS.fullmatch(kind) or is_other or {"osm_id", "@id"} & tags.keys())


def why_no_road(tags: Mapping[str, str]) -> str:
    """The tag that rules the line out; empty for a road."""
    kind = tags.get("highway")
    if kind is None:
        return next((f"{key}={tags[key]}" for key in _OTHER_WAYS if key in tags), "no highway tag")
    # The narrowest tag that speaks of a tractor decides.
    keys = ("tractor", "agricultural", "motor_vehicle", "vehicle", "access")
    rule = next((key for key in keys if key in tags), "")
    allowed = tags.get(rule, "")
    if allowed == "no":
        return f"{rule}=no"
    if tags.get("motorroad") == "yes":
        return "motorroad=yes"
    is_for_farms = "agricultural" in allowed or (rule in keys[:2] and allowed in _OPEN)
    return "" if _ROADS.fullmatch(kind) or (is_for_farms and kind in ("path", "cycleway")) else f"highway={kind}"


def is_off_ground(tags: Mapping[str, str]) -> bool:
    return any(tags.get(key, "") not in _NO for key in ("bridge", "tunnel"))
