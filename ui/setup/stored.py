"""The set-up, as it is kept in a QGIS project.

Every version that has been released must always open: add to the format, or convert it here.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from qgis.core import QgsProject

from ...engine.messages import InputError
from .document import Document, ProjectLayer, tidied, with_paths

VERSION = 1
ENTRY = ("settlement_contours", "setup")
_LAYER = "project_layer"


@dataclass
class Setup:
    study: Document = field(default_factory=dict)
    output: str = ""  # the results folder; empty until one is chosen
    folder: str = ""  # of the study file that it came from, for paths held in fields
    last_run: Setup | None = None  # as it was then
    stamp: str = ""  # of a last run: what tells its results from any others


def write_setup(setup: Setup, project: QgsProject) -> None:
    """Paths are kept as the project keeps its own, so that they move with it."""
    stored = {"version": VERSION} | _fields(_repathed(setup, project.writePath))
    project.writeEntry(*ENTRY, json.dumps(stored, ensure_ascii=False, default=_encoded))


def read_setup(project: QgsProject) -> Setup:
    """Raises InputError if it cannot be understood, and leaves it in the project."""
    text, _ = project.readEntry(*ENTRY)
    if not text:
        return Setup()
    try:
        stored = json.loads(text, object_hook=_decoded)
        version = stored["version"]
        if version == VERSION:
            return _repathed(_setup(stored), project.readPath)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            "The set-up in this project is damaged, and cannot be read. Open an earlier copy of "
            "the project, or choose Study > Clear to start again."
        ) from None
    raise InputError(
        f"The set-up in this project is in format {version}, and this release reads format "
        f"{VERSION}. Update Settlement Contours to use it. Saving the project keeps it as it is."
    )


def _fields(setup: Setup) -> dict[str, Any]:
    return vars(setup) | {"last_run": setup.last_run and _fields(setup.last_run)}


def _setup(stored: dict[str, Any]) -> Setup:
    return Setup(
        tidied(stored["study"], "The set-up"),
        stored["output"],
        stored["folder"],
        stored["last_run"] and _setup(stored["last_run"]),
        stored["stamp"],
    )


def _repathed(setup: Setup, change: Callable[[str], str]) -> Setup:
    return replace(
        setup,
        study=with_paths(setup.study, change),
        output=setup.output and change(setup.output),
        folder=setup.folder and change(setup.folder),
        last_run=setup.last_run and _repathed(setup.last_run, change),
    )


def _encoded(value: object) -> object:
    return {_LAYER: asdict(value)} if isinstance(value, ProjectLayer) else str(value)


def _decoded(table: dict[str, Any]) -> object:
    return ProjectLayer(**table[_LAYER]) if _LAYER in table else table
