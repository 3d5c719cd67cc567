"""ISOXML (ISO 11783-10) task data, as version 4.3 or 3.3. The standard names attributes by letter."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from itertools import count

from shapely import Geometry, Point, Polygon

from .. import __version__
from ..geometry.shapes import polygons_of
from ..model import FieldOutcome, Plan, Track
from ..read.columns import CUSTOMER_WORDS, FARM_WORDS, text_under
from ..read.projection import Frame
from ..store.views import inside_of_headland
from .guides import Guide, Pivot, guides_by_field, pivots_among
from .markup import Element, add, degrees, document

TASKDATA = "TASKDATA.XML"

_MAKER = "Fieldroute"
_LONGEST_NAME = 32
_BOUNDARY, _OBSTACLE, _OTHER_POLYGON, _HEADLAND = 1, 6, 8, 10
_EXTERIOR, _INTERIOR, _TRAMLINE, _GUIDANCE = 1, 2, 3, 5
_FLAG, _PLAIN_POINT, _ENTRANCE, _POINT_A, _POINT_B, _CENTRE, _GUIDANCE_POINT = 1, 2, 3, 6, 7, 8, 9
_AB, _CURVE, _PIVOT = 1, 3, 4
_FULL_CIRCLE = 3
_BOTH_WAYS, _NEITHER_WAY = 1, 4
_MADE_AT_A_DESK = 16
_PLANNED = 1


def isoxml(plan: Plan, version: int, headland: str = "none") -> bytes:
    root = Element(
        "ISO11783_TaskData",
        VersionMajor=str(version),
        VersionMinor="3",
        ManagementSoftwareManufacturer=_MAKER,
        ManagementSoftwareVersion=__version__,
        DataTransferOrigin="1",
    )
    owners = _add_owners(root, plan)
    pen = _Pen(Frame.of(plan.job.local_crs), version, round(plan.job.options.pitch_m * 1000))
    guides, unused = guides_by_field(plan), count(len(plan.tracks) + 1)
    for each in plan.fields:
        number, name = each.field.number, each.field.name[:_LONGEST_NAME]
        customer, farm = owners[number]
        partfield = add(root, "PFD", A=f"PFD{number}", C=name, D=round(each.field.shape.area), E=customer, F=farm)
        pen.polygon(partfield, each.field.shape, _BOUNDARY, name)
        for ring in each.field.shape.interiors:  # AgOpenGPS passes over interior rings.
            pen.polygon(partfield, Polygon(ring), _OBSTACLE, "Obstacle")
        for part in _headland_polygons(each, headland):
            pen.polygon(partfield, part, _HEADLAND if version == 4 else _OTHER_POLYGON, "Headland")
        for entrance in (entrance for entrance in plan.entrances if entrance.field == number):
            ((lon, lat),) = degrees(entrance.point, pen.frame)
            add(partfield, "PNT", A=_ENTRANCE if version == 4 else _FLAG, B="Entrance", C=lat, D=lon)
        for line in (line for line in plan.tramlines if line.field == number):
            pen.tramline(partfield, line, plan.job.options.tramlines or 0.0)
        pen.guidance(partfield, guides[number])
        for pivot in pivots_among(guides[number], plan.job.options) if version == 4 else ():
            pen.pivot(partfield, pivot, next(unused))
    for each in sorted(
        (each for each in plan.fields if guides[each.field.number]), key=lambda each: guides[each.field.number][0].order
    ):
        number, name = each.field.number, each.field.name[:_LONGEST_NAME]
        customer, farm = owners[number]
        task = add(root, "TSK", A=f"TSK{number}", B=name, C=customer, D=farm, E=f"PFD{number}", G=_PLANNED)
        if version == 4:
            allocation = add(task, "GAN", A=f"GGP{guides[number][0].order}")
            add(allocation, "ASP", A=datetime.now().isoformat(timespec="seconds"), D=_PLANNED)
    return document(root)


def _add_owners(root: Element, plan: Plan) -> dict[int, tuple[str, str]]:
    """Terminals file each field under a customer and a farm. Returns the ids of those, by the field's number."""
    customers: dict[str, str] = {}
    farms: dict[tuple[str, str], str] = {}
    owners = {}
    for field in (each.field for each in plan.fields):
        farm = text_under(field.attributes, FARM_WORDS) or plan.job.options.farm_name or "Farm"
        customer = text_under(field.attributes, CUSTOMER_WORDS) or farm
        owners[field.number] = (
            customers.setdefault(customer, f"CTR{len(customers) + 1}"),
            farms.setdefault((customer, farm), f"FRM{len(farms) + 1}"),
        )
    for customer, key in customers.items():
        add(root, "CTR", A=key, B=customer[:_LONGEST_NAME])
    for (customer, farm), key in farms.items():
        add(root, "FRM", A=key, B=farm[:_LONGEST_NAME], I=customers[customer])
    return owners


