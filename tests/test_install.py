"""The package as users get it: built, and installed away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from arp_core import __version__

CHECKOUT = Path(__file__).parents[1]


def run(*words, **settings):
    return subprocess.run([*map(str, words)], check=True, capture_output=True, text=True, **settings).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_plans(tmp_path, require, source):
    require(shutil.which("git") and (CHECKOUT / ".git").exists(), "git, with a checkout,")
    pip, target = [sys.executable, "-m", "pip"], tmp_path / "site"
    wanted = f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        run("git", "clone", CHECKOUT, tmp_path / "clone")
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", tmp_path / "clone")
        (wanted,) = (tmp_path / "dist").glob("*.whl")
    run(*pip, "install", "--no-deps", "--target", target, wanted)
    assert not (target / "processing").exists()

    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(target)}}
    assert run(sys.executable, "-c", "import arp_core; print(arp_core.__file__)", **away).startswith(str(target))
    assert run(target / "bin" / "fieldroute", "--version", **away).split() == ["fieldroute", __version__]
    farm = CHECKOUT / "examples" / "farm.geojson"
    options = ["--width", 12, "--radius", 6, "-o", "plan.gpkg", "-o", "report.html"]
    assert "Non-working" in run(target / "bin" / "fieldroute", "plan", farm, *options, **away)
    assert (tmp_path / "plan.gpkg").stat().st_size > 0
    assert not list(target.rglob("*.nbi")), "the compiled code must not need a writable install"
