"""What became of each field, and the plan's totals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import shapely
from shapely import Geometry, Polygon

from ..drive.route import Prices
from ..geometry.shapes import polygons_of
from ..lines.ground import Ground
from ..lines.passes.headland import inside_headland
from ..lines.tracks.bands import LOST_GROUND_PRICE
from ..model import WORK_KINDS, Day, FieldOutcome, Job, Layout, Plan, Totals, Unworked, accounts_of, summed
from ..options import PATTERNS
from ..schedule.search import CONVENTIONAL
from ..support.progress import Advance
from ..support.wording import Message, size

_SMALLEST_PATCH_M2 = 1.0
_SLIVER_M = 0.05
_WORTH_A_WARNING = 0.15
_HARDLY_LATER = 1.1
_DONE = "worked before this plan"


def why_no_work(ground: Ground, has_layout: bool, has_gate: bool, has_given_entrance: bool) -> str:
    if ground.drivable.is_empty:
        return Message(f"too narrow for the machine to keep {size(ground.vehicle.clearance)} from its edges")
    if ground.has_given_tracks and not has_layout:
        return "none of its given tracks can be driven" if ground.field.given else "no given track lies in it"
    if ground.options.rows and not has_layout:
        return "none of its alleys is wide enough for the clearance" if ground.field.rows else "no row lies in it"
    if not has_layout:
        return "too small for the machine" if ground.works_headland else "nothing lies inside its headland"
    if has_gate:
        asked = ground.options.headland_passes
        return "no room to turn in it" + (f" with {asked} headland passes; ask for more" if asked else "")
    if has_given_entrance:
        return "the machine cannot get from the depot through its given entrances; move one or add another"
    return "no way in from the depot, by road or through a neighbour; give it an entrance that the machine can reach"


class Result(NamedTuple):
    outcome: FieldOutcome
    target_m2: float
    """What should be worked."""
    left_m2: float


def result_of(ground: Ground, layout: Layout, reason: str, advance: Advance, is_done: bool = False) -> Result:
    field = ground.field
    inner = inside_headland(ground, layout.headland_m)
    target = field.shape if ground.works_headland or reason else inner
    target = target - field.passable if field.passable.area else target
    if reason:
        outcome = FieldOutcome(Layout(field), reason, Polygon(), (Unworked(field.shape, reason),))
        return Result(outcome, target.area, (target - field.done).area)
    # Apart is quicker, since few of their edges then have to be crossed.
    swept = [ground.vehicle.swept([track for track in layout.tracks if track.kind == kind]) for kind in WORK_KINDS]
    left = target if field.done.is_empty else ground.to_do if ground.works_headland else target - field.done
    left = left if is_done else left - swept[1] - swept[0]
    advance(1.0)
    least_m2, sliver_m = _SMALLEST_PATCH_M2 * ground.options.scale**2, _SLIVER_M * ground.options.scale
    patches = [patch for patch in polygons_of(left) if patch.area > max(least_m2, sliver_m * patch.length / 2)]
    unworked = tuple(Unworked(patch, _why_unworked(ground, patch)) for patch in patches)
    headland: Geometry = shapely.MultiPolygon(polygons_of(field.shape - inner))
    parts = tuple(part for area in swept for part in polygons_of(area))
    return Result(FieldOutcome(layout, _DONE * is_done, headland, unworked, parts, is_done), target.area, left.area)


def shortfall_of(result: Result) -> str:
    """What to tell the user about a planned field of which much is left; or nothing."""
    if not result.outcome.unworked or result.left_m2 < _WORTH_A_WARNING * result.target_m2:
        return ""
    largest = max(result.outcome.unworked, key=lambda patch: patch.shape.area)
    return f"{result.left_m2 / result.target_m2:.0%} is left unworked, and the largest patch is {largest.reason}"


def _why_unworked(ground: Ground, patch: Polygon) -> str:
    shape = ground.field.shape
    if ground.has_given_tracks or ground.options.rows:
        return "ground that no given track works" if ground.has_given_tracks else "ground beyond the alleys' reach"
    is_wide = not patch.buffer(-ground.vehicle.width).is_empty
    if is_wide and ground.options.headland_passes and patch.intersects(shape.buffer(-2 * ground.vehicle.width)):
        return "ground whose tracks have no room to turn; ask for more headland passes"
    if not is_wide and any(ring.dwithin(patch, ground.vehicle.width / 2) for ring in shape.interiors):
        return "ground too near an obstacle to steer to"
    if shape.exterior.dwithin(patch, _SLIVER_M * ground.options.scale):
        return "a corner or edge that the machine cannot steer into"
    if ground.field.done.dwithin(patch, _SLIVER_M * ground.options.scale):
        return "ground that was missed, and is not worth going back for"
    if patch.buffer(-ground.vehicle.width / 2).is_empty:
        return "a gap between passes, too small for one of its own"
    return "ground with no room to turn, or no way to it"


def totals_of(job: Job, results: Sequence[Result], day: Day, prices: Prices) -> Totals:
    target_m2, left_m2 = sum(each.target_m2 for each in results), sum(each.left_m2 for each in results)
    lines = [track.line for each in results for track in each.outcome.layout.tracks]
    working_m, idle_m = float(shapely.length(lines).sum()), day.non_working_m
    spent = summed(accounts_of(job, day).values())
    price = {"distance": idle_m, "time": day.duration_s}.get(job.options.objective, spent.machine_s)
    price = (spent.cost or 0.0) if job.pace_of(0).counts_money else price
    others = {name: price + each.price for name, each in prices.rivals.items()}
    metres = {CONVENTIONAL: idle_m} | {name: idle_m + each.idle_m for name, each in prices.rivals.items()}

    def saving_on(*names: str) -> float | None:
        least = min((others[name] for name in names if name in others), default=0.0)
        return max(1 - price / least, 0.0) if least else None

    return Totals(
        fields=len(results),
        skipped=sum(each.outcome.status == "skipped" for each in results),
        tracks=len(lines),
        tours=len(day.tours),
        area_ha=sum(each.outcome.field.shape.area for each in results) / 1e4,
        coverage=1 - left_m2 / target_m2 if target_m2 else 0.0,
        working_m=working_m,
        non_working_m=idle_m,
        total_m=working_m + idle_m,
        saving=saving_on(CONVENTIONAL) or 0.0,
        duration_s=day.duration_s,
        machine_s=spent.machine_s,
        fuel_l=spent.fuel_l,
        cost=spent.cost,
        price=price if day.route else None,
        searched_price=prices.searched if day.route else None,
        **{f"{name}_price": each for name, each in others.items()},
        **{f"{name}_non_working_m": each for name, each in metres.items()},
        pattern_saving=saving_on(*PATTERNS),
        done_ha=sum(each.outcome.field.done.area for each in results) / 1e4 or None,
    )


def is_cheaper(plan: Plan, other: Plan) -> bool:
    """By its price, with any ground that it loses. Rings are for one machine at a time, so they can slow a fleet."""
    own, theirs = plan.totals, other.totals
    lost_m = (theirs.coverage - own.coverage) * own.area_ha * 1e4 / plan.job.options.pitch_m
    more = (
        (own.working_m - theirs.working_m) * (plan.job.options.objective == "distance")
        + (own.price or 0.0)
        - (theirs.price or 0.0)
    )
    a_metre = 1.0 if plan.job.options.objective == "distance" else (theirs.price or 0.0) / max(theirs.total_m, 1.0)
    return (
        own.skipped <= theirs.skipped
        and (own.price or 0.0) <= (theirs.price or 0.0)
        and more + a_metre * LOST_GROUND_PRICE * max(lost_m, 0) <= 0
        and own.duration_s <= theirs.duration_s * _HARDLY_LATER
    )
