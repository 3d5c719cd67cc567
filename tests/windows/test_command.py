"""The command and the API."""

import importlib.util
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from batch.plots import plot_files, plots, summary
from cli.command import MACHINE, wait_until
from read.farm import saved
from windows.user import NAME, all_end, descendants, environ, fieldroute, python

from arp_core.store.whole import write_files
from arp_core.support.errors import FieldrouteError

CTRL_C = """
import os, signal, subprocess, sys
plan = subprocess.Popen([sys.executable, "-m", "arp_core", *sys.argv[1:]], stderr=subprocess.PIPE, text=True)
signal.signal(signal.SIGINT, signal.SIG_IGN)
next(line for line in plan.stderr if "Searching" in line)
os.kill(0, signal.CTRL_C_EVENT)
print(plan.communicate(timeout=100)[1], plan.returncode)
"""
FIRST_PLAN = """
import sys
from arp_core import plan_routes
from arp_core.solver.enda.search import breed
from arp_core.support import first_run

first_run._LONGEST_SILENCE_S = 3600  # A stall must show, and a slow machine must not.
result = plan_routes(sys.argv[1], width=6, radius=6)
print(result.totals["coverage"] > 0.95, "scipy.linalg" in sys.modules, len(breed.stats.cache_hits))
"""


@pytest.fixture
def fields(tmp_path):
    return saved(tmp_path / "Søren's gård" / f"{NAME}.geojson", plots(2), name=[NAME, "北の畑"])


@pytest.mark.short
def test_a_first_plan_with_scipy_gets_its_solver_from_the_second_process(fields):
    """It fills the cache that the later tests use."""
    assert importlib.util.find_spec("scipy")
    shutil.rmtree(environ()["NUMBA_CACHE_DIR"], ignore_errors=True)
    assert python("-c", FIRST_PLAN, fields).split() == ["True", "True", "1"]


@pytest.mark.short
def test_piped_output_keeps_every_name(fields):
    assert python("-c", "import sys; print(sys.stdout.encoding)").startswith("cp")
    printed = fieldroute("inspect", fields)
    assert NAME in printed
    assert "北の畑" in printed
    assert f"{NAME}.shp does not exist" in fieldroute("inspect", fields.with_suffix(".shp"), status=2)


@pytest.mark.short
def test_a_batch_runs_two_jobs_at_once(fields, tmp_path):
    saved(fields.with_name("Mühlacker 3.shp"), plots(1), 25832)
    out = tmp_path / "Høst 2027"
    fieldroute("batch", fields.parent, "-o", out, *MACHINE, "--jobs", 2)
    assert {job: row["status"] for job, row in summary(out).items()} == {"Mühlacker 3": "planned", NAME: "planned"}
    assert len(list(out.glob("*.gpkg"))) == 2


def test_a_batch_that_is_killed_leaves_no_worker_and_goes_on(tmp_path):
    plot_files(tmp_path / "in", 8)
    arguments = ["batch", tmp_path / "in", "-o", tmp_path / "out", *MACHINE, "--jobs", 2, "--json"]
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    command = [sys.executable, "-m", "arp_core", *map(str, arguments), "--algorithm=tabu", "--time-limit=3"]
    with subprocess.Popen(command, env=environ(), **quiet) as batch:
        wait_until(lambda: list(tmp_path.glob("out/*.gpkg")))
        family = descendants()
        batch.kill()
    assert len(family) >= 3
    assert all_end(family)
    assert json.loads(fieldroute(*arguments, "--progress=none"))["done"] == 8


def test_ctrl_c_ends_the_search_and_keeps_the_best_plan(fields, tmp_path):
    endless = ["--algorithm=tabu", "--time-limit=3600", "--progress=json"]
    printed = python("-c", CTRL_C, "plan", fields, *MACHINE, *endless, "-o", tmp_path / "plan.gpkg")
    assert ("Stopping the search" in printed, printed.split()[-1]) == (True, "0")
    assert (tmp_path / "plan.gpkg").stat().st_size


def test_the_api_stops_its_search_and_keeps_the_best_plan(fields):
    program = f"""
from arp_core import Monitor, plan_routes

class Impatient(Monitor):
    def progress(self, stage, done):
        self.stop.set()

print(plan_routes({str(fields)!a}, width=6, radius=6, time_limit=3600, monitor=Impatient()).totals["tours"])
"""
    assert python("-c", program).split() == ["1"]


@pytest.mark.short
def test_a_plan_that_another_program_holds_open_is_refused_before_the_work(fields, tmp_path):
    plan, report = tmp_path / "plan.gpkg", tmp_path / "report.html"
    fieldroute("plan", fields, *MACHINE, "-o", report, "-o", plan)
    before = plan.read_bytes(), report.read_bytes()
    with closing(sqlite3.connect(plan)) as viewer:
        viewer.execute("SELECT * FROM route").fetchall()
        printed = fieldroute("plan", fields, "--width=9", "--radius=6", "-o", report, "-o", plan, status=2)
        assert printed.strip() == f"Error: {plan} is open in another program. Close it there, or choose another name."
        fieldroute("export", plan, "--format=gpx", "-o", tmp_path / "route.gpx")
    assert (plan.read_bytes(), report.read_bytes()) == before
    assert not list(tmp_path.glob(".fieldroute*"))


def test_no_file_is_replaced_if_one_is_open_or_read_only(tmp_path):
    write_files({(first := tmp_path / "a"): b"old", (second := tmp_path / "b"): b"old"})
    with second.open("rb"), pytest.raises(FieldrouteError, match="b is open in another program"):
        write_files({first: b"new", second: b"new"})
    second.chmod(0o444)
    with pytest.raises(FieldrouteError, match="b is read-only"):
        write_files({first: b"new", second: b"new"})
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old", b"old"]


def test_an_open_plan_costs_a_batch_only_its_job(tmp_path):
    plot_files(tmp_path / "in", 2)
    out = tmp_path / "out"
    fieldroute("batch", tmp_path / "in" / "*.geojson", "-o", out, *MACHINE)
    assert len(json.loads(fieldroute("compare", out / "plot0?.gpkg", "--json").splitlines()[-1])["plans"]) == 2
    with (out / "plot00.gpkg").open("rb"):
        fieldroute("batch", tmp_path / "in", "-o", out, "--width=9", "--radius=6", status=1)
    assert [row["status"] for row in summary(out).values()] == ["failed", "planned"]
    assert "open in another program" in summary(out)["plot00"]["reason"]
