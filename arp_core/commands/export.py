"""`fieldroute export`: a saved plan for a terminal or another program."""

from __future__ import annotations

import json
from argparse import Namespace
from typing import Any

from ..options import EXPORT_FORMATS, HEADLAND_FORMS
from ..support.long_paths import unextended, usable
from .arguments import add_command
from .console import Console, printable


def add_to(commands: Any) -> None:
    summary = "write a plan for a tractor's terminal or another program"
    parser = add_command(commands, "export", summary, "PLAN.gpkg --format FORMAT -o PATH [--machine MACHINE]", run)
    parser.add_argument("plan", metavar="PLAN.gpkg", type=usable, help="as `plan`, `tracks` or `batch` wrote it")
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=EXPORT_FORMATS,
        required=True,
        metavar="FORMAT",
        help=", ".join(EXPORT_FORMATS),
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        type=usable,
        required=True,
        help="a file; for isoxml, isoxml-v3, shapefile and agopengps a folder or a .zip",
    )
    parser.add_argument("--machine", help="only this machine's tours, by its number or name")
    parser.add_argument(
        "--headland",
        type=str.lower,
        choices=HEADLAND_FORMS,
        default="none",
        help="for ISOXML: no headland, its area as the standard has it, or its inner edge as AgOpenGPS reads it",
    )
    parser.add_argument("--tramlines", action="store_true", help="a sowing plan's tramlines, as the sprayer's lines")
    parser.add_argument(
        "--accept-datum-error",
        action="store_true",
        help="export a plan in an older datum without that datum's grid, and so some metres off",
    )
    parser.add_argument("--json", action="store_true", help='print the files as one JSON object: {"files": [...]}')


def run(given: Namespace, console: Console) -> int:
    from ..export import export_plan

    console.progress("Exporting", 0.0)
    settings = {"headland": given.headland, "tramlines": given.tramlines, "monitor": console, "words": given.words}
    settings["accept_datum_error"] = given.accept_datum_error
    files = [
        unextended(path) for path in export_plan(given.plan, given.format, given.output, given.machine, **settings)
    ]
    console.progress("Exporting", 1.0)
    console.close()
    listing = "\n".join(files) if len(files) <= 20 else f"{len(files)} files in {given.output}"
    print(json.dumps({"files": files}) if given.json else printable(listing))
    return 0
