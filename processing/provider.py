"""Fieldroute's branch of the Processing toolbox."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..arp_core import __version__
from . import ICON
from .algorithms.batchplan import BatchPlan
from .algorithms.compareplans import ComparePlans
from .algorithms.exportroute import ExportRoute
from .algorithms.farmlayers import FarmLayers
from .algorithms.generatetracks import GenerateTracks
from .algorithms.planroutes import PlanRoutes
from .algorithms.printmaps import PrintMaps
from .algorithms.replan import Replan
from .algorithms.setup import SetUp
from .algorithms.takeentrances import TakeEntrances

ALGORITHMS = (
    *(PlanRoutes, Replan, GenerateTracks, BatchPlan, ComparePlans),
    *(FarmLayers, TakeEntrances, ExportRoute, PrintMaps, SetUp),
)
"""In the order of the menu."""


class FieldrouteProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "fieldroute"

    def name(self) -> str:
        return "Fieldroute"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return "gpkg"

    def supportsNonFileBasedOutput(self) -> bool:
        return False
