from pathlib import Path
from typing import NamedTuple

import pytest
from write.sample_plan import sample_plan

from arp_core import plan_routes
from arp_core.export import write_plan
from arp_core.model import Plan
from arp_core.store.saved_plan import load_plan

EXAMPLES = Path(__file__).parents[2] / "examples"


class Saved(NamedTuple):
    path: Path
    plan: Plan


@pytest.fixture(scope="session")
def plan():
    return sample_plan()


@pytest.fixture(scope="session")
def plan_file(plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.gpkg"
    write_plan(plan, [path])
    return path


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example farm as the README plans it. Not to be changed."""
    path = tmp_path_factory.mktemp("example") / "plan.gpkg"
    plan_routes(EXAMPLES / "farm.geojson", width=6, radius=6, machines=EXAMPLES / "machines.csv").write(path)
    return Saved(path, load_plan(path))
