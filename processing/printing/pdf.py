"""Exports the atlas, and leaves the user's project alone meanwhile."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFeedback, QgsLayoutExporter, QgsProject
from qgis.PyQt import sip

from ...arp_core.support.paper import Paper
from ..bridge.child import Cancelled, PluginError
from ..feedback import Reporter
from ..plan_file import rows
from .layers import page_layers
from .layout import atlas_layout


def export_pdf(pages: Path, paper: Paper, pdf: Path, reporter: Reporter) -> None:
    """For the main thread."""
    project, feedback = QgsProject(), QgsFeedback()
    [(title,)] = rows(pages, "SELECT title FROM pages WHERE page = 1")
    project.setTitle(title)
    layers = page_layers(pages, title)
    project.addMapLayers(list(layers.values()), False)
    layout = atlas_layout(project, layers, paper, title)
    project.layoutManager().addLayout(layout)

    def advance(percent: float) -> None:
        reporter.progress("Drawing the pages", percent / 100)
        if reporter.cancelled():
            feedback.cancel()

    feedback.progressChanged.connect(advance)
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.forceVectorOutput, settings.appendGeoreference = True, False
    settings.textRenderFormat = layout.renderContext().textRenderFormat()
    try:
        result, complaint = QgsLayoutExporter.exportToPdf(layout.atlas(), str(pdf), settings, feedback)
    finally:
        sip.delete(project)  # Now, in this thread, so that it lets go of the file.
    if reporter.cancelled():
        raise Cancelled
    # Qt does not tell when the disk fills up.
    if result != QgsLayoutExporter.ExportResult.Success or not pdf.read_bytes().rstrip().endswith(b"%%EOF"):
        raise PluginError(
            f"QGIS could not write the PDF{complaint and f' ({complaint})'}. "
            "Check that the folder for temporary files has room."
        )
