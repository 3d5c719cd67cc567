"""`fieldroute tracks`."""

from __future__ import annotations

from ...arp_core.options import OPTIONS
from ...arp_core.profiles import TRACKS_OPTIONS
from .planning import PlanningAlgorithm


class GenerateTracks(PlanningAlgorithm):
    title = "Generate tracks"
    summary = "Lays out each field's headland and tracks, without planning a route."
    paragraphs = (
        "Use it to try a <b>working width</b>, a <b>turning radius</b> or a track direction quickly. Plan routes lays "
        "the fields out in the same way.",
        "A field's tracks follow its <b>AB lines</b> or curves, if it has any, or else the <b>track shape</b>. Holes "
        "in a field are <b>obstacles</b> too. Layers may be in any CRS; lengths are true ground lengths.",
        "You can edit the Tracks layer, and then have the Fieldroute panel, or Plan again, route it.",
    )
    options = tuple(OPTIONS[name] for name in TRACKS_OPTIONS)
    everyday = ("profile", "width", "radius", "operation", "track_shape", "angle")
    command = "tracks"
    product = "Tracks"
    layers = ("tracks", "guidance", "unworked", "headlands", "fields", "tramlines", "rows", "passable")
    totals = ("fields", "skipped", "tracks", "area_ha", "coverage", "working_m", "grade", "side_slope")
