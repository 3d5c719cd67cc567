"""When a trailer is needed at which station, and for how much."""

from __future__ import annotations

from collections import defaultdict

from ...model import Plan, Tour
from ...store.views import station_name
from ...support.units import Units
from .table import table


def stations(plan: Plan) -> str:
    if not plan.day.stations:
        return ""
    units, machines, calls = Units(plan.job.options.units), plan.job.machines, _calls(plan)
    calendar = plan.job.calendar
    by_station: dict[tuple[int, int], list[Tour]] = defaultdict(list)
    for station, tour in calls:
        by_station[station, calendar.day_of(tour.end_s)].append(tour)

    def amount(tours: list[Tour]) -> str:
        sums: dict[str, float] = defaultdict(float)
        for tour in tours:
            sums[machines[tour.machine - 1].unit] += plan.loads[tour.number]
        return " and ".join(units.load(total, unit) for unit, total in sums.items())

    what = "To take away" if plan.job.options.operation == "harvest" else "To refill"
    summary = [
        (
            station_name(plan, station),
            calendar.when(own[0].end_s),
            calendar.when(
                max(tour.end_s + plan.job.pace_of(tour.machine - 1).unload_time for tour in own), own[0].end_s
            ),
            f"{len(own):,}",
            amount(own),
        )
        for (station, _), own in by_station.items()
    ]
    each_call = [
        (calendar.when(tour.end_s), station_name(plan, station), machines[tour.machine - 1].name, amount([tour]))
        for station, tour in calls
    ]
    return (
        '<section id="stations"><h2>Trailers at the stations</h2>'
        '<p class="quiet">The map marks them S1, S2 and so on.</p>'
        f"{table(('Station', 'From', 'Until', 'Calls', what), summary, numeric=(1, 2, 3, 4))}"
        f"<h3>Each call</h3>{table(('Time', 'Station', 'Machine', what), each_call, numeric=(3,))}</section>"
    )


def _calls(plan: Plan) -> list[tuple[int, Tour]]:
    tours = sorted(plan.day.tours, key=lambda tour: tour.end_s)
    return [(station, tour) for tour in tours if (station := plan.day.station_of(tour))]
