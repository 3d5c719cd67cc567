"""The one price that every stage minimises: how fast a machine is, and what its seconds cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..options import PACE_OPTIONS, Options

_HOUR_S = 3600.0
_KM_PER_HOUR = 1 / 3.6
_UNPAID_HOUR = 0.01
"""Where only diesel has a price, an hour still costs this share of an hour's, so that no stop or wait is free."""


class Weights(NamedTuple):
    """What each thing costs, in metres of driving idle and forwards in a field."""

    working: float
    """A metre, as are the next two."""
    backing: float
    road: float
    shift: float
    stop: float


@dataclass(frozen=True)
class Pace:
    """One machine's speeds in metres a second, its times in seconds, and its running costs for an hour."""

    work_speed: float
    turn_speed: float
    road_speed: float
    reverse_speed: float
    shift_time: float
    unload_time: float
    hourly_cost: float | None
    fuel_working: float | None
    fuel_idle: float | None
    fuel_price: float | None
    objective: str = field(compare=False)

    @classmethod
    def of(cls, options: Options, own: Mapping[str, float]) -> Pace:
        """`own` has the values in which this machine differs from the options."""
        values = {name: own.get(name, getattr(options, name)) for name in PACE_OPTIONS}
        values["reverse_speed"] = min(values["reverse_speed"], values["turn_speed"])
        values |= {name: value * _KM_PER_HOUR for name, value in values.items() if name.endswith("_speed")}
        if values["fuel_idle"] is None:
            values["fuel_idle"] = values["fuel_working"]
        return cls(**values, fuel_price=options.fuel_price, objective=options.objective)

    def litres(self, working_s: float, idle_s: float) -> float | None:
        """For that long at work, and driving idle. A machine that stands burns none."""
        if self.fuel_working is None or self.fuel_idle is None:
            return None
        return (self.fuel_working * working_s + self.fuel_idle * idle_s) / _HOUR_S

    def money(self, working_s: float, idle_s: float, standing_s: float) -> float | None:
        """None if neither the hours nor the diesel have a price."""
        litres = self.litres(working_s, idle_s)
        diesel = None if litres is None or self.fuel_price is None else litres * self.fuel_price
        if self.hourly_cost is None:
            return diesel
        return self.hourly_cost * (working_s + idle_s + standing_s) / _HOUR_S + (diesel or 0.0)

    @property
    def counts_money(self) -> bool:
        return self.objective == "cost" and bool(self.money(1, 1, 1))

    @property
    def per_second(self) -> tuple[float, float, float]:
        """The price of working, of driving idle and of standing: money if that counts, or else the second itself."""
        if not self.counts_money:
            return 1.0, 1.0, 1.0
        working, idle, standing = (self.money(*each) or 0.0 for each in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
        least = 0.0 if standing else _UNPAID_HOUR * max(working, idle)
        return working + least, idle + least, standing + least

    @property
    def weights(self) -> Weights:
        """For the least distance every metre is alike, and time is free."""
        if self.objective == "distance":
            return Weights(1.0, 1.0, 1.0, 0.0, 0.0)
        (working, idle, standing), speed = self.per_second, self.turn_speed
        return Weights(
            working=working / idle * speed / self.work_speed,
            backing=speed / self.reverse_speed,
            road=speed / self.road_speed,
            shift=self.shift_time * speed,
            stop=standing / idle * self.unload_time * speed,
        )
