"""An algorithm whose parameters are the keys of some sections of a study."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...engine.study.sections import GENERAL, SECTIONS
from ..running.job import Job
from .base import Algorithm, Call
from .keys import add_section, read_section


class OfSections(Algorithm):
    shown: tuple[str, ...] = ()
    needed: tuple[str, ...] = ()  # those of `shown` that cannot be left out
    folded: tuple[str, ...] = ()  # all of whose parameters are under Advanced

    def initAlgorithm(self, config: Any = None) -> None:
        for key in self.shown:
            add_section(self, SECTIONS[key], key in self.needed, False)
        add_section(self, GENERAL, False, False)
        for key in self.folded:
            add_section(self, SECTIONS[key], False, True)
        self.add_results()

    def add_results(self) -> None:
        raise NotImplementedError

    def job(self, call: Call) -> Job:
        document = read_section(call, GENERAL)
        for key in (*self.shown, *self.folded):
            if (keys := read_section(call, SECTIONS[key])) or key in self.needed:
                document[key] = keys
        return Job.of_layers(document, self.title, Path.cwd(), call.reprojection())
