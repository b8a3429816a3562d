"""The results of the panel's last run, and the model behind them."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ... import __version__
from ...engine.messages import InputError, Note
from ...engine.writers.manifest import SUMMARY
from ..running.engine_thread import EngineThread
from ..running.job import found_in
from ..running.sources import wkt_of
from ..setup.document import ProjectLayer
from ..setup.state import State
from ..setup.stored import Setup
from ..setup.watch import Watch
from ..views.tagged import read_summary

if TYPE_CHECKING:
    from ...engine.model import Model
    from ...engine.results import Results


class Shown:
    def __init__(self, state: State) -> None:
        self.state = state
        self.watch: Watch | None = None
        self._model: Model | None = None
        self._notes: list[Note] = []
        self._summary_hash = ""  # of the results to which those two belong

    @property
    def folder(self) -> Path | None:
        run = self.state.setup.last_run
        return Path(run.output) if run else None

    def summary(self) -> dict[str, Any] | None:
        try:
            return read_summary(self.folder) if self.folder else None
        except (InputError, OSError):
            return None

    @property
    def is_ours(self) -> bool:
        """Whether the folder still holds that run, and not a later one made some other way."""
        run = self.state.setup.last_run
        return run is not None and run.stamp.partition(" ")[0] == self._hash_now()

    def keep(self, run: Setup, systems: str, watch: Watch, results: Results) -> None:
        """`systems` is what `systems_of` gave as the run began."""
        self.state.setup.last_run, self.watch = run, watch
        self._model, self._notes = results.model, list(results.model.notes.items)
        self._summary_hash = self._hash_now()
        run.stamp = f"{self._summary_hash} {systems}"
        self.state.touch()

    def forget(self) -> None:
        self._model, self._notes, self._summary_hash = None, [], ""

    def note(self, text: str) -> Note:
        """With its features, if this session made it."""
        notes = self._notes if self._summary_hash == self._hash_now() else []
        return next((note for note in notes if note.text == text), Note(text))

    def model(self) -> Model | None:
        """Read again after the project is reopened, if no input has changed since the run."""
        run, summary = self.state.setup.last_run, self.summary()
        if run is None or summary is None or not self.is_ours:
            return None
        if self._summary_hash != self._hash_now() or self._model is None:
            self.forget()
            if summary["version"] == __version__ and run.stamp.endswith(self.systems_of(run)):
                self._model, self._summary_hash = self._read_again(run, summary), self._hash_now()
        return self._model

    def systems_of(self, run: Setup) -> str:
        """What decides where the layers are, and is in no hash of the summary's."""
        project = self.state.project
        layers = [project.mapLayer(chosen.id) for chosen in found_in(run.study, ProjectLayer)]
        systems = [one.crs().authid() or wkt_of(one.crs()) for one in layers if one is not None]
        operations = sorted(project.transformContext().coordinateOperations().items())
        return hashlib.sha256(repr((systems, operations)).encode()).hexdigest()

    def _read_again(self, run: Setup, summary: dict[str, Any]) -> Model | None:
        def if_unchanged(model: Model) -> Model | None:
            from ...engine.progress import Progress
            from ...engine.writers.summary import input_hashes

            same = set(input_hashes(model, Progress()).values()) <= set(summary["inputs"].values())
            return model if same else None

        try:
            return self.state.job(run).with_model(EngineThread(), if_unchanged)
        except InputError:
            return None

    def _hash_now(self) -> str:
        try:
            data = (self.folder / SUMMARY).read_bytes() if self.folder else b""
        except OSError:
            data = b""
        return hashlib.sha256(data).hexdigest()
