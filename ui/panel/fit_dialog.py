"""What a back-analysis found, and the choice of whether to use it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ..setup.problems import Level
from .widgets import Notice, Text, column, scrolling


class FitDialog(QDialog):
    def __init__(self, fit: dict[str, Any], use: Callable[[bool], object], parent: QWidget) -> None:
        """`use` is told whether to apply it by zone."""
        from ...engine.stages.monitoring.fit import fit_lines

        super().__init__(parent)
        self.setWindowTitle("Back-analysis")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(520, 300)
        self.text = Text("\n\n".join(fit_lines(fit)))
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        notices = [Notice() for _ in fit["warnings"]]
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        role = QDialogButtonBox.ButtonRole.AcceptRole
        self.overall = buttons.addButton("Apply and run", role)
        self.overall.clicked.connect(lambda: use(False))
        if fit["by_zone"]:
            self.overall.setText("Apply overall and run")
            self.by_zone = buttons.addButton("Apply by zone and run", role)
            self.by_zone.clicked.connect(lambda: use(True))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        effect = Text("Applying it replaces the tunnels' volume loss and K.", quiet=True)
        column(scrolling(self.text, *notices), effect, buttons, parent=self, margin=10)
        if fit["by_zone"]:
            self.by_zone.setDefault(True)  # the overall value understates the worst zone
        for notice, text in zip(notices, fit["warnings"], strict=True):
            notice.say(text, Level.DOUBT)
