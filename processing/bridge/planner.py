"""Runs one of the planner's commands, and reads its progress, which comes as a JSON object a line."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...arp_core.support.wording import Message
from .child import Listener, Outcome, PluginError, run_child
from .platforms import Host, Interpreter, child_environment

LAUNCHER = Path(__file__).with_name("launch.py")
SOME_JOBS_FAILED = 1
# The planner then prints where it met a fault of its own, which goes to the log panel for a bug report.
TRACEBACK = "FIELDROUTE_TRACEBACK"


class UnfitPython(PluginError):
    """The interpreter does not start, or cannot import the planner."""


def run_planner(
    host: Host,
    python: Interpreter,
    arguments: Sequence[str],
    listener: Listener,
    variables: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Returns what the command prints with --json. `variables` are added to its environment."""
    errors = []

    def hear(line: str) -> None:
        event = _object(line)
        if "stage" in event:
            listener.progress(event["stage"], event["done"])
        elif "warning" in event:
            listener.warn(_message(event, "warning"))
        elif "note" in event:
            listener.note(_message(event, "note"))
        elif "error" in event:
            errors.append(_message(event, "error"))

    command = [python.executable, str(LAUNCHER), *arguments, "--progress=json"]
    environ = {**child_environment(host, python), **(variables or {}), TRACEBACK: "1"}
    try:
        outcome = run_child(command, environ, listener, hear)
    except OSError as error:
        raise UnfitPython(f"{python.executable} does not start: {error.strerror}.") from error
    printed = _object("\n".join(outcome.stdout))
    if outcome.status == 0 or (outcome.status == SOME_JOBS_FAILED and printed):
        return printed
    outcome.stderr = [line for line in outcome.stderr if not _object(line)]
    if errors and TRACEBACK not in errors[-1]:
        raise PluginError(Message(*[part for error in errors for part in (" ", error)][1:]))
    listener.detail("\n".join(outcome.stderr[-40:]))
    raise _crash(python, outcome)


def _message(event: dict[str, Any], kind: str) -> Message:
    return Message.of_parts(event.get("parts") or [event[kind]])


def _object(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}


def _crash(python: Interpreter, outcome: Outcome) -> PluginError:
    for line in reversed(outcome.stderr):
        kind, _, cause = line.partition(": ")
        if kind in ("ModuleNotFoundError", "ImportError") and "'arp_core" in cause:
            return PluginError(f"Some of the plugin's files are missing ({cause}). Install it again.")
        if kind in ("ModuleNotFoundError", "ImportError", "SyntaxError"):
            return UnfitPython(f"{python.executable} cannot load the planner: {cause.rstrip('.')}.")
    if outcome.status < 0:
        return PluginError(
            f"The planner was ended from outside (signal {-outcome.status}), perhaps for lack of memory. "
            "Try again with fewer fields."
        )
    return PluginError(
        f"The planner stopped unexpectedly ({outcome.last_words}). "
        "Please report this, with the Fieldroute tab of View > Panels > Log Messages."
    )
