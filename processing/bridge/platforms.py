"""Where each platform keeps its Pythons, and what a child must not inherit from QGIS."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

OLDEST_PYTHON = (3, 10)
NEWEST_TRIED_PYTHON = (3, 13)

# Each of these makes a child load QGIS's modules, libraries or data files, or install outside its environment.
UNWANTED_PREFIXES = ("PYTHON", "GDAL_", "OGR_", "PROJ_", "GEOTIFF_", "QT_", "QGIS_", "OSGEO4W_", "DYLD_", "CONDA_")
UNWANTED_NAMES = (
    "__PYVENV_LAUNCHER__",
    "VIRTUAL_ENV",
    "MPLBACKEND",
    "PIP_PREFIX",
    "PIP_ROOT",
    "PIP_TARGET",
    "PIP_USER",
)


@dataclass(frozen=True)
class Interpreter:
    executable: str
    home: str = ""
    """PYTHONHOME, for a Python that cannot find its standard library alone, as in the macOS bundle."""
    libraries: str = ""
    """The folder of DLLs, such as OpenSSL and SQLite, that QGIS's Python shares with QGIS on Windows."""


@dataclass(frozen=True)
class Host:
    """The running QGIS, as its Python sees it."""

    platform: str
    executable: Path
    """QGIS itself on Windows and macOS."""
    prefix: Path
    version: tuple[int, int]
    environ: Mapping[str, str]
    disk: Path = Path("/")

    @classmethod
    def current(cls) -> Host:
        return cls(sys.platform, Path(sys.executable or ""), Path(sys.base_prefix), sys.version_info[:2], os.environ)

    @property
    def bundle(self) -> Path | None:
        """The folder that QGIS has to itself, where it brings its own Python."""
        if self.platform == "win32":
            return self.prefix.parents[1] if self.prefix.parent.name.lower() == "apps" else self.prefix
        return next((folder for folder in self.executable.parents if folder.suffix == ".app"), None)

    @property
    def path_separator(self) -> str:
        return ";" if self.platform == "win32" else ":"

    def outside_qgis(self, variable: str) -> list[str]:
        """The folders of a search path, less QGIS's own."""
        folders = [folder for folder in self.environ.get(variable, "").split(self.path_separator) if folder]
        return [folder for folder in folders if self.bundle not in (Path(folder), *Path(folder).parents)]


def candidates(host: Host) -> list[Interpreter]:
    """The Pythons on this computer, QGIS's own first. None is QGIS itself, which would open a second window."""
    found = [*_bundled(host), *(Interpreter(str(path)) for path in _installed(host))]
    return [interpreter for interpreter in dict.fromkeys(found) if os.path.isfile(interpreter.executable)]  # noqa: PTH113  Path's own raises in a locked folder


def _bundled(host: Host) -> Iterator[Interpreter]:
    if host.platform == "win32":
        # OSGeo4W's bin/python.exe starts only with PYTHONHOME set; the copy in the prefix needs none.
        folders = [root / "bin" for root in (host.prefix / "Library", host.bundle) if root and (root / "bin").is_dir()]
        yield Interpreter(str(host.prefix / "python.exe"), libraries=str(folders[0]) if folders else "")
        return
    beside_qgis = [host.executable.parent / "bin", host.executable.parent] if host.bundle else []
    for folder in (host.prefix / "bin", *beside_qgis):
        for name in ("python{}.{}".format(*host.version), "python3"):
            yield Interpreter(str(folder / name))
            if host.bundle:
                yield Interpreter(str(folder / name), home=str(host.prefix))


def _installed(host: Host) -> Iterator[Path]:
    search_path = [Path(folder) for folder in host.outside_qgis("PATH") if Path(folder).is_absolute()]
    if host.platform == "win32":
        # QGIS's launcher replaces PATH, so look where the installers put Python.
        for variable, pattern in (
            ("LOCALAPPDATA", "Programs/Python/Python3*/python.exe"),
            ("LOCALAPPDATA", "Python/pythoncore-3*/python.exe"),
            ("PROGRAMFILES", "Python3*/python.exe"),
        ):
            if variable in host.environ:
                yield from sorted(Path(host.environ[variable]).glob(pattern), reverse=True)
        # The python.exe in WindowsApps opens the Microsoft Store.
        yield from (folder / "python.exe" for folder in search_path if folder.name != "WindowsApps")
        return
    if host.platform == "darwin":
        # An app started from the Finder has a bare PATH, and Apple's /usr/bin/python3 only offers to install Xcode.
        frameworks = sorted(host.disk.glob("Library/Frameworks/Python.framework/Versions/3.*/bin"), reverse=True)
        search_path = [*frameworks, host.disk / "opt/homebrew/bin", host.disk / "usr/local/bin", *search_path]
        search_path = [folder for folder in search_path if folder != host.disk / "usr/bin"]
    names = [f"python3.{minor}" for minor in range(NEWEST_TRIED_PYTHON[1], OLDEST_PYTHON[1] - 1, -1)]
    yield from (folder / name for folder in search_path for name in (*names, "python3"))


def child_environment(host: Host, interpreter: Interpreter) -> dict[str, str]:
    environ = {
        name: value
        for name, value in host.environ.items()
        if not name.upper().startswith(UNWANTED_PREFIXES) and name.upper() not in UNWANTED_NAMES
    }
    folders = host.outside_qgis("PATH") + ([interpreter.libraries] if interpreter.libraries else [])
    environ.update(PATH=host.path_separator.join(folders), PYTHONUTF8="1", PYTHONUNBUFFERED="1")
    if interpreter.home:
        environ["PYTHONHOME"] = interpreter.home
    return environ


def python_in(environment: Path, platform: str) -> Path:
    return environment / ("Scripts/python.exe" if platform == "win32" else "bin/python")
