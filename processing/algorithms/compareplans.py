"""`fieldroute compare`."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
)

from ...arp_core.options import OPTIONS
from ..bridge.child import PluginError
from ..call import Call
from ..inputs import saved_plan
from ..parameters import described, label_of
from .base import Algorithm


class ComparePlans(Algorithm):
    title = "Compare plans"
    summary = "Sets plans side by side in a report: their figures, their timelines and their routes."
    paragraphs = (
        "Choose one layer of each of the <b>plans</b>, or add their GeoPackages as files.",
        "Each plan is held against the first. Drag them into the order that you want.",
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        units = OPTIONS["units"]
        plans = QgsProcessingParameterMultipleLayers("INPUT", "Plans", QgsProcessing.SourceType.TypeVectorAnyGeometry)
        shown = QgsProcessingParameterEnum("UNITS", label_of(units), list(units.metadata["choices"]), optional=True)
        report = QgsProcessingParameterFileDestination("OUTPUT", "Report", "HTML files (*.html)")
        self.addParameter(described(plans, "any layer of each plan, or its GeoPackage"))
        self.addParameter(described(shown, "default: those of the first plan", advanced=True))
        self.addParameter(described(report, "a page that needs no network"))
        self.addOutput(QgsProcessingOutputString("FIGURES", "Figures, as JSON"))
        self.addOutput(QgsProcessingOutputString("WARNINGS", "Warnings"))

    def work(self, call: Call) -> dict[str, Any]:
        layers = self.parameterAsLayerList(call.values, "INPUT", call.context)
        plans = list(dict.fromkeys(saved_plan(call, layer, layer.name()) for layer in layers))
        if len(plans) < 2:
            raise PluginError("“Plans” needs a layer from each of two plans or more. Choose another plan's too.")
        report = call.target("OUTPUT")
        units = [f"--units={call.choice('UNITS')}"] if call.has("UNITS") else []
        figures = call.run_planner(["compare", *map(str, plans), f"--output={report}", "--json", *units])
        return {"OUTPUT": str(report), "FIGURES": json.dumps(figures), "WARNINGS": "\n".join(call.reporter.warnings)}
