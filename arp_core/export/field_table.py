"""The table of fields as CSV."""

from __future__ import annotations

import re

from ..model import Plan
from ..store.bill import bill_of
from ..store.spreadsheet import csv_lines
from ..support.units import Units

_LIKE_A_NUMBER_OR_DATE = re.compile(r"^(?![1-9]\d{0,10}$)(?=\d[-\d .,/:eE%]*$)")
"""A spreadsheet would make 7 of the name 007, and a date of 12-1."""


def field_table(plan: Plan) -> bytes:
    """Its headings are in quotes, which a spreadsheet drops: so a table that was saved from one is no longer ours."""
    units, calendar, unit = Units(plan.job.options.units), plan.job.calendar, plan.job.rate and plan.job.rate.unit
    header = ("field", "name", "status", f"area_{units.land}", f"planned_{units.land}", "amount", "unit", "hours")

    def finished(second: float) -> str:
        moment = calendar.moment(second + 30)
        return f"{moment:%Y-%m-%d %H:%M}" if moment else calendar.when(second)

    names = [(each.field.number, _LIKE_A_NUMBER_OR_DATE.sub("'", each.field.name), each.status) for each in plan.fields]
    rows = [
        (
            *(*name, item.area, item.planned, item.amount, unit, item.hours),
            *(each and round(each, 2) for each in (item.fuel, item.cost)),
            item.finished_s and finished(item.finished_s),
        )
        for name, item in zip([*names, (None, "Total", None)], bill_of(plan), strict=True)
    ]
    return b"".join(csv_lines((*header, f"fuel_{units.tank}", "cost", "finished"), rows, quotes_text=True))
