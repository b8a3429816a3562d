"""Progress, cancellation, and work shared between threads."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

THREADS = min(os.cpu_count() or 1, 8)


class Cancelled(CancelledError):
    """The run was cancelled. Earlier results are as they were."""


@dataclass(frozen=True)
class Progress:
    """A share of a run. Every report is also a point at which the run can be cancelled."""

    show: Callable[[float, str], object] | None = None
    cancelled: Callable[[], bool] | None = None
    label: str = ""
    start: float = 0.0
    end: float = 1.0
    heading: str = ""  # goes before the label of every stage within

    def part(self, start: float, end: float, label: str = "") -> Progress:
        """Begin the stage that takes this share of what is left to this one."""
        stage = replace(self, label=label or self.label, start=self._at(start), end=self._at(end))
        stage.report(0)
        return stage

    def within(self, heading: str) -> Progress:
        return replace(self, heading=f"{heading}: ")

    def report(self, fraction: float) -> None:
        self.check()
        if self.show:
            self.show(self._at(fraction), self.heading + self.label)

    def check(self) -> None:
        if self.cancelled and self.cancelled():
            raise Cancelled

    def _at(self, fraction: float) -> float:
        return min(self.start + fraction * (self.end - self.start), self.end)

    def map(self, work: Callable[[Job], Outcome], jobs: Sequence[Job]) -> Iterator[Outcome]:
        """Do the jobs on all cores, yielding in order, with few finished ones held at a time."""
        if len(jobs) == 1:
            yield work(jobs[0])
            self.report(1)
            return
        pool = ThreadPoolExecutor(THREADS)
        try:
            waiting: deque[Future[Outcome]] = deque()
            for done in range(len(jobs)):
                ahead = jobs[done + len(waiting) : done + 2 * THREADS]
                waiting.extend(pool.submit(work, job) for job in ahead)
                yield waiting.popleft().result()
                self.report((done + 1) / len(jobs))
        finally:
            pool.shutdown(cancel_futures=True)
