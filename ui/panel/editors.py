"""The editor for a key, chosen by what the key takes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from ...engine.study.parameter import Parameter, Takes
from ..setup.document import listed
from ..setup.typed import label_of, text_of, typed_value
from .value_box import Editor, Place, ValueBox
from .widgets import Text, button, column, discard, row, tip


def editor_for(parameter: Parameter, place: Place) -> Editor:
    if Takes.ROWS in parameter.takes:
        return RowsEditor(parameter, place)
    if parameter.several:
        return ListEditor(parameter, place)
    if parameter.takes is Takes.YES_NO and not place.in_scenario:
        return Tick(parameter, place)
    return ValueBox(parameter, place)


class Tick(Editor):
    def __init__(self, parameter: Parameter, place: Place) -> None:
        super().__init__(parameter, place)
        self.box = QCheckBox()
        self.box.setAccessibleName(parameter.label)
        self.box.clicked.connect(self.choose)
        row(self.box, parent=self)
        self.refresh()

    def refresh(self) -> None:
        self.box.setChecked(bool(self.parameter.default if self.value is None else self.value))


class ListEditor(Editor):
    """One value, or several. A box that is emptied drops out of the list."""

    def __init__(self, parameter: Parameter, place: Place) -> None:
        super().__init__(parameter, place)
        self.boxes: list[ValueBox] = []
        self.more = button("", "symbologyAdd", "Add another", lambda: self._add(None).setFocus())
        self._column = column()
        row(self._column, self.more, parent=self).setAlignment(
            self.more, Qt.AlignmentFlag.AlignBottom
        )
        self.set_value(None)

    def set_value(self, value: Any) -> None:
        self.value = value
        while self.boxes:
            discard(self.boxes.pop())
        for item in listed(value) or [None]:
            self._add(item)
        self.setFocusProxy(self.boxes[0])

    def refresh(self) -> None:
        for box in self.boxes:
            box.refresh()

    def _add(self, value: Any) -> ValueBox:
        default = None if self.boxes else self.parameter.default
        box = ValueBox(replace(self.parameter, default=default), self.place)
        box.set_value(value)
        box.edited.connect(self._gather)
        box.more_chosen.connect(self._add_several)
        self.boxes.append(box)
        self._column.addWidget(box)
        return box

    def _add_several(self, values: list[str]) -> None:
        for value in values:
            self._add(value)
        self._gather()

    def _gather(self) -> None:
        values = [box.value for box in self.boxes]
        if values[0] is None and any(values) and not self.place.in_scenario:
            values[0] = self.parameter.default  # it is on show, so it counts
        values = [value for value in values if value is not None]
        self.value = values if len(values) > 1 else next(iter(values), None)
        self.edited.emit()


class RowsEditor(Editor):
    """A small table, edited in place, or a preset instead of it."""

    def __init__(self, parameter: Parameter, place: Place) -> None:
        super().__init__(parameter, place)
        self.cells: list[list[QLineEdit]] = []
        self._rows: list[dict[str, Any]] = []
        self._headers: list[Text] = []
        self._table = QWidget()
        self._layout = column(self._table, parent=self)
        self.preset: ValueBox | None = None
        if others := parameter.takes & ~Takes.ROWS:
            self.preset = ValueBox(replace(parameter, takes=others), place, "the table below")
            self.preset.edited.connect(self._preset_chosen)
            self._layout.insertWidget(0, self.preset)
        self.set_value(None)

    def set_value(self, value: Any) -> None:
        self.value = value
        is_rows = isinstance(value, list) and all(isinstance(item, dict) for item in value)
        self._rows = [dict(item) for item in value] if is_rows and value else [{}]
        if self.preset is not None:
            self.preset.set_value(None if is_rows else value)
        self._lay_out()

    def refresh(self) -> None:
        for header, key in zip(self._headers, self.parameter.columns, strict=True):
            header.setText(label_of(key, self.place.state.unit))

    def add_row(self) -> None:
        self._rows.append({})
        self._lay_out()
        self.cells[-1][0].setFocus()

    def remove_row(self, number: int) -> None:
        self._rows = self._rows[:number] + self._rows[number + 1 :] or [{}]
        self._lay_out()
        self._gather()

    def _lay_out(self) -> None:
        discard(self._table)
        self._table, keys = QWidget(), self.parameter.columns
        grid = QGridLayout(self._table)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        self._headers = [Text(quiet=True) for _ in keys]
        for place, header in enumerate(self._headers):
            grid.addWidget(header, 0, place)
            grid.setColumnStretch(place, 1)
        grid.addWidget(button("", "symbologyAdd", "Add a row", self.add_row), 0, len(keys))
        self.cells = [[self._cell(cells, key) for key in keys] for cells in self._rows]
        for number, cells in enumerate(self.cells):
            remove = button("", "symbologyRemove", "Remove this row")
            remove.clicked.connect(lambda _, number=number: self.remove_row(number))
            for place, widget in enumerate((*cells, remove)):
                grid.addWidget(widget, number + 1, place)
        self._layout.addWidget(self._table)
        self._table.setVisible(self.preset is None or self.preset.value is None)
        self.setFocusProxy(self.cells[0][0])
        self.refresh()

    def _cell(self, cells: dict[str, Any], key: Parameter) -> QLineEdit:
        def typed(text: str) -> None:
            cells[key.key] = typed_value(key, text)
            self._gather()

        cell = QLineEdit(text_of(cells.get(key.key)))
        cell.setToolTip(tip(key.help))
        cell.setAccessibleName(key.label)
        cell.textEdited.connect(typed)
        return cell

    def _preset_chosen(self) -> None:
        self._lay_out()
        self._gather()

    def _gather(self) -> None:
        rows = [{k: v for k, v in cells.items() if v is not None} for cells in self._rows]
        preset = None if self.preset is None else self.preset.value
        self.value = preset if preset is not None else [cells for cells in rows if cells] or None
        self.edited.emit()
