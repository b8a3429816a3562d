"""One value: typed, picked from a list, or browsed for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsIconUtils
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QSizePolicy, QWidget

from ...engine.study.parameter import Parameter, Takes
from ..icons import icon
from ..setup.choices import field_named, fields_of, layers_for, title_of
from ..setup.document import ProjectLayer
from ..setup.state import State
from ..setup.typed import default_text, text_of, typed_value
from .widgets import button, column, row, tip

LEFT_OUT = "(left out)"
_LISTED = Takes.FIELD | Takes.CHOICE | Takes.YES_NO | Takes.LAYER | Takes.RASTER
_TYPED = Takes.NUMBER | Takes.TEXT | Takes.FIELD | Takes.TABLE | Takes.RASTER
_PROMPTS = (
    (Takes.PER_FEATURE, "number or field"),
    (Takes.NUMBER | Takes.RASTER, "number or raster"),
    (Takes.FIELD, "field"),
    (Takes.RASTER, "raster"),
    (Takes.TABLE, "file"),
)


@dataclass(frozen=True)
class Place:
    """Where a key is being edited."""

    state: State
    layer: Callable[[], Any] = lambda: None  # the one whose fields it may name
    in_scenario: bool = False

    def fields(self) -> list[str]:
        return fields_of(self.layer(), self.state.project, self.state.folder)


class Option(NamedTuple):
    text: str
    value: Any
    picture: QIcon | None = None


class Combo(QComboBox):
    opening = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # scrolling the panel must never change a value

    def showPopup(self) -> None:
        self.opening.emit()
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 500))
        super().showPopup()


class Editor(QWidget):
    """`value` is None where the key is left out, and stays just as given until it is edited."""

    edited = pyqtSignal()

    def __init__(self, parameter: Parameter, place: Place) -> None:
        super().__init__()
        self.parameter, self.place = parameter, place
        self.value: Any = None

    def set_value(self, value: Any) -> None:
        self.value = value
        self.refresh()

    def refresh(self) -> None:
        """Follow a change elsewhere, such as to the project's layers or the study's unit."""

    def choose(self, value: Any) -> None:
        self.set_value(value)
        self.edited.emit()


class ValueBox(Editor):
    more_chosen = pyqtSignal(list)  # the other files, where several were picked at once

    def __init__(self, parameter: Parameter, place: Place, nothing: str = "") -> None:
        """`nothing` is what to call having no value, in a list."""
        super().__init__(parameter, place)
        takes, self._nothing = parameter.takes, nothing
        self._options: list[Option] = []
        self.combo: Any = Combo() if takes & _LISTED or place.in_scenario else None
        self.line: Any = None if self.combo is not None else QLineEdit()
        if self.combo is not None:
            self.combo.activated.connect(self._picked)
            self.combo.opening.connect(self._list_options)
            if takes & _TYPED:
                self.combo.setEditable(True)
                self.combo.setCompleter(None)
                self.combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
                self.line = self.combo.lineEdit()
        if self.line is not None:
            leading = QLineEdit.ActionPosition.LeadingPosition
            self._field_mark = self.line.addAction(icon("mSourceFields"), leading)
            self._field_mark.setToolTip("Each feature has its own value, from this field.")
            self.line.textEdited.connect(self._typed)
        box = self.line if self.combo is None else self.combo
        box.setAccessibleName(parameter.label)
        self.setFocusProxy(box)
        parts = row(box)
        if takes & Takes.FILE:
            parts.addWidget(button("", "mActionFileOpen", "Browse for a file", self._browse))
        self.selected = QCheckBox("Selected features only")
        self.selected.clicked.connect(lambda on: self.choose(replace(self.value, selected=on)))
        column(parts, self.selected, parent=self).setSpacing(2)
        self.set_value(None)

    def set_value(self, value: Any) -> None:
        self.value = value
        if self.line is not None:
            self.line.setText(self._text())
            if not self.parameter.takes & Takes.FILE:  # a path is told by its end
                self.line.setCursorPosition(0)
        self.refresh()

    def refresh(self) -> None:
        value, takes = self.value, self.parameter.takes
        is_open = isinstance(value, ProjectLayer)
        self.selected.setVisible(is_open and Takes.LAYER in takes)
        self.selected.setChecked(is_open and value.selected)
        if isinstance(value, str) and takes & Takes.FILE:
            self.focusProxy().setToolTip(tip(value) + tip(self.parameter.help))
        else:
            self.focusProxy().setToolTip(tip(self.parameter.help))
        if self.line is None:
            if not self.combo.view().isVisible():
                self._list_options()
            return
        fields = self.place.fields() if Takes.FIELD in takes else []
        self._field_mark.setVisible(isinstance(value, str) and bool(field_named(value, fields)))
        prompt = next((text for kinds, text in _PROMPTS if kinds & takes == kinds), "")
        if not self.place.in_scenario:
            by_name = field_named(self.parameter.key, fields)
            default = default_text(self.parameter, self.place.state.unit)
            prompt = f"field {by_name}" if by_name else default or prompt
        self.line.setPlaceholderText(prompt if self.isEnabled() else "not needed")

    def _text(self) -> str:
        if isinstance(self.value, ProjectLayer):
            layer = self.place.state.project.mapLayer(self.value.id)
            return f"{self.value.name} (removed)" if layer is None else title_of(layer)
        return LEFT_OUT if self.value == "" and self.place.in_scenario else text_of(self.value)

    def _list_options(self) -> None:
        parameter, takes = self.parameter, self.parameter.takes
        default = "" if self.place.in_scenario else default_text(parameter)
        is_fixed = self.line is None
        nothing = self._nothing or (f"{default} (default)" if default and is_fixed else "")
        options = [Option(nothing, None)]
        options += [Option(choice, choice) for choice in parameter.choices]
        if Takes.YES_NO in takes:
            options += [Option("yes", True), Option("no", False)]
        if Takes.FIELD in takes:
            options += [Option(name, name, icon("mSourceFields")) for name in self.place.fields()]
        options += [
            Option(title_of(layer), ProjectLayer.of(layer), QgsIconUtils.iconForLayer(layer))
            for layer in layers_for(parameter, self.place.state.project)
        ]
        options += [Option(LEFT_OUT, "")] * self.place.in_scenario
        value = self.value
        value = replace(value, selected=False) if isinstance(value, ProjectLayer) else value
        values = [option.value for option in options]
        if is_fixed and value not in values:
            is_file = isinstance(value, str) and takes & Takes.FILE
            options.append(Option(Path(str(value)).name if is_file else self._text(), self.value))
            values.append(value)
        self._options = options
        self.combo.clear()
        for option in options:
            self.combo.addItem(option.picture or QIcon(), option.text)
        self.combo.setCurrentIndex(values.index(value) if is_fixed else -1)
        if not is_fixed:
            self.line.setText(self._text())

    def _picked(self, index: int) -> None:
        value = self._options[index].value
        if self.line is not None:
            self.combo.setCurrentIndex(-1)
        elif isinstance(value, ProjectLayer) and value.id == getattr(self.value, "id", None):
            return  # the same layer keeps its tick
        self.choose(value)

    def _typed(self, text: str) -> None:
        self.value = typed_value(self.parameter, text)
        self.edited.emit()

    def _browse(self) -> None:
        start = str(self.place.state.folder)
        if self.parameter.several:
            paths, _ = QFileDialog.getOpenFileNames(self, self.parameter.label, start)
        else:
            paths = [QFileDialog.getOpenFileName(self, self.parameter.label, start)[0]]
        if any(paths):
            self.choose(paths[0])
            self.more_chosen.emit(paths[1:])
