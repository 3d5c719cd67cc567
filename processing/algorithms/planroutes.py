"""`fieldroute plan`."""

from __future__ import annotations

from ...arp_core.options import OPTIONS
from ..plan_file import LAYER_TITLES
from .planning import EXTRA_FILES, TOTALS, PlanningAlgorithm


class PlanRoutes(PlanningAlgorithm):
    title = "Plan routes"
    summary = "Lays out headlands and tracks, and plans drivable tours over them with as little idle driving as it can."
    paragraphs = (
        "Choose the <b>fields</b>, and give the implement's <b>working width</b> and the machine's least "
        "<b>turning radius</b>. The rest is optional. Layers may be in any CRS; lengths are true ground lengths.",
        "The <b>operation</b> keeps idle driving to cut ground, unsown ground or the wheel lines. Left unset, it is a "
        "harvest. A header, a trailer and the steering are described under Advanced.",
        "<b>Machines</b> has a row for each kind. A machine returns to the <b>depot</b> when it has worked its "
        "capacity: metres, or tonnes, litres or bushels if you give a yield or a rate under Advanced. "
        "With <b>stations</b> it unloads or refills there instead. With no rows, one machine does it all. "
        "The <b>objective</b> is the least idle distance, or the earliest finish of the whole fleet. A <b>pattern</b> "
        "works the tracks in an order that a driver can keep in mind.",
        "Without <b>entrances</b>, the planner chooses them. Without <b>roads</b>, it drives around the fields, and "
        "road distances are estimates.",
        "A field's tracks follow its <b>AB lines</b> or curves, if it has any, or else the <b>track shape</b>; "
        "contours need <b>heights</b>, under Advanced. <b>Given tracks</b> are worked as they are. With <b>rows</b> "
        "of vines or trees, the alleys are worked, and the clearance is kept from each row.",
        "In the result, solid lines are work and dashed ones are idle driving. Zoom in to see the tracks' numbers, and "
        "open the Temporal Controller to play the day.",
    )
    options = tuple(OPTIONS.values())
    command = "plan"
    product = "Plan"
    layers = tuple(LAYER_TITLES)
    totals = tuple(TOTALS)
    extra_files = tuple(EXTRA_FILES)
