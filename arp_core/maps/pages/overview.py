"""The map of the whole farm, which says where each field is and which maps show it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import shapely
from shapely import Geometry, Point

from ...model import FieldOutcome, Plan
from ...store.views import number_ranges
from ...support.paper import Box
from .frames import frame_around
from .ground import add_driving, add_lines, land, mark_places, middle_of, name_places
from .lettering import shortened
from .page import Drawing
from .room import NAME_MM, Room, level_tag
from .share import Share
from .visits import stations_of, visits_of

_LEAST_PITCH_MM, _ENTRANCE_MM = 0.6, 3.0
_ON_ITS_FIELD = 0.85
_SLIDES_MM = [(right, up) for up in (0, -5, 5, -10, 10) for right in (0, -5, 5)]


def overview_map(plan: Plan, shares: Sequence[Share], machine: int | None, box: Box) -> tuple[Drawing, int]:
    """The farm's map, and the number of fields whose names found no room on it."""
    tours = [tour for tour in plan.day.tours if machine in (None, tour.machine)]
    rows = [row for tour in tours for row in tour.segments if row.kind == "road"]
    rows += [row for tour in tours for visit in visits_of(tour) if not visit.work for row in visit.rows]
    shapes = [each.field.shape for each in plan.fields]
    frame = frame_around(shapely.total_bounds([*shapes, *(row.line for row in rows)]), box)
    maps: dict[int, list[int]] = {}
    for number, share in enumerate(shares, 1):
        maps.setdefault(share.outcome.field.number, []).append(number)
    drawing = land(plan, frame, {*maps, *(each.field.number for each in plan.fields if each.is_done)})
    if (pitch_mm := plan.job.options.pitch_m / frame.m_per_mm) >= _LEAST_PITCH_MM:
        works = [work for share in shares for work in share.works]
        for colour in dict.fromkeys(work.colour for work in works):
            lines = [work.line for work in works if work.colour == colour]
            add_lines(drawing, "work", lines, colour, min(0.15 * pitch_mm, 0.3))
    add_driving(drawing, rows)

    on_paper = shapely.make_valid(frame.to_paper(shapes), method="structure", keep_collapsed=False)
    room = Room(drawing, shapely.union_all(on_paper))
    names = mark_places(room, _places(plan, shares, machine, frame.m_per_mm), _ENTRANCE_MM)
    name_places(room, [each for each in names if each[1] == "Depot"])
    unnamed = _name_fields(room, list(zip(plan.fields, on_paper, strict=True)), maps)
    name_places(room, [each for each in names if each[1] != "Depot"])
    return drawing, unnamed


def _name_fields(room: Room, fields: Sequence[tuple[FieldOutcome, Geometry]], maps: Mapping[int, list[int]]) -> int:
    """Puts each name on its field where it fits, or else on a leader. Returns how many found no room."""
    waiting = []
    for each, shape in sorted(fields, key=lambda pair: pair[1].area):
        at = room.drawing.frame.to_paper(each.field.shape.centroid) if shape.is_empty else middle_of(shape)
        tags = [level_tag("name", text, at.x, at.y) for text in _names(each, maps.get(each.field.number, []))]
        slid = [level_tag("name", tags[0].text, at.x + right, at.y + up) for right, up in _SLIDES_MM]
        if not any(room.put(tag) for tag in slid if (shape & tag.outline).area > _ON_ITS_FIELD * tag.outline.area):
            room.take(at)  # No other name may cover the end of its leader.
            waiting.append(tags)
    return sum(not any(room.call_out(tag) for tag in tags) for tags in waiting)


def _places(
    plan: Plan, shares: Sequence[Share], machine: int | None, m_per_mm: float
) -> Iterator[tuple[str, Point, str]]:
    if plan.day.depot and plan.day.route:
        yield "depot", plan.day.depot, "Depot"
    yield from (("station", at, f"S{k}") for k, at in stations_of(plan, machine).items())
    for each in plan.job.positions:
        if machine in (None, each.machine):
            yield "position", each.point, shortened(plan.job.machines[each.machine - 1].name, NAME_MM, 30)
    # An entrance's mark would hide a field that is small on paper.
    large = [share for share in shares if share.outcome.field.shape.area / m_per_mm**2 > 15]
    yield from (("entrance", at, "") for at in dict.fromkeys(at for share in large for at in share.entrances_used))


def _names(outcome: FieldOutcome, maps: Sequence[int]) -> list[str]:
    """The fullest first."""
    name = shortened(outcome.field.name, NAME_MM, 36)
    if not maps:
        return [f"{name} ({outcome.status})" if outcome.reason else name]
    where = f"map{'s' * (len(maps) > 1)} {number_ranges(maps)}"
    return [f"{name} ({where})", where]
