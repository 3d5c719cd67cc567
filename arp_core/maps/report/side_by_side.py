"""The report that compares plans. It has no script."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from ... import __version__
from ...model import Plan
from ...support.workdays import Calendar
from .map import overview_svg, style_sheet
from .table import table
from .timeline import bars, keys


def side_by_side(
    names: Sequence[str], plans: Sequence[Plan], rows: Sequence[Sequence[str]], warnings: Sequence[str]
) -> bytes:
    here, until_s = files(__package__), max(plan.day.duration_s for plan in plans)
    named = list(zip(map(escape, names), plans, strict=True))
    timelines = (f"<h3>{name}</h3>{bars(plan, until_s, Calendar())}" for name, plan in named if plan.day.route)
    page = Template((here / "side_by_side.html").read_text(encoding="utf-8")).substitute(
        style=style_sheet(),
        warnings="".join(f"<p>{escape(warning)}</p>" for warning in warnings),
        table=table(("", *names), rows, numeric=range(1, len(names) + 1)),
        timelines="".join(timelines) + keys(),
        maps="".join(f"<figure>{overview_svg(plan)}<figcaption>{name}</figcaption></figure>" for name, plan in named),
        version=__version__,
    )
    return page.encode(errors="replace")
