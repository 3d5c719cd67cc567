"""The zip against the rules of the QGIS plugin repository, and its code against what QGIS's Python can run."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from cli.command import MACHINE
from qgis_plugin.plugin_source import ROOT

import arp_core

QGIS_SIDE = re.compile(r"fieldroute/(\w+|processing/.*|arp_core/(__init__|options|profiles|support/\w+))\.py")


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def code(files):
    """QGIS 3.22 came with Python 3.8."""
    return {name: ast.parse(text, feature_version=(3, 8)) for name, text in files.items() if QGIS_SIDE.fullmatch(name)}


def test_one_folder_with_the_planner_and_no_tests(files):
    assert {name.split("/")[0] for name in files} == {"fieldroute"}
    assert b"GNU GENERAL PUBLIC LICENSE" in files["fieldroute/LICENSE"]
    assert "fieldroute/arp_core/__main__.py" in files
    assert [name for name in files if re.search(r"/tests?[/_]", name)] == []


def test_the_plugin_reaches_its_planner_by_relative_imports(code):
    imports = [node for tree in code.values() for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    named = {node.level > 0 for node in imports if (node.module or "").startswith("arp_core")}
    assert named == {True}


def test_no_alias_subscripts_what_python_3_8_cannot(code):
    in_qgis = {name: tree for name, tree in code.items() if not re.search(r"/(compiled|progress)\.py", name)}
    for name, tree in in_qgis.items():
        imports = [node for node in tree.body if isinstance(node, ast.ImportFrom) and node.module == "collections.abc"]
        too_new = {"dict", "list", "set", "tuple", "type", *(each.name for node in imports for each in node.names)}
        values = [node for line in tree.body if isinstance(line, ast.Assign) for node in ast.walk(line.value)]
        assert not too_new & {ast.unparse(node.value) for node in values if isinstance(node, ast.Subscript)}, name


@pytest.fixture
def unpacked(plugin_zip, tmp_path):
    """With the tools, so that it can be built again."""
    shutil.unpack_archive(plugin_zip, tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "fieldroute" / "tools")
    return tmp_path / "fieldroute"


def python_in(folder, *arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, capture_output=True, text=True)


def change(file, pattern, text):
    file.write_text(re.sub(pattern, text, file.read_text(encoding="utf-8"), flags=re.MULTILINE), encoding="utf-8")


def test_the_version_is_the_one_line_of_the_metadata(unpacked):
    change(unpacked / "metadata.txt", r"^version=.*", "version=7.8.9")
    assert python_in(unpacked, "-m", "arp_core", "--version").stdout == "fieldroute 7.8.9\n"
    done = python_in(unpacked, "-m", "arp_core", "tracks", "examples/farm.geojson", *MACHINE, "-o", "plan.gpkg")
    assert done.returncode == 0, done.stderr
    assert b'"Fieldroute 7.8.9"' in (unpacked / "plan.gpkg").read_bytes()


def test_the_changelog_starts_with_this_version(files):
    assert re.search(r"^## (.*)", files["fieldroute/CHANGELOG.md"].decode(), re.MULTILINE)[1] == arp_core.__version__


def test_the_build_names_the_addresses_that_are_still_to_be_filled_in(unpacked):
    change(unpacked / "metadata.txt", r"^(homepage|repository)=.*", r"\1=https://qgis.org")
    change(unpacked / "metadata.txt", r"^tracker=.*", "tracker=https://bugs.example.com/new")
    change(unpacked / "metadata.txt", r"^email=.*", "email=owner@farm.invalid")
    printed = python_in(unpacked, "tools/build_plugin.py").stdout
    assert re.findall(r"^  (\w+):", printed, re.MULTILINE) == ["email", "tracker"]


@pytest.mark.parametrize(
    ("file", "pattern", "text", "words"),
    [
        ("metadata.txt", r"^tracker=.*", "", "has no tracker"),
        ("metadata.txt", r"^qgisMinimumVersion", "qgisminimumversion", "has no qgisMinimumVersion"),
        ("metadata.txt", r"^homepage=.*", "homepage=see the README", "homepage is not an address"),
        ("metadata.txt", r"^author=.*", "author=A/B", "no slash"),
        ("metadata.txt", r"^description=", "description=30% less ", "cannot be read"),
        ("metadata.txt", r"^icon=.*", "icon=none.png", "none.png is missing"),
        ("metadata.txt", r"^deprecated=.*", "deprecated=no", "True or False"),
        ("examples/fast.dll", r"\A", "MZ\0", "fast.dll is a binary"),
        ("examples/a..csv", r"\A", "1", "two dots"),
    ],
)
def test_no_zip_is_written_that_the_repository_would_refuse(unpacked, file, pattern, text, words):
    (unpacked / file).touch()
    change(unpacked / file, pattern, text)
    done = python_in(unpacked, "tools/build_plugin.py")
    assert (done.returncode, list((unpacked / "dist").iterdir())) == (1, [])
    assert words in done.stderr
