import subprocess
import sys

import pytest
from qgis_plugin.plugin_source import ROOT
from qgis_plugin.qgis_profile import QGIS, QGIS_PROCESS, Profile

collect_ignore = ["inside"]  # test_desktop.py has QGIS run those.


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "fieldroute.zip"
    subprocess.run([sys.executable, "-E", "-S", ROOT / "tools" / "build_plugin.py", path], check=True)
    return path


@pytest.fixture(scope="session")
def new_profile(require, tmp_path_factory):
    require(QGIS and QGIS_PROCESS, "QGIS")
    return lambda: Profile(tmp_path_factory.mktemp("qgis"))
