"""The day as a row for each machine."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from html import escape

from ...model import WORK_KINDS, Plan
from ...support.units import clock_text, duration_text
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
    """What it does, from when until when."""
    now_s, ready_s = 0.0, sum(each.ready_s for each in plan.job.positions if each.machine == machine)
    for k, tour in enumerate(plan.day.of_machine(machine).tours):
        if stop_s := plan.job.options.unload_time if k else ready_s:
            yield "unloading", now_s, (now_s := min(now_s + stop_s, tour.start_s))
        for row in tour.segments:
            if row.start_s > now_s + 0.01:
                yield "waiting", now_s, row.start_s
            yield (
                "working" if row.kind in WORK_KINDS else "road" if row.kind == "road" else "idle",
                row.start_s,
                row.end_s,
            )
            now_s = row.end_s


def seconds_spent(plan: Plan, machine: int) -> dict[str, float]:
    spent = dict.fromkeys(ACTIVITIES, 0.0)
    for activity, start_s, end_s in spells_of(plan, machine):
        spent[activity] += end_s - start_s
    return spent


def bars(plan: Plan, until_s: float) -> str:
    rows = []
    for number, machine in enumerate(plan.job.machines, 1):
        shapes: dict[str, str] = defaultdict(str)
        for activity, start_s, end_s in spells_of(plan, number):
            shapes[activity] += f"M{start_s:.0f} 0H{end_s:.0f}V1H{start_s:.0f}z"
        paths = "".join(
            f'<path class="as-{name}" d="{shape}"><title>{ACTIVITIES[name]}</title></path>'
            for name, shape in shapes.items()
        )
        rows.append(
            f'<span>{escape(machine.name)}</span><svg role="img" aria-label="The day of {escape(machine.name)}" '
            f'viewBox="0 0 {max(until_s, 1):.0f} 1" preserveAspectRatio="none">{paths}</svg>'
        )
    step_s = next(
        (each for each in _TICKS_S if until_s / each <= _MOST_TICKS), math.ceil(until_s / _MOST_TICKS / 3600) * 3600
    )
    ticks = (
        f'<span style="left:{second / until_s:.2%}">{clock_text(second)}</span>'
        for second in range(0, int(0.92 * until_s), step_s)
    )
    return f'<div class="timeline">{"".join(rows)}<span></span><div class="hours quiet">{"".join(ticks)}</div></div>'


def keys() -> str:
    items = "".join(f'<li><i class="swatch as-{name}"></i>{label}</li>' for name, label in ACTIVITIES.items())
    return f'<ul class="keys quiet">{items}</ul>'


def timeline(plan: Plan) -> str:
    if not plan.day.route:
        return ""
    rows = []
    for number, machine in enumerate(plan.job.machines, 1):
        day, spent = plan.day.of_machine(number), seconds_spent(plan, number)
        rows.append((machine.name, f"{len(day.tours):,}", *map(duration_text, (*spent.values(), day.duration_s))))
    spent_table = table(("Machine", "Tours", *ACTIVITIES.values(), "Finished after"), rows, numeric=range(1, 8))
    return (
        f'<section id="timeline"><h2>Timeline</h2>{bars(plan, plan.day.duration_s)}{keys()}'
        f'<div class="wide">{spent_table}</div></section>'
    )
