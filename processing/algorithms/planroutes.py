"""`fieldroute plan`."""

from __future__ import annotations

from ...arp_core.options import OPTIONS
from ..plan_file import LAYER_TITLES
from ..totals import TOTALS
from .planning import EXTRA_FILES, PlanningAlgorithm


class PlanRoutes(PlanningAlgorithm):
    title = "Plan routes"
    summary = "Lays out headlands and tracks, and plans drivable tours over them at the least cost that it can."
    paragraphs = (
        "Choose the <b>fields</b>, and a <b>saved machine</b>; or give the implement's <b>working width</b> and the "
        "machine's least <b>turning radius</b>. Layers may be in any CRS; lengths are true ground lengths.",
        "The <b>operation</b> keeps idle driving to cut ground, unsown ground or the wheel lines. Left unset, it is "
        "that of the saved machine, or a harvest.",
        "<b>Machines</b> has a row for each kind. A machine returns to the <b>depot</b> when it has worked its "
        "capacity: metres, or tonnes, litres or bushels if there is a yield or a rate. With no rows, one machine does "
        "it all. The <b>objective</b> is the least cost, the least idle distance, or the earliest finish.",
        "With an <b>hourly cost</b>, or a fuel consumption and its price, the plan counts money; without, it counts "
        "machine hours. A <b>start</b> and a <b>day length</b> put it on the calendar. All are under Advanced, and "
        "in the Fieldroute panel.",
        "Entrances, obstacles, AB lines, roads and stations come from the project's <b>farm layers</b>. Other layers "
        "for them, track shapes, rows and the rest are under Advanced.",
        "In the result, solid lines are work and dashed ones are idle driving. Zoom in to see the tracks' numbers, and "
        "open the Temporal Controller to play the day.",
    )
    options = tuple(OPTIONS.values())
    everyday = ("profile", "width", "radius", "operation", "machines", "objective", "depot")
    command = "plan"
    product = "Plan"
    layers = tuple(LAYER_TITLES)
    totals = tuple(TOTALS)
    extra_files = tuple(EXTRA_FILES)
