"""From a site to its route. The search pays for the ways that get drawn: each drawing corrects its prices."""

from __future__ import annotations

from typing import NamedTuple

from ..farm.site import Site
from ..schedule.draft import Draft
from ..schedule.search import Rival, Search
from ..support.monitor import Monitor
from ..support.progress import Advance, Phase, scaled, unheard
from .day import Routed, day_of

_WORTH_DRAWING_AGAIN = 0.003
"""Of the price, what other stops have to promise once the drawn ways are known."""
_MOST_BETTER_STOPS = 2


class Prices(NamedTuple):
    searched: float | None = None
    """The plan's, as the search reckons it."""
    rivals: dict[str, Rival] = {}  # noqa: RUF012  It is never changed.


def route_of(site: Site, monitor: Monitor) -> tuple[Routed, Prices]:
    search = Search(site, Phase(monitor, "Pricing the turns", 0.5, 0.58).advance)
    draft, rivals = search.best(Phase(monitor, "Searching for the cheapest route", 0.58, 0.88))
    routed, draft = _settled(site, search, draft, Phase(monitor, "Drawing the route", 0.88, 0.93).advance)
    return routed, Prices(draft.price, rivals)


def tracks_alone(site: Site, advance: Advance) -> Routed:
    """No route, but the lines as they would be worked track after track."""
    routed, _ = day_of(site, Search(site, scaled(advance, 0.5)).conventional().schedule(), scaled(advance, 0.5))
    numbers = {track.number for own in routed.laid_out for track in own.values()}
    return Routed([], [track for track in routed.tracks if track.number in numbers], (), routed.laid_out)


def _settled(site: Site, search: Search, draft: Draft, advance: Advance) -> tuple[Routed, Draft]:
    """It ends, since each fault that is found rules out a way or a load for good."""
    tries_left = _MOST_BETTER_STOPS
    while True:
        routed, findings = day_of(site, draft.schedule(), advance)
        is_sound, other = draft.learn(findings), draft.split_again()
        is_better = bool(findings.cramped) or other.score < draft.score * (1 - _WORTH_DRAWING_AGAIN)
        if is_sound and not (tries_left and is_better and other.fits):
            return routed, draft
        draft, advance, tries_left = other if other.fits else search.dealt_again(other), unheard, tries_left - is_sound
