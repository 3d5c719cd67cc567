import json
import pickle
import shutil
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import geopandas as gpd
import pytest
from batch.plots import plot_files, plots, summary
from cli.command import MACHINE, started, wait_until
from read.farm import saved
from shapely import box

from arp_core.batch import cluster, run_batch
from arp_core.batch.task import Task
from arp_core.options import Options
from arp_core.support.errors import FieldrouteError

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@contextmanager
def scheduler(folder):
    contact = folder / "scheduler.json"
    options = (*LOOPBACK, "--port", 0, "--scheduler-file", contact)
    with started(*options, module="distributed.cli.dask_scheduler", cwd=folder, **QUIET) as process:
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"), 60)
        yield process, json.loads(contact.read_text())["address"]


def test_two_workers_without_the_files_and_one_is_killed_midway(tmp_path):
    """The workers run in another folder, where the batch's relative paths lead nowhere."""
    home, away = tmp_path / "home", tmp_path / "away"
    away.mkdir()
    plot_files(home / "in", 9)
    saved(home / "in/shapefile.shp", plots(1), 25832)
    saved(home / "pond.shp", [box(25, 35, 35, 45)], 3857)
    with ExitStack() as stack:
        _, address = stack.enter_context(scheduler(away))
        options = (address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--local-directory", away)
        workers = [
            stack.enter_context(
                started(*options, "--name", name, module="distributed.cli.dask_worker", cwd=away, **QUIET)
            )
            for name in ("doomed", "spared")
        ]
        client = stack.enter_context(cluster._connect(address))
        client.wait_for_workers(2, timeout=60)
        doomed = next(key for key, about in client.scheduler_info()["workers"].items() if about["name"] == "doomed")
        arguments = ("batch", "in", "-o", "out", *MACHINE, "--obstacles", "pond.shp", "--time-limit", 0.3)
        batch = stack.enter_context(started(*arguments, "--scheduler", address, cwd=home))
        wait_until(lambda: batch.poll() is not None or (any(home.glob("out/*.gpkg")) and client.processing()[doomed]))
        workers[0].kill()
        assert len(list(home.glob("out/*.gpkg"))) < 10
        errors = batch.communicate(timeout=300)[1]
    assert batch.returncode == 0, errors
    assert [row["status"] for row in summary(home / "out").values()] == ["planned"] * 10
    assert len(gpd.read_file(home / "out/shapefile.gpkg", layer="fields").geometry[0].interiors) == 1
    assert not list(away.rglob("*.gpkg"))


def test_a_lost_scheduler_is_a_sentence(tmp_path):
    with scheduler(tmp_path) as (process, address):
        arguments = ("batch", *plot_files(tmp_path, 1), "-o", tmp_path / "out", *MACHINE, "--scheduler", address)
        with started(*arguments) as batch:
            assert "no workers" in next(line for line in batch.stderr if "jobs" not in line)
            process.kill()
            errors = batch.communicate(timeout=120)[1]
    assert (batch.returncode, "is gone" in errors, "Traceback" in errors) == (2, True, False)


def test_a_job_carries_its_files_and_names_no_path(tmp_path):
    options = Options(6, 6, obstacles=saved(tmp_path / "in/pond.gpkg", [box(25, 35, 35, 45)]))
    sent = pickle.dumps(cluster._shipment(Task("f", saved(tmp_path / "in/f.shp", plots(1)), options)))
    shutil.rmtree(tmp_path / "in")
    assert bytes(tmp_path) not in sent
    assert pickle.loads(sent)().totals["area_ha"] == pytest.approx(0.47, abs=1e-4)
    assert "Install the same" in replace(pickle.loads(sent), version="0")().failure


def test_without_dask_or_a_proper_address(tmp_path, monkeypatch):
    files = plot_files(tmp_path, 1)
    with pytest.raises(FieldrouteError, match="No Dask scheduler"):
        run_batch(files, tmp_path / "out", Options(6, 6), scheduler="nonsense://")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(FieldrouteError, match="needs Dask"):
        run_batch(files, tmp_path / "out", Options(6, 6), scheduler="nonsense://")
