"""The private environment, built for real by venv and pip, from a tiny wheel in place of the planner's packages."""

import json
import os
import shutil
import socket
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from qgis_plugin.plugin_source import ROOT

# isort: split
from fieldroute.processing.bridge.child import Cancelled, Listener, PluginError
from fieldroute.processing.bridge.environment import Environment
from fieldroute.processing.bridge.interpreters import choose_bases
from fieldroute.processing.bridge.platforms import Host, Interpreter, child_environment
from fieldroute.processing.bridge.requirements import private_requirements, requirements, unmet

BASE = Interpreter(os.path.realpath(sys.executable))
QUIET = Listener()


class CancelsAt(Listener):
    def __init__(self, stage):
        self.stage, self.reached = stage, False

    def progress(self, stage, done):
        self.reached |= stage.startswith(self.stage)

    def cancelled(self):
        return self.reached


def host_with(**settings):
    """pip hears only of the sources that the test gives it."""
    environ = {name: value for name, value in os.environ.items() if not name.upper().endswith("_PROXY")}
    environ = {name: value for name, value in environ.items() if not name.startswith("PIP_")}
    return replace(Host.current(), environ={**environ, "PIP_CONFIG_FILE": os.devnull, **settings})


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    wheels = tmp_path_factory.mktemp("wheels")
    with zipfile.ZipFile(wheels / "plough-1.2-py3-none-any.whl", "w") as wheel:
        wheel.writestr("plough.py", "")
        wheel.writestr("plough-1.2.dist-info/METADATA", "Metadata-Version: 2.1\nName: plough\nVersion: 1.2\n")
        wheel.writestr("plough-1.2.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("plough-1.2.dist-info/RECORD", "")
    elsewhere = str(wheels / "elsewhere")
    return host_with(PIP_NO_INDEX="1", PIP_FIND_LINKS=str(wheels), PYTHONHOME=elsewhere, PIP_TARGET=elsewhere)


@pytest.fixture(scope="module")
def pristine(host, tmp_path_factory):
    environment = Environment(
        tmp_path_factory.mktemp("Søren's gård") / "environment", ["plough>=1"], host, "import plough"
    )
    environment.build([BASE], QUIET)
    return environment


@pytest.fixture
def built(pristine, tmp_path):
    return replace(pristine, folder=Path(shutil.copytree(pristine.folder, tmp_path / "environment", symlinks=True)))


def where_plough_is(environment):
    python = environment.interpreter
    command = [python.executable, "-c", "import plough; print(plough.__file__)"]
    return Path(subprocess.check_output(command, env=child_environment(environment.host, python), text=True).strip())


def test_packages_go_into_the_environment_whatever_qgis_has_set(pristine):
    assert pristine.flaw() == ""
    assert pristine.folder in where_plough_is(pristine).parents
    assert not Path(pristine.host.environ["PIP_TARGET"]).exists()


def test_a_python_that_needs_its_home_set_builds_a_separate_environment_too(host, tmp_path):
    environment = Environment(tmp_path / "environment", ["plough>=1"], host, "import plough")
    environment.build([replace(BASE, home=sys.base_prefix)], QUIET)
    assert environment.interpreter.home == sys.base_prefix
    assert environment.folder in where_plough_is(environment).parents


def test_what_is_wrong_with_an_environment_is_noticed(built, tmp_path):
    assert (built.flaw(), built.works(QUIET)) == ("", True)
    assert replace(built, folder=tmp_path / "absent").flaw() == "is not set up yet"
    assert replace(built, wanted=["plough>=2"]).flaw() == "is out of date"
    assert built.flaw(named="another/python") == "was built from another Python"
    shutil.rmtree(next(built.folder.rglob("plough-1.2.dist-info")))
    assert not built.works(QUIET)
    Path(built.interpreter.executable).unlink()
    assert not built.works(QUIET)
    (built.folder / "fieldroute.json").write_text('{"wanted": ["plo')
    assert built.flaw() == "is incomplete"


def test_a_cancelled_build_leaves_the_former_environment(built, tmp_path):
    with pytest.raises(Cancelled):
        built.build([BASE], CancelsAt("Making"))
    assert built.works(QUIET)
    assert list(tmp_path.iterdir()) == [built.folder]


def test_a_python_that_installs_the_packages_but_cannot_load_them_gives_way_to_the_next(host, tmp_path):
    """The trial fails where PYTHONHOME is set, as it would in the signed Python of QGIS for macOS."""
    signed = replace(BASE, home=sys.base_prefix)
    trial = "import os, plough; 'PYTHONHOME' in os.environ and exit('different Team IDs')"
    environment = Environment(tmp_path / "environment", ["plough>=1"], host, trial)
    with pytest.raises(
        PluginError, match=r"cannot load the planner's packages \(different Team IDs\)\. Install Python"
    ):
        environment.build([signed], QUIET)
    assert list(tmp_path.iterdir()) == []
    environment.build([signed, BASE], QUIET)
    assert (environment.flaw(), environment.interpreter.home) == ("", "")


def test_fiona_is_asked_for_only_where_it_has_a_wheel():
    (marker,) = (Requirement(each).marker for each in requirements() if each.startswith("fiona"))
    for python, system, machine, has_wheel in [
        ("3.13", "linux", "x86_64", True),
        ("3.10", "win32", "AMD64", True),
        ("3.12", "darwin", "arm64", True),
        ("3.14", "linux", "x86_64", False),
        ("3.12", "linux", "aarch64", False),
        ("3.12", "win32", "ARM64", False),
    ]:
        assert (
            marker.evaluate({"python_version": python, "sys_platform": system, "platform_machine": machine})
            == has_wheel
        )


def test_without_a_network_the_message_gives_the_way_out(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        host = host_with(PIP_INDEX_URL=f"http://127.0.0.1:{deaf.getsockname()[1]}/simple")
        with pytest.raises(PluginError, match=r"could not be downloaded\. Connect to the network"):
            Environment(tmp_path / "environment", ["plough>=1"], host, "import plough").build([BASE], QUIET)
    assert list(tmp_path.iterdir()) == []


def host_with_pythons(folder, **pythons):
    """Each name stands for a Python that answers with the given version, and has venv or not."""
    (folder / "bin").mkdir()
    for name, (minor, has_venv) in pythons.items():
        answer = json.dumps({"version": [3, minor], "has_venv": has_venv, "packages": {}})
        file = folder / "bin" / name.replace("_", ".")
        file.write_text(f"#!/bin/sh\necho '{answer}'\n")
        file.chmod(0o755)
    return Host("linux", folder / "bin/qgis", folder, (3, 9), {"PATH": str(folder / "bin")}, folder)


@pytest.mark.parametrize(
    ("pythons", "message"),
    [
        ({}, "needs Python 3.10 or later, and none was found. Install Python 3.13"),
        ({"python3_9": (9, True)}, "needs Python 3.10 or later, but .* is Python 3.9. Install Python 3.13"),
        ({"python3_9": (9, True), "python3": (11, False)}, "lacks the venv module.* python3.11-venv"),
    ],
)
def test_an_unfit_python_gets_a_message_with_the_way_out(tmp_path, pythons, message):
    with pytest.raises(PluginError, match=message):
        choose_bases(host_with_pythons(tmp_path, **pythons), QUIET)


def test_a_tried_version_is_preferred_unless_another_is_named(tmp_path):
    host = host_with_pythons(tmp_path, python3_9=(9, True), python3=(15, True), python3_12=(12, True))
    (tmp_path / "bin/python3.11").symlink_to("python3.12")
    assert [Path(each.executable).name for each in choose_bases(host, QUIET)] == ["python3.12", "python3"]
    assert choose_bases(host, QUIET, f"{tmp_path}/bin/python3") == [Interpreter(f"{tmp_path}/bin/python3")]
    with pytest.raises(PluginError, match="nothing does not start as a Python"):
        choose_bases(host, QUIET, f"{tmp_path}/nothing")


def test_the_requirements_are_those_of_pyproject():
    toml = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")
    project = toml.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    assert private_requirements() == project["dependencies"] + extras["dem"] + extras["exact"]
    assert requirements("test") == project["optional-dependencies"]["test"]


def test_versions_are_compared_as_numbers():
    wanted = ["fiona>=1.10", "Py_Proj>=3.6,<9", "tqdm", "numpy>=1.26", "colorama; os_name == 'nt'"]
    installed = {"Fiona": "1.9.6", "py-proj": "3.10.0rc1", "numpy": version("numpy")}
    assert unmet(wanted, installed) == ["fiona>=1.10", "tqdm"]
