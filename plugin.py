"""What QGIS loads: a toolbar button, the panel and the Processing provider."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from .ui.icons import icon
from .ui.requirements import python_is_too_old

TITLE = "Settlement Contours"


class SettlementPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.dock: Any = None
        self.action: Any = None

    def initProcessing(self) -> None:
        """qgis_process calls this alone."""
        if self.provider is None and not python_is_too_old():
            from .ui.algorithms.provider import Provider

            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.panel.dock import Dock

        self.initProcessing()
        self.dock = Dock(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.action = QAction(icon("settlement"), TITLE, self.iface.mainWindow())
        self.action.setObjectName("settlementContoursAction")
        self.dock.setToggleVisibilityAction(self.action)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(TITLE, self.action)

    def unload(self) -> None:
        if self.dock is not None:
            self.iface.removePluginMenu(TITLE, self.action)
            self.iface.removeToolBarIcon(self.action)
            self.dock.unload()
            self.iface.removeDockWidget(self.dock)
            for ours in (self.dock, self.action):
                ours.setParent(None)
                ours.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = self.dock = self.action = None
