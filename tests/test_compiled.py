"""The cache of compiled code, tried on a small kernel in processes of its own."""

import os
import subprocess
import sys

import pytest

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


def run(folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    return subprocess.check_output([sys.executable, folder / "program.py"], env=environment, text=True).strip()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_mends_itself(tmp_path, suffix):
    (tmp_path / "program.py").write_text(PROGRAM)
    assert run(tmp_path) == "42 compiled"
    for damage in DAMAGE.values():
        (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert run(tmp_path) == "42 compiled"
    assert run(tmp_path) == "42 loaded"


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


@pytest.mark.parametrize(("warm_up", "how"), [("twice(1)", "loaded"), ("raise MemoryError", "compiled")])
def test_a_second_process_compiles_and_may_fail(tmp_path, warm_up, how):
    (tmp_path / "aside").mkdir()
    (tmp_path / "aside" / "kernels.py").write_text(f"{PROGRAM.partition('print')[0]}def warm_up():\n    {warm_up}\n")
    (tmp_path / "program.py").write_text(FIRST_RUN)
    assert run(tmp_path) == f"42 {how} True"
