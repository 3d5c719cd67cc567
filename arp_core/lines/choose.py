"""Chooses a field's layout: by the lines that it has, or in the shape that is asked for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import tee
from typing import NamedTuple

import shapely

from ..geometry.shapes import rings_of
from ..model import GuidanceLine, Layout
from ..support.progress import Advance, unheard
from ..support.wording import Message, listing, option, patch
from .begun import lines_beside_the_done, price_of_the_rest_m
from .candidates import areas_within, candidates_within
from .depth import Tried, best_headland, better, with_seams
from .given.alleys import alley_layout
from .given.as_drawn import given_layout
from .ground import Ground, straight_line
from .passes.headland import Headland, deepest_m, headlands, pass_counts
from .patterns import Pattern, Shaped, cheapest_line
from .tracks.curve_price import CurvePrice
from .tracks.references import along_a_side, flush_with
from .tramlines import with_tramlines
from .zones import ByLines

_MOST_SPARE_LINES = 4
_WORTH_A_WARNING = 0.02
_PROMISING = 0.995
"""A curve is laid out if the quick guess puts it below this share of the straight tracks' price."""
_WORTH_ROUTING = 0.995
_DRIVERS_OWN = 0.85
_MARGINS_M = (0.0, 0.05, 0.15, 0.4)
"""Added to the clearance of the passes and the tracks."""


class Choice(NamedTuple):
    layout: Layout
    """Its tracks have no numbers yet, unless they were given."""
    rival: Layout | None = None
    """For the best shape: one that is not straight, and promises to drive less."""


def choose_layout(ground: Ground, advance: Advance = unheard) -> Choice:
    field, options = ground.field, ground.options
    if options.tracks or options.rows:
        return Choice((given_layout if options.tracks else alley_layout)(ground, advance))
    depths = headlands(ground, advance)
    if field.ab_lines:
        return Choice(_by_lines(ground, depths))
    shape = options.track_shape if field.bearing_deg is None else "straight"
    if shape not in ("straight", "best"):
        return Choice(_layout_of(best_headland(ground, Shaped(ground, shape), depths)))
    depths, again = tee(depths)
    straight = with_seams(best_headland(ground, Pattern(), depths))
    if lines := lines_beside_the_done(ground):
        return Choice(_going_on(ground, _layout_of(straight), lines))
    rival = _rival_of(straight, again) if shape == "best" else straight
    is_worth_it = rival.price_m < _WORTH_ROUTING * straight.price_m
    return Choice(_layout_of(straight), _layout_of(rival) if is_worth_it else None)


def other_layouts(ground: Ground, fault: str) -> Iterator[Layout]:
    """For a field whose route has that fault: straight in place of curved, further from the edges, then more passes."""
    field, options = ground.field, ground.options
    if options.tracks or options.rows:
        return
    is_curved = any(straight_line(each, options.width) is None for each in field.ab_lines)
    is_shaped = is_curved or (not field.ab_lines and options.track_shape != "straight")
    wider = [replace(options, clearance=options.clearance_m + margin_m * options.scale) for margin_m in _MARGINS_M]
    deepest = replace(wider[1], headland_passes=pass_counts(ground)[-1])
    for own in (Ground(field, each) for each in (*wider[not is_shaped :], deepest)):
        if is_shaped:
            told = f"its tracks are straight, since the route that was found on the curves {fault}"
            layout = _layout_of(with_seams(best_headland(own, Pattern(), headlands(own, unheard))))
            layout = replace(layout, warnings=(told,) * (is_curved or options.track_shape != "best"))
        else:
            layout = choose_layout(own).layout
        yield replace(layout, headland_m=min(layout.headland_m, deepest_m(ground)))


def _layout_of(best: Tried) -> Layout:
    ground, headland, tracks = best.candidate.ground, best.candidate.headland, tuple(best.candidate.tracks)
    work = (headland.passes if ground.works_headland else ()) + headland.rings + tracks
    if ground.options.spares_headland:
        crop = ground.left_to(tracks, headland.inner)
    else:
        crop = ground.crop(headland.depth_m, headland.passes + headland.rings)
    layout = Layout(ground.field, headland.depth_m, crop, headland.lanes, work, best.trial.round_trip)
    return with_tramlines(ground, layout, best.candidate.by_set) if ground.options.tramlines else layout


