"""The problems that the command gives the solver for the real farms."""

from __future__ import annotations

import contextlib
import io
import tempfile
from pathlib import Path
from unittest.mock import patch

from arp_core.cli import main as command
from arp_core.solver import Problem

MACHINES = {
    "finland": "--width 6 --radius 6",
    "denmark": "--width 4 --radius 5 --reverse",
    "bulgaria": "--width 9 --radius 7 --headland-work last",
    "brazil": "--width 12 --radius 8",
}
FLEETS = {"finland": "9000,7000,7000", "denmark": "9000,6000", "bulgaria": "9000,9000", "brazil": "60000,60000,40000"}
_IN_METRES = ("--objective", "distance")


class _Caught(BaseException):
    """Not an `Exception`, which the command would report as a fault of its own."""


def planning(shared: Path, name: str, *options: str) -> list[str]:
    """The command's arguments, but for its output."""
    return ["plan", str(shared / "data" / "farms" / f"{name}.shp"), *MACHINES[name].split(), *_IN_METRES, *options]


def run_quietly(arguments: list[str]) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as errors:
        if command(arguments):
            raise SystemExit(errors.getvalue())


def problem_of(arguments: list[str]) -> Problem:
    def catch(problem: Problem, **_: object) -> None:
        raise _Caught(problem)

    with tempfile.TemporaryDirectory() as folder, patch("arp_core.schedule.search.solve", catch):
        try:
            run_quietly([*arguments, "-o", f"{folder}/plan.gpkg"])
        except _Caught as caught:
            return caught.args[0]
    raise SystemExit("The command did not search.")
