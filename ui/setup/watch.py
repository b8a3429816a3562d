"""Whether a study's layers have been touched since a run began."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..running.job import found_in
from .document import Document, ProjectLayer


class Watch(QObject):
    noticed = pyqtSignal()

    def __init__(self, study: Document, project: QgsProject) -> None:
        super().__init__()
        self.touched = False
        for chosen in set(found_in(study, ProjectLayer)):
            layer = chosen.layer(project)
            signals = [layer.crsChanged, layer.dataSourceChanged]
            if isinstance(layer, QgsVectorLayer):
                signals += [layer.layerModified, layer.subsetStringChanged]
                signals += [layer.selectionChanged] * chosen.selected
            for signal in signals:
                signal.connect(self._notice)

    def _notice(self, *_: object) -> None:
        if not self.touched:
            self.touched = True
            self.noticed.emit()
