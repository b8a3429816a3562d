"""A section's keys, built from their declarations, with any problem beside its key."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QWidget

from ...engine.study.parameter import Parameter, Section, Takes
from ...engine.study.sections import NOT_GENERAL
from ..setup.choices import field_named, likely_fields, rivals_of
from ..setup.problems import Level, problems_of
from ..setup.state import State
from ..setup.typed import label_of
from .editors import editor_for
from .value_box import Editor, Place
from .widgets import Notice, Text, button, fold_button, row, tip


@dataclass(frozen=True)
class Line:
    parameter: Parameter
    label: Text
    editor: Editor
    notice: Notice

    @property
    def advanced(self) -> bool:
        return self.parameter.advanced or self.parameter.key == "name"


class Form(QWidget):
    """It edits `entry` in place, so a key that it does not touch is never lost."""

    edited = pyqtSignal()

    def __init__(self, section: Section, entry: dict[str, Any], state: State) -> None:
        super().__init__()
        self.section, self.entry, self.state = section, entry, state
        self.place = Place(state, lambda: entry.get("layer"))
        self._guessed: dict[str, str] = {}
        self.lines = {p.key: self._line(p) for p in section.parameters}
        self.fold = fold_button("Advanced")
        self.fold.toggled.connect(self._fold)
        self.strangers = Notice()
        self._forget = button("Remove", "", "Take these keys out", self._remove_strangers)

        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(6)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, 1)
        self._grid.addLayout(row(self.strangers, self._forget), 0, 0, 1, 2)
        folded = [line for line in self.lines.values() if line.advanced]
        # Not the name, which is in the card's title.
        in_use = [one for one in folded if one.parameter.key in entry.keys() - {"name"}]
        self._folded = [line for line in folded if line not in in_use]
        for line in self.lines.values():
            if line not in self._folded:
                self._place(line)
        if self._folded:
            self._grid.addLayout(row(self.fold, None), self._grid.rowCount(), 0, 1, 2)
        for line in self._folded:
            self._place(line)
        self._fold()

    def guess_fields(self) -> None:
        """Replace the guesses for an earlier layer, and any field that this one lacks."""
        fields = self.place.fields()
        for key, guess in self._guessed.items():
            if self.entry.get(key) == guess and not field_named(guess, fields):
                self._set(key, None)
        guesses = likely_fields(self.section, self.entry, fields)
        self._guessed |= guesses
        for key, field in guesses.items():
            self._set(key, field)

    def refresh(self) -> None:
        problems = problems_of(self.section, self.entry, self.state)
        for key, line in self.lines.items():
            line.label.setText(label_of(line.parameter, self.state.unit))
            ousted = key not in self.entry and self.entry.keys() & rivals_of(self.section, key)
            line.label.setEnabled(not ousted)
            line.editor.setEnabled(not ousted)
            line.editor.refresh()
            line.notice.show_problem(problems.get(key))
            if key in problems:
                line.label.show()
                line.editor.show()
        names = ", ".join(self._strangers())
        self.strangers.say(names and f"Not known to this release: {names}.", Level.ERROR)
        self._forget.setVisible(bool(names))

    def notices(self) -> list[tuple[Notice, QWidget]]:
        """Each, with what to edit to be rid of it."""
        lines = self.lines.values()
        return [(self.strangers, self._forget), *((line.notice, line.editor) for line in lines)]

    def _line(self, parameter: Parameter) -> Line:
        line = Line(parameter, Text(), editor_for(parameter, self.place), Notice())
        line.editor.set_value(self.entry.get(parameter.key))
        line.editor.edited.connect(partial(self._edited, parameter.key))
        line.label.setToolTip(tip(parameter.help))
        line.editor.setToolTip(tip(parameter.help))
        return line

    def _place(self, line: Line) -> None:
        grid, takes = self._grid, line.parameter.takes
        at = grid.rowCount()
        if takes & (Takes.LAYER | Takes.ROWS | Takes.TABLE) or takes is Takes.RASTER:
            grid.addWidget(line.label, at, 0, 1, 2)
            grid.addWidget(line.editor, at + 1, 0, 1, 2)
        else:
            grid.addWidget(line.label, at, 0)
            grid.addWidget(line.editor, at, 1, Qt.AlignmentFlag.AlignVCenter)
        grid.addWidget(line.notice, grid.rowCount(), 0, 1, 2)

    def _fold(self) -> None:
        """A key that is in use stays in view."""
        for line in self._folded:
            key = line.parameter.key
            shown = self.fold.isChecked() or (key in self.entry and key != "name")
            line.label.setVisible(shown)
            line.editor.setVisible(shown)

    def _set(self, key: str, value: Any) -> None:
        self.lines[key].editor.set_value(value)
        self._keep(key)

    def _keep(self, key: str) -> None:
        if (value := self.lines[key].editor.value) is None:
            self.entry.pop(key, None)
        else:
            self.entry[key] = value

    def _edited(self, key: str) -> None:
        before = self.entry.get(key)
        self._keep(key)
        now = self.entry.get(key)
        if key == "layer" and getattr(before, "id", before) != getattr(now, "id", now):
            self.guess_fields()
        self.edited.emit()

    def _strangers(self) -> list[str]:
        elsewhere = () if self.section.key else NOT_GENERAL
        return [key for key in self.entry if key not in self.section and key not in elsewhere]

    def _remove_strangers(self) -> None:
        for key in self._strangers():
            del self.entry[key]
        self.edited.emit()
