"""A scenario: its name, and a list of changes to the study."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from ...engine.study.parameter import Parameter, Takes
from ..setup.document import listed
from ..setup.problems import Level, Problem, value_problem
from ..setup.scenario_changes import (
    Change,
    changeable,
    changes_of,
    keys_of,
    named_entries,
    target_label,
    targets_in,
)
from ..setup.state import State
from ..setup.typed import label_of
from .editors import editor_for
from .value_box import Combo, Editor, Place
from .widgets import Notice, Text, button, column, discard, row, tip

_USUAL_KEY = {"tunnel": "volume_loss"}


class ChangeRow(QWidget):
    edited = pyqtSignal()
    removed = pyqtSignal()

    def __init__(self, change: Change, state: State) -> None:
        super().__init__()
        self.change, self.state = change, state
        self.target, self.key, self.notice = Combo(), Combo(), Notice()
        self.target.setToolTip(tip("What the scenario changes"))
        self.target.activated.connect(self._target_picked)
        self.key.activated.connect(self._key_picked)
        self.editor = self._new_editor()
        remove = button("", "symbologyRemove", "Remove this change", self.removed.emit)
        self._layout = column(
            row(self.target, remove), self.key, self.editor, self.notice, parent=self
        )
        self._layout.setSpacing(2)
        self._layout.setContentsMargins(0, 6, 0, 0)

    @property
    def parameter(self) -> Parameter:
        section, key = self.change.section, self.change.key
        return section[key] if key in section else Parameter(key, key, "", Takes.TEXT)

    def refresh(self) -> None:
        change, study = self.change, self.state.study
        self._targets = list(dict.fromkeys([*targets_in(study), change.target]))
        self._keys = list(dict.fromkeys([*changeable(change.section), self.parameter]))
        self.target.clear()
        self.target.addItems([target_label(target, study) for target in self._targets])
        self.target.setCurrentIndex(self._targets.index(change.target))
        self.key.clear()
        self.key.addItems([label_of(key, self.state.unit) for key in self._keys])
        self.key.setCurrentIndex(self._keys.index(self.parameter))
        self.key.setToolTip(tip(self.parameter.help))
        self.editor.refresh()
        self.notice.show_problem(self._problem())

    def _problem(self) -> Problem | None:
        if self.parameter not in changeable(self.change.section):
            return Problem(Level.ERROR, "A scenario cannot change this key. Choose another.")
        if self.change.value is None:
            return Problem(Level.ERROR, "Give the new value, or remove this change.")
        if self.change.value == "":
            return None
        return value_problem(self.parameter, self.change.value, self._layer(), self.state)

    def _layer(self) -> Any:
        """Whose fields to offer, where that is clear."""
        key, name = self.change.target
        scenarios = listed(self.state.study.get("scenario"))
        if any("layer" in table for one in scenarios for table in listed(one.get(key))):
            return None
        entries = named_entries(self.state.study, key)
        return entries.get(name or next(iter(entries), ""), {}).get("layer")

    def _new_editor(self) -> Editor:
        editor = editor_for(self.parameter, Place(self.state, self._layer, in_scenario=True))
        editor.set_value(self.change.value)
        editor.edited.connect(self._value_edited)
        return editor

    def _target_picked(self, index: int) -> None:
        before, self.change.target = self.change.target, self._targets[index]
        if before[0] != self.change.target[0]:
            self._change_key(usual_key(self.change))
        self.edited.emit()

    def _key_picked(self, index: int) -> None:
        if self._keys[index].key != self.change.key:
            self._change_key(self._keys[index].key)
            self.edited.emit()

    def _change_key(self, key: str) -> None:
        self.change.key, self.change.value = key, None
        discard(self.editor)
        self.editor = self._new_editor()
        self._layout.insertWidget(2, self.editor)

    def _value_edited(self) -> None:
        self.change.value = self.editor.value
        self.edited.emit()


def usual_key(change: Change) -> str:
    return _USUAL_KEY.get(change.target[0]) or changeable(change.section)[0].key


class ScenarioForm(QWidget):
    edited = pyqtSignal()

    def __init__(self, entry: dict[str, Any], state: State) -> None:
        super().__init__()
        self.entry, self.state = entry, state
        self.rows: list[ChangeRow] = []
        self.name, self.notice = QLineEdit(str(entry.get("name", ""))), Notice()
        self.name.textEdited.connect(self._gather)
        self.more = button("Add a change", "symbologyAdd", "Change another key", self.add_change)
        self._rows = column()
        naming = row(Text("Name"), self.name)
        naming.setStretch(0, 1)
        naming.setStretch(1, 1)
        column(naming, self.notice, self._rows, row(self.more, None), parent=self)
        for change in changes_of(entry):
            self._add(change)

    def add_change(self) -> None:
        change = Change(targets_in(self.state.study)[0], "")
        change.key = usual_key(change)
        self._add(change).editor.setFocus()
        self.edited.emit()

    def refresh(self) -> None:
        if not self.name.text().strip():
            self.notice.say("Give the scenario a name.", Level.ERROR)
        else:
            self.notice.say("" if self.rows else "It changes nothing yet.", Level.DOUBT)
        for one in self.rows:
            one.refresh()

    def notices(self) -> list[tuple[Notice, QWidget]]:
        return [(self.notice, self.name), *((one.notice, one.editor) for one in self.rows)]

    def _add(self, change: Change) -> ChangeRow:
        made = ChangeRow(change, self.state)
        made.edited.connect(self._gather)
        made.removed.connect(lambda: self._remove(made))
        self.rows.append(made)
        self._rows.addWidget(made)
        return made

    def _remove(self, gone: ChangeRow) -> None:
        self.rows.remove(gone)
        discard(gone)
        self._gather()

    def _gather(self) -> None:
        self.entry.clear()
        self.entry |= {"name": self.name.text().strip()} | keys_of([r.change for r in self.rows])
        self.edited.emit()
