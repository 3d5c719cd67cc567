"""`fieldroute pages`: the data that the QGIS plugin prints maps from. The help does not list it."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from ..support.long_paths import usable
from ..support.paper import PAPERS
from .console import Console


def add_to(commands: Any) -> None:
    parser = commands.add_parser("pages", prog="fieldroute pages", description=__doc__)
    parser.set_defaults(run=run)
    parser.add_argument("plan", metavar="PLAN.gpkg", type=usable)
    parser.add_argument("-o", "--output", metavar="FILE", type=usable, required=True)
    parser.add_argument("--paper", choices=PAPERS, default="a4")
    parser.add_argument("--machine", help="only this machine's maps, by its number or name")


def run(given: Namespace, console: Console) -> int:
    from ..export.formats import export_pages

    export_pages(given.plan, given.output, given.paper, given.machine, console)
    return 0
