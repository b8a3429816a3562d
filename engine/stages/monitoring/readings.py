"""What was measured at each point, in mm, positive down."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...arrays import FloatArray
from ...messages import InputError
from ...parsing.values import to_numbers, unit_factor
from ...progress import Progress
from ...readers.attributes import Attributes
from ...readers.headers import split_header
from ...units import Quantity
from .dates import chosen_date, dated_fields

LARGEST_MM = 5000  # beyond this it is a level, or a code such as -9999
_NO_READING = (999, 999.25, 999.9, 999.99)  # the codes that are small enough to pass for mm


@dataclass(frozen=True)
class Readings:
    series_mm: FloatArray  # a row for each date, up to the one compared; NaN where not read
    dates: tuple[date, ...] = ()  # none where there is one value to a point

    @property
    def settlement_mm(self) -> FloatArray:
        return self.series_mm[-1]


def read_readings(fields: Attributes, progress: Progress) -> Readings | None:
    """None where the study has only places."""
    inputs, settings = fields.inputs, fields.settings
    if settings["to_mm"] == 0:
        raise settings.error("to_mm is 0. Give 1 for mm, positive down, or -1000 for metres, up.")
    if "series" in settings:
        return _series(fields, progress)
    inputs.warn_unused(settings, ("date", "baseline"), "there is no series")
    if field := fields.field("measured"):
        return Readings(_checked(fields, field, _column_mm(fields, field))[None])
    inputs.warn_unused(settings, ("to_mm",), "neither measured nor series is given")
    return None


def _series(fields: Attributes, progress: Progress) -> Readings:
    settings, layer = fields.settings, fields.layer
    by_date = dated_fields(settings, [str(field) for field in layer.attributes], layer.name)
    last = chosen_date(settings, "date", list(by_date)) or max(by_date)
    baseline = chosen_date(settings, "baseline", list(by_date))
    if baseline and baseline >= last:
        raise settings.error(
            f"baseline is {baseline}, which is not before {last}, the date to compare. "
            "Give an earlier baseline."
        )
    fields.inputs.record(settings, "date", last.isoformat())
    zero_mm = _column_mm(fields, by_date[baseline]) if baseline else 0.0
    days = tuple(day for day in by_date if (baseline or day) <= day <= last)
    rows = []
    for field in (by_date[day] for day in days):
        progress.check()
        rows.append(_checked(fields, field, _column_mm(fields, field) - zero_mm))
    return Readings(np.array(rows), days)


def _column_mm(fields: Attributes, field: str) -> FloatArray:
    """to_mm applies to the numbers as written, so a header's unit is not counted twice."""
    layer, table, to_mm = fields.layer, fields.layer.table, fields.settings["to_mm"]
    column = table.columns[table.headers.index(field)] if table is not None else ""
    if table is not None and to_mm is None:
        return table.numbers(column, Quantity.MOVEMENT)
    unit = table.unit(column) if table is not None else _unit_in_name(field)
    stated_mm = unit_factor(unit, Quantity.MOVEMENT)
    # A radar's slant makes the factor up to twice the unit's.
    if stated_mm and to_mm and not 0.99 <= abs(to_mm) / stated_mm <= 2:
        raise fields.settings.error(
            f'to_mm is {to_mm:g}, but the field "{field}" of {layer.name} says that it is in '
            f"{unit}. Give {np.sign(to_mm) * stated_mm:g}, or correct the field's name."
        )
    factor = to_mm or stated_mm or 1.0
    if table is not None:
        bare = replace(table, units=[""] * len(table.units), metres_per_unit=abs(factor) / 1000)
        return np.sign(factor) * 1000 * bare.numbers(column, Quantity.LENGTH)
    return np.sign(factor) * to_numbers(
        layer.attributes[field].to_numpy(),
        Quantity.MOVEMENT,
        lambda index: f'{layer.where(index)}, field "{field}"',
        abs(factor),
    )


def _unit_in_name(field: str) -> str:
    """Not "_in", which is how an input's field is kept beside a result of the same name."""
    name, in_brackets = split_header(field)
    stem, _, ending = name.rpartition("_")
    return in_brackets or (ending if stem and ending in ("mm", "cm", "m", "ft") else "")


def _checked(fields: Attributes, field: str, values_mm: FloatArray) -> FloatArray:
    size_mm = np.abs(values_mm)
    if (absurd := (size_mm > LARGEST_MM) | np.isin(size_mm, _NO_READING)).any():
        raise InputError(
            f'{fields.layer.where(absurd.argmax())}, field "{field}": the reading comes to '
            f"{values_mm[absurd][0]:,.0f} mm. Leave a missing reading empty, check to_mm, and "
            "give a baseline if the readings are levels."
        )
    return values_mm + 0.0  # no negative zero
