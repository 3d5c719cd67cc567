"""The cache of compiled code, tried on a small kernel in processes of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from arp_core.support.compiled import FIRST_UNTRIED_NUMBA

PROGRAM = """
from arp_core.support.compiled import kernel

@kernel
def twice(number):
    return 2 * number

print(twice(21), "loaded" if twice.stats.cache_hits else "compiled")
"""
DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 1]) + data[len(data) // 2 + 1 :],
}


def run(folder, before="pass"):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-c", f"import numba, sys; {before}; import program"]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=200).strip()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_mends_itself(tmp_path, suffix):
    (tmp_path / "program.py").write_text(PROGRAM)
    assert run(tmp_path) == "42 compiled"
    for damage in DAMAGE.values():
        (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert run(tmp_path) == "42 compiled"
    assert run(tmp_path) == "42 loaded"


@pytest.mark.parametrize("what", ["numba.__version__", "numpy.__version__", "sys.version"])
def test_each_version_has_a_cache_of_its_own(tmp_path, what):
    (tmp_path / "program.py").write_text(PROGRAM)
    upgrade = f"import numpy; {what} = {what}.replace('.', '.0', 1)"
    assert [run(tmp_path), run(tmp_path, upgrade), run(tmp_path)] == ["42 compiled", "42 compiled", "42 loaded"]


def test_a_numba_that_was_never_tried_is_used_without_its_internals(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    later = "numba.version_info = numba.version_info._replace(short=(9, 0))"
    later += "; sys.modules['arp_core.support.numba_cache'] = None"
    assert [run(tmp_path, later), run(tmp_path, later)] == ["42 compiled", "42 loaded"]
    assert not list((tmp_path / "__pycache__").glob("*.nbc"))


def test_pip_is_held_below_that_numba():
    assert (
        '"numba>=0.62,<{}.{}"'.format(*FIRST_UNTRIED_NUMBA)
        in (Path(__file__).parents[1] / "pyproject.toml").read_text()
    )


FIRST_RUN = """
from arp_core.support import first_run
from arp_core.support.monitor import Monitor
from aside.kernels import twice, warm_up

first_run.usable_cores = lambda: 2
monitor, shares = Monitor(), []
monitor.progress = lambda stage, done: shares.append(done)
with first_run.compiling(monitor, warm_up):
    print(twice(21), "loaded" if twice.stats.cache_hits else "compiled", bool(shares) and shares == sorted(shares))
"""


@pytest.mark.parametrize(
    ("warm_up", "silence_s", "how"),
    [
        ("twice(1)", 600, "loaded"),
        ("raise MemoryError", 600, "compiled"),
        ("import time; time.sleep(600)", 1, "compiled"),
    ],
)
def test_a_second_process_compiles_and_may_fail_or_stall(tmp_path, warm_up, silence_s, how):
    (tmp_path / "aside").mkdir()
    (tmp_path / "aside" / "kernels.py").write_text(f"{PROGRAM.partition('print')[0]}def warm_up():\n    {warm_up}\n")
    (tmp_path / "program.py").write_text(FIRST_RUN)
    patience = f"from arp_core.support import first_run; first_run._LONGEST_SILENCE_S = {silence_s}"
    assert run(tmp_path, patience) == f"42 {how} True"
