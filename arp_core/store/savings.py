"""What a plan saves against other orders of its tracks, in the unit of its objective."""

from __future__ import annotations

from collections.abc import Callable

from ..model import Plan
from ..options import PATTERNS
from ..support.units import duration_text, money_text


def price_words(plan: Plan, metres: Callable[[float], str]) -> tuple[str, Callable[[float], str]]:
    """What the price is of, and how to write one."""
    objective = "distance" if plan.is_priced_in_metres else plan.job.options.objective
    if objective != "cost":
        return ("non-working", metres) if objective == "distance" else ("time to finish", duration_text)
    return ("cost", money_text) if plan.job.pace_of(0).counts_money else ("machine time", duration_text)


def prices_of(plan: Plan) -> dict[str, float]:
    """The price of each order that is known. The rest of a plan that goes on unchanged has none."""
    if not plan.totals.conventional_price:
        return {}
    prices = {name: getattr(plan.totals, f"{name}_price") for name in ("best", *PATTERNS, "conventional")}
    return {name: price for name, price in prices.items() if price is not None}


def savings_of(plan: Plan, metres: Callable[[float], str]) -> list[tuple[str, str, str]]:
    """A label, a share and the rest of its sentence; the fairest figure first."""
    totals, asked, prices, rows = plan.totals, plan.job.options.pattern, prices_of(plan), []
    if not prices:
        return []
    (what, text), patterns = price_words(plan, metres), [name for name in PATTERNS if name in prices]
    if asked in patterns and (best := prices.get("best")):
        change = prices[asked] / best - 1
        more = f"{'more' if change >= 0 else 'less'} {what} with {asked} than the {text(best)} of the searched order"
        rows.append(("Pattern", f"{abs(change):.1%}", more))
    elif patterns and totals.pattern_saving is not None:
        name = min(patterns, key=prices.__getitem__)
        against = f"of the {text(prices[name])} {what} with {name}, the best of a driver's patterns"
        rows.append(("Saving", f"{totals.pattern_saving:.1%}", against))
    against = f"of the {text(prices['conventional'])} {what} when driven track after track"
    return [*rows, ("" if rows and rows[0][0] == "Saving" else "Saving", f"{totals.saving:.1%}", against)]
