"""A checked study, and the settings of each of its sections."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..messages import InputError, Note
from .parameter import Section
from .references import FileReference

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Settings:
    """One section of a study. Indexing gives a key's value or its default, lengths in metres."""

    section: Section
    given: Mapping[str, Any]  # as written, in the study's unit
    place: str  # for messages: 'study.toml, [[tunnel]] "north"'
    name: str
    folder: Path
    metres_per_unit: float

    def __contains__(self, key: str) -> bool:
        return key in self.given

    def __getitem__(self, key: str) -> Any:
        parameter = self.section[key]
        if key not in self.given:
            return parameter.default
        value = self.given[key]
        if parameter.quantity.is_length and isinstance(value, int | float):
            return value * self.metres_per_unit
        return value

    def rows(self, key: str) -> list[Settings]:
        """A list of small tables, such as the soil layers."""
        section = Section(key, key, "", self.section[key].columns)
        return [
            Settings(
                section, row, f"{self.place}, {key} row {n}", "", self.folder, self.metres_per_unit
            )
            for n, row in enumerate(self.given.get(key, ()), 1)
        ]

    def file(self, key: str, text: str | None = None) -> FileReference:
        """The file that a key names; `text` picks one of a list."""
        reference = FileReference.parse(self.given[key] if text is None else text, self.folder)
        try:
            found = reference.path.exists()
        except (OSError, ValueError):
            found = False
        if not found:
            raise self.error(
                f"{key} is {reference.path}, which does not exist. "
                "Paths are relative to the study file."
            )
        return reference

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def missing(self, key: str, why: str = "") -> InputError:
        parameter = self.section[key]
        return self.error(f"{key} is missing{why}. Give it. {parameter.label}: {parameter.help}")


@dataclass(frozen=True)
class Study:
    """A study whose keys have been checked. Its attributes are private."""

    name: str
    folder: Path
    document: Mapping[str, Any]  # as written, to be checked again after any change
    general: Settings
    entries: Mapping[str, tuple[Settings, ...]]
    notes: tuple[Note, ...] = ()
    scenarios: Mapping[str, Study] = field(default_factory=dict)
    path: Path | None = field(default=None, compare=False)

    def every(self, key: str) -> tuple[Settings, ...]:
        return self.entries.get(key, ())

    def one(self, key: str) -> Settings | None:
        return next(iter(self.every(key)), None)

    def settings(self, section: Section) -> Settings:
        """A section that may be left out, in which case every key has its default."""
        place = f"{self.name}, [{section.key}]"
        blank = replace(self.general, section=section, given={}, place=place, name=section.key)
        return self.one(section.key) or blank
