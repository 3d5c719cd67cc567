"""`fieldroute solve`: the routing problem alone."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from ..support.long_paths import usable
from .arguments import add_command, add_options, values_from
from .console import Console, planning


def add_to(commands: Any) -> None:
    parser = add_command(
        commands, "solve", "solve a saved routing problem and print it as JSON", "PROBLEM.npz [options]", run
    )
    parser.add_argument("problem", metavar="PROBLEM.npz", type=usable, help="as `plan --save-problem` writes it")
    parser.add_argument("--json", action="store_true", help="changes nothing: the result is always JSON")
    add_options(parser, ("algorithm", "seed", "time_limit", "threads"), grouped=False)


def run(given: Namespace, console: Console) -> int:
    from ..solver.solved import solved

    with planning(console):
        result = solved(given.problem, values_from(given), console)
    console.close()
    print(json.dumps(result))
    return 0
