"""An empty QGIS profile, and the programs that run in it."""

import json
import os
import shutil
import subprocess
import zipfile


def program(name):
    """The first on the PATH. Debian's wrapper passes options that qgis_process does not know."""
    found = shutil.which(name)
    return found and (shutil.which(f"{found}.bin") or found)


QGIS_PROCESS, QGIS = program("qgis_process"), program("qgis")

# The desktop would otherwise call home for news and plugin updates, and its options would miss a folder.
SETTINGS = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[Processing]
Configuration\OUTPUTS_FOLDER={outputs}
[PythonPlugins]
processing=true
db_manager=false
MetaSearch=false
grassprovider=false
"""


class Profile:
    def __init__(self, folder):
        self.root = folder / "Søren's QGIS"
        self.folder = self.root / "profiles" / "default"
        self.plugins = self.folder / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        (self.folder / "QGIS").mkdir()
        for name in ("QGIS3.ini", "QGIS4.ini"):
            (self.folder / "QGIS" / name).write_text(SETTINGS.format(outputs=folder))

    def install(self, plugin_zip):
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(self.plugins)
        self.process("plugins", "enable", "fieldroute")
        return self

    def environ(self, **more):
        # An activated venv would lend QGIS its own Python.
        path = [folder for folder in os.get_exec_path() if not os.path.exists(f"{folder}/../pyvenv.cfg")]  # noqa: PTH110
        unwanted = ("FIELDROUTE_PYTHON", "PYTHONPATH", "VIRTUAL_ENV", "PYTEST_CURRENT_TEST", "PYTEST_ADDOPTS")
        return {
            **{name: value for name, value in os.environ.items() if name not in unwanted},
            "PATH": os.pathsep.join([os.path.dirname(QGIS_PROCESS), *path]),  # noqa: PTH120
            "QGIS_CUSTOM_CONFIG_PATH": str(self.root),
            "QT_QPA_PLATFORM": "offscreen",
            "LC_ALL": "C.UTF-8",
            **more,
        }

    def process(self, *arguments, **environ):
        command = [QGIS_PROCESS, *map(str, arguments)]
        return subprocess.run(
            command, env=self.environ(**environ), cwd=self.root, capture_output=True, encoding="utf-8", timeout=900
        )

    def run(self, algorithm, values, **environ):
        """The algorithm's outputs and its log."""
        pairs = [f"{name}={value}" for name, value in values.items()]
        done = self.process("run", "--json", f"fieldroute:{algorithm}", "--", *pairs, **environ)
        assert done.returncode == 0, done.stdout + done.stderr
        printed = json.loads(done.stdout)
        return printed["results"], printed.get("log", {})
