"""Where in a saved plan's calendar its rest begins."""

from __future__ import annotations

from collections.abc import Collection
from datetime import datetime

from ..model import Job
from ..options import Options
from ..read.layer import Hints
from ..support.errors import FieldrouteError
from ..support.wording import option
from ..support.workdays import elapsed_in


def second_of(after: float | datetime | None, former: Job) -> float | None:
    if not isinstance(after, datetime):
        return after
    if (morning := former.calendar.morning) is None:
        raise FieldrouteError(f"The plan has no dates. Give {option('after')} as the time worked, as in 2:30 or 90min.")
    if after < (begins := former.calendar.moment(0) or morning):
        raise FieldrouteError(f"The plan begins on {begins:%Y-%m-%d at %H:%M}. Give {option('after')} a later time.")
    return max(former.calendar.second_at((after - morning).total_seconds()), 0.0)


def elapsed_by(former: Job, options: Options, changed: Collection[str], after_s: float | None, hints: Hints) -> float:
    """The new job's `elapsed_s`. Without a new start, it keeps the former's mornings."""
    if "start" in changed:
        return 0.0
    if options.start and after_s is None and (options.done or options.positions):
        hints.warn(
            f"The rest begins on {former.calendar.when(0)}, as the plan did. Give {option('start')} for another."
        )
    elapsed_s = former.elapsed_s + (after_s or 0.0)
    return (
        elapsed_in(options.day_length, elapsed_s, former.options.day_length) if former.calendar.has_days else elapsed_s
    )
