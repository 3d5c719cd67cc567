"""The private environment: a venv that holds the planner's packages, apart from QGIS's and the system's."""

from __future__ import annotations

import json
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from .child import Listener, Outcome, PluginError, run_child
from .interpreters import GET_PYTHON, WHERE_TO_NAME, examine
from .platforms import Host, Interpreter, child_environment, python_in
from .requirements import unmet

# Wheels only: a user has no compiler. Python writes bytecode later, for the few modules that get imported.
PIP_INSTALL = (
    *("-m", "pip", "install", "--require-virtualenv", "--no-user", "--only-binary=:all:", "--no-compile"),
    *("--no-input", "--disable-pip-version-check", "--progress-bar=off", "--retries=2", "--timeout=30"),
)
DISK_SIGNS = ("no space left", "errno 28", "file too large", "quota exceeded")
NETWORK_SIGNS = ("connection broken", "connectionerror", "connection error", "proxyerror", "timed out", "sslerror")
# A signed Python, such as the one in QGIS for macOS, installs wheels that it then refuses to load, and may not run the
# machine code that numba makes. Only doing both tells.
TRIAL = """
import sys; sys.path = [folder for folder in sys.path if folder]
import geopandas, matplotlib.path, numba, pyarrow, pyogrio, pyproj, shapely
sys.exit(numba.njit(lambda number: number + 1)(1) != 2)
"""
LONGEST_TRIAL_S = 600.0


class UnfitBase(PluginError):
    """Nothing but the Python is at fault, so another may do."""


@dataclass(frozen=True)
class Environment:
    folder: Path
    wanted: Sequence[str]
    host: Host
    trial: str = TRIAL

    @property
    def _record(self) -> Path:
        """Written last, so an environment without it is half built."""
        return self.folder / "fieldroute.json"

    def _recorded(self) -> dict[str, Any]:
        try:
            record = json.loads(self._record.read_text(encoding="utf-8"))
            return {"wanted": record["wanted"], "base": Interpreter(**record["base"])}
        except (OSError, ValueError, LookupError, TypeError):
            return {}

    def _python(self, base: Interpreter) -> Interpreter:
        return replace(base, executable=str(python_in(self.folder, self.host.platform)))

    @property
    def interpreter(self) -> Interpreter:
        return self._python(self._recorded()["base"])

    def flaw(self, named: str = "") -> str:
        """Why it has to be built, as far as its files tell; empty if they tell of nothing wrong."""
        record = self._recorded()
        if not record:
            return "is incomplete" if self.folder.exists() else "is not set up yet"
        if record["wanted"] != list(self.wanted):
            return "is out of date"
        if named and named != record["base"].executable:
            return "was built from another Python"
        return ""

    def works(self, listener: Listener) -> bool:
        """An upgrade of QGIS or the system can take away the Python underneath."""
        facts = examine(self.host, self.interpreter, listener)
        return facts is not None and not unmet(self.wanted, facts.packages)

    def condemn(self) -> None:
        self._record.unlink(missing_ok=True)

    def build(self, bases: Sequence[Interpreter], listener: Listener) -> None:
        """From the first of these Pythons that can run the packages."""
        flaws = []
        for base in bases:
            try:
                return self._build_from(base, listener)
            except UnfitBase as error:
                flaws.append(f"{base.executable} {error}.")
                listener.note(flaws[-1])
        raise PluginError(f"No Python that was tried can run the planner. {' '.join(flaws)} {GET_PYTHON}")

    def _build_from(self, base: Interpreter, listener: Listener) -> None:
        """A build that fails or is cancelled leaves what was there before."""
        former = self.folder.with_name(self.folder.name + "-former")
        try:
            shutil.rmtree(former, ignore_errors=True)
            if self.folder.exists():
                self.folder.rename(former)
            try:
                self._fill(base, listener)
            except BaseException:
                shutil.rmtree(self.folder, ignore_errors=True)
                if former.exists():
                    former.rename(self.folder)
                raise
            shutil.rmtree(former, ignore_errors=True)
        except OSError as error:
            raise PluginError(
                f"The planner's environment cannot be written to {self.folder}: {error.strerror}. "
                "Close any other QGIS, check that the folder may be written to, and try again."
            ) from error

    def _fill(self, base: Interpreter, listener: Listener) -> None:
        python = self._python(base)
        listener.progress("Making the planner's environment", 0.01)
        # pip goes in separately, because venv would drop the PYTHONHOME that the macOS bundle's Python needs.
        self._run(base, ["-m", "venv", "--without-pip", str(self.folder)], listener)
        if base.libraries:
            # OSGeo4W does this in a sitecustomize.py, which a venv does not see.
            line = f"import os; os.add_dll_directory({base.libraries!a})\n"
            (self.folder / "Lib" / "site-packages" / "qgis-libraries.pth").write_text(line, encoding="ascii")
        self._run(python, ["-m", "ensurepip"], listener)
        self._run(python, [*PIP_INSTALL, *self.wanted], listener)
        listener.progress("Trying the planner's packages", 0.98)
        environ = child_environment(self.host, python)
        try:
            tried = run_child([python.executable, "-c", self.trial], environ, listener, limit_s=LONGEST_TRIAL_S)
        except TimeoutError as error:
            raise UnfitBase(f"hangs as it loads the planner's packages ({error})") from None
        if tried.status:
            listener.detail("\n".join(tried.stderr[-20:]))
            raise UnfitBase(f"cannot load the planner's packages ({tried.last_words[:300]})")
        self._record.write_text(json.dumps({"wanted": list(self.wanted), "base": asdict(base)}), encoding="utf-8")
        listener.progress("The planner's packages are installed", 1)

    def _run(self, python: Interpreter, arguments: Sequence[str], listener: Listener) -> None:
        progress = _PipProgress(self.folder, listener)
        environ = child_environment(self.host, python)
        # -I keeps a stray venv.py or pip.py in the working folder from being run, but would also hide PYTHONHOME.
        flags = ["-s"] if python.home else ["-I", "-X", "utf8", "-u"]
        outcome = run_child([python.executable, *flags, *arguments], environ, listener, progress.hear, progress.look)
        if outcome.status:
            listener.detail("\n".join(outcome.stderr[-20:]))
            raise _explained(outcome, self.folder)


