"""When a trailer is needed at which station, and for how much."""

from __future__ import annotations

from collections import defaultdict

from ...model import Plan, Tour
from ...store.views import station_name
from ...support.units import Units, clock_text
from .table import table


def stations(plan: Plan) -> str:
    if not plan.day.stations:
        return ""
    units, machines, calls = Units(plan.job.options.units), plan.job.machines, _calls(plan)
    by_station: dict[int, list[Tour]] = defaultdict(list)
    for station, tour in calls:
        by_station[station].append(tour)

    def amount(tours: list[Tour]) -> str:
        sums: dict[str, float] = defaultdict(float)
        for tour in tours:
            sums[machines[tour.machine - 1].unit] += plan.loads[tour.number]
        return " and ".join(units.load(total, unit) for unit, total in sums.items())

    what = "To take away" if plan.job.options.operation == "harvest" else "To refill"
    until_s = plan.job.options.unload_time
    summary = [
        (
            station_name(plan, station),
            clock_text(own[0].end_s),
            clock_text(own[-1].end_s + until_s),
            f"{len(own):,}",
            amount(own),
        )
        for station, own in by_station.items()
    ]
    each_call = [
        (clock_text(tour.end_s), station_name(plan, station), machines[tour.machine - 1].name, amount([tour]))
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
