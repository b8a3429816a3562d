"""The soundings that [liquefaction] names. One that cannot be read is kept, with the reason."""

from __future__ import annotations

import glob
import math
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from ...liquefaction.sounding import Sounding
from ...messages import InputError
from ...parsing.values import is_null
from ...progress import Progress
from ...study.references import FileReference
from ...study.settings import Settings
from ..attributes import Attributes
from ..headers import cell_text
from ..inputs import Inputs
from ..shapes import finite
from .files import read_soundings

_NAME_FIELDS = ("sounding", "name", "id")
_CLUTTER = (".", "~$", "Thumbs.db", "desktop.ini")  # how what a computer leaves behind begins


@dataclass(frozen=True)
class Entry:
    """A sounding as the study has it."""

    name: str
    file: str  # from the study's folder
    sounding: Sounding | None
    remarks: tuple[str, ...] = ()  # without a sounding, why
    water_depth_m: float | None = None  # if it states none
    place_m: tuple[float, float] | None = None  # on the site's grid


def gather(inputs: Inputs, settings: Settings, progress: Progress) -> list[Entry]:
    """Each has a name of its own. Only those from a layer have a place yet."""
    read = _from_layer if "layer" in settings else from_files
    entries = list(read(inputs, settings, progress))
    repeats = Counter(entry.name for entry in entries)
    seen: Counter[str] = Counter()
    for number, entry in enumerate(entries):
        name = entry.name if repeats[entry.name] == 1 else f"{entry.name} ({entry.file})"
        seen[name] += 1
        name += f" {seen[name]}" * (seen[name] > 1)
        entries[number] = replace(
            entry, name=name, sounding=entry.sounding and replace(entry.sounding, name=name)
        )
    return entries


def from_files(inputs: Inputs, settings: Settings, progress: Progress) -> Iterator[Entry]:
    if "soundings" not in settings:
        raise settings.missing("soundings", ", and so is layer")
    water_m, given = settings["water_depth"], settings["soundings"]
    if isinstance(water_m, str):
        raise settings.error(
            f'water_depth is "{water_m}", and there is no layer to hold such a field. '
            "Give a number."
        )
    texts = given if isinstance(given, list) else [given]
    files = {str(file): file for text in texts for file in _matching(inputs, settings, text)}
    for number, file in enumerate(files.values()):
        progress.report(number / len(files))
        for entry in _entries(inputs, settings, file):
            yield replace(entry, water_depth_m=water_m)


def _matching(inputs: Inputs, settings: Settings, text: str) -> list[FileReference]:
    """A file, the files in a folder, or those that fit a pattern in any letter case."""
    reference = FileReference.parse(text, settings.folder)
    written = text.partition("|")[0].strip().replace("\\", "/")
    if "*" in written or "?" in written:
        # Only * and ? are wild: brackets are common in folders' names.
        pattern = "".join(
            f"[{c.lower()}{c.upper()}]" if c.isascii() and c.isalpha() else c.replace("[", "[[]")
            for c in written.removeprefix(Path(written).anchor.replace("\\", "/"))
        )
        root = settings.folder / Path(written).anchor
        paths = [root / found for found in glob.glob(pattern, root_dir=root, recursive=True)]  # noqa: PTH207
    elif settings.file("soundings", text).path.is_dir():
        paths = list(reference.path.iterdir())
        if any(path.is_dir() for path in paths):
            inputs.notes.warn(
                f'{settings.place}: the folders within "{text}" are not read. If they hold '
                f'soundings, write "{written.rstrip("/")}/**/*".'
            )
    else:
        return [reference]
    paths = [path for path in paths if path.is_file() and not path.name.startswith(_CLUTTER)]
    if not paths:
        raise settings.error(
            f'soundings is "{text}", which finds no file. Paths are relative to the study file.'
        )
    return [replace(reference, path=path) for path in sorted(paths)]


def _entries(inputs: Inputs, settings: Settings, file: FileReference) -> list[Entry]:
    try:
        label = Path(os.path.relpath(file.path, settings.folder)).as_posix()
    except ValueError:  # on another Windows drive
        label = file.path.as_posix()
    inputs.files[file.path] = None
    try:
        read = read_soundings(
            str(file),
            qc_unit=settings["qc_unit"],
            fs_unit=settings["fs_unit"],
            u2_unit=settings["u2_unit"],
            metres_per_unit=settings.metres_per_unit,
        )
    except InputError as error:
        return [Entry(file.path.stem, label, None, (str(error),))]
    return [
        *(Entry(sounding.name, label, sounding) for sounding in read.soundings),
        *(Entry(name, label, None, (error,)) for name, error in read.errors.items()),
    ]


def _from_layer(inputs: Inputs, settings: Settings, progress: Progress) -> Iterator[Entry]:
    layer = inputs.layer(settings)
    fields = Attributes(inputs, settings, layer)
    if (field := fields.field("file")) is None:
        raise fields.missing("file", 0)
    if (several := shapely.get_num_coordinates(layer.geometry) > 1).any():
        raise InputError(
            f"{layer.where(several.argmax())}: is not a single point. Give one for each sounding."
        )
    water_m = fields.numbers("water_depth")
    rows = np.flatnonzero(finite(layer.geometry) & shapely.is_geometry(layer.geometry))
    xy_m = shapely.get_coordinates(layer.geometry[rows]).tolist()
    places_m = {row: (x, y) for row, (x, y) in zip(rows.tolist(), xy_m, strict=True)}
    folders = [settings.folder]
    if isinstance(settings["layer"], str):
        folders.append(settings.file("layer").path.parent)
    naming = [name for name in layer.attributes if str(name).lower() in _NAME_FIELDS]
    held: dict[str, list[Entry]] = {}
    for row, cell in enumerate(layer.attributes[field].tolist()):
        progress.report(row / len(layer))
        where, text = layer.where(row), "" if is_null(cell) else cell_text(cell)
        if text not in held:
            held[text] = _named_file(inputs, settings, text, folders)
        names = [cell_text(layer.attributes[name].iloc[row]) for name in naming]
        yield replace(
            _chosen(held[text], names, text, where),
            water_depth_m=None if math.isnan(water_m[row]) else float(water_m[row]),
            place_m=places_m.get(row),
        )


def _named_file(inputs: Inputs, settings: Settings, text: str, folders: list[Path]) -> list[Entry]:
    for folder in folders:
        file = FileReference.parse(text, folder)
        if os.path.isfile(file.path):  # noqa: PTH113 (Path.is_file raises for too long a name)
            return _entries(inputs, settings, file)
    return []


def _chosen(held: list[Entry], names: list[str], text: str, where: str) -> Entry:
    """The one that a point stands for, of those in its file."""
    wanted = {name.casefold() for name in names}
    named = [entry for entry in held if len(held) == 1 or entry.name.casefold() in wanted]
    if len(named) == 1:
        return named[0]
    if held:
        problem = (
            f"{text} holds {len(held)} soundings. Say which this is in a field called sounding, "
            f'such as "{held[0].name}".'
        )
    else:
        problem = f'there is no file "{text}". Give its path from the study, or from the layer.'
    return Entry(Path(text).stem or where, text, None, (f"{where}: {problem}",))