def _headland_polygons(outcome: FieldOutcome, form: str) -> list[Polygon]:
    """No form is safe with every reader, so there is none unless it is asked for.

    AgOpenGPS takes the polygon's outer ring for the headland's inner edge, and ADAPT adds the polygon to the boundary.
    """
    if form == "inner-edge":
        return [crop] if (crop := inside_of_headland(outcome)) else []
    return polygons_of(outcome.headland) if form == "area" else []


class _Pen:
    def __init__(self, frame: Frame, version: int, width_mm: int) -> None:
        self.frame, self.version, self.width_mm = frame, version, width_mm

    def polygon(self, partfield: Element, shape: Polygon, kind: int, name: str) -> None:
        polygon = add(partfield, "PLN", A=kind, B=name, C=round(shape.area))
        self._points(add(polygon, "LSG", A=_EXTERIOR), shape.exterior)
        for ring in shape.interiors:
            self._points(add(polygon, "LSG", A=_INTERIOR), ring)

    def guidance(self, partfield: Element, guides: Sequence[Guide]) -> None:
        """A straight track repeats to both sides, so any one of them steers its whole block; a curve stands alone.

        Each has a group of its own, since AgOpenGPS reads only a group's first pattern.
        """
        for guide in guides:
            parent, kinds = partfield, None
            if self.version == 4:
                group = add(partfield, "GGP", A=f"GGP{guide.order}", B=guide.name)
                kind, ways = (_AB, _BOTH_WAYS) if guide.is_straight else (_CURVE, _NEITHER_WAY)
                parent = add(
                    group, "GPN", A=f"GPN{guide.order}", B=guide.name, C=kind, E=ways, F=ways, I=_MADE_AT_A_DESK
                )
                kinds = [_POINT_A, *[_GUIDANCE_POINT] * (len(guide.line.coords) - 2), _POINT_B]
            self._points(add(parent, "LSG", A=_GUIDANCE, B=guide.name, C=self.width_mm), guide.line, kinds)

    def pivot(self, partfield: Element, pivot: Pivot, number: int) -> None:
        group = add(partfield, "GGP", A=f"GGP{number}", B=pivot.name)
        about = {"C": _PIVOT, "D": _FULL_CIRCLE, "E": _BOTH_WAYS, "H": round(pivot.circle.radius * 1000)}
        pattern = add(group, "GPN", A=f"GPN{number}", B=pivot.name, **about, I=_MADE_AT_A_DESK)
        line = add(pattern, "LSG", A=_GUIDANCE, B=pivot.name, C=self.width_mm)
        self._points(line, Point(pivot.circle[:2]), [_CENTRE])

    def tramline(self, partfield: Element, line: Track, width_m: float) -> None:
        self._points(
            add(partfield, "LSG", A=_TRAMLINE, B=f"Tramline {line.number}", C=round(width_m * 1000)), line.line
        )

    def _points(self, line: Element, shape: Geometry, kinds: Sequence[int] | None = None) -> None:
        for index, (lon, lat) in enumerate(degrees(shape, self.frame)):
            add(line, "PNT", A=kinds[index] if kinds else _PLAIN_POINT, C=lat, D=lon)
