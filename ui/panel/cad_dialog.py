"""Export to CAD again, at another scale or elevation, without another run."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QWidget

from ...engine.study.sections.cad import CAD
from ...engine.units import METRES_PER_UNIT
from ..running.cad_export import CAD_FILES, export_cad
from ..running.reprojection import ProjectReprojection
from ..running.sources import Source, open_vector
from ..setup.problems import Level
from ..setup.state import State, unused
from ..views.tagged import is_local, unit_of
from .form import Form
from .run_bar import RunBar
from .widgets import Notice, Text, column


class CadDialog(QDialog):
    def __init__(
        self, results: Path, summary: dict[str, Any], state: State, bar: RunBar, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._results, self._summary, self._state, self._bar = results, summary, state, bar
        self.setWindowTitle("Export to CAD")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(420)
        self.form, self.notice = Form(CAD, dict(state.study.get("cad", {})), state), Notice()
        self.folder = QgsFileWidget()
        self.folder.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.folder.setFilePath(str(unused(results / "CAD export")))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._export)
        buttons.rejected.connect(self.reject)
        what = Text("Writes contours.dxf and contours.shp from the results on show.")
        parts = (what, self.form, Text("Folder"), self.folder, self.notice, None, buttons)
        column(*parts, parent=self, margin=10)
        self.form.edited.connect(self._refresh)
        self.folder.fileChanged.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.form.refresh()
        folder = Path(self.folder.filePath())
        is_wrong = any(
            notice.level is Level.ERROR and notice.text() for notice, _ in self.form.notices()
        )
        replaces = any((folder / name).exists() for name in CAD_FILES)
        self.notice.say("The CAD files in that folder will be replaced." * replaces, Level.DOUBT)
        self.export.setEnabled(folder.is_absolute() and not is_wrong)

    def _export(self) -> None:
        folder, keys, bar = Path(self.folder.filePath()), self.form.entry, self._bar
        project, sources = self._state.project, self._sources()
        reprojection = ProjectReprojection(project.transformContext(), project.crs())
        unit_m = METRES_PER_UNIT[unit_of(self._summary["study"])]
        bar.start(
            "Exporting to CAD",
            lambda engine: export_cad(
                engine, sources, "level_mm", keys, reprojection, folder, unit_m
            ),
            lambda _: bar.notice.say(f"Wrote {' and '.join(CAD_FILES)} in {folder}."),
        )
        self.accept()

    def _sources(self) -> dict[str, Source]:
        sources = {}
        for name in ("contours", "tunnels", "shafts", "buildings"):
            uri = f"{self._results / 'results.gpkg'}|layername={name}"
            layer = open_vector(uri, name)
            if is_local(self._summary):
                layer.setCrs(QgsCoordinateReferenceSystem())
            if layer.isValid() or name == "contours":
                sources[name] = Source.of_layer(layer)
        return sources
