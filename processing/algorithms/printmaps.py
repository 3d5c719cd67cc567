"""A plan's maps as a PDF, drawn by a QGIS layout."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...arp_core.support.drafts import draft_beside, why_stuck
from ...arp_core.support.long_paths import usable
from ...arp_core.support.own_files import PDF_MARK
from ...arp_core.support.paper import PAPERS, Paper
from ..bridge.child import PluginError
from ..call import Call, is_temporary
from ..inputs import saved_plan
from ..parameters import described
from ..plan_file import rows
from ..printing.kept import data_beside, keep_layout
from ..printing.main_thread import in_main_thread
from ..printing.pdf import export_pdf
from .base import DIALOG_WORDS, Algorithm


class PrintMaps(Algorithm):
    title = "Print maps"
    summary = "Makes a PDF to drive from: an overview, then a map and the order of work for each machine and field."
    paragraphs = (
        "As the <b>plan</b>, choose any layer that Plan routes or Generate tracks made, or browse to its GeoPackage.",
        "A field whose tracks lie too close for one page also gets enlarged parts. Larger <b>paper</b> needs fewer.",
        "To change the pages, <b>keep the layout</b>, and open it under Project > Layouts. In its Atlas menu, choose "
        "Preview Atlas to see them, and Export Atlas as PDF when you are done. Printing the plan again replaces the "
        "layout, unless you have changed it.",
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        papers = QgsProcessingParameterEnum("PAPER", "Paper", [name.capitalize() for name in PAPERS], defaultValue=0)
        machine = QgsProcessingParameterString("MACHINE", DIALOG_WORDS["machine"], optional=True)
        keep = QgsProcessingParameterBoolean("LAYOUT", "Keep the layout in the project", False)
        keep.setGuiDefaultValueOverride(True)
        for parameter, text in (
            (QgsProcessingParameterVectorLayer("INPUT", "Plan"), "any layer of a plan, or its GeoPackage"),
            (machine, "its number or its name"),
            (papers, "upright; scripts may give its name"),
            (keep, "to open and change; its data go beside the PDF, in a file that ends in .pages.gpkx"),
            (QgsProcessingParameterFileDestination("OUTPUT", "Maps", "PDF files (*.pdf)"), "one PDF with every page"),
        ):
            self.addParameter(described(parameter, text))
        self.addOutput(QgsProcessingOutputNumber("PAGES", "Number of pages"))
        self.addOutput(QgsProcessingOutputString("WARNINGS", "Warnings"))

    def choices(self, name: str) -> list[str]:
        return list(PAPERS)

    def work(self, call: Call) -> dict[str, Any]:
        plan, reporter = saved_plan(call, call.values.get("INPUT"), "Plan"), call.reporter
        target, paper = call.checked_target("OUTPUT", ".pdf"), call.choice("PAPER")
        data = call.target("OUTPUT", str(data_beside(target))) if call.is_ticked("LAYOUT") else None
        pages, staged = call.scratch / "pages.gpkg", call.scratch / "maps.pdf"
        machine = [f"--machine={call.text('MACHINE')}"] if call.has("MACHINE") else []
        call.run_planner(["pages", str(plan), f"--output={pages}", f"--paper={paper}", *machine], share=0.4)
        reporter.next_span(0.95)
        in_main_thread(lambda: export_pdf(pages, PAPERS[paper], staged, reporter), reporter)
        _publish(staged, usable(target))
        [(count,)] = rows(pages, "SELECT count(*) FROM pages")
        reporter.note(f"Wrote {count} page{'s' * (count > 1)} to {target}")
        if data is not None:
            _keep(call, plan, pages, data, PAPERS[paper])
        return {"OUTPUT": str(target), "PAGES": count, "WARNINGS": "\n".join(reporter.warnings)}


def _publish(staged: Path, target: Path) -> None:
    with draft_beside(target) as draft:
        before, _, after = staged.read_bytes().rpartition(b"startxref")
        draft.write_bytes(before + PDF_MARK + after)
        if stuck := why_stuck(target):
            raise PluginError(stuck)
        draft.replace(target)


def _keep(call: Call, plan: Path, pages: Path, data: Path, paper: Paper) -> None:
    project, reporter = call.context.project(), call.reporter
    if project is None:
        reporter.warn(f"“{call.label('LAYOUT')}” has no effect, since no project is open.")
        return
    name = in_main_thread(lambda: keep_layout(project, plan, pages, data, paper), reporter)
    reporter.note(f"To change the pages, open Project > Layouts > {name}, and choose Atlas > Preview Atlas.")
    if is_temporary(data):
        reporter.note(
            f"Its data are temporary. For a layout that outlasts QGIS, name a file as “{call.label('OUTPUT')}”."
        )
