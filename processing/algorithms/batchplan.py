"""`fieldroute batch`."""

from __future__ import annotations

import csv
import shutil
import uuid
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...arp_core.options import OPTIONS
from ...arp_core.support.long_paths import usable
from ...arp_core.support.spending import spending_text
from ..arguments import option_arguments
from ..bridge.child import Cancelled
from ..call import Call
from ..parameters import INTEGER, described
from ..plan_file import layer_source, publish, tables
from ..results import load_as_group
from ..styles import store_styles
from ..totals import TOTALS
from .base import DIALOG_WORDS, Algorithm

MOST_OPENED = 20
COUNTS = {
    "planned": "Jobs planned in this run",
    "unchanged": "Jobs unchanged since the last run",
    "failed": "Jobs that failed",
    **{name: TOTALS[name][0] for name in ("machine_s", "fuel_l", "cost", "area_ha", "working_m", "non_working_m")},
}


class BatchPlan(Algorithm):
    title = "Plan a folder of files"
    summary = "Plans each file of fields in a folder as a job of its own, on all cores."
    paragraphs = (
        "Each job gets a styled GeoPackage and a GeoJSON route in the folder of <b>plans</b>, and a row in "
        "<i>summary.csv</i> with its totals, or the reason why it failed. A bad file costs only its own job.",
        "Run it again with the same folders, and it goes on where it stopped. It redoes only the jobs whose file or "
        "options have changed.",
        "The options are those of Plan routes, and hold for every job. The farm layers are not used.",
    )
    options = tuple(OPTIONS.values())
    everyday = ("profile", "width", "radius", "operation", "machines")

    def initAlgorithm(self, configuration: Any = None) -> None:
        folder = QgsProcessingParameterFile(
            "INPUT", "Folder of field files", QgsProcessingParameterFile.Behavior.Folder
        )
        self.addParameter(described(folder, "subfolders are searched too"))
        each = QgsProcessingParameterBoolean("EACH_FIELD", "Plan each field on its own", False)
        self.addParameter(described(each, "make a job of every field in a file"))
        self.add_options(has_fields_layer=False)
        jobs = QgsProcessingParameterNumber("JOBS", "Jobs at once", INTEGER, None, True, 1, 1024)
        self.addParameter(described(jobs, "default: one for each core", advanced=True))
        scheduler = QgsProcessingParameterString("SCHEDULER", DIALOG_WORDS["scheduler"], optional=True)
        cluster = "the address of one whose workers run the jobs; the planner's Python needs the package distributed"
        self.addParameter(described(scheduler, cluster, advanced=True))
        opened = QgsProcessingParameterBoolean("OPEN", f"Open the plans (at most {MOST_OPENED})", False)
        opened.setGuiDefaultValueOverride(True)
        self.addParameter(described(opened, "add each plan to the project, as a group"))
        self.addParameter(described(QgsProcessingParameterFolderDestination("OUTPUT", "Plans"), "a folder for them"))
        self.addOutput(QgsProcessingOutputFile("SUMMARY", "Summary table"))
        self.addOutput(QgsProcessingOutputMultipleLayers("ROUTES", "Route layers"))
        for name, label in COUNTS.items():
            self.addOutput(QgsProcessingOutputNumber(name.upper(), label))

    def work(self, call: Call) -> dict[str, Any]:
        arguments = ["batch", str(call.path("INPUT")), "--json", *option_arguments(call)]
        if call.is_ticked("EACH_FIELD"):
            arguments.append("--each-field")
        if call.has("JOBS"):
            arguments.append(f"--jobs={self.parameterAsInt(call.values, 'JOBS', call.context)}")
        if call.has("SCHEDULER"):
            arguments.append(f"--scheduler={call.text('SCHEDULER')}")
        folder = Path(self.parameterAsFileOutput(call.values, "OUTPUT", call.context)).absolute()
        call.reporter.words.labels["output"] = call.label("OUTPUT")
        result = call.run_planner([*arguments, f"--output={folder}"], share=0.8)

        plans = _plans_in(Path(result["summary"]))
        call.reporter.next_span(1)
        for done, plan in enumerate(plans):
            call.reporter.progress("Styling", done / len(plans))
            if call.reporter.cancelled():
                raise Cancelled
            _style(plan, call)
        if call.is_ticked("OPEN") and call.context.project() is not None:
            for plan in plans[:MOST_OPENED]:
                details = QgsProcessingContext.LayerDetails(plan.stem, call.context.project())
                load_as_group(call.context, details, plan, f"Plan: {plan.stem}")
        call.reporter.note("{planned} planned, {unchanged} unchanged, {failed} failed. See {summary}".format(**result))
        if result["machine_s"]:
            call.reporter.note(spending_text(result, call.reporter.words.units))
        return {
            "OUTPUT": str(folder),
            "SUMMARY": result["summary"],
            "ROUTES": [layer_source(plan, "route") for plan in plans],
            **{name.upper(): result[name] for name in COUNTS},
        }


def _plans_in(summary: Path) -> list[Path]:
    csv.field_size_limit(max(csv.field_size_limit(), 2**24))  # A row holds all of its job's warnings.
    with usable(summary).open(encoding="utf-8-sig", newline="") as stream:
        names = [row["job"] + ".gpkg" for row in csv.DictReader(stream) if row["status"] == "planned"]
    # The summary puts an apostrophe before a name that a spreadsheet would take for a formula.
    return [summary.with_name(name if usable(summary.with_name(name)).exists() else name[1:]) for name in names]


def _style(plan: Path, call: Call) -> None:
    if "layer_styles" not in tables(plan):
        staged = Path(shutil.copyfile(usable(plan), call.scratch / f"{uuid.uuid4().hex}.gpkg"))
        for flaw in store_styles(staged):
            call.reporter.warn(f"{plan.name}: {flaw}")
        publish(staged, plan)
        staged.unlink()