class _PipProgress:
    """pip tells what it fetches but not how much is to come, and then installs in silence."""

    def __init__(self, folder: Path, listener: Listener) -> None:
        self.folder, self.listener = folder, listener
        self.fetched = self.to_install = 0

    def hear(self, line: str) -> None:
        if line.startswith("Collecting "):
            self.fetched += 1
            self.listener.progress("Downloading the planner's packages", 0.6 - 0.55 * 0.9**self.fetched)
        elif line.startswith("Installing collected packages:") and self.fetched:
            self.to_install = line.count(",") + 1

    def look(self) -> None:
        if self.to_install:
            installed = [
                *self.folder.glob("[Ll]ib/site-packages/*.dist-info"),
                *self.folder.glob("lib/*/*/*.dist-info"),
            ]
            share = min(1, len(installed) / self.to_install)
            self.listener.progress("Installing the planner's packages", 0.6 + 0.38 * share)


def _explained(outcome: Outcome, folder: Path) -> PluginError:
    said = "\n".join(outcome.stderr).lower()
    if any(sign in said for sign in DISK_SIGNS):
        return PluginError(
            f"The disk is full, or limits the size of files. The planner's environment needs about 1 GB in {folder}. "
            "Make room and try again."
        )
    if any(sign in said for sign in NETWORK_SIGNS):
        return PluginError(
            "The planner's packages could not be downloaded. Connect to the network and try again; behind a proxy, set "
            "HTTPS_PROXY under Settings > Options > System > Environment. With no network at all, name a Python that "
            f"has the packages under {WHERE_TO_NAME}."
        )
    if "no matching distribution" in said or "resolutionimpossible" in said:
        return UnfitBase(f"has no build of a package on this computer ({outcome.last_words})")
    return UnfitBase(f"could not build the planner's environment ({outcome.last_words})")