def _going_on(ground: Ground, free: Layout, lines: list[GuidanceLine]) -> Layout:
    """The layout that leaves least to do. A line far from every edge is the driver's own track, and is favoured."""
    priced, vehicle = [(price_of_the_rest_m(ground, free), free)], ground.vehicle
    for line in lines:
        own = Ground(replace(ground.field, ab_lines=(line,)), ground.options)
        layout = replace(_by_lines(own, headlands(own, unheard)), field=ground.field, warnings=())
        is_track = not ground.field.shape.boundary.dwithin(line.line.centroid, vehicle.reach + 2 * vehicle.width)
        priced.append((price_of_the_rest_m(ground, layout) * (_DRIVERS_OWN if is_track else 1), layout))
    return min(priced, key=lambda pair: pair[0])[1]


def _rival_of(straight: Tried, depths: Iterator[Headland]) -> Tried:
    """The best of the curves that look cheaper, within the same headland. If none is, the straight layout."""
    ground, best = straight.candidate.ground, straight
    headland = next(each for each in depths if each.depth_m >= straight.candidate.headland.depth_m)
    if not straight.candidate.tracks or not (areas := areas_within(ground, headland)):
        return straight
    price = CurvePrice(ground, areas[0])
    most_m = _PROMISING * price.of(shapely.get_coordinates(cheapest_line(ground, areas[0])))
    side_m, side = along_a_side(ground, areas[0])
    patterns = [Shaped(ground, "rings")] if price.of(rings_of(ground.field.shape)[0]) < most_m else []
    if side_m < most_m:
        patterns.append(Shaped(ground, "curved", [(areas[0], flush_with(ground, areas[0], side))]))
    for pattern in patterns:
        best = better(best, candidates_within(ground, pattern, headland)[0])
    return best


def _by_lines(ground: Ground, depths: Iterator[Headland]) -> Layout:
    field, lines = ground.field, ground.field.ab_lines
    choices = [lines]
    if field.has_spare_lines and lines[1:]:
        straight = [(line,) for line in lines if straight_line(line, ground.vehicle.implement_width)]
        alone = straight[:1] or [(line,) for line in lines[:_MOST_SPARE_LINES]]
        choices = [*alone, lines] if len(lines) <= _MOST_SPARE_LINES else list(alone)
    patterns = [ByLines(ground, own) for own in choices]
    each_anew = zip(patterns, tee(depths, len(patterns)), strict=True)
    tries = ((best_headland(ground, pattern, own), pattern) for pattern, own in each_anew)
    best, pattern = min(tries, key=lambda pair: pair[0].price_m)
    layout = replace(_layout_of(best), warnings=_of_the_verge(ground, best.candidate.headland))
    used = pattern.lines_used(best.candidate.headland.inner)
    if not used or len(used) == len(lines):
        return layout
    if field.has_spare_lines:
        told = f"of its {len(lines)} AB lines, the tracks follow {_names(used, lines)}; {option('angle')} overrules it"
    else:
        why = "has too little ground of its own" if ground.may_have_seams else "needs a seam, which is headland work"
        told = (
            f"no tracks follow the AB line {_names([each for each in lines if each not in used], lines)}, which {why}"
        )
    return replace(layout, warnings=(*layout.warnings, Message(told)))


def _of_the_verge(ground: Ground, headland: Headland) -> tuple[str, ...]:
    if headland.verge_m2 < _WORTH_A_WARNING * ground.field.shape.area:
        return ()
    told = (
        f"its passes keep to the AB line's wheel lines, which leaves {patch(headland.verge_m2)} along its sides. "
        f"If the boom can be folded there, a smaller {option('clearance')} lets it take the next line out"
    )
    return (Message(told),)


def _names(lines: list[GuidanceLine], among: tuple[GuidanceLine, ...]) -> str:
    return listing([each.name or f"no. {among.index(each) + 1} by length" for each in lines])
