"""A study that holds QGIS's layers, and what can be done with it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ...engine.messages import Note
from ...engine.study.checking import check_study
from ...engine.study.settings import Study
from .engine_thread import EngineThread
from .features import Features
from .reprojection import ProjectReprojection
from .sources import Source

if TYPE_CHECKING:
    from ...engine.model import Model
    from ...engine.results import Results

Outcome = TypeVar("Outcome")


def found_in(value: Any, kind: type[Outcome]) -> Iterator[Outcome]:
    """Everything of this class, however deep in a study it is."""
    if isinstance(value, kind):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from found_in(item, kind)


def swapped(value: Any, kind: type, swap: Callable[[Any], object]) -> Any:
    """A copy of a study, with everything of this class swapped for something else."""
    if isinstance(value, kind):
        return swap(value)
    if isinstance(value, Mapping):
        return {key: swapped(item, kind, swap) for key, item in value.items()}
    return [swapped(item, kind, swap) for item in value] if isinstance(value, list) else value


@dataclass(frozen=True)
class Job:
    document: Mapping[str, Any]  # laid out as a study file, with a Source for any layer
    name: str
    folder: Path
    reprojection: ProjectReprojection
    path: Path | None = None  # of the study file, where there is one

    @classmethod
    def of_layers(
        cls, document: Mapping[str, Any], name: str, folder: Path, reprojection: ProjectReprojection
    ) -> Job:
        """Its own paths must be full ones, since those in a layer of soundings start beside it."""
        beside = [s.file.parent for s in found_in(document.get("liquefaction"), Source) if s.file]
        return cls(document, name, next(iter(beside), folder), reprojection)

    def run(self, engine: EngineThread, out_dir: Path, report: bool = True) -> Results:
        files = [source.file for source in found_in(self.document, Source) if source.file]

        def work(study: Study) -> Results:
            from ...engine.run import run_study

            return run_study(
                study,
                out_dir,
                engine.progress,
                report=report,
                reprojection=self.reprojection,
                open_files=files,
                before_replacing=engine.before_replacing,
            )

        return self.with_study(engine, work)

    def fit(self, engine: EngineThread) -> dict[str, Any]:
        def work(study: Study) -> dict[str, Any]:
            from ...engine.stages.monitoring.fit import fit_study

            return fit_study(study, engine.progress, self.reprojection)

        return self.with_study(engine, work)

    def with_model(self, engine: EngineThread, work: Callable[[Model], Outcome]) -> Outcome:
        def read_and_work(study: Study) -> Outcome:
            from ...engine.model import read_model

            reading = engine.progress.part(0, 0.05, "Reading the inputs")
            return work(read_model(study, reading, self.reprojection))

        return self.with_study(engine, read_and_work)

    def with_study(self, engine: EngineThread, work: Callable[[Study], Outcome]) -> Outcome:
        check_study(self.document, self.name, self.folder)  # before a long wait for the layers
        engine.show(0, "Reading the layers")
        sources = dict.fromkeys(found_in(self.document, Source))
        read = [Features.read(source, engine.cancelled) for source in sources]
        notes = [
            Note(f"{source.name}: its M values are not used. Chainage runs from start_chainage.")
            for source in found_in(self.document.get("tunnel"), Source)
            if source.has_m
        ]

        def check_and_work() -> Outcome:
            layers = {features.source: features.as_layer() for features in read}
            read.clear()
            document = swapped(self.document, Source, layers.__getitem__)
            study = check_study(document, self.name, self.folder)
            return work(replace(study, notes=(*study.notes, *notes), path=self.path))

        return engine.run(check_and_work)
