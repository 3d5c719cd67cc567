"""The table of fields that a contractor bills from, in the units that its reader uses."""

from __future__ import annotations

from typing import NamedTuple

from ..model import Account, Plan, summed
from ..support.units import Units


class Item(NamedTuple):
    area: float
    planned: float
    """The area less what was done before, or is left to other machines."""
    amount: float | None
    hours: float | None
    fuel: float | None
    cost: float | None
    finished_s: float | None


def bill_of(plan: Plan) -> list[Item]:
    """An item for each field, and then the total."""
    units = Units(plan.job.options.units)

    def item(area_m2: float, planned_m2: float, spent: Account) -> Item:
        hours, fuel = spent.machine_s / 3600 if plan.day.route else None, spent.fuel_l and spent.fuel_l / units.tank_l
        areas = area_m2 / units.land_m2, planned_m2 / units.land_m2
        return Item(*areas, spent.amount, hours, fuel, spent.cost, spent.finished_s)

    areas = [each.field.shape.area for each in plan.fields]
    planned = [(each.field.shape.area - each.field.done.area) * each.share * (not each.reason) for each in plan.fields]
    return [
        *map(item, areas, planned, accounts_in(plan)),
        item(sum(areas), sum(planned), summed(plan.accounts.values())),
    ]


def accounts_in(plan: Plan) -> list[Account]:
    """An account for each field. One that takes no time has 0 of all that is known for the others."""
    _, fuel_l, cost, amount = (None if each is None else 0.0 for each in summed(plan.accounts.values())[:4])
    return [plan.accounts.get(each.field.number, Account(0.0, fuel_l, cost, amount, None)) for each in plan.fields]
