#!/usr/bin/env python3
"""Put Windows' Python with the planner's packages into a folder, for Wine to run: `windows_python.py FOLDER`."""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
PYTHON = "3.12"
WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64", "python_version": PYTHON}
FOR_TESTS = ("hypothesis", "lxml", "openpyxl", "psutil", "pytest", "pytest-timeout")
# SciPy is no dependency, but numba loads it where it finds it. pip on Linux leaves out the other two.
BESIDES = ("scipy", "colorama", "tzdata")


def packages() -> list[str]:
    """pip would judge their markers by the system that it runs on."""
    private = runpy.run_path(str(ROOT / "processing" / "bridge" / "requirements.py"))["private_requirements"]
    wanted = [each for each in map(Requirement, private()) if not each.marker or each.marker.evaluate(WINDOWS)]
    return [*(f"{each.name}{each.specifier}" for each in wanted), *FOR_TESTS, *BESIDES]


def install(folder: Path) -> None:
    if missing := [tool for tool in ("wine", "winecfg", "micromamba") if not shutil.which(tool)]:
        raise SystemExit(f"Windows' Python needs {' and '.join(missing)} on the PATH. See docs/development.md.")
    python, prefix = folder / "python", folder / "wine"
    for former in (python, prefix):
        shutil.rmtree(former, ignore_errors=True)
    prefix.mkdir(parents=True)
    subprocess.run(["winecfg", "-v", "win10"], env={**os.environ, "WINEPREFIX": str(prefix)}, check=True)
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(python), "--platform", "win-64"]
    subprocess.run([*create, "--channel", "conda-forge", f"python={PYTHON}"], check=True)
    # Wine 8 lacks what these two call, and Python does without either.
    (python / "DLLs" / "_wmi.pyd").unlink()
    (python / "Lib" / "site-packages" / "wine.pth").write_text("import _winapi; del _winapi.CopyFile2\n")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
    target = ["--target", str(python / "Lib" / "site-packages"), "--platform=win_amd64", f"--python-version={PYTHON}"]
    subprocess.run([*pip, *target, *packages()], check=True)


if __name__ == "__main__":
    install(Path(sys.argv[1]).absolute())
