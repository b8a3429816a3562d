"""The small parts that the panel is made of."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..icons import icon
from ..setup.problems import Level, Problem

# A stripe and a tint, with the theme's own text colour, so that it reads in a dark theme too.
_STRIPES = {None: "42,122,185", Level.DOUBT: "230,150,0", Level.NEEDED: "42,122,185"}
_ERROR_STRIPE = "208,48,48"


class Text(QLabel):
    """Never read as HTML, and never the reason that the dock cannot be made narrower."""

    def __init__(self, text: str = "", bold: bool = False, quiet: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(True)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        if bold:
            self.setStyleSheet("font-weight: bold")
        elif quiet:
            red, green, blue, _ = self.palette().color(QPalette.ColorRole.WindowText).getRgb()
            self.setStyleSheet(f"color: rgba({red},{green},{blue},170)")


class Notice(Text):
    """A message on a tint, hidden while there is none."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.level: Level | None = None
        self.hide()

    def say(self, text: str = "", level: Level | None = None) -> None:
        if text and (level != self.level or not self.text()):
            colour = _STRIPES.get(level, _ERROR_STRIPE)
            self.setStyleSheet(
                f"QLabel {{ border-left: 3px solid rgb({colour}); padding: 2px 3px; "
                f"background: rgba({colour},28) }}"
            )
        self.level = level
        self.setText(text)
        self.setVisible(bool(text))

    def show_problem(self, problem: Problem | None) -> None:
        self.say(*((problem.text, problem.level) if problem else ()))


def tip(text: str) -> str:
    """A tooltip that wraps, and shows its text as it is."""
    return f"<p>{escape(text)}</p>" if text else ""


def button(
    text: str, picture: str, help: str, action: Callable[[], object] | None = None
) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip(help))
    made.setAccessibleName(text or help)
    made.setAutoRaise(True)
    if picture:
        made.setIcon(icon(picture))
    if text and picture:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if action:
        made.clicked.connect(lambda: action())
    return made


def fold_button(text: str) -> QToolButton:
    made = button(text, "", "")
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setStyleSheet("QToolButton { border: none }")
    made.setCheckable(True)
    made.setArrowType(Qt.ArrowType.RightArrow)
    made.toggled.connect(
        lambda on: made.setArrowType(Qt.ArrowType.DownArrow if on else Qt.ArrowType.RightArrow)
    )
    made.setIconSize(made.iconSize() * 0.6)
    return made


def row(*parts: Any, parent: QWidget | None = None) -> QHBoxLayout:
    return _filled(QHBoxLayout(parent), parts, 2)


def column(*parts: Any, parent: QWidget | None = None, margin: int = 0) -> QVBoxLayout:
    layout = _filled(QVBoxLayout(parent), parts, 5)
    layout.setContentsMargins(*[margin] * 4)
    return layout


def _filled(layout: Any, parts: tuple[Any, ...], spacing: int) -> Any:
    """A part is a widget, a layout, or None for space that stretches."""
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def scrolling(*parts: Any) -> QScrollArea:
    area, content = QScrollArea(), QWidget()
    column(*parts, None, parent=content, margin=5)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def discard(widget: QWidget) -> None:
    """Later, since it may be the one whose signal is being answered."""
    widget.hide()
    widget.blockSignals(True)
    if (layout := widget.parentWidget().layout()) is not None:
        layout.removeWidget(widget)
    widget.deleteLater()
