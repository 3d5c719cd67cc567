import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest

import arp_core

EXAMPLE = Path(__file__).parents[1] / "examples" / "farm.geojson"


def test_importing_the_package_loads_nothing_that_qgis_cannot_have():
    code = "import sys, arp_core.options; print(*{'numba', 'geopandas', 'shapely', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_geodataframe_is_planned_and_written(tmp_path):
    result = arp_core.plan_routes(gpd.read_file(EXAMPLE)[:3], width="30ft", radius=6, capacity=[5000, 4000])
    result.write(tmp_path / "plan.gpkg", str(tmp_path / "route.geojson"))
    assert result.totals["fields"] == 3
    assert gpd.read_file(tmp_path / "route.geojson").length_m.sum() == pytest.approx(result.totals["total_m"], abs=1)
    assert any("estimates" in warning for warning in result.warnings)


@pytest.mark.parametrize(("options", "cause"), [({"width": 0}, "width"), ({"width": 6, "colour": 1}, "colour")])
def test_a_wrong_option_is_named(options, cause):
    with pytest.raises(arp_core.FieldrouteError, match=cause):
        arp_core.plan_routes(EXAMPLE, radius=6, **options)


def test_messages_name_options_as_python_does():
    with pytest.raises(arp_core.FieldrouteError, match=r"^`time_limit` must be") as raised:
        arp_core.plan_routes(EXAMPLE, width=6, radius=6, time_limit=-1)
    assert raised.value.options == ("time_limit",)
    warnings = arp_core.plan_routes(EXAMPLE, width=24, radius=6, fuel_price=2).warnings
    assert warnings[0].startswith("`fuel_price` has no effect")
    assert warnings[-1].endswith("Pass `roads` for real ones.")


def test_a_batch_writes_a_plan_for_each_job(tmp_path):
    counts = arp_core.plan_batch(EXAMPLE, tmp_path, width=12, radius=6, each_field=True, jobs=1)
    assert (counts["planned"], counts["failed"], len(list(tmp_path.glob("*.gpkg")))) == (5, 0, 5)


def test_a_problem_file_is_solved(tmp_path):
    places = np.array([0, 1, 2, 3, 4.0])
    np.savez(tmp_path / "row.npz", cost=abs(places - places[:, None]), length=[1, 1], capacity=[np.inf], field=[0, 0])
    assert arp_core.solve_problem(tmp_path / "row.npz", seed=3)["non_working_m"] == 6
