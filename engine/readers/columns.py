"""A table's columns as checked numbers, and as a curve against one of them."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError, Notes
from ..study.parameter import Parameter
from .attributes import check_values
from .headers import cell_text
from .tables import Table

_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,+ ]*\D{0,8}")  # with or without a unit


def checked_column(
    table: Table, column: str, parameter: Parameter, notes: Notes, required: bool = False
) -> FloatArray:
    values = table.numbers(column, parameter.quantity, required=required)
    return check_values(parameter, values, table.where, notes)


def in_order(table: Table, at: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The rows that have a value, by rising `at`. A row may be repeated, but not contradicted."""
    rows = np.flatnonzero(~np.isnan(values))
    rows = rows[np.argsort(at[rows], kind="stable")]
    repeated = np.diff(at[rows], prepend=-np.inf) == 0
    contradicts = repeated & (np.diff(values[rows], prepend=0) != 0)
    if contradicts.any():
        second = int(contradicts.argmax())
        raise InputError(
            f"{table.where(rows[second])}: gives another value at the same place as row "
            f"{table.row_numbers[rows[second - 1]]}. Delete one, or move it a little."
        )
    return at[rows[~repeated]], values[rows[~repeated]]


def warn_of_unused(table: Table, used: Iterable[str | None], known: str, notes: Notes) -> None:
    """A misspelt header would otherwise lose its numbers without a word."""
    taken = set(used)
    for column, header, cells in zip(table.columns, table.headers, table.values, strict=True):
        if column not in taken and any(_NUMERIC.fullmatch(cell_text(cell)) for cell in cells):
            notes.warn(
                f'{table.name}: the column "{header}" is not used. If it should be, rename it: '
                f"the table takes {known}."
            )
