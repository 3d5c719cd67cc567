import pytest
from write.sample_plan import sample_plan

from arp_core.write import write_plan


@pytest.fixture(scope="session")
def plan():
    return sample_plan()


@pytest.fixture(scope="session")
def plan_file(plan, tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.gpkg"
    write_plan(plan, [path])
    return path
