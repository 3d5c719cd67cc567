"""Adds the provider to Processing and, where QGIS has a window, the panel, a menu and the offer to set up."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QPushButton

from .processing.printing.kept import spare_once_changed
from .processing.provider import ALGORITHMS, FieldrouteProvider
from .processing.question import Question
from .processing.runtime import Runtime

MENU = "&Fieldroute"


class FieldroutePlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.actions: list[QAction] = []
        self.offer: Any = None
        self.panel: Any = None
        self.settings_pages: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = FieldrouteProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .processing.gui.panel import Panel  # qgis_process loads this file too, and has no window.
        from .processing.gui.settings_page import SettingsPages

        self.initProcessing()
        Runtime.ask = question = Question(self.iface.mainWindow())
        question.shown.connect(self.withdraw_offer)
        self.panel = Panel()
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        shown = self.add_action("Fieldroute panel", None)
        shown.setCheckable(True)
        self.panel.setToggleVisibilityAction(shown)
        self.iface.addToolBarIcon(shown)
        self.add_action("Open the example farm", self.open_example)
        for algorithm in (self.provider.algorithm(each().name()) for each in ALGORITHMS):
            self.add_action(f"{algorithm.displayName()}…", partial(self.open_dialog, algorithm.name()))
        self.iface.layoutDesignerOpened.connect(self.watch_layout)
        self.settings_pages = SettingsPages()
        self.iface.registerOptionsWidgetFactory(self.settings_pages)
        if Runtime().needs_setting_up():
            self.offer_set_up()

    def add_action(self, title: str, triggered: Callable[[], None] | None) -> QAction:
        action = QAction(self.provider.icon(), title, self.iface.mainWindow())
        if triggered is not None:
            action.triggered.connect(lambda: triggered())
        self.iface.addPluginToVectorMenu(MENU, action)
        self.actions.append(action)
        return action

    def unload(self) -> None:
        self.withdraw_offer()
        if self.panel is not None:
            from .processing.gui.dialog import Steering

            Steering.close_all()
            self.iface.layoutDesignerOpened.disconnect(self.watch_layout)
            self.iface.unregisterOptionsWidgetFactory(self.settings_pages)
            self.panel.close_down()
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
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
        button.clicked.connect(lambda: self.set_up())
        self.offer.layout().addWidget(button)
        bar.pushWidget(self.offer, Qgis.MessageLevel.Info, 0)

    def withdraw_offer(self) -> None:
        if self.offer is not None and not sip.isdeleted(self.offer):
            self.iface.messageBar().popWidget(self.offer)
        self.offer = None

    def set_up(self) -> None:
        self.withdraw_offer()
        self.panel.setUserVisible(True)
        self.panel.set_up()

    def open_dialog(self, name: str) -> None:
        from .processing.gui.dialog import open_dialog

        self.withdraw_offer()
        open_dialog(name)

    def watch_layout(self, designer: Any) -> None:
        spare_once_changed(designer.layout())

    def open_example(self) -> None:
        self.panel.setUserVisible(True)
        self.panel.open_example()
