import errno
import os
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

import geopandas as gpd
import pytest

from arp_core.export import export_plan, write_plan
from arp_core.support.drafts import draft_beside
from arp_core.support.errors import FieldrouteError
from arp_core.support.file_names import Names, file_name

# Kills a copy of itself before each call that the writing makes to the system or to SQLite, and says what is left.
KILLER = """
import os, signal, sys
from dataclasses import replace
from pathlib import Path
from write.sample_plan import sample_plan
from arp_core.export import write_plan

plan, folder = sample_plan(), Path(sys.argv[1])
former = replace(plan, day=replace(plan.day, route=plan.day.route[:1]))
write_plan(former, [folder / "old.gpkg", folder / "old.geojson"])
for moment in range(1000):
    paths = [folder / f"{moment}.gpkg", folder / f"{moment}.geojson"]
    for path in paths:
        path.write_bytes(path.with_stem("old").read_bytes())
    if not os.fork():
        def count(frame, event, function, calls=iter(range(10_000))):
            touches = ("open", "write", "writelines", "flush", "fsync", "replace", "unlink", "chmod", "commit", "close")
            if event == "c_call" and function.__name__ in touches and not isinstance(function.__self__, str):
                if next(calls) == moment:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.setprofile(count)
        write_plan(plan, paths)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs fork")
def test_killed_at_any_moment_each_output_is_the_old_or_the_whole_new(tmp_path, plan):
    settings = {"PYTHONPATH": str(Path(__file__).parents[1]), "TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], env=os.environ | settings, check=True)
    states = []
    for moment in count():
        paths = [tmp_path / f"{moment}.gpkg", tmp_path / f"{moment}.geojson"]
        if not paths[0].exists():
            break
        states.append(tuple(path.read_bytes() != path.with_stem("old").read_bytes() for path in paths))
        for path, layer, is_new in zip(paths, ("route", None), states[-1], strict=True):
            assert not is_new or len(gpd.read_file(path, layer=layer)) == len(plan.day.route)
    assert len(states) > 15
    assert set(states) == {(False, False), (True, False), (True, True)}


def test_the_next_run_clears_a_killed_runs_drafts_but_not_a_living_ones(tmp_path, plan):
    leaving = "import os, sys; from pathlib import Path; from arp_core.support.drafts import draft_beside\n"
    leaving += "with draft_beside(Path(sys.argv[1])) as draft: draft.touch(); os._exit(0)"
    subprocess.run([sys.executable, "-c", leaving, tmp_path / "p.gpkg"], check=True)
    assert len(list(tmp_path.glob(".*.part"))) == 1
    (tmp_path / "download.part").touch()
    write_plan(plan, tmp_path / "p.gpkg")
    assert {path.name for path in tmp_path.iterdir()} == {"p.gpkg", "download.part"}
    with draft_beside(tmp_path / "other.gpkg") as draft:
        draft.touch()
        write_plan(plan, tmp_path / "p.gpkg")
        assert draft.exists()


def test_a_full_disk_replaces_none_of_the_outputs(tmp_path, plan, monkeypatch):
    write_plan(replace(plan, warnings=("old",)), tmp_path / "p.gpkg")
    old = (tmp_path / "p.gpkg").read_bytes()
    calls = count()

    def fsync(_):
        if next(calls):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(FieldrouteError, match=r"p\.geojson could not be written: No space left"):
        write_plan(plan, [tmp_path / "p.gpkg", tmp_path / "p.geojson"])
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"p.gpkg": old}


def test_no_input_is_written_over_under_any_name(tmp_path, plan):
    fields = tmp_path / "fields.geojson"
    fields.write_bytes(b"mine")
    (tmp_path / "link.geojson").symlink_to(fields)
    plan = replace(plan, job=replace(plan.job, inputs=(fields,)))
    write_plan(plan, tmp_path / "new/folder/p.gpkg")
    for target in (fields, tmp_path / "link.geojson"):
        with pytest.raises(FieldrouteError, match="is an input"):
            write_plan(plan, [target])
    for target, why in ((fields, "is an input"), (tmp_path / "new/folder/p.gpkg", "a name for a plan")):
        with pytest.raises(FieldrouteError, match=why):
            export_plan(tmp_path / "new/folder/p.gpkg", "geojson", target)
    assert fields.read_bytes() == b"mine"


def test_an_old_geopackages_journal_goes_with_it(tmp_path, plan):
    (tmp_path / "p.gpkg-wal").write_bytes(b"stale")
    write_plan(plan, tmp_path / "p.gpkg")
    assert [path.name for path in tmp_path.iterdir()] == ["p.gpkg"]


def test_file_names_are_safe_and_distinct():
    unsafe = {"../x": "_x", "..": "_", "a/b\\c:d": "a_b_c_d", "CON": "_CON", "ü" * 99: "ü" * 50, "x. ": "x"}
    assert {text: file_name(text) for text in unsafe} == unsafe
    names = Names()
    assert [names.take(text) for text in ("a/b", "A?b", "a_b-2", "a_b")] == ["a_b", "A_b-2", "a_b-2-2", "a_b-3"]
