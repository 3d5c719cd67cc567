"""`fieldroute inspect`: what would be read from a file."""

from __future__ import annotations

import json
from argparse import Namespace
from dataclasses import asdict, replace
from typing import Any

from ..support.long_paths import usable
from ..support.units import HECTARE_M2, Units
from .arguments import add_command, add_options, values_from
from .console import Console, printable

_MOST_LISTED = 200


def add_to(commands: Any) -> None:
    summary = "show what would be read from a file of fields"
    parser = add_command(commands, "inspect", summary, "FIELDS [--layer NAME] [--crs CRS] [--json]", run)
    parser.add_argument("fields", metavar="FIELDS", type=usable, help="a file or folder of field boundaries")
    add_options(parser, ("layer", "crs", "name_column", "encoding", "overlaps", "units"), grouped=False)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(given: Namespace, console: Console) -> int:
    settings = values_from(given)
    from ..read.layer import Hints
    from ..read.survey import survey

    trim, units = settings.pop("overlaps") == "trim", Units(settings.pop("units"))
    lands_a_hectare = HECTARE_M2 / units.land_m2
    found = survey(given.fields, Hints(console.warn, **settings), trim)
    repairs, problems = (list(map(console.words.of, told)) for told in (found.repairs, found.problems))
    found = replace(found, repairs=repairs, problems=problems)
    console.close()
    if given.json:
        print(json.dumps(asdict(found)))
        return 0
    rows = [
        ("Layer", found.layer),
        ("CRS", found.crs if found.crs == found.crs_name else f"{found.crs} ({found.crs_name})"),
        ("Fields", f"{found.features:,}"),
        ("Area", f"{found.area_ha * lands_a_hectare:,.2f} {units.land}"),
        ("Columns", ", ".join(found.columns) or "none"),
        *(("Also read", f"{role.replace('ab_', 'AB ')}: {count}") for role, count in found.also.items()),
        *(("Repair", repair) for repair in found.repairs or ["none needed"]),
        *(("Problem", problem) for problem in found.problems),
    ]
    lines = [f"{label:<11}{text}" for label, text in rows]
    lines += ["", f"{'Row':>6} {units.land:>10} {'Parts':>6} {'Holes':>6}  Name"]
    for field in found.fields[:_MOST_LISTED]:
        area = field.area_ha * lands_a_hectare
        lines.append(f"{field.row:>6} {area:>10,.2f} {field.parts:>6} {field.holes:>6}  {field.name}")
    if found.features > _MOST_LISTED:
        lines.append(f"and {found.features - _MOST_LISTED:,} more, which --json lists")
    print(printable("\n".join(lines)))
    return 0
