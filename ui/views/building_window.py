"""The window that explains one building."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QFrame, QLabel, QTextBrowser, QVBoxLayout, QWidget

from ...engine.damage.explain import Explanation
from ...engine.plots.line import draw_line
from .figure_view import FigureView


class BuildingWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Inspect a building")
        self.verdict = QLabel()
        self.verdict.setTextFormat(Qt.TextFormat.RichText)
        self.verdict.setWordWrap(True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.plot = FigureView(480, 320)
        self.numbers = QTextBrowser()
        self.numbers.setFrameShape(QFrame.Shape.NoFrame)
        column = QVBoxLayout(self)
        column.addWidget(self.verdict)
        column.addWidget(self.plot, 3)
        column.addWidget(self.numbers, 2)
        self.resize(max(560, 72 * self.fontMetrics().horizontalAdvance("0")), 640)  # for the table

    def show_building(self, verdict: str, numbers: str, explanation: Explanation | None) -> None:
        self.verdict.setText(verdict)
        self.numbers.setHtml(numbers)
        self.plot.setVisible(explanation is not None)
        self.plot.show_drawing(partial(draw_line, explanation=explanation) if explanation else None)
