"""Checks a finished route from the plan alone: its lines and times, and nothing that led to them."""

from __future__ import annotations

from collections import defaultdict

from ..model import Plan
from ..support.progress import Advance, unheard, watched
from .fault import Fault
from .ground import crop_faults, edge_faults, road_faults
from .motion import joint_faults, steering_faults
from .work import meeting_faults, order_faults, work_faults

__all__ = ["Fault", "faults_of"]


def faults_of(plan: Plan, advance: Advance = unheard) -> list[Fault]:
    faults = [*work_faults(plan), *road_faults(plan), *meeting_faults(plan)]
    for machine in {tour.machine for tour in plan.day.tours}:
        faults += joint_faults(plan, machine)
    for tour in plan.day.tours:
        faults += steering_faults(plan, tour.segments)
    by_field = defaultdict(list)
    for segment in plan.day.route:
        by_field[segment.field].append(segment)
    for outcome in watched(plan.fields, advance):
        if segments := by_field.get(outcome.field.number):
            faults += [
                fault for rule in (edge_faults, crop_faults, order_faults) for fault in rule(plan, outcome, segments)
            ]
    return faults
