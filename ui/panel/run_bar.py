"""The foot of the panel: where results go, Run, and the progress of whatever is running."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from ...engine.progress import Cancelled
from ..icons import icon
from ..running.engine_thread import EngineThread
from ..setup.problems import Level
from ..setup.state import State
from ..setup.typed import as_in_panel
from .task import Task, explained
from .widgets import Notice, Text, button, column, row, tip


class RunBar(QWidget):
    busy_changed = pyqtSignal(bool)
    finished = pyqtSignal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self.task: Task | None = None
        self.notice, self.stage, self.output = Notice(), Text(quiet=True), QLineEdit()
        self.output.textEdited.connect(self._set_output)
        browse = button("", "mActionFileOpen", "Choose the results folder", self._browse)
        self.run = QPushButton(icon("mActionStart"), "Run")
        self.run.setMinimumHeight(round(1.2 * self.run.sizeHint().height()))
        self.progress, self.cancel = QProgressBar(), QPushButton("Cancel")
        self.cancel.clicked.connect(self._cancel)
        self._idle, self._busy = QWidget(), QWidget()
        column(row(QLabel("Results in "), self.output, browse), self.run, parent=self._idle)
        column(self.stage, row(self.progress, self.cancel), parent=self._busy)
        column(self.notice, self._idle, self._busy, parent=self)
        self._busy.hide()
        state.changed.connect(self._refresh)
        state.project_changed.connect(self.abandon)
        self._refresh()

    def start(
        self,
        title: str,
        work: Callable[[EngineThread], Any],
        done: Callable[[Any], object],
        failed: Callable[[], object] = lambda: None,
        release: Callable[[], object] = lambda: None,
    ) -> None:
        """One thing at a time. All but `work` are called on the GUI thread."""

        def ended(task: Task) -> None:
            if task is not self.task:
                return
            self._set_task(None)
            self.finished.emit()
            if task.error is None:
                self.attempt(lambda: done(task.outcome))
            else:
                self.attempt(failed)
                self.complain(task.error)

        if self.task is None:
            task = Task(title, work, release, ended)
            task.reported.connect(self._show_progress)
            self._set_task(task)
            self.notice.say()
            self._show_progress(0, title)
            QgsApplication.taskManager().addTask(task)

    def attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except Exception as error:
            self.complain(error)

    def complain(self, error: Exception) -> None:
        text = as_in_panel(explained(error), self.state.name)
        self.notice.say(text, None if isinstance(error, Cancelled) else Level.ERROR)

    def abandon(self) -> None:
        """Its project, or the plugin, is closing."""
        if (task := self.task) is not None:
            self._set_task(None)
            task.cancel()
        self.notice.say()

    def _set_task(self, task: Task | None) -> None:
        self.task = task
        self._idle.setVisible(task is None)
        self._busy.setVisible(task is not None)
        self.cancel.setEnabled(True)
        self.busy_changed.emit(task is not None)

    def _cancel(self) -> None:
        if self.task is not None:
            self.stage.setText("Cancelling")
            self.cancel.setEnabled(False)
            self.task.cancel()

    def _show_progress(self, fraction: float, stage: str) -> None:
        if self.cancel.isEnabled():
            self.progress.setValue(round(100 * fraction))
            self.stage.setText(stage)

    def _refresh(self) -> None:
        state = self.state
        self.notice.say()  # it was about the set-up as it was
        if self.output.text().strip() != state.setup.output:
            self.output.setText(state.setup.output)
        self.output.setPlaceholderText(f"…/{state.output.parent.name}/{state.output.name}")
        self.output.setToolTip(tip(str(state.output)))
        self._idle.setEnabled(bool(state.study))

    def _set_output(self, text: str) -> None:
        self.state.setup.output = text.strip()
        self.state.touch()

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Results", str(self.state.folder)):
            self._set_output(folder)
