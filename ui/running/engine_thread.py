"""The engine runs only on a thread that Python started.

pyproj 3.7 crashes QGIS the second time that it is used on one of Qt's worker threads, and that
includes importing it. So the worker starts a Python thread, and waits for it here.
"""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import ClassVar, TypeVar

from ...engine.progress import Cancelled, Progress
from .wheels import import_wheels

Outcome = TypeVar("Outcome")

CANCELLED = "Cancelled. Earlier results are as they were."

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
        # No cycle of references, here or through an error: it would leave Processing's context and
        # its layers for the garbage collector to delete, at any time and on any thread.
        latest = self._latest = deque([(0.0, "Starting")], maxlen=1)
        self.progress = Progress(lambda *report: latest.append(report), self._stop.is_set)

    def before_replacing(self) -> None:
        """For the engine to call. Past this point the work can no longer be cancelled."""
        self._asked.set()
        while not self._allowed.wait(_POLL_S):
            self.progress.check()

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        outcomes: list[Outcome] = []
        errors: list[BaseException] = []
        earlier = self._winding_down.copy()

        def work_and_keep() -> None:
            try:
                for other in earlier:  # it may still hold the lock on our output folder
                    other.join()
                import_wheels()
                outcomes.append(work())
            except BaseException as error:
                errors.append(error)

        thread = threading.Thread(target=work_and_keep, name="settlement-contours")
        thread.start()
        try:
            self._wait_for(thread)
        except BaseException:
            self._stop.set()
            self._winding_down[:] = [t for t in (*self._winding_down, thread) if t.is_alive()]
            raise
        if errors:
            raise errors.pop()
        return outcomes[0]

    def _wait_for(self, thread: threading.Thread) -> None:
        shown, give_up_at = None, None
        while True:
            thread.join(_POLL_S)
            if not thread.is_alive():
                return
            if shown != self._latest[0]:
                shown = self._latest[0]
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
