import json
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import psutil
import pytest
from batch.plots import compile_first, die_if_asked, plot_files, plots, summary, written_at
from cli.command import MACHINE, started, wait_until
from read.farm import Heard, saved
from shapely import Point
from write.sample_plan import AWKWARD_NAMES

from arp_core.batch import local, run, run_batch, worker
from arp_core.batch.journal import JOURNAL, Journal
from arp_core.batch.local import run_locally
from arp_core.batch.sources import stems_of
from arp_core.batch.task import Task, run_task
from arp_core.cli import main
from arp_core.export import export_plan
from arp_core.options import Options
from arp_core.store import whole
from arp_core.support.errors import FieldrouteError
from arp_core.support.monitor import Monitor

OPTIONS = Options(6, 6)
needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


@pytest.fixture
def in_this_process(monkeypatch):
    """For the tests of bookkeeping, which need not wait for workers to start."""
    monkeypatch.setattr(run, "run_locally", lambda tasks, *_: ((task, run_task(task)) for task in tasks))


def test_a_bad_file_costs_only_its_job(tmp_path, capsys):
    first, second = plots(2)
    saved(tmp_path / "in/north/farm.shp", [first], 25832)
    saved(tmp_path / "in/south/farm.shp", [second], 25832)
    (tmp_path / "in/broken.geojson").write_text("{")
    (tmp_path / "in/notes.txt").write_text("not a job")
    out = tmp_path / "in/plans"
    arguments = ["batch", str(tmp_path / "in"), "-o", str(out), *MACHINE, "--jobs", "2", "--json"]
    assert main(arguments) == 1
    printed = capsys.readouterr()
    assert "broken failed" in printed.err
    assert [json.loads(printed.out)[count] for count in ("jobs", "done", "failed")] == [3, 2, 1]
    rows = summary(out)
    assert {job: row["status"] for job, row in rows.items()} == {
        "broken": "failed",
        "farm-north": "planned",
        "farm-south": "planned",
    }
    assert "broken.geojson cannot be read" in rows["broken"]["reason"]
    for job, hectares in (("farm-north", 0.48), ("farm-south", 0.486)):
        assert float(rows[job]["area_ha"]) == pytest.approx(hectares, abs=1e-3)
        assert gpd.read_file(out / f"{job}.geojson").length_m.sum() == pytest.approx(
            float(rows[job]["total_m"]), abs=0.1
        )

    (tmp_path / "in/broken.geojson").unlink()
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["unchanged"] == 2
    assert list(summary(out)) == ["farm-north", "farm-south"]


def test_only_what_changed_is_planned_again(tmp_path, in_this_process):
    files, out = plot_files(tmp_path / "in", 3), tmp_path / "out"
    options = replace(OPTIONS, obstacles=saved(tmp_path / "in/pylons.geojson", [Point(30, 200)]))

    def planned_again(options):
        before = written_at(out)
        run_batch([tmp_path / "in"], out, options)
        return sorted(job for job, time in written_at(out).items() if before.get(job) != time)

    everything = ["plot00", "plot01", "plot02"]
    assert planned_again(options) == everything
    rows = summary(out)
    files[0].touch()
    assert planned_again(replace(options, threads=1)) == []
    assert summary(out) == rows
    saved(files[0], plots(5)[4:])
    (out / "plot02.geojson").unlink()
    assert planned_again(options) == ["plot00", "plot02"]
    saved(options.obstacles, [Point(30, 201)])
    assert planned_again(options) == everything
    assert planned_again(replace(options, width=5)) == everything
    (out / JOURNAL).write_bytes(b"damaged" * 999)
    assert planned_again(replace(options, width=5)) == everything


def test_a_job_that_now_fails_says_that_its_files_are_old(tmp_path, in_this_process):
    (file,) = plot_files(tmp_path / "in", 1)
    run_batch([file], tmp_path / "out", OPTIONS)
    file.write_text("{")
    assert run_batch([file], tmp_path / "out", OPTIONS).failed == 1
    assert "earlier run" in summary(tmp_path / "out")["plot00"]["reason"]


def test_each_field_keeps_its_name_and_its_own_plan(tmp_path, in_this_process):
    names, shapes = [*AWKWARD_NAMES, "../x"], plots(5)
    farm, out = saved(tmp_path / "farm.gpkg", shapes, name=names), tmp_path / "out"
    assert run_batch([farm], out, OPTIONS, each_field=True).planned == 5
    rows = summary(out)
    assert list(rows) == ["farm-_script_", "farm-=1+1", "farm-.._x", "farm-Mühlacker 3_4", "farm-.._x-2"]
    assert [row["field"] for row in rows.values()] == ["<script>", "'=1+1", "../x", "Mühlacker 3/4", "../x"]
    assert [gpd.read_file(out / f"{job}.gpkg", layer="fields").name.item() for job in rows] == names
    farm.unlink()
    saved(farm, [*shapes[:4], shapes[4].buffer(-1)], name=names)
    again = run_batch([farm], out, OPTIONS, each_field=True)
    assert (again.planned, again.unchanged) == (1, 4)


def test_each_field_goes_on_past_a_bad_file_and_a_bad_row(tmp_path, in_this_process):
    (good,) = plot_files(tmp_path, 1)
    data = json.loads(good.read_text())
    bad = {"type": "Polygon", "coordinates": [[[9, 55], [9, 555], [10, 55], [9, 55]]]}
    data["features"].insert(0, {"type": "Feature", "properties": {}, "geometry": bad})
    good.write_text(json.dumps(data))
    result = run_batch([tmp_path / "absent.shp", good], tmp_path / "out", OPTIONS, each_field=True)
    assert (result.planned, result.failed) == (1, 2)


