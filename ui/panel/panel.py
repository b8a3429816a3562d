"""The panel as a whole, and what its buttons set going."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ...engine.messages import InputError, counted
from ...engine.writers.manifest import our_files
from ..running.on_map import load, release
from ..setup.document import copied
from ..setup.problems import Level
from ..setup.state import State
from ..setup.stored import Setup
from ..setup.watch import Watch
from .fit_dialog import FitDialog
from .locate import bring_into_view
from .results_page import ResultsPage
from .run_bar import RunBar
from .setup_page import SetupPage
from .shown import Shown
from .study_menu import StudyMenu
from .widgets import column

if TYPE_CHECKING:
    from ...engine.results import Results


class Panel(QWidget):
    def __init__(self, iface: Any, project: QgsProject) -> None:
        super().__init__()
        self.iface = iface
        self.state = State(project, self)
        self.shown, self.bar = Shown(self.state), RunBar(self.state)
        self.setup = SetupPage(self.state)
        self.results = ResultsPage(iface, self.shown, self.bar)
        self.menu = StudyMenu(self.state, self.bar, partial(self.run, zoom=True))
        self.tabs = QTabWidget()
        self.tabs.addTab(self.setup, "Set-up")
        self.tabs.addTab(self.results, "Results")
        self.tabs.setCornerWidget(self.menu)
        column(self.tabs, self.bar, parent=self, margin=4)

        self.bar.run.clicked.connect(lambda: self.bar.attempt(self.run))
        self.setup.fit_wanted.connect(lambda: self.bar.attempt(self.fit))
        self.setup.example_wanted.connect(self.menu.load_example)
        self.results.warnings_counted.connect(self._count_warnings)
        project.layersAdded.connect(self.results.refresh)  # Processing may have replaced them
        self.state.project_changed.connect(self._forget_results)
        self.state.replaced.connect(lambda: self.tabs.setCurrentWidget(self.setup))

    def unload(self) -> None:
        self.bar.abandon()
        self._forget_results()
        self.setup.close_down()
        self.state.project.layersAdded.disconnect(self.results.refresh)
        self.state.close()

    def run(self, zoom: bool = False) -> None:
        self._check()
        state, project = self.state, self.state.project
        folder, job = state.output, state.job()
        run = Setup(copied(state.study), folder.as_posix(), state.setup.folder)
        systems, watch, released = self.shown.systems_of(run), Watch(run.study, project), []
        watch.noticed.connect(self.results.refresh)

        def let_go() -> None:
            released.append(folder)
            release(folder, project)

        def done(results: Results) -> None:
            self.results.drop_tools()
            state.setup.output = state.setup.output or run.output
            self.shown.keep(run, systems, watch, results)
            self.tabs.setCurrentWidget(self.results)
            bring_into_view(load(folder, project), self.iface.mapCanvas(), zoom)

        def failed() -> None:
            self._go_to(Level.NEEDED)
            if released and our_files(folder):
                load(folder, project)

        self.bar.start("Settlement Contours", lambda e: job.run(e, folder), done, failed, let_go)

    def fit(self) -> None:
        self._check()
        job, fitted_study = self.state.job(), copied(self.state.study)

        def use(fit: dict[str, Any], by_zone: bool) -> None:
            from ...engine.stages.monitoring.fit import apply_fit

            state = self.state
            if state.study != fitted_study:
                raise InputError("The set-up has changed since the fit began. Fit it again.")
            folder = Path(state.setup.folder or state.project.homePath() or state.output.parent)
            state.replace(replace(state.setup, study=apply_fit(state.study, fit, folder, by_zone)))
            self.run()

        def done(fit: dict[str, Any]) -> None:
            self.fit_dialog = FitDialog(
                fit, lambda by_zone: self.bar.attempt(partial(use, fit, by_zone)), self
            )
            self.fit_dialog.open()

        self.bar.start("Back-analysis", job.fit, done)

    def _check(self) -> None:
        if self._go_to(Level.ERROR):
            raise InputError("Mend what is marked in red, then try again.")

    def _go_to(self, level: Level) -> bool:
        if found := self.setup.reveal_first(level):
            self.tabs.setCurrentWidget(self.setup)
        return found

    def _forget_results(self) -> None:
        self.results.drop_tools()
        self.shown.forget()
        self.shown.watch = None
        self._count_warnings(0)

    def _count_warnings(self, count: int) -> None:
        self.tabs.setTabText(1, f"Results ({counted(count, 'warning')})" if count else "Results")
