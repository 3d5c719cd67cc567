"""The zip against the rules of the QGIS plugin repository, and its code against what QGIS's Python can run."""

import ast
import configparser
import re
import zipfile

import pytest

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


def test_one_folder_with_a_licence_and_neither_tests_nor_binaries(files):
    assert {name.split("/")[0] for name in files} == {"fieldroute"}
    assert b"GNU GENERAL PUBLIC LICENSE" in files["fieldroute/LICENSE"]
    assert "fieldroute/arp_core/__main__.py" in files
    assert [name for name in files if re.search(r"/(\.|tests?[/_]|__pycache__)|\.\.|\.pyc", name)] == []
    assert [name for name, data in files.items() if b"\0" in data] == ["fieldroute/icons/fieldroute.png"]
    assert sum(map(len, files.values())) < 25e6


def test_the_metadata_is_complete(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["fieldroute/metadata.txt"].decode())
    about = parser["general"]
    required = "name description about author email homepage repository tracker tags license changelog"
    assert [key for key in required.split() if not about.get(key)] == []
    assert about["version"] == arp_core.__version__
    assert (about["qgisMinimumVersion"], about["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert about.getboolean("hasProcessingProvider")
    assert f"fieldroute/{about['icon']}" in files


def test_qt_is_used_as_qgis_4_needs(code):
    """Qt comes through qgis.PyQt, and an enum's member is named through its enum."""
    nodes = [(name, node) for name, tree in code.items() for node in ast.walk(tree)]
    imported = [node.module for _, node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert "qgis.PyQt.QtCore" in imported
    assert [module for module in imported if module.startswith(("PyQt", "arp_core"))] == []
    inner = {id(node.value) for _, node in nodes if isinstance(node, ast.Attribute)}
    ends = {ast.unparse(node) for _, node in nodes if isinstance(node, ast.Attribute) and id(node) not in inner}
    classes_and_enums = {"Rule", "LayerDetails", "LayerOptions", "SaveVectorOptions", "TemporalMode"}
    classes_and_enums |= {"PdfExportSettings", "NavigationMode", "AlignmentFlag"}
    unscoped = [end for end in ends if re.fullmatch(r"Q\w+\.[A-Z]\w+|.*\.exec_", end)]
    assert [end for end in unscoped if end.split(".")[1] not in classes_and_enums] == []
