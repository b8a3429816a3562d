"""The page that shows what came of a run: its headlines, its warnings, and what to do next."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import Qt, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QGridLayout, QSizePolicy, QToolButton, QWidget

from ...engine.messages import InputError, Note, counted
from ..running.wheels import import_wheels
from ..setup.problems import Level
from ..setup.typed import as_in_panel
from .cad_dialog import CadDialog
from .locate import can_locate, locate
from .run_bar import RunBar
from .shown import Shown
from .widgets import Notice, Text, button, column, discard, row, scrolling

_MOST_WARNINGS = 100
_NO_MODEL = (
    "An input has changed since these results were made, or its selection or scratch layer has "
    "gone. Run the study again first."
)


class ResultsPage(QWidget):
    warnings_counted = pyqtSignal(int)

    def __init__(self, iface: Any, shown: Shown, bar: RunBar) -> None:
        super().__init__()
        self.iface, self.shown, self.state, self._bar = iface, shown, shown.state, bar
        self.tools: dict[str, Any] = {}
        self.buttons: dict[str, QToolButton] = {}
        self.warnings: list[tuple[Notice, QToolButton]] = []
        self._summary: dict[str, Any] | None = None
        self.stale, self.headlines = Notice(), Text()
        self.headlines.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._actions, self._list = self._action_grid(), QWidget()
        self._lists = column(self._list)
        column(scrolling(self.stale, self.headlines, self._actions, self._lists), parent=self)
        self.state.changed.connect(self.refresh)
        bar.busy_changed.connect(self._actions.setDisabled)

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def refresh(self, *_: object) -> None:
        # The headlines need NumPy, which opening a project should not wait for.
        if not self.isVisible():
            return
        summary, setup = self.shown.summary(), self.state.setup
        if summary != self._summary or summary is None:
            self._summary = summary
            self._fill(summary)
        stale = ""
        if summary and not self.shown.is_ours:
            stale = "These results were not made from this set-up: another run has replaced them."
        elif summary and setup.last_run and setup.last_run.study != setup.study:
            stale = "The set-up has changed since these results were made. Run it again."
        elif summary and self.shown.watch is not None and self.shown.watch.touched:
            stale = "A layer's data, filter or selection has changed since this run. Run it again."
        self.stale.say(stale, Level.DOUBT)

    def drop_tools(self) -> None:
        """Their windows would go on showing the results before."""
        while self.tools:
            _, tool = self.tools.popitem()
            tool.unload()
        self._summary = None

    def _action_grid(self) -> QWidget:
        actions = QWidget()
        grid = QGridLayout(actions)
        grid.setContentsMargins(0, 4, 0, 4)
        grid.setSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)

        def add(key: str, text: str, picture: str, help: str, action: Callable[[], object]) -> None:
            made = button(text, picture, help, partial(self._bar.attempt, action))
            made.setAutoRaise(False)
            made.setCheckable(key in ("inspect", "section"))
            made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            grid.addWidget(made, *divmod(len(self.buttons), 2))
            self.buttons[key] = made

        why = "Click a building on the map to see why it has its category."
        add("inspect", "Inspect building", "mActionIdentify", why, partial(self._use, "inspect"))
        line = "Draw a line on the map to see a section, with each source's share."
        add("section", "Draw section", "mActionMeasure", line, partial(self._use, "section"))
        add("layout", "Print layout", "mActionNewLayout", "An editable A3 drawing.", self._layout)
        add("cad", "Export to CAD…", "mActionSharingExport", "A DXF and a shapefile.", self._cad)
        report = partial(self._open, "report.html")
        add("report", "Open report", "mActionNewReport", "In your web browser.", report)
        add("folder", "Open folder", "mActionFileOpen", "All the files.", partial(self._open, ""))
        return actions

    def _fill(self, summary: dict[str, Any] | None) -> None:
        discard(self._list)
        self._list, self.warnings = QWidget(), []
        self._lists.addWidget(self._list)
        self._actions.setVisible(summary is not None)
        self.warnings_counted.emit(len(summary["warnings"]) if summary else 0)
        if summary is None:
            folder = self.shown.folder
            gone = f"The results are no longer in {folder}. Run the study again."
            self.headlines.setText(gone if folder else "Results appear here after a run.")
            return
        import_wheels()
        from ...engine.writers.summary import headlines

        self.headlines.setText("\n\n".join(headlines(summary | {"warnings": []})))
        settles = "settlement.tif" in summary["files"]
        self.buttons["inspect"].setEnabled(settles and "buildings" in summary["counts"])
        self.buttons["section"].setEnabled(settles)
        self.buttons["cad"].setEnabled(settles)
        texts = summary["warnings"]
        heading = f"{counted(len(texts), 'warning')} to read" if texts else "No warnings"
        layout = column(Text(heading, bold=True), parent=self._list)
        for note in map(self.shown.note, texts[:_MOST_WARNINGS]):
            go = partial(self._bar.attempt, partial(self._locate, note, count()))
            notice, show = Notice(), button("", "mActionZoomToSelected", "Show on the map", go)
            layout.addLayout(row(notice, show))
            notice.say(as_in_panel(note.text, self.state.name), Level.DOUBT)
            show.setVisible(can_locate(note))
            self.warnings.append((notice, show))
        if rest := texts[_MOST_WARNINGS:]:
            layout.addWidget(Text(f"{len(rest):,} more are in the report."))

    def _locate(self, note: Note, turns: Iterator[int]) -> None:
        model = self.shown.model()
        crs = QgsCoordinateReferenceSystem.fromWkt((model and model.site.crs_wkt) or "")
        self._bar.notice.say(locate(note, next(turns), crs, self.state, self.iface.mapCanvas()))

    def _use(self, key: str) -> None:
        canvas, pressed = self.iface.mapCanvas(), self.buttons[key]
        if not pressed.isChecked():
            canvas.unsetMapTool(self.tools.get(key))
            return
        pressed.setChecked(False)
        QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            if self.shown.model() is None:
                raise InputError(_NO_MODEL)
            if key not in self.tools:
                self.tools[key] = self._new_tool(key)
                self.tools[key].setButton(pressed)
        finally:
            QApplication.restoreOverrideCursor()
        canvas.setMapTool(self.tools[key])
        pressed.setChecked(True)

    def _new_tool(self, key: str) -> Any:
        from ..inspect_tool import InspectTool
        from ..section_tool import SectionTool

        return (InspectTool if key == "inspect" else SectionTool)(self.iface, self.shown.model)

    def _layout(self) -> None:
        from ..print_layout import make_layout

        if folder := self.shown.folder:
            self.iface.openLayoutDesigner(make_layout(folder, self.state.project))

    def _cad(self) -> None:
        if (folder := self.shown.folder) and self._summary:
            self.cad_dialog = CadDialog(folder, self._summary, self.state, self._bar, self)
            self.cad_dialog.open()

    def _open(self, name: str) -> None:
        folder = self.shown.folder
        if folder and not QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder / name))):
            raise InputError(f"{folder / name} could not be opened from here. Browse to it.")
