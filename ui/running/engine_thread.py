"""The engine runs only on a thread that Python started.

pyproj 3.7 crashes QGIS the second time that it is used on one of Qt's worker threads, and that
includes importing it. So the worker starts a Python thread, and waits for it here.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import ClassVar, TypeVar

from ...engine.progress import Cancelled, Progress

Outcome = TypeVar("Outcome")

_POLL_S = 0.05
_PATIENCE_S = 0.5  # after Cancel; a step that takes longer is left to wind down by itself


class EngineThread:
    """One piece of work. The callbacks are called only on the thread that calls `run`."""

    _winding_down: ClassVar[list[threading.Thread]] = []

    def __init__(
        self,
        show: Callable[[float, str], object] = lambda fraction, stage: None,
        cancelled: Callable[[], bool] = lambda: False,
        release: Callable[[], object] = lambda: None,
    ) -> None:
        self.show, self.cancelled, self._release = show, cancelled, release
        self._stop, self._asked, self._allowed = (threading.Event() for _ in range(3))
        self._latest = (0.0, "Starting")
        self.progress = Progress(self._note, self._stop.is_set)

    def before_replacing(self) -> None:
        """For the engine to call. Past this point the work can no longer be cancelled."""
        self._asked.set()
        while not self._allowed.wait(_POLL_S):
            self.progress.check()

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        outcome: Future[Outcome] = Future()
        earlier = self._winding_down.copy()

        def work_and_keep() -> None:
            try:
                for other in earlier:  # it may still hold the lock on our output folder
                    other.join()
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=work_and_keep, name="settlement-contours")
        thread.start()
        try:
            self._wait_for(outcome)
        except BaseException:
            self._stop.set()
            self._winding_down[:] = [t for t in (*self._winding_down, thread) if t.is_alive()]
            raise
        thread.join()
        return outcome.result()

    def _wait_for(self, outcome: Future[Outcome]) -> None:
        shown, give_up_at = None, None
        while not wait([outcome], _POLL_S).done:
            if shown != self._latest:
                shown = self._latest
                self.show(*shown)
            if self._allowed.is_set():
                continue
            if give_up_at is not None:
                if time.monotonic() > give_up_at:
                    raise Cancelled
            elif self.cancelled():
                self._stop.set()
                give_up_at = time.monotonic() + _PATIENCE_S
            elif self._asked.is_set():
                self._release()
                self._allowed.set()

    def _note(self, fraction: float, stage: str) -> None:
        self._latest = (fraction, stage)
