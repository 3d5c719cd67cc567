"""Starts the QGIS desktop once, has it run the tests in inside/, and reports each of them here."""

import importlib.util
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from qgis_plugin.qgis_profile import QGIS

INSIDE = Path(__file__).with_name("inside")
TESTS = [
    f"{file.stem}.{name}"
    for file in sorted(INSIDE.glob("test_*.py"))
    for name in re.findall(r"^def (test_\w+)", file.read_text(encoding="utf-8"), re.MULTILINE)
]
# pytest is pure Python, so QGIS can borrow it. The rest of this environment must stay out of QGIS.
BORROWED = ("pytest", "_pytest", "py", "pluggy", "iniconfig", "packaging", "pygments", "exceptiongroup", "tomli")


@pytest.fixture(scope="module")
def display(require):
    """The desktop crashes on Qt's offscreen platform, which has no clipboard."""
    require(shutil.which("Xvfb"), "Xvfb")
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()


@pytest.fixture(scope="module")
def outcomes(new_profile, display, plugin_zip, tmp_path_factory):
    profile, work = new_profile(), tmp_path_factory.mktemp("desktop")
    for spec in filter(None, map(importlib.util.find_spec, BORROWED)):
        source = Path(spec.origin).parent if spec.submodule_search_locations else Path(spec.origin)
        (profile.folder / "python" / source.name).symlink_to(source)
    environ = profile.environ(
        FIELDROUTE_PYTHON=sys.executable, FIELDROUTE_ZIP=str(plugin_zip), FIELDROUTE_TESTS=str(INSIDE), TZ="Asia/Tokyo"
    )
    environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb")
    command = [QGIS, "--nologo", "--noversioncheck", "--code", INSIDE / "start.py"]
    done = subprocess.run(command, env=environ, cwd=work, capture_output=True, errors="replace", timeout=900)
    assert (work / "report.xml").exists(), done.stdout + done.stderr
    return ElementTree.parse(work / "report.xml").findall(".//testcase")


@pytest.mark.parametrize("name", TESTS)
def test_in_the_desktop(outcomes, name):
    cases = [case for case in outcomes if f"{case.get('classname')}.{case.get('name')}".partition("[")[0] == name]
    faults = [fault.text or "" for case in cases or outcomes for fault in case]
    if faults or not cases:
        pytest.fail("\n".join(faults) or "QGIS did not run it", pytrace=False)
