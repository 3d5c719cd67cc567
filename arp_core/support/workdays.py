"""A plan's seconds, which leave out the nights, as days and times of day. QGIS imports this file."""

from __future__ import annotations

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from .units import clock_text, duration_text

DAY_S = 86400.0


class Calendar(NamedTuple):
    """Times are those on the wall, in no time zone: a change to summer time moves no morning."""

    morning: datetime | None = None
    """The first. Without one the days are numbered, and a time is how far its day has got."""
    day_s: float = math.inf
    """What is worked of each day."""
    before_s: float = 0.0
    """What was worked of these days before the plan's second 0."""

    @classmethod
    def of(cls, start: str | None, day_length: float | None, elapsed_s: float = 0.0) -> Calendar:
        """The calendar of these options, after the seconds of former plans. Work without nights goes by date."""
        morning = datetime.fromisoformat(start) if start else None
        if day_length:
            return cls(morning, day_length * 3600, elapsed_s)
        if morning is None:
            return cls()
        midnight = morning.replace(hour=0, minute=0, second=0)
        return cls(midnight, DAY_S, (morning - midnight).total_seconds() + elapsed_s)

    @property
    def has_days(self) -> bool:
        return self.day_s < math.inf

    @property
    def legend(self) -> str:
        """How to read a time."""
        if self.morning:
            return "times are by the clock"
        return f"times are hours and minutes from the start of {'each day' if self.has_days else 'the job'}"

    def day_of(self, second: float) -> int:
        """The first is 0."""
        return int((second + self.before_s) // self.day_s)

    def days(self, until_s: float) -> list[tuple[float, float]]:
        """The seconds of each one's morning and evening. The first morning may be before 0."""
        if not self.has_days:
            return [(0.0, until_s)]
        mornings = (day * self.day_s - self.before_s for day in range(self.day_of(0), self.day_of(until_s) + 1))
        return [(each, each + self.day_s) for each in mornings]

    def passed_s(self, second: float) -> float:
        """The seconds since the first morning, with the nights."""
        return self.day_of(second) * DAY_S + (second + self.before_s) % self.day_s

    def second_at(self, passed_s: float) -> float:
        """The reverse of `passed_s`. Through a night it is the evening's."""
        days, rest_s = divmod(passed_s, DAY_S)
        return days * self.day_s + min(rest_s, self.day_s) - self.before_s if self.has_days else passed_s

    def moment(self, second: float) -> datetime | None:
        return self.morning and self.morning + timedelta(seconds=round(self.passed_s(second)))

    def clock_s(self, second: float) -> float:
        """What the clock shows. It is over 24 hours where a working day runs past midnight."""
        at = self.morning or datetime.min
        return at.hour * 3600 + at.minute * 60 + at.second + (second + self.before_s) % self.day_s

    def time(self, second: float) -> str:
        if self.morning:
            return "{:02}:{:02}".format(*divmod(round(self.clock_s(second) / 60) % 1440, 60))
        return clock_text(self.clock_s(second))

    def day_name(self, second: float) -> str:
        """The name of the working day; empty if there are no days."""
        if self.morning:
            return _date_text(self.morning + timedelta(self.day_of(second)))
        return f"Day {self.day_of(second) + 1}" * self.has_days

    def when(self, second: float, after_s: float | None = None) -> str:
        """The day and the time. The day is left out if it is that of `after_s`."""
        if not self.has_days or (after_s is not None and self.day_of(after_s) == self.day_of(second)):
            return self.time(second)
        if moment := self.moment(second):
            return f"{_date_text(moment + timedelta(seconds=30))}, {self.time(second)}"
        return f"{self.day_name(second)}, {self.time(second)}"

    def span(self, from_s: float, until_s: float) -> str:
        return f"{self.when(from_s)} to {self.when(until_s, from_s)}"

    def finish(self, second: float) -> str:
        return f"finished on {self.when(second)}" if self.has_days else f"finished after {duration_text(second)}"


def elapsed_in(day_length: float | None, elapsed_s: float, former_length: float | None) -> float:
    """Seconds worked in days of the former length, as the same day and time in days of another."""
    days, rest_s = divmod(elapsed_s, (former_length or 24) * 3600)
    day_s = (day_length or 24) * 3600
    return days * day_s + min(rest_s, day_s)


def _date_text(moment: datetime) -> str:
    weekday, month, day, *_ = moment.ctime().split()  # Unlike strftime, it is in English whatever QGIS's locale.
    return f"{weekday} {day} {month}"
