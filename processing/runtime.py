"""Settles which Python runs the planner, and builds the private environment when that is needed."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtCore import QLockFile

from .bridge.child import Cancelled, PluginError
from .bridge.environment import Environment
from .bridge.interpreters import WHERE_TO_NAME, choose_bases, examine
from .bridge.planner import UnfitPython, run_planner
from .bridge.platforms import OLDEST_PYTHON, Host, Interpreter
from .bridge.requirements import private_requirements, requirements, unmet
from .feedback import Reporter

PYTHON_VARIABLE = "FIELDROUTE_PYTHON"
PYTHON_KEY = f"Processing/Configuration/{PYTHON_VARIABLE}"
"""Where users' profiles have it."""
DOWNLOAD = "downloads about 285 MB of Python packages, and changes neither QGIS's packages nor the system's"


class Runtime:
    ask: ClassVar[Callable[[str], bool] | None] = None
    """Set where there is a user to ask before a download."""

    def __init__(self) -> None:
        self.host = Host.current()
        self.given = _unquoted(os.environ.get(PYTHON_VARIABLE))
        self.named = named_python()
        # Outside the plugin's folder, which an upgrade deletes.
        folder = Path(QgsApplication.qgisSettingsDirPath()).absolute() / "fieldroute" / "environment"
        self.environment = Environment(folder, private_requirements(), self.host)

    def needs_setting_up(self) -> bool:
        """Quick enough for QGIS's start: it runs no Python."""
        return not (self.given or self.named) and bool(self.environment.flaw())

    def run(
        self,
        arguments: Sequence[str],
        reporter: Reporter,
        share: float = 0.95,
        variables: Mapping[str, str] | None = None,
    ) -> dict[str, Any]:
        python = self.python(reporter)
        reporter.next_span(share)
        words = {"labels": reporter.words.labels, "files": reporter.words.files}
        arguments = [*arguments, f"--words={json.dumps(words)}"]
        try:
            return run_planner(self.host, python, arguments, reporter, variables)
        except UnfitPython as error:
            if self.given:
                way_out = (
                    f"{PYTHON_VARIABLE} must name a Python {'.'.join(map(str, OLDEST_PYTHON))} or later that has "
                    f"{', '.join(each for each in requirements() if ';' not in each)}. "
                    "Without that variable, Fieldroute builds its own environment."
                )
            elif python.executable == self.named:
                way_out = f"Mend that Python's packages, or clear its name under {WHERE_TO_NAME}."
            else:
                self.environment.condemn()
                way_out = "The planner's environment is damaged. Run this again, and it will be rebuilt."
            raise PluginError(f"{error} {way_out}") from error

    def python(self, reporter: Reporter, agreed: bool = False, rebuild: bool = False) -> Interpreter:
        if self.given:
            return Interpreter(self.given)
        if self.named:
            facts = examine(self.host, Interpreter(self.named), reporter)
            if facts and facts.version >= OLDEST_PYTHON and not unmet(requirements(), facts.packages):
                return Interpreter(self.named)
        if rebuild or self._flaw(reporter):
            with self._only_builder(reporter):
                if flaw := self._flaw(reporter) or ("is to be built anew" if rebuild else ""):
                    self._build(flaw, reporter, agreed)
        return self.environment.interpreter

    def _flaw(self, reporter: Reporter) -> str:
        return self.environment.flaw(self.named) or ("" if self.environment.works(reporter) else "no longer works")

    def _build(self, flaw: str, reporter: Reporter, agreed: bool) -> None:
        bases = choose_bases(self.host, reporter, self.named)
        news = f"The planner's environment {flaw}. Building it in {self.environment.folder} {DOWNLOAD}."
        if not agreed and Runtime.ask is not None and not Runtime.ask(f"{news}\n\nBuild it now?"):
            raise PluginError(
                "The planner is not set up. When you are ready, run Vector > Fieldroute > Set up planner."
            )
        reporter.note(news)
        reporter.next_span(0.5)
        self.environment.build(bases, reporter)

    @contextmanager
    def _only_builder(self, reporter: Reporter) -> Iterator[None]:
        folder = self.environment.folder.parent
        folder.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(folder / "building.lock"))
        lock.setStaleLockTime(0)  # It is stale only once its process is gone.
        while not lock.tryLock(100):
            if lock.error() != QLockFile.LockError.LockFailedError:
                raise PluginError(
                    f"{folder} cannot be written to. Correct that, or name a Python under {WHERE_TO_NAME}."
                )
            reporter.progress("Waiting for another run to build the planner's environment", 0)
            if reporter.cancelled():
                raise Cancelled
        try:
            yield
        finally:
            lock.unlock()


def named_python() -> str:
    """The one in QGIS's options, if any."""
    return _unquoted(QgsSettings().value(PYTHON_KEY))


def _unquoted(path: Any) -> str:
    """Windows's "Copy as path" adds quotes. A setting that was cleared can be NULL."""
    return path.strip().strip('"') if isinstance(path, str) else ""
