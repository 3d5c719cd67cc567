"""Run by `qgis --code`: installs the zip as the plugin manager does, runs the tests beside this file, and quits."""

import os
import sys
import traceback

from qgis.PyQt.QtCore import QTimer


def run_tests():
    try:
        import pyplugin_installer
        import pytest

        pyplugin_installer.instance().installFromZipFile(os.environ["FIELDROUTE_ZIP"])
        folder = os.environ["FIELDROUTE_TESTS"]
        sys.dont_write_bytecode = True
        sys.path.append(os.path.dirname(folder))  # noqa: PTH120
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        apart = ["-c", os.devnull, f"--rootdir={folder}", f"--confcutdir={folder}", "-p", "no:cacheprovider"]
        pytest.main([folder, *apart, "--basetemp=files", "--junitxml=report.xml", "--tb=short", "-q"])
    except BaseException:
        traceback.print_exc()
    sys.stdout.flush()
    os._exit(0)


QTimer.singleShot(0, run_tests)
