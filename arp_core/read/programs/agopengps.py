"""A field's folder, as AgOpenGPS keeps it. Its lines are the edges of passes, not their middles."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
from shapely import LineString, Polygon

from ...support.errors import FieldrouteError
from ...support.own_files import AGOPENGPS_MARK
from ...support.wording import setting
from .. import limits
from ..formats import beside
from ..layer import Hints, Layer
from ..text import text_of
from .agopengps_plane import AB_LINE, CLOSED_CURVE, PIVOT, Plane
from .records import Records, damaged

_SHORTEST_AB_M = 100.0
_FLAGS = ("true", "false")


def agopengps_layers(folder: Path, name: str, file: str, hints: Hints) -> list[Layer]:
    """`name` is the folder's, which is the field's."""
    field, records = _Folder(folder, file, hints), Records(file, hints)
    rings = list(field.boundaries())
    if not rings:
        hints.warn(f"{file} has no boundary, so it is no field to plan. Record one in AgOpenGPS.")
        return []
    name = field.exported_name or name
    records.field(rings[0][0], name=name)
    for ring, is_drive_through in rings[1:]:
        records.obstacle(ring, passable=is_drive_through)
    if beside(folder / "Field.txt", "TrackLines.txt"):
        field.add_tracks(records)
    else:
        field.add_older_lines(records)
    if flags := field.marked_flags():
        hints.warn(
            f"{name} has {flags} flags, which are not used. If they mark obstacles, {setting('obstacles')} for them."
        )
    return records.layers(name)


def worked_sections(folder: Path, file: str, hints: Hints) -> list[Polygon]:
    """The ground that a field's folder records as worked, in longitude and latitude."""
    return list(_Folder(folder, file, hints).sections())


class _Folder:
    def __init__(self, folder: Path, file: str, hints: Hints) -> None:
        self.folder, self.file, self.hints = folder, file, hints
        with self._lines("Field.txt") as lines:
            about = list(lines)
            after = {line.casefold(): following for line, following in pairwise(about)}
            lat, lon = map(float, after["startfix"].split(","))
            if not (abs(lat) < 90 and abs(lon) <= 180):
                raise ValueError(lat, lon)
            if any(float(each) for each in after.get("$offsets", "0").split(",")[:2]):
                raise FieldrouteError(
                    f"{file} is on the UTM grid of an old AgOpenGPS, which is not read. Pass the Field.kml in it."
                )
        self.plane = Plane(lon, lat)
        self.exported_name = about[2] if AGOPENGPS_MARK in about else ""
        """A folder cannot hold every name, so our own export states it."""

    @contextmanager
    def _lines(self, name: str) -> Iterator[deque[str]]:
        """The lines of a file that are not empty. A missing file has none."""
        path = beside(self.folder / name, name)
        text = text_of(path, f"{self.file}/{name}", self.hints) if path else ""
        try:
            yield deque(filter(None, map(str.strip, text.splitlines())))
        except (IndexError, KeyError, ValueError):
            raise damaged(self.file, "an AgOpenGPS field", f"its {name} is damaged or incomplete") from None

    def _places(self, lines: deque[str]) -> np.ndarray:
        count = int(lines.popleft())
        limits.check_shape(self.file, count)
        return self.plane.places(np.array([_point(lines.popleft()) for _ in range(count)]).reshape(-1, 2))

    def boundaries(self) -> Iterator[tuple[Polygon, bool]]:
        """The outer one first; and whether each may be driven through. Some versions wrote that flag twice."""
        with self._lines("Boundary.txt") as lines:
            _skip_header(lines)
            while lines:
                flags = []
                while lines[0].casefold() in _FLAGS:
                    flags.append(lines.popleft().casefold())
                if len(places := self._places(lines)) > 2:
                    yield Polygon(places), flags[-1:] == ["true"]

    def sections(self) -> Iterator[Polygon]:
        """Each patch is a count, and then a section's left and right ends in turn. The last may break off.

        An odd count includes a colour before them, which early versions did not write.
        """
        with self._lines("Sections.txt") as lines:
            _skip_header(lines)
            while lines:
                count = int(lines.popleft())
                points = np.array([_point(lines.popleft()) for _ in range(min(count, len(lines)))])
                points = points.reshape(-1, 2)[count % 2 :]
                if len(places := self.plane.places(points)) > 2:
                    yield Polygon(np.concatenate([places[::2], places[1::2][::-1]]))

    def add_tracks(self, records: Records) -> None:
        """Reads TrackLines.txt. Under the header $TwolTracks, each ends with two lines about a steered implement."""
        with self._lines("TrackLines.txt") as lines:
            more = 2 if lines and lines[0].casefold() == "$twoltracks" else 0
            _skip_header(lines)
            while lines:
                name = "" if "," in lines[1] else lines.popleft()
                heading, a, b = float(lines.popleft()), _point(lines.popleft()), _point(lines.popleft())
                nudge_m, mode, visible = _finite(lines.popleft()), int(lines.popleft()), lines.popleft()
                places = self._places(lines)
                for _ in range(more):
                    lines.popleft()
                about = {"edge_nudge_m": nudge_m, "hidden": visible.casefold() == "false"}
                if mode == AB_LINE:
                    records.line(self._ab_line(a, heading, math.dist(a, b)), name, **about)
                elif mode == PIVOT:
                    ((lon, lat),) = self.plane.places(np.array([a]))
                    records.pivot(lon, lat, 0.0, name, **about)
                elif len(places) > 1:
                    ring = places[: int(mode == CLOSED_CURVE)]
                    records.line(LineString([*places, *ring]), name, **about)

    def add_older_lines(self, records: Records) -> None:
        """Before TrackLines.txt, straight lines and curves had a file each."""
        with self._lines("ABLines.txt") as lines:
            for line in lines:
                name, degrees, east, north = line.rsplit(",", 3)
                a = _point(f"{east},{north}")
                records.line(self._ab_line(a, math.radians(float(degrees)), 0.0), name, edge_nudge_m=0.0)
        with self._lines("CurveLines.txt") as lines:
            _skip_header(lines)
            while lines:
                name, _ = lines.popleft(), float(lines.popleft())
                if len(places := self._places(lines)) > 1:
                    records.line(LineString(places), name, edge_nudge_m=0.0)

    def _ab_line(self, a: tuple[float, float], heading: float, length_m: float) -> LineString:
        """AgOpenGPS steers by A and the heading; B is only a mark, and may be rounded or stale."""
        step = max(length_m, _SHORTEST_AB_M) * np.array([math.sin(_finite(heading)), math.cos(heading)])
        return shapely.linestrings(self.plane.places(np.array([a, a + step])))

    def marked_flags(self) -> int:
        with self._lines("Flags.txt") as lines:
            return sum("," in line and not line.endswith(",Entrance") for line in lines)


def _skip_header(lines: deque[str]) -> None:
    if lines and lines[0].startswith("$"):
        lines.popleft()


def _finite(text: str | float) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(text)
    return number


def _point(line: str) -> tuple[float, float]:
    east, north, *heading = line.split(",")
    if len(heading) > 1:  # decimal commas
        raise ValueError(line)
    return _finite(east), _finite(north)
