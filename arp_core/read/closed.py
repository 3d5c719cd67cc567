"""The formats that only their maker's software reads, and the way out of each."""

from __future__ import annotations

from pathlib import Path

from ..support.errors import FieldrouteError

_DEERE = "John Deere", "Operations Center"
_AG_LEADER = "Ag Leader", "SMS or AgFiniti"
_BY_SUFFIX = {
    ".jdl": _DEERE,
    ".fdd": _DEERE,
    ".fdl": _DEERE,
    ".agdata": _AG_LEADER,
    ".agsetup": _AG_LEADER,
    ".ilf": _AG_LEADER,
    ".yld": _AG_LEADER,
    ".cn1": ("Case IH and New Holland", "FieldOps"),
    ".2020": ("Precision Planting", "Panorama or FieldView"),
}


def refuse_if_closed(path: Path, file: str) -> None:
    """Names the way out, if a file or folder in which nothing could be read holds a closed format."""
    for each in (path, *sorted(path.rglob("*"))):
        if (suffix := each.suffix.lower()) in _BY_SUFFIX:
            maker, program = _BY_SUFFIX[suffix]
            raise FieldrouteError(
                f"{file} holds {suffix} data, a closed format of {maker}. "
                f"Load it into {program}, export it from there as a shapefile, and pass that."
            )
