"""Work in the background, while QGIS stays in use."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsTask
from qgis.PyQt.QtCore import pyqtSignal

from ...engine.messages import InputError
from ...engine.progress import Cancelled
from ..running.engine_thread import CANCELLED, EngineThread
from ..running.gui_thread import on_gui_thread


class Task(QgsTask):
    reported = pyqtSignal(float, str)

    def __init__(
        self,
        title: str,
        work: Callable[[EngineThread], Any],
        release: Callable[[], object],
        ended: Callable[[Task], object],
    ) -> None:
        """`release` and `ended` are called on the GUI thread."""
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work, self._release, self._ended = work, release, ended
        self.outcome: Any = None
        self.error: Exception | None = Cancelled()  # until it has run

    def run(self) -> bool:
        def show(fraction: float, stage: str) -> None:
            self.setProgress(100 * fraction)
            self.reported.emit(fraction, stage)

        def release() -> None:
            on_gui_thread(self._release, self.isCanceled)

        try:
            self.outcome = self._work(EngineThread(show, self.isCanceled, release))
            self.error = None
        except Exception as error:
            self.error = error
        return self.error is None

    def finished(self, succeeded: bool) -> None:
        self._ended(self)
        self.outcome = self.error = None  # a traceback would keep the layers' files open


def explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, Cancelled):
        return CANCELLED
    details = "".join(traceback.format_exception(error))
    QgsMessageLog.logMessage(details, "Settlement Contours", Qgis.MessageLevel.Critical)
    return (
        f"It stopped on a fault in the plugin ({type(error).__name__}: {error}). "
        "The details, for a bug report, are in View > Panels > Log Messages."
    )
