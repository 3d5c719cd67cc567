"""The plugin's way to the planner, through a venv as QGIS builds one. Its python.exe only starts the real one."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from batch.plots import plot_files, plots
from cli.command import MACHINE, wait_until
from qgis_plugin import plugin_source
from read.farm import saved
from windows.user import NAME, all_end, descendants

# isort: split
from fieldroute.processing.bridge.child import Cancelled, Listener, PluginError
from fieldroute.processing.bridge.planner import run_planner
from fieldroute.processing.bridge.platforms import Host, Interpreter, python_in
from fieldroute.processing.plan_file import about, publish


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Søren's QGIS") / "environment"
    venv = [sys.executable, "-m", "venv", "--without-pip", "--system-site-packages", folder]
    subprocess.run(venv, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    python = Interpreter(str(python_in(folder, "win32")))
    return lambda *words, listener=None: run_planner(
        Host.current(), python, [*map(str, words), "--json"], listener or Listener()
    )


@pytest.mark.short
def test_a_plan_comes_back_with_its_warnings_and_replaces_one_that_qgis_has_open(planner, tmp_path):
    fields = saved(tmp_path / f"{NAME}.geojson", [*plots(1), plots(2)[1].buffer(-29)], name=["West", NAME])
    listener, warnings = Listener(), []
    listener.warn = warnings.append
    assert planner("plan", fields, *MACHINE, "-o", tmp_path / "staged.gpkg", listener=listener)["skipped"] == 1
    assert any(NAME in warning for warning in warnings)
    with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as qgis:
        qgis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE route (seq)")
        publish(tmp_path / "staged.gpkg", tmp_path / "plan.gpkg")
        assert qgis.execute("SELECT count(*) FROM route").fetchone()[0] > 0
    assert about(tmp_path / "plan.gpkg")["totals"]["skipped"] == 1


def test_a_refusal_keeps_its_letters(planner, tmp_path):
    with pytest.raises(PluginError, match=f"{NAME}.shp does not exist"):
        planner("inspect", tmp_path / f"{NAME}.shp")


@pytest.mark.short
def test_cancel_ends_a_batch_with_its_workers(planner, tmp_path):
    plot_files(tmp_path / "in", 2)
    (tmp_path / "in" / "broken.geojson").write_text("{")
    listener, family = Listener(), []
    listener.warn = lambda _: family.extend(descendants())
    listener.cancelled = lambda: bool(family)
    endless = ["--algorithm=tabu", "--time-limit=3600"]
    with pytest.raises(Cancelled):
        planner("batch", tmp_path / "in", "-o", tmp_path / "out", *MACHINE, "--jobs=2", *endless, listener=listener)
    assert len(family) >= 6  # The batch and two workers, each behind the venv's python.exe.
    assert all_end(family)
    assert not list(tmp_path.glob("out/*.gpkg"))


def test_all_that_qgis_started_ends_when_it_is_killed(tmp_path):
    started = tmp_path / "started"
    sleeper = f"import time; open({str(started)!a}, 'w').close(); time.sleep(600)"
    child = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {sleeper!r}])"
    qgis = (
        "import os, sys; from qgis_plugin import plugin_source; from fieldroute.processing.bridge.child import *; "
        f"run_child([sys.executable, '-c', {child!r}], os.environ, Listener())"
    )
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen([sys.executable, "-c", qgis], cwd=plugin_source.ROOT / "tests", **quiet) as process:
        wait_until(started.exists, 60)
        family = descendants()
        process.kill()
    assert len(family) >= 3
    assert all_end(family)
