"""The day as a row for each machine."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from html import escape

from ...model import WORK_KINDS, Plan
from ...support.units import duration_text
from ...support.workdays import Calendar
from .table import table

ACTIVITIES = {
    "working": "Working",
    "idle": "Idle in a field",
    "road": "On the road",
    "unloading": "Unloading or refilling",
    "waiting": "Waiting",
}
_TICKS_S = (60, 300, 600, 1800, 3600, 7200, 18_000, 36_000, 72_000, 180_000, 360_000)
_MOST_TICKS = 7


def spells_of(plan: Plan, machine: int) -> Iterator[tuple[str, float, float]]:
    """What it does, from when until when. It does not wait before it sets out."""
    now_s, stop_s = 0.0, sum(each.ready_s for each in plan.job.positions if each.machine == machine)
    for k, tour in enumerate(plan.day.of_machine(machine).tours):
        if stop_s:
            yield "unloading", now_s, (now_s := min(now_s + stop_s, tour.start_s))
        now_s, stop_s = now_s if k else tour.start_s, plan.job.pace_of(machine - 1).unload_time
        for row in tour.segments:
            if row.start_s > now_s + 0.01:
                yield "waiting", now_s, row.start_s
            activity = "working" if row.kind in WORK_KINDS else "road" if row.kind == "road" else "idle"
            yield activity, row.start_s, (now_s := row.end_s)


def _machines(plan: Plan) -> dict[int, str]:
    return {k: each.name for k, each in enumerate(plan.job.machines, 1) if plan.machine in (None, k)}


def bars(plan: Plan, until_s: float, calendar: Calendar) -> str:
    """A bar for each machine and day, all to one scale."""
    days, rows = calendar.days(until_s), []
    spells = [(escape(name), list(spells_of(plan, number))) for number, name in _machines(plan).items()]
    for morning_s, evening_s in days:
        from_s, to_s = (morning_s, evening_s) if days[1:] else (0.0, max(until_s, 1))
        rows += [f"<b>{calendar.day_name(morning_s + 1)}</b>"] * calendar.has_days
        rows += [_bar(name, own, from_s, to_s) for name, own in spells]
        span_s = to_s - from_s
        fitting = (each for each in _TICKS_S if span_s / each <= _MOST_TICKS)
        step_s = next(fitting, math.ceil(span_s / _MOST_TICKS / 3600) * 3600)
        ticks = "".join(
            f'<span style="left:{share:.2%}">{calendar.time(morning_s + second + 1)}</span>'
            for second in range(0, int(to_s - morning_s), step_s)
            if 0 <= (share := (morning_s + second - from_s) / span_s) < 0.92
        )
        rows.append(f'<span></span><div class="hours quiet">{ticks}</div>')
    return f'<div class="timeline">{"".join(rows)}</div>'


def _bar(machine: str, spells: list[tuple[str, float, float]], from_s: float, to_s: float) -> str:
    shapes: dict[str, str] = defaultdict(str)
    for activity, start_s, end_s in spells:
        if start_s < to_s and end_s > from_s:
            shapes[activity] += f"M{start_s:.0f} 0H{end_s:.0f}V1H{start_s:.0f}z"
    paths = "".join(
        f'<path class="as-{name}" d="{shape}"><title>{ACTIVITIES[name]}</title></path>'
        for name, shape in shapes.items()
    )
    return (
        f'<span>{machine}</span><svg role="img" aria-label="The day of {machine}" '
        f'viewBox="{from_s:.0f} 0 {to_s - from_s:.0f} 1" preserveAspectRatio="none">{paths}</svg>'
    )


def keys() -> str:
    items = "".join(f'<li><i class="swatch as-{name}"></i>{label}</li>' for name, label in ACTIVITIES.items())
    return f'<ul class="keys quiet">{items}</ul>'


def timeline(plan: Plan) -> str:
    if not plan.day.route:
        return ""
    calendar, rows = plan.job.calendar, []
    last, finish = ("Finished", calendar.when) if calendar.has_days else ("Finished after", duration_text)
    for number, name in _machines(plan).items():
        day, spent = plan.day.of_machine(number), dict.fromkeys(ACTIVITIES, 0.0)
        for activity, start_s, end_s in spells_of(plan, number):
            spent[activity] += end_s - start_s
        finished = finish(day.duration_s) if day.route else ""
        rows.append((name, f"{len(day.tours):,}", *map(duration_text, spent.values()), finished))
    spent_table = table(("Machine", "Tours", *ACTIVITIES.values(), last), rows, numeric=range(1, 8))
    return (
        f'<section id="timeline"><h2>Timeline</h2>{bars(plan, plan.day.duration_s, calendar)}{keys()}'
        f'<div class="wide">{spent_table}</div></section>'
    )
