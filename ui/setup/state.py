"""The set-up that is being edited, kept in step with the project."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QStandardPaths, pyqtSignal

from ...engine.messages import InputError
from ...engine.units import METRES_PER_UNIT
from ..running.job import Job
from ..running.reprojection import ProjectReprojection
from .document import Document, with_full_paths, with_sources
from .stored import ENTRY, Setup, read_setup, write_setup


class State(QObject):
    replaced = pyqtSignal()  # as a whole, so that the widgets must be made again
    changed = pyqtSignal()
    project_changed = pyqtSignal()

    def __init__(self, project: QgsProject, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = project
        self.setup = Setup()
        self.refusal = ""  # why the project's set-up cannot be opened; it is then never written
        self._stored = ""  # the project's entry, as last read or written here
        self._signals = (
            (project.readProject, self._read),
            (project.cleared, self._read),
            (project.writeProject, self._rewrite),
        )
        for signal, slot in self._signals:
            signal.connect(slot)
        self._read()

    def close(self) -> None:
        for signal, slot in self._signals:
            signal.disconnect(slot)

    @property
    def study(self) -> Document:
        return self.setup.study

    @property
    def name(self) -> str:
        """What messages call the study, and its title if it has none."""
        return self.project.baseName() or "Settlement study"

    @property
    def unit(self) -> str:
        unit = str(self.study.get("unit")).strip().lower()
        return unit if unit in METRES_PER_UNIT else "m"

    @property
    def folder(self) -> Path:
        """What a relative path is relative to."""
        return Path(self.setup.folder or self.project.homePath() or documents())

    @property
    def output(self) -> Path:
        """Until one is chosen, a new folder, so that no other project's results are replaced."""
        if self.setup.output:
            return self.folder / self.setup.output
        if home := self.project.homePath():
            return unused(Path(home) / f"{self.project.baseName()} results")
        return unused(documents() / "Settlement Contours" / "Results")

    def job(self, setup: Setup | None = None) -> Job:
        project, study = self.project, (setup or self.setup).study
        return Job.of_layers(
            with_sources(with_full_paths(study, self.folder), project),
            self.name,
            self.folder,
            ProjectReprojection(project.transformContext(), project.crs()),
        )

    def touch(self) -> None:
        """Call it after any change to the set-up."""
        self._write()
        self.changed.emit()

    def replace(self, setup: Setup) -> None:
        self.setup, self.refusal = setup, ""
        self.replaced.emit()
        self.touch()

    def _read(self, *_: object) -> None:
        self._stored = self.project.readEntry(*ENTRY)[0]
        try:
            self.setup, self.refusal = read_setup(self.project), ""
        except InputError as error:
            self.setup, self.refusal = Setup(), str(error)
        self.project_changed.emit()
        self.replaced.emit()
        self.changed.emit()

    def _rewrite(self, *_: object) -> None:
        """The project may be going to another folder, which changes every relative path."""
        if self._stored and self._stored == self.project.readEntry(*ENTRY)[0]:
            self._write()

    def _write(self) -> None:
        if not self.refusal:
            write_setup(self.setup, self.project)
            self._stored = self.project.readEntry(*ENTRY)[0]


def documents() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))


def unused(path: Path) -> Path:
    others = (path.with_name(f"{path.name} {number}") for number in count(2))
    return next(other for other in others if not other.exists()) if path.exists() else path
