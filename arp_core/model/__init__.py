"""What goes into the planner and what comes out. Geometry is in the job's local metres; numbers count from 1."""

from .accounts import Account, accounts_of, summed
from .day import SAME_PLACE_M, Day, Segment, Tour
from .job import Field, GuidanceLine, Job, Machine, Position, Rate, Road, Terrain
from .layout import ROUND_TRIP, Layout
from .plan import Entrance, FieldOutcome, Plan, Totals, Unworked, with_tracks
from .price import Pace
from .track import RING, WORK_KINDS, Track

__all__ = [
    "RING",
    "ROUND_TRIP",
    "SAME_PLACE_M",
    "WORK_KINDS",
    "Account",
    "Day",
    "Entrance",
    "Field",
    "FieldOutcome",
    "GuidanceLine",
    "Job",
    "Layout",
    "Machine",
    "Pace",
    "Plan",
    "Position",
    "Rate",
    "Road",
    "Segment",
    "Terrain",
    "Totals",
    "Tour",
    "Track",
    "Unworked",
    "accounts_of",
    "summed",
    "with_tracks",
]
