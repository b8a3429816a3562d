"""A section's keys as Processing parameters, and back again.

Processing has one type to a parameter, so a key has one for each kind of value that it takes.
Numbers are given no limits there: a spin box would turn a mistyped 75 into 7 without a word.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...engine.messages import InputError
from ...engine.study.parameter import Parameter, Section, Takes
from ..running.sources import raster_file
from ..setup.document import listed
from ..setup.typed import default_text, label_of, text_of, typed_value
from .base import Algorithm, Call

# The first of these that a key takes has the key's bare name. Reordering them renames parameters.
_KINDS = (
    *(Takes.LAYER, Takes.NUMBER, Takes.YES_NO, Takes.TEXT, Takes.CHOICE),
    *(Takes.ROWS, Takes.TABLE, Takes.RASTER, Takes.FIELD),
)
_OTHER_WAYS = {
    Takes.FIELD: "from a field",
    Takes.CHOICE: "from a choice",
    Takes.ROWS: "as rows",
    Takes.TABLE: "from a table",
    Takes.RASTER: "from a raster",
}
_GEOMETRY = {
    "point": QgsProcessing.SourceType.TypeVectorPoint,
    "line": QgsProcessing.SourceType.TypeVectorLine,
    "polygon": QgsProcessing.SourceType.TypeVectorPolygon,
}
_OF_FILES_ONLY = {("tunnel", "alignment")}  # LandXML is not a layer that QGIS opens
_USUALLY_FIELDS = ("buildings", "points")


@dataclass(frozen=True)
class Slot:
    """One Processing parameter: one way to give one key."""

    section: Section
    parameter: Parameter
    kind: Takes
    first: bool

    @property
    def name(self) -> str:
        key = "" if self.parameter.key in ("layer", "field") else self.parameter.key
        suffix = "" if self.first and self.kind is not Takes.FIELD else self.kind.name
        return "_".join(filter(None, (self.section.key, key, suffix))).upper()

    @property
    def label(self) -> str:
        label = label_of(self.parameter)
        if not self.first:
            label += f", {_OTHER_WAYS.get(self.kind, 'otherwise')}"
        elif self.kind is not Takes.YES_NO and (default := default_text(self.parameter)):
            label += f", default {default}"
        topic = "CAD" if self.section.key == "cad" else self.section.key.title()
        return f"{topic}: {label}" if topic else label

    @property
    def advanced(self) -> bool:
        """Only the usual way to give a key is in plain view."""
        if Takes.FIELD in self.parameter.takes and self.section.key in _USUALLY_FIELDS:
            return self.parameter.advanced or self.kind is not Takes.FIELD
        return self.parameter.advanced or not self.first


def slots(section: Section) -> Iterator[Slot]:
    for parameter in section.parameters:
        if (section.key, parameter.key) not in _OF_FILES_ONLY:
            takes = parameter.takes
            if parameter.choices and Takes.TEXT not in takes:
                takes |= Takes.CHOICE
            for number, kind in enumerate(kind for kind in _KINDS if kind in takes):
                yield Slot(section, parameter, kind, number == 0)


def add_section(algorithm: Algorithm, section: Section, needed: bool, folded: bool) -> None:
    for slot in slots(section):
        parameter = slot.parameter
        optional = not (needed and parameter.required and parameter.takes is Takes.LAYER)
        advanced = folded or slot.advanced or (parameter.key == "name" and not needed)
        algorithm.add(_definition(slot, optional), parameter.help, advanced)


def _definition(slot: Slot, optional: bool) -> Any:
    parameter, named = slot.parameter, (slot.name, slot.label)
    if slot.kind is Takes.LAYER:
        types = [_GEOMETRY[kind] for kind in parameter.geometry]
        return QgsProcessingParameterFeatureSource(*named, types, optional=optional)
    if slot.kind is Takes.NUMBER:
        double = QgsProcessingParameterNumber.Type.Double
        return QgsProcessingParameterNumber(*named, double, optional=True)
    if slot.kind is Takes.YES_NO:
        return QgsProcessingParameterBoolean(*named, bool(parameter.default))
    if slot.kind is Takes.CHOICE:
        return QgsProcessingParameterEnum(
            *named, parameter.choices, parameter.several, optional=True, usesStaticStrings=True
        )
    if slot.kind is Takes.ROWS:
        headers = [label_of(column) for column in parameter.columns]
        return QgsProcessingParameterMatrix(*named, 1, False, headers, optional=True)
    if slot.kind is Takes.TABLE:
        # QGIS's own filter, *.*, would refuse a folder of soundings.
        return QgsProcessingParameterFile(*named, optional=True, fileFilter="All files (*)")
    if slot.kind is Takes.RASTER:
        return QgsProcessingParameterRasterLayer(*named, optional=True)
    if slot.kind is Takes.FIELD:
        return QgsProcessingParameterField(
            *named,
            parentLayerParameterName=slot.section.key.upper(),
            allowMultiple=parameter.several,
            optional=True,
        )
    return QgsProcessingParameterString(*named, optional=True)


def read_section(call: Call, section: Section) -> dict[str, Any]:
    """The keys that were given. Empty if the section is not wanted."""
    keys: dict[str, Any] = {}
    names: dict[str, str] = {}
    for slot in slots(section):
        key = slot.parameter.key
        value = _value(call, slot) if call.given(slot.name) else None
        if value is None or value in ("", []):
            continue
        if key in keys and slot.parameter.several:
            value = [*listed(keys[key]), *listed(value)]
        elif key in keys:
            raise InputError(
                f"{section.label}: {key} is given twice, by {names[key]} and {slot.name}. "
                "Clear one of them."
            )
        keys[key] = value[0] if slot.parameter.several and _is_one(value) else value
        names[key] = slot.name
    return keys


def _is_one(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 1 and not isinstance(value[0], dict)


def _value(call: Call, slot: Slot) -> Any:
    parameter, name, raw = slot.parameter, slot.name, call.parameters[slot.name]
    if slot.kind is Takes.LAYER:
        return call.source(name)
    if slot.kind is Takes.YES_NO:
        answer = call.read("Boolean", name)
        return None if answer == bool(parameter.default) else answer
    if slot.kind is Takes.RASTER:
        if (layer := call.read("RasterLayer", name)) is None:
            raise InputError(call.algorithm.invalidRasterError(call.parameters, name))
        return raster_file(layer)
    if slot.kind is Takes.ROWS:
        return _rows(slot, call.read("Matrix", name))
    if slot.kind is Takes.TABLE:
        return Path(call.read("File", name)).absolute().as_posix()
    # QGIS puts a default in place of a number or a choice that it cannot read. The engine refuses.
    if slot.kind is Takes.NUMBER:
        return raw if isinstance(raw, int | float) else _number(slot, call.read("String", name))
    if isinstance(raw, list):
        return [str(item) for item in raw] if parameter.several else str(raw[0])
    text = call.read("String", name)
    if parameter.several and text:
        return [item.strip() for item in text.split(";" if slot.kind is Takes.FIELD else ",")]
    return text


def _number(slot: Slot, text: str) -> float | None:
    try:
        return float(text) if text else None
    except ValueError:
        raise InputError(f'{slot.name} is "{text}". Give a number.') from None


def _rows(slot: Slot, cells: list[Any]) -> list[dict[str, Any]]:
    columns = slot.parameter.columns
    texts = ["" if str(cell) in ("None", "NULL") else text_of(cell).strip() for cell in cells]
    if any(texts) and len(texts) % len(columns):
        keys = ", ".join(column.key for column in columns)
        raise InputError(f"{slot.name} has {len(texts)} values. Give {keys} for every row.")
    rows = [
        {c.key: typed_value(c, t) for c, t in zip(columns, texts[first:], strict=False) if t}
        for first in range(0, len(texts), len(columns))
    ]
    return [row for row in rows if row]
