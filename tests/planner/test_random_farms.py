"""`planned` fails on any fault that the audit finds, so these hold all its rules on seeded random input."""

import numpy as np
import pytest
from drawn_farms import planned, random_farm, random_field, random_machine, random_operation, rows
from shapely import affinity

from arp_core.vehicle import Vehicle

# A combine, a drill and a sprayer, each with about what it covers of the most awkward real farm.
REAL_MACHINES = [
    ({"width": 7.5, "radius": 7, "implement_offset": -3.5, "reverse": True, "capacity": (1400,)}, 0.98),
    ({"width": 4, "radius": 6, "implement_offset": 1, "trailer_length": 4, "operation": "sow"}, 0.98),
    ({"width": 24, "radius": 8, "operation": "spray", "capacity": (8000,)}, 0.95),
]


def covered_within_reach(plan):
    """Of the land that the machine's turning circle fits into."""
    vehicle, within_m2, left_m2 = Vehicle(plan.job.options), 0.0, 0.0
    circle_m = vehicle.radius + vehicle.swing_m
    for outcome in plan.fields:
        shape = outcome.field.shape
        within = shape.buffer(-circle_m - vehicle.clearance).buffer(circle_m + vehicle.width / 2) & shape
        within_m2 += within.area
        left_m2 += sum((patch.shape & within).area for patch in outcome.unworked)
    return 1 - left_m2 / within_m2


@pytest.mark.parametrize("seed", range(24))
def test_a_random_field_is_drivable_and_worked(seed):
    rng = np.random.default_rng(seed)
    machine = random_machine(rng) | {"clearance": None}
    field = random_field(rng, 14 * max(machine["width"], machine["radius"]))
    plan = planned(field, **machine)
    outcome = plan.fields[0]
    assert plan.totals.coverage > 0.9
    assert outcome.layout.headland_m <= 1.5 * machine["width"] + 3 * machine["radius"]
    assert bool(rows(plan, "headland")) == (machine["headland_work"] != "none")


@pytest.mark.parametrize("seed", range(200, 216))
def test_a_random_lawn_is_mown_as_well_as_a_field_of_its_shape(seed):
    rng = np.random.default_rng(seed)
    width, radius = float(rng.choice([0.1, 0.18, 0.3, 0.55, 1])), float(rng.choice([0, 0, 0.1, 0.3]))
    shape, coverages = random_field(rng, 110), []
    for times in (1, 2 / width):
        size = times * max(width, radius) / 6
        lawn = affinity.scale(shape, size, size, origin=(0, 0))
        coverages.append(
            planned(lawn, width=times * width, radius=times * radius, reverse=seed % 3 == 0).totals.coverage
        )
    assert coverages[0] == pytest.approx(coverages[1], abs=0.01)
    assert coverages[0] > 0.93


@pytest.mark.parametrize("seed", range(100, 112))
def test_a_random_farm_is_drivable_and_accounted_for(seed):
    rng = np.random.default_rng(seed)
    fields = random_farm(rng, 200, 6)
    plan = planned(*fields, capacity=(2500, 1500), depot=tuple(rng.uniform(-200, 200, 2)), **random_machine(rng))
    worked = {row.field for row in rows(plan, "track", "headland")}
    assert [outcome.field.number in worked for outcome in plan.fields] == [
        not outcome.reason for outcome in plan.fields
    ]
    assert not [outcome for outcome in plan.fields if "no way in" in outcome.reason and outcome.field.shape.area > 5000]
    assert len(plan.entrances) <= 2 * len(fields) + 2


@pytest.mark.parametrize("seed", range(300, 324))
def test_a_random_vehicle_does_a_random_operation_on_a_random_field(seed):
    rng = np.random.default_rng(seed)
    machine = random_operation(rng) | {"clearance": None}
    field = random_field(rng, 14 * max(machine["width"], machine["radius"] + machine.get("trailer_length", 0) / 2, 7))
    assert covered_within_reach(planned(field, **machine)) > (0.95 if field.area > 2e4 else 0.8)


@pytest.mark.parametrize("seed", range(600, 609))
def test_real_machines_cover_a_random_farm_as_they_do_real_ones(seed):
    machine, least = REAL_MACHINES[seed % 3]
    plan = planned(*random_farm(np.random.default_rng(seed), 400, 5), **machine)
    assert plan.totals.coverage > least
    assert covered_within_reach(plan) > 0.985


@pytest.mark.parametrize("seed", range(400, 408))
def test_random_vehicles_share_a_random_farm(seed):
    rng = np.random.default_rng(seed)
    plan = planned(
        *random_farm(rng, 200, 4), capacity=(900, 900), **random_operation(rng) | {"width": 6, "clearance": 3}
    )
    assert len({tour.machine for tour in plan.day.tours}) == 2
