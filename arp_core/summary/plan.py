"""A site and its route as a plan, with what to tell the user about it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ..drive.day import Routed
from ..drive.route import Prices
from ..farm.site import Site
from ..field.lanes import Lane
from ..field.network import Network
from ..field.spans import Span
from ..model import Day, Plan, Track
from ..support.progress import Advance, side_by_side
from ..support.wording import Message, field_labels, option, setting
from .advice import advice_on
from .missed import missed_lines
from .outcome import Result, result_of, shortfall_of, totals_of, why_no_work
from .slopes import slopes_of

# What is so, and the advice that helps only a new plan.
_ESTIMATED_ROADS = (
    "Road distances are estimates: the shortest way around the fields.",
    f" {setting('roads', starts_sentence=True)} for real ones.",
)
_TRAMPLED_HEADLAND = (
    "In this order of work, the machine turns on the headland's crop.",
    f" Leave out {option('headland_work')} to spare it.",
)
_IN_THE_WAY = "{} has to wait as the plan begins, where another machine passes close by. Move it aside first."


def plan_of(site: Site, routed: Routed, prices: Prices, advance: Advance) -> Plan:
    job, options, tracks = site.job, site.job.options, defaultdict(list)
    for track in sorted(routed.tracks, key=lambda each: each.number):
        tracks[track.field].append(track)
    results = side_by_side(
        lambda k, own: _result(site, k, tracks[job.fields[k].number], routed.laid_out[k], own),
        [len(own) for own in routed.laid_out],
        options.threads,
        advance,
    )
    warnings = [*site.warnings, *(_IN_THE_WAY.format(job.machines[k].name) for k in routed.in_the_way)]
    labels = field_labels([field.name for field in job.fields])
    warnings += [each for own in zip(labels, results, site.networks, strict=True) for each in _of_the_field(*own)]
    told = slice(1 if job.is_planned_again else 2)
    if not job.roads and any(segment.kind == "road" for segment in routed.route):
        warnings.append(Message(*_ESTIMATED_ROADS[told]))
    if routed.route and options.operation != "spray" and options.headland_work != "none":
        warnings += [] if options.spares_headland else [Message(*_TRAMPLED_HEADLAND[told])]
    day = Day(tuple(routed.route), site.depot if routed.route else None, routed.stations)
    outcomes = tuple(each.outcome for each in results)
    grade, side_slope = slopes_of(outcomes, day, site.vehicle)
    totals = replace(totals_of(job, results, day, prices), grade=grade, side_slope=side_slope)
    return Plan(job, outcomes, day, routed.entrances, totals, (*warnings, *advice_on(job, day)))


def _of_the_field(name: str, result: Result, network: Network) -> list[str]:
    outcome, options, told = result.outcome, network.ground.options, list(network.layout.warnings)
    if (network.ground.has_given_tracks or options.rows) and outcome.field.done.is_empty:
        told += missed_lines(network.ground, network.layout, outcome.layout.tracks)
    elif not outcome.reason:
        told.append(shortfall_of(result))
    skipped = [Message(f"{name} is skipped: ", outcome.reason, ".")] * (outcome.status == "skipped")
    return [*skipped, *(Message(f"{name}: ", each, ".") for each in told if each)]


def _result(site: Site, index: int, tracks: list[Track], lines: Mapping[Span, Track], advance: Advance) -> Result:
    network, layout = site.networks[index], site.layouts[index]
    if index in site.done and not tracks:
        whole = {id(each.line): each for each in (*layout.tracks, *layout.laid_out) if not each.is_pass}
        return result_of(network.ground, replace(layout, tracks=(), laid_out=tuple(whole.values())), "", advance, True)
    reason = site.refused.get(layout.field.number, layout.why_skipped)
    if not tracks and not reason:
        has_way_in = bool(site.transfers.ways_in(index))
        reason = why_no_work(network.ground, bool(network.work), has_way_in, index in site.access.given)
    worked = replace(layout, tracks=tuple(tracks), laid_out=_laid_out(network, lines))
    planned, passes = ([each for each in own.tracks if each.kind == "headland"] for own in (layout, worked))
    lost_m, options = (
        sum(each.line.length for each in planned) - sum(each.line.length for each in passes),
        site.job.options,
    )
    # The crop still stands where a pass is out of reach.
    keeps_crop = options.spares_headland or network.ground.has_given_tracks
    if lost_m > site.vehicle.slack and layout.field.done.is_empty and not keeps_crop:
        worked = replace(worked, crop=network.ground.crop(layout.headland_m, passes + layout.rings))
    return result_of(network.ground, worked, reason, advance)


def _laid_out(network: Network, lines: Mapping[Span, Track]) -> tuple[Track, ...]:
    """Each track as far as the machine can get, with its number; and the parts of the passes."""
    found = []
    spans: dict[Lane, list[Span]] = defaultdict(list)
    for span in lines:
        spans[span.lane].append(span)
    is_begun = not network.layout.field.done.is_empty
    for whole, lane in zip(network.parts.whole_tracks, network.lanes[len(network.passes) :], strict=True):
        parts = [lines[span] for span in spans[lane]]
        if is_begun or parts[1:]:
            found.append(replace(whole, number=whole.number or min((each.number for each in parts), default=0)))
        else:
            found += parts
    passes = (span for lane in network.passes for span in spans[lane])
    return (*found, *(replace(lines[span], kind=span.lane.track.kind) for span in passes))
