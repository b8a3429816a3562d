"""The dock. It holds the panel, or else says what must be installed first."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import QPlainTextEdit

from ..requirements import what_to_install


class Dock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Settlement Contours", iface.mainWindow())
        self.setObjectName("settlementContoursDock")
        self.panel: Any = None
        if missing := what_to_install():
            self.setWidget(QPlainTextEdit(readOnly=True, plainText=missing))
            return
        from .panel import Panel

        self.panel = Panel(iface, QgsProject.instance())
        self.setWidget(self.panel)
        # An error or a warning must be seen, even if the dock was closed during the run.
        self.panel.bar.finished.connect(lambda: self.setUserVisible(True))

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.unload()
