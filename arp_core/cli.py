"""The `fieldroute` command. A command loads the heavy packages only when it runs, so help and refusals are instant."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence

from . import __version__
from .commands import batch, compare, export, inspect, pages, plan, replan, solve
from .commands.arguments import Parser
from .commands.console import INTERRUPTED, INTERRUPTED_MESSAGE, PROGRESS_STYLES, console_for
from .support.errors import FieldrouteError
from .support.unforeseen import lack_of_room, unexpected
from .support.wording import DialogWords, Words

WRONG_INPUT, OWN_ERROR = 2, 3


def _parser() -> Parser:
    parser = Parser(prog="fieldroute", description="Plans headlands, tracks and drivable routes for farm machines.")
    parser.add_argument("--version", action="version", version=f"fieldroute {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (plan, replan, compare, batch, export, inspect, solve, pages):
        module.add_to(commands)
    for command in commands.choices.values():
        command.add_argument(
            "--progress",
            choices=PROGRESS_STYLES,
            default="auto",
            help="on stderr: a bar in a terminal and lines elsewhere (auto), only warnings (none), or JSON lines",
        )
        # The QGIS plugin says what its user calls each option and file, for the messages that get written into files.
        command.add_argument(
            "--words", type=lambda text: DialogWords(**json.loads(text)), default=Words(), help=argparse.SUPPRESS
        )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # For a pipe or a file, Windows' Python would take a code page that lacks most of the world's letters.
            is_settled = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_settled else "utf-8", errors="backslashreplace")
    # Even a mistake in the arguments must reach a program that asked for JSON as JSON.
    console = console_for("json" if "--progress json" in " ".join(arguments).replace("=", " ") else "none")
    try:
        parser = _parser()
        given = parser.parse_args(arguments)
        if "run" not in given:
            parser.print_help(sys.stderr)
            return WRONG_INPUT
        console = console_for(given.progress)
        console.words = Words().in_units(getattr(given, "units", None))
        status: int = given.run(given, console)
        sys.stdout.flush()
        return status
    except FieldrouteError as error:
        console.error(error.message)
        return WRONG_INPUT
    except KeyboardInterrupt:
        console.error(INTERRUPTED_MESSAGE)
        return INTERRUPTED
    except BrokenPipeError:  # as in `fieldroute inspect ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        console.error(unexpected(error))
        return WRONG_INPUT if lack_of_room(error) else OWN_ERROR
    finally:
        console.close()
