"""Asks a Python what it is and has, and picks those to build the private environment from."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass

from .child import Listener, PluginError, run_child
from .platforms import NEWEST_TRIED_PYTHON, OLDEST_PYTHON, Host, Interpreter, candidates, child_environment

WHERE_TO_NAME = "Settings > Options > Fieldroute"
GET_PYTHON = (
    "Install Python {}.{} (python.org has it) and try again. If Fieldroute does not find it, name it under {}."
).format(*NEWEST_TRIED_PYTHON, WHERE_TO_NAME)

_LONGEST_ANSWER_S = 120.0
# Runs on any Python, however old. The first line keeps modules in the working folder from standing in for real ones.
_QUESTIONS = """
import sys; sys.path = [folder for folder in sys.path if folder]
import json
import os
answers = {"version": sys.version_info[:2], "has_venv": False, "packages": {}}
try:
    from importlib.metadata import distributions
    answers["packages"] = {d.metadata["Name"]: d.version for d in list(distributions())[::-1] if d.version}
    import ensurepip, venv
    answers["has_venv"] = True
except ImportError:
    pass
print(json.dumps(answers))
"""


@dataclass(frozen=True)
class Facts:
    version: tuple[int, ...]
    has_venv: bool
    packages: dict[str, str]


def examine(host: Host, interpreter: Interpreter, listener: Listener) -> Facts | None:
    """None if it does not start, does not answer, or is not a Python."""
    try:
        command = [interpreter.executable, "-c", _QUESTIONS]
        outcome = run_child(command, child_environment(host, interpreter), listener, limit_s=_LONGEST_ANSWER_S)
        answers = json.loads(outcome.stdout[-1])
        return Facts(tuple(answers["version"]), answers["has_venv"], answers["packages"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def choose_bases(host: Host, listener: Listener, named: str = "") -> list[Interpreter]:
    """The named Python, or else all that could build an environment. A very new one may lack wheels: it is last."""
    found = candidates(host)
    if named:
        found = [known for known in found if known.executable == named] or [Interpreter(named)]
    tried, too_new, without_venv, too_old = [], [], [], []
    started = set()
    for interpreter in found:
        # One Python goes by several names, and a second way to start it matters only if the first fails.
        if (file := os.path.realpath(interpreter.executable)) in started:
            continue
        facts = examine(host, interpreter, listener)
        if facts is None:
            continue
        started.add(file)
        version = ".".join(map(str, facts.version))
        if facts.version < OLDEST_PYTHON:
            too_old.append(f"{interpreter.executable} is Python {version}")
        elif not facts.has_venv:
            without_venv.append((interpreter.executable, version))
        elif facts.version > NEWEST_TRIED_PYTHON:
            too_new.append(interpreter)
        else:
            tried.append(interpreter)
    if tried or too_new:
        return tried + too_new
    if without_venv:
        executable, version = without_venv[0]
        raise PluginError(
            f"{executable} lacks the venv module, which builds the planner's environment. On Debian or Ubuntu, install "
            f"the package python{version}-venv and try again. Or name another Python under {WHERE_TO_NAME}."
        )
    needs = "The planner needs Python {}.{} or later".format(*OLDEST_PYTHON)
    if too_old:
        raise PluginError(f"{needs}, but {too_old[0]}. {GET_PYTHON}")
    if named:
        raise PluginError(f"{named} does not start as a Python. Correct or clear it under {WHERE_TO_NAME}.")
    raise PluginError(f"{needs}, and none was found. {GET_PYTHON}")
