"""The project may be changed only on the GUI thread."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot

from ...engine.progress import Cancelled


class _Caller(QObject):
    asked = pyqtSignal(object, object)

    @pyqtSlot(object, object)
    def call(self, action: Callable[[], object], outcome: Future[object]) -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(action())
            except Exception as error:
                outcome.set_exception(error)


@cache
def _caller() -> _Caller:
    caller = _Caller()
    caller.moveToThread(QCoreApplication.instance().thread())
    caller.asked.connect(caller.call)
    return caller


def on_gui_thread(action: Callable[[], object], cancelled: Callable[[], bool]) -> None:
    """Do it there and wait. Cancelling ends the wait, in case that thread is waiting for us."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        action()
        return
    outcome: Future[object] = Future()
    _caller().asked.emit(action, outcome)
    while not wait([outcome], 0.05).done:
        if cancelled() and outcome.cancel():
            raise Cancelled
    outcome.result()