def test_stems_differ_whatever_the_paths():
    paths = ["a/f.shp", "a/f.gpkg", "a/g.shp", "b/G.shp", "x/a/h.shp", "y/a/h.shp", "a/k.shp", "a/k.kml", "k-shp.kml"]
    stems = stems_of([Path(path) for path in paths])
    assert stems[:4] == ["f-shp", "f-gpkg", "g-a", "G-b"]
    assert len({stem.lower() for stem in stems}) == len(paths)
    assert stems_of([Path(path) for path in reversed(paths)]) == stems[::-1]


def test_no_input_is_written_over(tmp_path, in_this_process):
    (file,) = plot_files(tmp_path, 1)
    before = file.read_bytes()
    with pytest.raises(FieldrouteError, match="among the inputs"):
        run_batch([tmp_path], tmp_path, OPTIONS)
    with pytest.raises(FieldrouteError, match="is an input"):
        run_batch([file], tmp_path, OPTIONS)
    assert list(tmp_path.iterdir()) == [file]
    run_batch([file], tmp_path / "out", OPTIONS)
    with pytest.raises(FieldrouteError, match="is an input"):
        export_plan(tmp_path / "out/plot00.gpkg", "geojson", file)
    assert file.read_bytes() == before


@pytest.mark.parametrize(
    ("options", "words"),
    [({"machines": "m.csv"}, "capacity"), ({"roads": "absent.shp"}, "does not exist"), ({"crs": "nonsense"}, "--crs")],
)
def test_a_wrong_option_is_refused_before_any_job(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    Path("m.csv").write_text("name\nA")
    with pytest.raises(FieldrouteError, match=words):
        run_batch(plot_files(tmp_path / "in", 1), "out", replace(OPTIONS, **options))
    assert not Path("out").exists()


def test_a_summary_that_cannot_be_written_for_a_while_stops_no_job(tmp_path, in_this_process, monkeypatch):
    out = tmp_path / "out"
    monkeypatch.setattr(run, "_SUMMARY_EVERY_S", -1)
    monkeypatch.setattr(
        whole, "why_stuck", lambda path: "Open." * (path.name == "summary.csv" and len(written_at(out)) == 1)
    )
    assert run_batch(plot_files(tmp_path / "in", 2), out, OPTIONS).planned == 2
    assert list(summary(out)) == ["plot00", "plot01"]


def test_a_script_needs_no_main_guard(tmp_path):
    plot_files(tmp_path / "in", 1)
    script = "from arp_core.batch import run_batch\nfrom arp_core.options import Options\n"
    (tmp_path / "s.py").write_text(script + "print(run_batch(['in'], 'out', Options(6, 6)).planned)")
    assert subprocess.run([sys.executable, "s.py"], cwd=tmp_path, capture_output=True, text=True).stdout == "1\n"


def test_two_batches_do_not_share_a_folder(tmp_path):
    with closing(Journal(tmp_path)), pytest.raises(FieldrouteError, match="another batch"):
        run_batch(plot_files(tmp_path / "in", 1), tmp_path, OPTIONS)


def test_only_one_worker_compiles(monkeypatch):
    """The clock stands still until the first job says that it compiles, and then its head start is over at once."""
    tasks, heard = (Task(name, Path(name), OPTIONS) for name in ("first", "second")), Heard()
    monkeypatch.setattr(local, "time", SimpleNamespace(monotonic=lambda: 3600.0 * len(heard.notes)))
    times = {task.name: outcome.totals for task, outcome in run_locally(tasks, 2, heard, compile_first)}
    assert times["second"]["started"] >= times["first"]["ended"]
    assert heard.notes == ["Compiling"]


def test_a_worker_that_never_starts_costs_its_job_and_no_more_than_the_limit(monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(600)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(worker, "_LONGEST_START_S", 0.2)
    too_long_for_a_pipe = Task("a" * 10**6, Path("a"), OPTIONS)
    [(_, outcome)] = run_locally(iter([too_long_for_a_pipe]), 1, Monitor())
    assert "did not start within 0.2 s" in outcome.failure


@needs_signals
def test_a_worker_that_dies_costs_only_its_job_and_the_others_stay_alive():
    tasks = (Task(name, Path(name), OPTIONS) for name in ("a", "b", "die", "c", "d"))
    outcomes = {task.name: outcome for task, outcome in run_locally(tasks, 1, Monitor(), die_if_asked)}
    assert "died (signal 9)" in outcomes.pop("die").failure
    a, b, c, d = (outcome.totals["process"] for outcome in outcomes.values())
    assert a == b != c == d


@needs_signals
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_after_a_kill_the_same_command_goes_on(tmp_path, in_this_process, capsys, how):
    plot_files(tmp_path / "in", 4)
    out = tmp_path / "out"
    arguments = ["batch", str(tmp_path / "in"), "-o", str(out), *MACHINE, "--progress", "json"]
    with started(*arguments, "--jobs", 1, module="batch.halting", cwd=Path(__file__).parents[1]) as process:
        next(line for line in process.stderr if "2 of 4" in line)
        workers = psutil.Process(process.pid).children()
        process.send_signal(getattr(signal, how))
        errors = process.communicate(timeout=60)[1]
    wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers), 30)
    assert "Traceback" not in errors
    if how == "SIGINT":
        assert (process.returncode, summary(out)["plot00"]["status"]) == (130, "planned")
    before = written_at(out)
    assert sorted(before) == ["plot00", "plot01"]
    assert main(arguments) == 0
    assert [written_at(out)[job] for job in ("plot00", "plot01")] == [before["plot00"], before["plot01"]]
    assert [row["status"] for row in summary(out).values()] == ["planned"] * 4
