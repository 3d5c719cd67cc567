"""`fieldroute inspect`: what would be read from a file."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .arguments import add_command, add_options, values_from
from .console import Console, printable

_MOST_LISTED = 200


def add_to(commands: Any) -> None:
    summary = "show what would be read from a file of fields"
    parser = add_command(commands, "inspect", summary, "FIELDS [--layer NAME] [--crs CRS] [--json]", run)
    parser.add_argument("fields", metavar="FIELDS", type=Path, help="a file or folder of field boundaries")
    add_options(parser, ("layer", "crs", "name_column", "encoding", "overlaps"), grouped=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(given: Namespace, console: Console) -> int:
    settings = values_from(given)
    from ..read.layer import Hints
    from ..read.survey import survey

    trim = settings.pop("overlaps") == "trim"
    found = survey(given.fields, Hints(console.warn, **settings), trim)
    console.close()
    if given.json:
        print(json.dumps(asdict(found)))
        return 0
    rows = [
        ("Layer", found.layer),
        ("CRS", found.crs if found.crs == found.crs_name else f"{found.crs} ({found.crs_name})"),
        ("Fields", f"{found.features:,}"),
        ("Area", f"{found.area_ha:,.2f} ha"),
        ("Columns", ", ".join(found.columns) or "none"),
        *(("Also read", f"{role.replace('ab_', 'AB ')}: {count}") for role, count in found.also.items()),
        *(("Repair", repair) for repair in found.repairs or ["none needed"]),
        *(("Problem", problem) for problem in found.problems),
    ]
    lines = [f"{label:<11}{text}" for label, text in rows]
    lines += ["", f"{'Row':>6} {'ha':>10} {'Parts':>6} {'Holes':>6}  Name"]
    for field in found.fields[:_MOST_LISTED]:
        lines.append(f"{field.row:>6} {field.area_ha:>10,.2f} {field.parts:>6} {field.holes:>6}  {field.name}")
    if found.features > _MOST_LISTED:
        lines.append(f"and {found.features - _MOST_LISTED:,} more, which --json lists")
    print(printable("\n".join(lines)))
    return 0
