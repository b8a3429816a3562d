"""What a study's file keys point at: a file on disk, or a layer that QGIS has open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..messages import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


class OpenLayer:
    """Features that are already in memory. A study takes one wherever it takes a layer's path."""

    name: str


@dataclass(frozen=True)
class FileReference:
    """A path, with the options that QGIS writes after it: `route.gpkg|layername=axis`."""

    path: Path
    options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str, folder: Path) -> FileReference:
        text, has_subset, subset = text.partition("|subset=")  # a filter may itself hold a bar
        path, *pairs = text.split("|")
        options = {
            key.strip().lower(): value for key, _, value in (p.partition("=") for p in pairs)
        }
        if has_subset:
            options["subset"] = subset
        return cls(_as_on_disk(folder / path.strip().replace("\\", "/")), options)

    @property
    def name(self) -> str:
        layer = self.options.get("layername")
        return f"{self.path.name}, layer {layer}" if layer else self.path.name

    @property
    def is_table(self) -> bool:
        return self.path.suffix.lower() in TABLE_SUFFIXES

    def __str__(self) -> str:
        return "|".join([str(self.path), *(f"{k}={v}" for k, v in self.options.items())])


def _as_on_disk(path: Path) -> Path:
    """A study written on Windows may spell a name in another letter case."""
    try:
        if path.exists() or path.parent == path:
            return path
        folder = _as_on_disk(path.parent)
        alike = [entry for entry in folder.iterdir() if entry.name.lower() == path.name.lower()]
    except (OSError, ValueError):
        return path
    return alike[0] if len(alike) == 1 else path


def refuse_archive_mark(path: Path) -> None:
    """pyogrio takes "!" for the end of an archive's name, except after a Windows drive letter."""
    if "!" in str(path) and not path.drive.endswith(":"):
        raise InputError(f'{path}: a layer\'s path cannot hold "!". Rename the folder or the file.')
