"""`planned` fails on any fault that the audit finds, so these hold all its rules on seeded random input."""

import numpy as np
import pytest
from drawn_farms import planned, random_farm, random_field, random_machine, rows


@pytest.mark.parametrize("seed", range(24))
def test_a_random_field_is_drivable_and_worked(seed):
    rng = np.random.default_rng(seed)
    machine = random_machine(rng) | {"clearance": None}
    field = random_field(rng, 14 * max(machine["width"], machine["radius"]))
    plan = planned(field, **machine)
    outcome = plan.fields[0]
    assert plan.totals.coverage > 0.9
    assert outcome.headland_m <= 1.5 * machine["width"] + 3 * machine["radius"]
    assert bool(rows(plan, "headland")) == (machine["headland_work"] != "none")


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
