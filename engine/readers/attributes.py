"""A section's per-feature keys: a number, a field that it names, or a field of its own name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..messages import InputError, Notes, counted, suggest
from ..parsing.values import to_numbers, to_yes_no
from ..study.parameter import Parameter
from ..study.settings import Settings
from .inputs import Inputs
from .layer import Layer

_SHAPEFILE_NAME_LENGTH = 10


@dataclass(frozen=True)
class Attributes:
    inputs: Inputs
    settings: Settings
    layer: Layer

    def field(self, key: str) -> str | None:
        """The field that holds a key, or None if it is a plain value or is nowhere."""
        given = self.settings.given.get(key)
        if isinstance(given, str):
            field = self._named(given)
            if field is None:
                cure = suggest(given, map(str, self.layer.attributes))
                raise self.settings.error(
                    f'{key} is "{given}", but {self.layer.name} has no such field. {cure}'
                )
            return field
        field = self._named(key) if given is None else None
        if field is None:
            return None
        twins = [
            other.key
            for other in self.settings.section.parameters
            if other.key != key and self._named(other.key) == field
        ]
        if twins:
            if field.lower() not in (str(value).lower() for value in self.settings.given.values()):
                self.inputs.notes.warn(
                    f'{self.layer.name}: the field "{field}" is not used, as it could be '
                    f"{' or '.join(sorted([key, *twins]))}. Name it in the study if it is one."
                )
            return None
        self.inputs.record(self.settings, key, field)
        return field

    def has(self, key: str) -> bool:
        return key in self.settings or self.field(key) is not None

    def given(self, key: str, unreadable: list[int] | None = None) -> FloatArray:
        """A key's value for each feature in the engine's unit, unchecked; NaN where it is empty."""
        field, quantity = self.field(key), self.settings.section[key].quantity
        if field is None:
            stated = key in self.settings
            return np.full(len(self.layer), self.settings[key] if stated else np.nan, float)
        bare_factor = self.settings.metres_per_unit if quantity.is_length else 1.0
        if (table := self.layer.table) is not None:
            column = table.columns[table.headers.index(field)]
            if table.unit(column) or unreadable is None:
                return table.numbers(column, quantity)
        cells = self.layer.attributes[field].to_numpy()
        return to_numbers(cells, quantity, self._cell(field), bare_factor, unreadable)

    def numbers(self, key: str, needed: BoolArray | bool | None = None) -> FloatArray:
        """As `given`, checked, with the default where it is empty. `needed` marks the features
        that cannot do without it; left out, that is all of them if the key is required."""
        parameter, values = self.settings.section[key], self.given(key)
        field = self.field(key)
        if field is not None:
            check_values(parameter, values, self._cell(field), self.inputs.notes, self.layer)
        if parameter.default is not None:
            return np.where(np.isnan(values), float(parameter.default), values)
        empty = np.isnan(values) & (parameter.required if needed is None else needed)
        if empty.any():
            raise self.missing(key, int(empty.argmax()))
        return values

    def missing(self, key: str, index: int) -> InputError:
        if field := self.field(key):
            return InputError(
                f'{self.layer.where(index)}: the field "{field}" is empty, and {key} has no '
                "default. Fill it in, or give a number in the study."
            )
        return self.settings.missing(key, f", and {self.layer.name} has no field of that name")

    def yes_no(self, key: str, unreadable: list[int] | None = None) -> BoolArray:
        field = self.field(key)
        if field is None:
            return np.full(len(self.layer), bool(self.settings[key]))
        return to_yes_no(self.layer.attributes[field].to_numpy(), self._cell(field), unreadable)

    def _cell(self, field: str) -> Callable[[int], str]:
        return lambda index: f'{self.layer.where(index)}, field "{field}"'

    def _named(self, name: str) -> str | None:
        fields = [str(field) for field in self.layer.attributes]
        if name in fields:
            return name
        wanted = name.strip().lower()
        for spelling in (wanted, wanted[:_SHAPEFILE_NAME_LENGTH]):
            for field in fields:
                if field.strip().lower().replace(" ", "_") in (
                    spelling,
                    spelling.replace(" ", "_"),
                ):
                    return field
        table = self.layer.table
        column = table.find(name) if table is not None else None
        return table.headers[table.columns.index(column)] if table and column else None


def check_values(
    parameter: Parameter,
    values: FloatArray,
    where: Callable[[int], str],
    notes: Notes,
    layer: Layer | None = None,
) -> FloatArray:
    """Refuse the impossible and warn of the unlikely. Empty values pass."""

    def outside(span: tuple[float, float]) -> BoolArray:
        return (values < span[0]) | (values > span[1])

    if (impossible := outside(parameter.limits)).any():
        first = int(impossible.argmax())
        raise InputError(f"{where(first)}: {parameter.impossible(float(values[first]))}")
    if (unlikely := outside(parameter.likely) & (values != 0)).any():
        first, others = int(unlikely.argmax()), int(unlikely.sum()) - 1
        text = f"{where(first)}: {parameter.unlikely(float(values[first]))}"
        text += f" The same goes for {counted(others, 'other')}." if others else ""
        notes.warn(text, layer.key if layer else "", layer.ids[unlikely] if layer else ())
    return values
