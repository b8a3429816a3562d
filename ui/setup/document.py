"""The set-up is laid out as a study file is, and may name a layer of the project for a path."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer

from ...engine.messages import InputError
from ...engine.study.parameter import Parameter, Section, Takes
from ...engine.study.references import FileReference, OpenLayer
from ...engine.study.sections import GENERAL, NOT_GENERAL, SECTIONS
from ...engine.study.settings import FORMAT_VERSION
from ..running.job import swapped
from ..running.sources import Source, raster_file

Document = dict[str, Any]


@dataclass(frozen=True)
class ProjectLayer(OpenLayer):
    id: str
    name: str = field(compare=False)  # as last seen, for when the layer has gone
    selected: bool = False

    @classmethod
    def of(cls, layer: QgsMapLayer) -> ProjectLayer:
        return cls(layer.id(), layer.name())

    def layer(self, project: QgsProject) -> Any:
        layer = project.mapLayer(self.id)
        if layer is None:
            raise InputError(f"{self.name} is no longer in the project. Choose another layer.")
        if not layer.isValid():
            raise InputError(f"{layer.name()} cannot be opened. Repair its data source.")
        return layer


def copied(document: Mapping[str, Any]) -> Document:
    return swapped(document, ProjectLayer, lambda layer: layer)


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def tidied(document: Mapping[str, Any], name: str) -> Document:
    """With each section in the one form that the panel edits. Its keys may still be wrong."""
    if (version := document.get("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(
            f"{name}: version is {version!r}, and this release reads version {FORMAT_VERSION}. "
            "Update Settlement Contours."
        )
    tidy = copied(document)
    tidy.pop("version", None)
    for key in [key for key in NOT_GENERAL if key in tidy]:
        entries, several = listed(tidy[key]), key == "scenario" or SECTIONS[key].several
        tables = [*entries]
        if key == "scenario" and all(isinstance(entry, dict) for entry in entries):
            tables += [t for entry in entries for k in SECTIONS for t in listed(entry.get(k))]
        if not all(isinstance(table, dict) for table in tables):
            raise InputError(f"{name}: {key} has a value in place of a section's keys. Mend it.")
        if len(entries) > 1 and not several:
            raise InputError(f"{name}: there are {len(entries)} of [{key}]. Merge them into one.")
        if entries:
            tidy[key] = entries if several else entries[0]
        else:
            del tidy[key]
    return tidy


def entries_of(document: Document) -> Iterator[tuple[Section, dict[str, Any]]]:
    """Every table of keys, those of the scenarios included."""
    for whole in (document, *listed(document.get("scenario"))):
        yield GENERAL, whole
        for key, section in SECTIONS.items():
            for entry in listed(whole.get(key)):
                yield section, entry


def is_path(parameter: Parameter, value: Any) -> bool:
    if not (isinstance(value, str) and value.strip() and parameter.takes & Takes.FILE):
        return False
    if parameter.choices or Takes.NUMBER in parameter.takes:
        return bool(re.search(r"\.[A-Za-z]\w*(\||$)|[/\\]", value.strip()))
    return True


def with_paths(document: Mapping[str, Any], change: Callable[[str], str]) -> Document:
    """A copy, with this done to every path. Options such as |layername=axis are left alone."""

    def changed(parameter: Parameter, value: Any) -> Any:
        if isinstance(value, list):
            return [changed(parameter, item) for item in value]
        if not is_path(parameter, value):
            return value
        path, bar, options = value.partition("|")
        return change(path) + bar + options

    document = copied(document)
    for section, entry in entries_of(document):
        entry |= {key: changed(section[key], entry[key]) for key in entry if key in section}
    return document


def with_full_paths(document: Mapping[str, Any], folder: Path) -> Document:
    return with_paths(document, lambda path: FileReference.parse(path, folder).path.as_posix())


def with_sources(document: Mapping[str, Any], project: QgsProject) -> Document:
    """With each layer as it is at this moment, for the engine. Call it on the GUI thread."""

    @cache
    def source(chosen: ProjectLayer) -> Source | str:
        layer = chosen.layer(project)
        if isinstance(layer, QgsRasterLayer):
            return raster_file(layer)
        return Source.of_layer(layer, chosen.selected)

    return swapped(document, ProjectLayer, source)
