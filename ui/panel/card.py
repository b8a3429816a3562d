"""One source, section or scenario, in a frame that folds."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QFrame, QWidget

from ...engine.messages import counted
from ..setup.problems import Level
from .form import Form
from .scenario_form import ScenarioForm
from .widgets import Text, button, column, fold_button, row, tip


class Card(QFrame):
    def __init__(
        self, key: str, kind: str, help: str, form: Form | ScenarioForm, remove: Callable | None
    ) -> None:
        super().__init__()
        self.key, self.kind, self.form = key, kind, form
        self.setObjectName("card")
        self.setStyleSheet("#card { border: 1px solid palette(mid); border-radius: 4px }")
        self.fold, self.title, self.body = fold_button(""), Text(bold=True), QWidget()
        self.fold.setAccessibleName(f"Show or hide {kind}")
        self.title.setToolTip(tip(help))
        self.title.mousePressEvent = lambda _: self.fold.toggle()
        header = row(self.fold, self.title)
        header.setStretch(1, 1)
        if remove:
            self.remove = button("", "mActionDeleteSelected", "Remove", lambda: remove(self))
            header.addWidget(self.remove)
        self.parts = column(form, parent=self.body)
        column(header, self.body, parent=self, margin=5)
        self.body.hide()
        self.fold.toggled.connect(self.body.setVisible)
        self.fold.toggled.connect(self._name)

    def refresh(self) -> None:
        self.form.refresh()
        self._name()

    def first_at(self, level: Level) -> QWidget | None:
        return next((edit for notice, edit in self.form.notices() if _is(notice, level)), None)

    def _name(self) -> None:
        """A folded card still says that it needs attention."""
        name = str(self.form.entry.get("name", "")) if self.key else ""
        says_its_kind = name.lower().startswith(self.key)
        title = self.kind if not name else name if says_its_kind else f"{self.kind}: {name}"
        open_points = sum(bool(notice.text()) for notice, _ in self.form.notices())
        if open_points and not self.fold.isChecked():
            title += f" ({counted(open_points, 'thing')} to check)"
        self.title.setText(title)


def _is(notice: Text, level: Level) -> bool:
    return bool(notice.text()) and notice.level == level
