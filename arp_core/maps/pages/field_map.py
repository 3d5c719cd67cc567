"""The map of what one machine does in one field, or in a part of it."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Point, Polygon

from ...model import WORK_KINDS
from ...support.map_keys import INK, LINES, MARKS
from .arrows import add_arrows
from .frames import Frame
from .ground import add_driving, add_lines, fields_in, land, mark_places, middle_of, name_places
from .lettering import shortened
from .numbers import Numbering, Work
from .page import Drawing, Mark, Shape
from .room import NAME_MM, Room, level_tag
from .share import Share
from .visits import stations_of, visits_of

LEAST_PITCH_MM = 1.0
"""Lines that are closer cannot be followed by eye."""
_THINNED_PITCH_MM = 3.2
_EVERY = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MOST_STARTS_SPELT_OUT = 3


class FieldMap(NamedTuple):
    drawing: Drawing
    numbered: set[int]
    every: int
    """1 unless the numbers are thinned."""


def field_map(share: Share, frame: Frame, parts: Mapping[str, Polygon], elsewhere: Container[int] = ()) -> FieldMap:
    """`parts` are shown larger on maps of their own, and come by those maps' numbers.

    The tracks that are numbered there are `elsewhere`.
    """
    plan, field = share.plan, share.outcome.field
    pitch_mm = plan.job.options.pitch_m / frame.m_per_mm
    every = next((n for n in _EVERY if n * pitch_mm >= _THINNED_PITCH_MM), _EVERY[-1])
    every = 1 if pitch_mm >= LEAST_PITCH_MM else every
    drawing = land(plan, frame, {field.number})
    shown = _shown(share, frame)
    wanted = [each for each in _one_piece_each(shown) if each.is_first or each.number % every == 0]
    idle = _add_lines(drawing, share, shown, {each.number for each in wanted}, pitch_mm, every)

    room = Room(drawing, shapely.make_valid(frame.to_paper(field.shape)))
    names = mark_places(room, _places(share))
    numbering = Numbering(room, shown if every == 1 else wanted, pitch_mm * every, has_directions=bool(share.visits))
    for work in wanted:
        if work.is_first:
            numbering.place_first(work)
    name_places(room, names, must=True)
    for label, part in parts.items():
        add_lines(drawing, "part", [part.exterior])
        left, _, _, top = frame.to_paper(part).bounds
        tag = level_tag("place", label, left + 5, top - 3)
        if not room.put(tag):
            room.call_out(tag._replace(x=left, y=top))
    numbering.place([each for each in wanted if not each.is_first], elsewhere if every == 1 else ())
    for work in wanted:
        numbering.repeat(work)
    _name_neighbours(room, share)
    if share.visits:
        if every == 1:
            _mark_joins(room, share)
        lines = [(each.line, each.colour) for each in (shown if every == 1 else wanted)]
        add_arrows(room, lines + [(each, INK) for each in idle], float(np.clip(1.1 * pitch_mm * every, 2.0, 3.2)))
    return FieldMap(drawing, numbering.placed, every)


def _shown(share: Share, frame: Frame) -> list[Work]:
    shown, inner = [], frame.paper.buffer(-0.01)
    for k, piece in frame.pieces([each.line for each in share.works]):
        has_start, has_end = shapely.contains_xy(inner, shapely.get_coordinates(piece)[[0, -1]])
        work = share.works[k]
        shown.append(work._replace(line=piece, is_first=work.is_first and has_start, shows_ends=(has_start, has_end)))
    return shown


def _one_piece_each(shown: list[Work]) -> list[Work]:
    """The piece to number of each line, since one may leave the map and come back."""
    best_last = sorted(shown, key=lambda each: (each.is_first, each.line.length))
    return list({each.number: each for each in best_last}.values())


def _add_lines(
    drawing: Drawing, share: Share, shown: list[Work], wanted: set[int], pitch_mm: float, every: int
) -> list[shapely.LineString]:
    """Returns the idle lines that get arrows."""
    plan, outcome = share.plan, share.outcome
    width_mm = min((0.3 if every == 1 else 0.17) * pitch_mm, LINES["work"].width)
    tramline_mm = float(np.clip(0.9 * pitch_mm, 0.6, 2.0))
    add_lines(drawing, "tramline", [each.line for each in outcome.layout.tramlines], width_mm=tramline_mm)
    add_lines(drawing, "row", [row.line for row in outcome.field.rows], width_mm=0.35 * width_mm)
    work = (row for row in plan.day.route if row.field == outcome.field.number and row.kind in WORK_KINDS)
    add_lines(drawing, "others", [row.line for row in work if row.machine != share.machine], width_mm=0.7 * width_mm)
    for each in shown:
        is_bold = every > 1 and each.number in wanted
        drawing.lines.append(Shape("work", each.line, each.colour, LINES["work"].width if is_bold else width_mm))
    tours = {visit.tour.number: visit.tour for visit in share.visits}.values()
    roads = [row for tour in tours for row in tour.segments if row.kind == "road"]
    passages = [visit for tour in tours for visit in visits_of(tour) if not visit.work]
    idle = add_driving(drawing, roads + [row for visit in (*share.visits, *passages) for row in visit.rows])
    return [line for line in idle if line.length > 25 and every == 1]


def _places(share: Share) -> Iterator[tuple[str, Point, str]]:
    plan = share.plan
    yield from (("entrance", point, share.entrances[point]) for point in share.entrances_used)
    for each in plan.job.positions:
        if each.machine == share.machine:
            yield "position", each.point, "Machine"
    if share.visits and plan.day.depot:
        yield "depot", plan.day.depot, "Depot"
    yield from (("station", at, f"Station {k}") for k, at in stations_of(plan, share.machine).items())
    start = "Start, tour" if len(share.visits) <= _MOST_STARTS_SPELT_OUT else "Tour"
    for visit in share.visits:
        yield "start", Point(visit.work[0].line.coords[0]), f"{start} {visit.tour.number}"


def _mark_joins(room: Room, share: Share) -> None:
    """The parts of a pass run into each other, and would look like one line."""
    for each in share.works:
        if each.is_pass and not each.is_first:
            at = room.drawing.frame.to_paper(Point(each.line.coords[0]))
            if room.is_free(at.buffer(MARKS["join"].size / 2, quad_segs=2)):
                room.mark(Mark("join", at.x, at.y))


def _name_neighbours(room: Room, share: Share) -> None:
    frame = room.drawing.frame
    for each in fields_in(share.plan, frame):
        shown = shapely.make_valid(frame.to_paper(each.field.shape), method="structure") & frame.paper
        if each is not share.outcome and shown.geom_type.endswith("Polygon") and shown.area > 100:
            at = middle_of(shown)
            tag = level_tag("name", shortened(each.field.name, NAME_MM, 40), at.x, at.y, colour="#666666")
            if shown.contains(tag.outline):
                room.put(tag)
