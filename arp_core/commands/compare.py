"""`fieldroute compare`: saved plans side by side."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from ..options import checked
from ..support.long_paths import usable
from .arguments import add_command, add_options, matching
from .console import Console, printable


def add_to(commands: Any) -> None:
    parser = add_command(commands, "compare", "set plans side by side", "PLAN.gpkg... [-o REPORT.html] [--json]", run)
    parser.add_argument("plans", metavar="PLAN.gpkg", type=usable, nargs="+", help="each is held against the first")
    parser.add_argument(
        "-o", "--output", metavar="REPORT.html", type=usable, help="also a report, with timelines and maps"
    )
    parser.add_argument("--json", action="store_true", help='print the figures as one JSON object: {"plans": [...]}')
    add_options(parser, ["units"], grouped=False, shows_defaults=False)


def run(given: Namespace, console: Console) -> int:
    units = given.units and checked("units", given.units)
    from ..export.comparison import compare

    comparison = compare(matching(given.plans), console.warn, units, given.output)
    console.close()
    if given.json:
        print(json.dumps({"plans": comparison.figures()}))
        return 0
    rows = [tuple(map(printable, row)) for row in (("", *comparison.names), *comparison.rows())]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    for label, *cells in rows:
        print(label.ljust(first), *(cell.rjust(width) for cell, width in zip(cells, widths, strict=True)), sep="   ")
    return 0
