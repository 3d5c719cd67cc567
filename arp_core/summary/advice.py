"""What to tell the user about how the day uses the fleet."""

from __future__ import annotations

from ..model import Day, Job, accounts_of, summed
from ..support.units import duration_text
from ..support.wording import Message, listing, option, setting

_BADLY_USED = 1.25
"""Times as long as the day would be if all machines ended together."""
_WORTH_TELLING_S = 600.0


def advice_on(job: Job, day: Day) -> list[str]:
    told: list[str] = []
    if job.options.stations and not job.has_stations and day.route:
        told.append(
            Message(f"No machine fills up, so {option('stations')} has no effect. Give {option('capacity')} too.")
        )
    if job.options.objective == "time" or len(job.machines) < 2:
        return told
    drivers = {tour.machine for tour in day.tours if tour.working_m}
    even_s = summed(accounts_of(job, day).values()).machine_s / len(job.machines)
    if day.duration_s > max(_BADLY_USED * even_s, even_s + _WORTH_TELLING_S):
        idle = [machine.name for number, machine in enumerate(job.machines, 1) if number not in drivers]
        why = f"{listing(idle)} {'have' if idle[1:] else 'has'} no work" if idle else "some machines wait, or end early"
        told.append(
            Message(
                f"The fleet is badly used: {why}. The day takes {duration_text(day.duration_s)}, and shared evenly it "
                f"would take about {duration_text(even_s)}. {setting('objective', 'time', starts_sentence=True)} for "
                "the earliest finish, at some more cost."
            )
        )
    return told
