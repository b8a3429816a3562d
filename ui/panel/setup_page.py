"""The page on which a study is set up."""

from __future__ import annotations

from functools import partial
from itertools import count
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QSizePolicy, QToolButton, QWidget

from ...engine.study.sections import GENERAL, SECTIONS, SOURCE_SECTIONS
from ..icons import icon
from ..setup.choices import likely_layer
from ..setup.document import listed
from ..setup.problems import Level
from ..setup.state import State
from .card import Card
from .form import Form
from .scenario_form import ScenarioForm
from .widgets import Notice, Text, button, column, discard, row, scrolling, tip

_ORDER = (*SECTIONS, "scenario", "")
_QUICK = {"tunnel": "Tunnel", "shaft": "Shaft", "buildings": "Buildings"}
_SCENARIO_HELP = "The same study with some values changed. Each gets its own results."
_WELCOME = (
    "Add a tunnel or a shaft, and the buildings, with the buttons above. Likely layers and "
    "fields are filled in for you.\n\nOr see a whole study run first:"
)
_SETTLE_MS = 100


class SetupPage(QWidget):
    example_wanted = pyqtSignal()
    fit_wanted = pyqtSignal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self.cards: list[Card] = []
        self.adders: dict[str, Any] = {}
        self.refusal, self.welcome = Notice(), QWidget()
        self.example = QPushButton("Load example")
        self.example.clicked.connect(self.example_wanted)
        column(Text(_WELCOME), row(self.example, None), parent=self.welcome, margin=8)
        self._cards = column()
        self._area = scrolling(self.refusal, self.welcome, self._cards)
        self._bar = self._adding_bar()
        column(self._bar, self._area, parent=self).setSpacing(0)

        # Layers change in bursts, and are half removed when the project first says so.
        self._soon = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._soon.timeout.connect(self.refresh)
        state.project.layersAdded.connect(self._watch)
        state.project.layersRemoved.connect(self._refresh_soon)
        self._watch(list(state.project.mapLayers().values()))
        state.replaced.connect(self._rebuild)
        state.changed.connect(self.refresh)
        self._rebuild()
        self.refresh()

    def close_down(self) -> None:
        self.state.project.layersAdded.disconnect(self._watch)
        self.state.project.layersRemoved.disconnect(self._refresh_soon)
        self._soon.stop()

    def add(self, key: str) -> Card:
        """A section of which there can be only one is shown, if it is there already."""
        study, section = self.state.study, SECTIONS.get(key)
        if section and not section.several and key in study:
            card = next(card for card in self.cards if card.key == key)
        else:
            card = self._add_card(key, self._new_entry(key))
            if isinstance(card.form, Form):
                card.form.guess_fields()
            else:
                card.form.add_change()
            self.state.touch()
        self._reveal(card, card)
        return card

    def refresh(self) -> None:
        state = self.state
        is_blank = not state.study and not state.refusal
        self.refusal.say(state.refusal, Level.ERROR)
        self.welcome.setVisible(is_blank)
        self._bar.setEnabled(not state.refusal)
        for card in self.cards:
            card.setVisible(not is_blank and not state.refusal)
            card.refresh()

    def reveal_first(self, level: Level) -> bool:
        """Go to the first problem of this level, if there is one."""
        self.refresh()
        for card in self.cards:
            if (editor := card.first_at(level)) is not None:
                self._reveal(card, editor)
                editor.setFocus()
                return True
        return False

    def _reveal(self, card: Card, widget: QWidget) -> None:
        def scroll() -> None:
            if card in self.cards:
                top = widget.mapTo(self._area.widget(), widget.rect().topLeft()).y()
                self._area.ensureVisible(0, top + min(widget.height() + 40, self._area.height()))
                self._area.ensureVisible(0, top, 0, 5)

        card.fold.setChecked(True)
        laid_out = QTimer(widget, singleShot=True)
        laid_out.timeout.connect(scroll)
        laid_out.start(50)

    def _adding_bar(self) -> QWidget:
        bar = QWidget()
        for key, text in _QUICK.items():
            help = f"Add: {SECTIONS[key].help}"
            self.adders[key] = button(text, "symbologyAdd", help, partial(self.add, key))
        more, menu = button("More", "", "Add drawdown, scenarios and more"), QMenu(bar)
        layout = row(*self.adders.values(), more, parent=bar)
        layout.setContentsMargins(3, 3, 3, 0)
        for key in _ORDER[:-1]:
            if key not in _QUICK:
                section = SECTIONS.get(key)
                action = menu.addAction(section.label if section else "Scenario")
                action.setToolTip(tip(section.help if section else _SCENARIO_HELP))
                action.triggered.connect(lambda _, key=key: self.add(key))
                self.adders[key] = action
            if key == SOURCE_SECTIONS[-1].key:
                menu.addSeparator()
        menu.setToolTipsVisible(True)
        more.setMenu(menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        for one in bar.findChildren(QToolButton):
            one.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        return bar

    def _new_entry(self, key: str) -> dict[str, Any]:
        study, section = self.state.study, SECTIONS.get(key)
        others, entry = listed(study.get(key)), dict[str, Any]()
        if section is None:
            names = (f"Scenario {number}" for number in count(1))
            entry["name"] = next(n for n in names if all(n != o.get("name") for o in others))
        elif layer := likely_layer(section, self.state.project, (o.get("layer") for o in others)):
            entry["layer"] = layer
        study[key] = entry if section and not section.several else [*others, entry]
        return entry

    def _add_card(self, key: str, entry: dict[str, Any]) -> Card:
        if key == "scenario":
            form = ScenarioForm(entry, self.state)
            card = Card(key, "Scenario", _SCENARIO_HELP, form, self._remove)
        elif section := SECTIONS.get(key):
            card = Card(
                key, section.label, section.help, Form(section, entry, self.state), self._remove
            )
        else:
            card = Card(key, "Study settings", "", Form(GENERAL, entry, self.state), None)
        if key == "points":
            self.fit = QPushButton(icon("mActionCalculateField"), "Back-analyse…")
            self.fit.setToolTip(tip("Find the volume loss and K that best explain the readings."))
            self.fit.clicked.connect(self.fit_wanted)
            card.parts.addWidget(self.fit)
        card.form.edited.connect(self.state.touch)
        at = sum(_ORDER.index(other.key) <= _ORDER.index(key) for other in self.cards)
        self.cards.insert(at, card)
        self._cards.insertWidget(at, card)
        return card

    def _remove(self, card: Card) -> None:
        study = self.state.study
        if others := [e for e in listed(study[card.key]) if e is not card.form.entry]:
            study[card.key] = others
        else:
            del study[card.key]
        self.cards.remove(card)
        discard(card)
        self.state.touch()

    def _rebuild(self) -> None:
        while self.cards:
            discard(self.cards.pop())
        for key in _ORDER:
            for entry in listed(self.state.study.get(key)) if key else [self.state.study]:
                self._add_card(key, entry)
        self.cards[0].fold.setChecked(len(self.cards) > 1)

    def _watch(self, layers: list[Any]) -> None:
        for layer in layers:
            signals = [layer.nameChanged, layer.crsChanged, layer.dataChanged]
            if isinstance(layer, QgsVectorLayer):
                signals += [layer.selectionChanged, layer.updatedFields, layer.layerModified]
                signals += [layer.subsetStringChanged]
            for signal in signals:
                signal.connect(self._refresh_soon)
        self._refresh_soon()

    def _refresh_soon(self, *_: object) -> None:
        self._soon.start()
