"""Adds the provider to Processing and, where QGIS has a window, a menu and the offer to set the planner up."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction, QPushButton

from .processing.provider import FieldrouteProvider
from .processing.question import Question
from .processing.runtime import Runtime

MENU = "&Fieldroute"


class FieldroutePlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.actions: list[QAction] = []
        self.offer: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = FieldrouteProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        Runtime.ask = question = Question(self.iface.mainWindow())
        question.shown.connect(self.withdraw_offer)
        for name in ("planroutes", "generatetracks", "batchplan", "exportroute", "setup"):
            algorithm = self.provider.algorithm(name)
            action = QAction(algorithm.icon(), f"{algorithm.displayName()}…", self.iface.mainWindow())
            action.triggered.connect(lambda _=False, name=name: self.open_dialog(name))
            self.iface.addPluginToVectorMenu(MENU, action)
            self.actions.append(action)
        self.iface.addToolBarIcon(self.actions[0])
        if Runtime().needs_setting_up():
            self.offer_set_up()

    def unload(self) -> None:
        self.withdraw_offer()
        for action in self.actions:
            self.iface.removePluginVectorMenu(MENU, action)
            self.iface.removeToolBarIcon(action)
            action.deleteLater()
        self.actions = []
        if isinstance(Runtime.ask, Question):
            Runtime.ask.deleteLater()
        Runtime.ask = None
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None

    def offer_set_up(self) -> None:
        bar = self.iface.messageBar()
        self.offer = bar.createMessage("Fieldroute", "The planner needs a one-time download before its first plan.")
        button = QPushButton("Set up now")
        button.clicked.connect(lambda: self.open_dialog("setup", run=True))
        self.offer.layout().addWidget(button)
        bar.pushWidget(self.offer, Qgis.MessageLevel.Info, 0)

    def withdraw_offer(self) -> None:
        if self.offer is not None and not sip.isdeleted(self.offer):
            self.iface.messageBar().popWidget(self.offer)
        self.offer = None

    def open_dialog(self, name: str, run: bool = False) -> None:
        from processing import createAlgorithmDialog  # QGIS's package; it brings in widgets that need a window

        self.withdraw_offer()
        canvas = self.iface.mapCanvas()
        tool = canvas.mapTool()
        dialog = createAlgorithmDialog(f"fieldroute:{name}")
        dialog.show()
        if run:
            dialog.runAlgorithm()
        dialog.exec()
        # Picking the depot swaps the map tool, as it does in a dialog opened from the toolbox.
        if tool is not None and not sip.isdeleted(tool) and canvas.mapTool() != tool:
            canvas.setMapTool(tool)
