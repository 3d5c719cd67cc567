"""Builds the private environment and compiles the planner, so that the first plan does not have to."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingOutputString, QgsProcessingParameterBoolean

from ..bridge.interpreters import WHERE_TO_NAME
from ..call import Call
from ..parameters import described
from ..runtime import DOWNLOAD, Runtime
from .base import Algorithm

# In thousandths of a degree. A slanted edge, a hole and two machines take a plan through all of the planner's kernels.
TRIAL_FIELDS = (
    [[(0, 0), (2, 0), (2.3, 1.5), (0, 1.5), (0, 0)], [(1, 0.7), (1.1, 0.7), (1.1, 0.8), (1, 0.8), (1, 0.7)]],
    [[(0, 2), (1.5, 2), (1.5, 3), (0, 3), (0, 2)]],
)
TRIAL_OPTIONS = ("--width=6", "--radius=6", "--capacity=6000,4000", "--json")


class SetUp(Algorithm):
    title = "Set up planner"
    summary = "Builds the planner's private Python environment, and compiles the planner for this computer."
    paragraphs = (
        f"This is needed once, and takes a few minutes. It {DOWNLOAD}. The environment is the folder "
        "<i>fieldroute/environment</i> in your QGIS profile.",
        f"To use a Python of your own, name it under {WHERE_TO_NAME.replace('>', '&gt;')}.",
    )

    def flags(self) -> Any:
        return super().flags() & ~QgsProcessingAlgorithm.Flag.FlagSupportsBatch

    def initAlgorithm(self, configuration: Any = None) -> None:
        rebuild = QgsProcessingParameterBoolean("REBUILD", "Rebuild, even if nothing seems wrong", False)
        self.addParameter(described(rebuild, "the present environment is kept if the new one cannot be built"))
        self.addOutput(QgsProcessingOutputString("PYTHON", "The planner's Python"))

    def work(self, call: Call) -> dict[str, Any]:
        runtime = Runtime()
        rebuild = call.is_ticked("REBUILD")
        python = runtime.python(call.reporter, agreed=True, rebuild=rebuild)
        fields = call.scratch / "trial.geojson"
        fields.write_text(json.dumps(_trial_farm()), encoding="utf-8")
        call.reporter.note("Planning two small fields as a trial.")
        call.reporter.shows_warnings = False  # They would be about fields that are not the user's.
        runtime.run(["plan", str(fields), f"--output={call.scratch / 'trial.gpkg'}", *TRIAL_OPTIONS], call.reporter)
        call.reporter.note("Fieldroute is ready. Close this window, and start in the Fieldroute panel.")
        return {"PYTHON": python.executable}


def _trial_farm() -> dict[str, Any]:
    polygons = [[[(x / 1000, y / 1000) for x, y in ring] for ring in rings] for rings in TRIAL_FIELDS]
    shapes = [{"type": "Polygon", "coordinates": rings} for rings in polygons]
    return {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes],
    }
