"""What all the algorithms share."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QIcon

from ...engine.messages import InputError
from ...engine.progress import Cancelled
from ..icons import icon
from ..requirements import what_to_install
from ..running.engine_thread import CANCELLED, EngineThread
from ..running.reprojection import ProjectReprojection
from ..running.sources import Source, file_behind

WHOLE_JOB, STEPS, CHECKS, HAZARDS = "Whole job", "Steps", "Observations", "Other hazards"


@dataclass(frozen=True)
class Call:
    """One run of an algorithm."""

    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def given(self, name: str) -> bool:
        value = self.parameters.get(name)
        is_null = value is None or (hasattr(value, "isNull") and value.isNull())
        return not is_null and not (isinstance(value, str | list) and not value)

    def read(self, kind: str, name: str) -> Any:
        """`kind` is what follows "parameterAs" in the name of QGIS's method."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def source(self, name: str) -> Source:
        source = self.read("Source", name)
        if source is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        value = self.parameters[name]
        whole = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
        layer = self.algorithm.parameterAsVectorLayer({name: whole}, name, self.context)
        # Left to itself, Processing drops a broken outline, or stops at it.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return Source(
            source.sourceName() or name,
            name,
            source.fields(),
            source.sourceCrs(),
            file_behind(layer) if layer is not None else None,
            lambda: source.getFeatures(QgsFeatureRequest(), unchecked),
            QgsWkbTypes.hasM(source.wkbType()),
        )

    def output(self, name: str = "OUTPUT") -> Path:
        return Path(self.read("FileOutput", name)).absolute()

    def reprojection(self) -> ProjectReprojection:
        project = self.context.project()
        return ProjectReprojection(self.context.transformContext(), project and project.crs())

    def engine(self, release: Callable[[], object] = lambda: None) -> EngineThread:
        stages = [""]

        def show(fraction: float, stage: str) -> None:
            self.feedback.setProgress(100 * fraction)
            if stage and stage != stages[-1]:
                stages.append(stage)
                self.feedback.setProgressText(stage)

        return EngineThread(show, self.feedback.isCanceled, release)

    def warn(self, warnings: Iterable[str]) -> None:
        for text in warnings:
            self.feedback.pushWarning(text)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help."""

    key = title = family = ""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.family

    def groupId(self) -> str:
        return self.family.lower().replace(" ", "_")

    def icon(self) -> QIcon:
        return icon("settlement")

    def shortHelpString(self) -> str:
        paragraphs = (self.__doc__ or "").split("\n\n")
        return "\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)

    def shortDescription(self) -> str:
        return self.shortHelpString().partition("\n")[0]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def canExecute(self) -> tuple[bool, str]:
        missing = what_to_install()
        return not missing, missing

    def add(self, parameter: Any, help: str = "", advanced: bool = False) -> None:
        parameter.setHelp(help)
        if advanced:
            parameter.setFlags(parameter.flags() | parameter.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any
    ) -> dict[str, Any]:
        if missing := what_to_install():
            raise QgsProcessingException(missing)
        try:
            return self.work(Call(self, parameters, context, feedback or QgsProcessingFeedback()))
        except InputError as error:
            message = str(error)
        except Cancelled:
            message = CANCELLED
        raise QgsProcessingException(message)

    def work(self, call: Call) -> dict[str, Any]:
        raise NotImplementedError
