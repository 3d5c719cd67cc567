"""The installed zip, from the command line, in profiles whose path has a space and an accent."""

import json
import shutil
import signal
import subprocess
import sys
import time

import pytest
from qgis_plugin.plugin_source import ROOT
from qgis_plugin.processes import ends, sleeper
from qgis_plugin.qgis_profile import QGIS_PROCESS
from read.farm import read
from write.agopengps_program import AgOpenGpsField, miss_m

from arp_core.store.saved_plan import load_plan

FARM = ROOT / "examples" / "farm.geojson"
MACHINE = {"WIDTH": 6, "RADIUS": 6}


@pytest.fixture(scope="module")
def profile(new_profile, plugin_zip):
    return new_profile().install(plugin_zip)


def checked(shared, fields, plan, options):
    command = [sys.executable, shared / "check_plan.py", "--all-rules", fields, plan, *options.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_an_empty_profile_builds_its_environment_and_plans(profile):
    environment = profile.folder / "fieldroute" / "environment"
    (environment / "left by a power cut").mkdir(parents=True)
    results, log = profile.run("setup", {})
    assert results["PYTHON"] == str(environment / "bin" / "python")
    assert "environment is incomplete" in log["info"][0]
    assert not (environment / "left by a power cut").exists()

    results, log = profile.run("planroutes", {"INPUT": FARM, **MACHINE, "OUTPUT": "plan.gpkg"})
    assert results["OUTPUT"] == str(profile.root / "plan.gpkg")
    assert results["COVERAGE"] > 0.95
    assert [line for line in log["info"] if "Building" in line or "Compiling" in line] == []
    shutil.rmtree(environment)


def test_the_finnish_farm_is_drivable(profile, shared, tmp_path):
    fields, plan = shared / "data" / "farms" / "finland.shp", tmp_path / "plan.gpkg"
    values = {"INPUT": fields, **MACHINE, "HEADLAND_WORK": "none", "CAPACITY": "9000,7000,7000", "OUTPUT": plan}
    profile.run("planroutes", values, FIELDROUTE_PYTHON=sys.executable)
    options = "--width 6 --radius 6 --headland-work none --capacity 9000,7000,7000"
    assert checked(shared, fields, plan, options)["coverage"] >= 0.99


def test_the_danish_farm_is_drivable_after_passing_through_a_qgis_layer(profile, shared, tmp_path):
    fields, plan = shared / "data" / "farms" / "denmark.shp", tmp_path / "plan.gpkg"
    values = {"WIDTH": 4, "RADIUS": 5, "REVERSE": "true", "MACHINES": "Large,1,9000,Small,1,6000", "TIME_LIMIT": 3}
    profile.run(
        "planroutes",
        {"INPUT": f"{fields}|layername=denmark", **values, "OUTPUT": plan},
        FIELDROUTE_PYTHON=sys.executable,
    )
    assert checked(shared, fields, plan, "--width 4 --radius 5 --reverse --capacity 9000,6000")["coverage"] >= 0.97


def test_a_field_from_agopengps_is_planned_and_goes_back(profile, shared, tmp_path):
    values = {"INPUT": shared / "data" / "agopengps", **MACHINE, "OUTPUT": tmp_path / "plan.gpkg"}
    profile.run("planroutes", values, FIELDROUTE_PYTHON=sys.executable)
    values = {"INPUT": tmp_path / "plan.gpkg", "FORMAT": "agopengps", "FOLDER": tmp_path / "Fields"}
    profile.run("exportroute", values, FIELDROUTE_PYTHON=sys.executable)
    (folder,) = (tmp_path / "Fields").iterdir()
    assert round(read(folder)[0].fields[0].shape.area / 1e4, 2) == 3.99
    plan = load_plan(tmp_path / "plan.gpkg")
    field = AgOpenGpsField(folder, plan.job.local_crs)
    for kind, most_m in (("track", 0.15), ("headland", 0.5)):
        assert max(miss_m(field, field.tracks(), piece, 6) for piece in plan.tracks if piece.kind == kind) <= most_m


def test_the_checkout_serves_as_the_plugin_folder(new_profile):
    profile = new_profile()
    (profile.plugins / "fieldroute").symlink_to(ROOT)
    profile.process("plugins", "enable", "fieldroute")
    values = {"INPUT": FARM, **MACHINE, "OUTPUT": "tracks.gpkg"}
    assert profile.run("generatetracks", values, FIELDROUTE_PYTHON=sys.executable)[0]["TRACKS"] > 0


def test_an_error_is_a_sentence_and_leaves_no_output(profile, tmp_path):
    values = [f"INPUT={FARM}", "WIDTH=6", "RADIUS=6", f"OUTPUT={tmp_path}/plan.gpkg"]
    done = profile.process("run", "fieldroute:planroutes", "--", *values, FIELDROUTE_PYTHON=str(tmp_path / "python"))
    assert done.returncode != 0
    assert "does not start: No such file or directory. FIELDROUTE_PYTHON must name" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_ends_the_child(profile, tmp_path):
    python, pid_file = sleeper(tmp_path)
    command = [QGIS_PROCESS, "run", "fieldroute:setup"]
    with subprocess.Popen(command, env=profile.environ(FIELDROUTE_PYTHON=str(python)), cwd=tmp_path) as qgis:
        while not pid_file.exists() and qgis.poll() is None:
            time.sleep(0.05)
        qgis.send_signal(signal.SIGINT)
        assert ends(pid_file.read_text())
