"""The Study menu: the example, import, export and starting again."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QMessageBox, QToolButton

from ..icons import icon
from ..running.engine_thread import EngineThread
from ..setup.state import State, documents, unused
from ..setup.stored import Setup
from ..setup.study_files import export_study, import_study
from .run_bar import RunBar

_FILTER = "Study files (*.toml)"


class StudyMenu(QToolButton):
    def __init__(self, state: State, bar: RunBar, run: Callable[[], object]) -> None:
        super().__init__()
        self._state, self._bar, self._run = state, bar, run
        self.setText("Study ")
        self.setAutoRaise(True)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setMenu(QMenu(self))
        for text, picture, action in (
            ("Load example", "settlement", self.load_example),
            ("Import a study file…", "mActionFileOpen", self._ask_to_import),
            ("Export to a study file…", "mActionFileSaveAs", self._ask_to_export),
            ("Clear", "mActionFileNew", self.clear),
        ):
            item = self.menu().addAction(icon(picture), text)
            item.triggered.connect(lambda _, action=action: bar.attempt(action))
        bar.busy_changed.connect(self.setDisabled)

    def load_example(self) -> None:
        folder = unused(documents() / "Settlement Contours" / "Example")

        def write() -> Path:
            from ...engine.example import write_example

            return write_example(folder)

        def work(engine: EngineThread) -> Path:
            return engine.run(write)

        def done(path: Path) -> None:
            self.import_from(path, (folder / "results").as_posix())
            self._run()

        if self._may_replace():
            self._bar.start("Writing the example", work, done)

    def import_from(self, path: Path, output: str = "") -> None:
        setup = import_study(path, self._state.project)
        setup.output = output
        self._state.replace(setup)
        self._bar.notice.say()

    def export_to(self, path: Path) -> None:
        state = self._state
        self._bar.notice.say(" ".join(export_study(state.study, state.folder, path, state.project)))

    def clear(self) -> None:
        if self._may_replace():
            self._state.replace(Setup())
            self._bar.notice.say()

    def _ask_to_import(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, "Import", str(self._state.folder), _FILTER)
        if path and self._may_replace():
            self.import_from(Path(path))

    def _ask_to_export(self) -> None:
        dialog = QFileDialog(self, "Export", str(self._state.folder), _FILTER)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("toml")
        if dialog.exec():
            self.export_to(Path(dialog.selectedFiles()[0]))

    def _may_replace(self) -> bool:
        if not (self._state.study or self._state.refusal):
            return True
        question = "Discard this project's set-up? Its layers and results are kept."
        answers = QMessageBox.StandardButton
        choices = answers.Discard | answers.Cancel
        answer = QMessageBox.question(
            self, "Settlement Contours", question, choices, answers.Cancel
        )
        return answer == answers.Discard
