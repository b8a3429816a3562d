"""A table from a CSV, TSV, text or xlsx file: columns found by name, in the engine's units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError, Notes, counted
from ..parsing.text import decode, read_bytes
from ..parsing.unit_names import is_unit, stated_factor, unit_advice, unit_factor
from ..parsing.values import decimal_marks, to_numbers
from ..units import Quantity
from .delimited import MAX_CELLS, SPACES, read_delimited, too_many_cells
from .headers import (
    Row,
    cell_text,
    find_header,
    spelling,
    split_header,
    split_suffix,
    units_in_row,
)
from .workbook import read_workbook

MAX_FILE_MB = 100
_PLAIN_NUMBER = re.compile(r"\s*[-+−]?[\d.,]+\s*%?")
_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, eq=False)
class Table:
    """The named columns of a table, with its rows in file order."""

    name: str
    columns: list[str]  # in lower case with underscores, without a unit in brackets
    headers: list[str]  # as written
    units: list[str]
    row_numbers: list[int] = field(repr=False)
    values: list[list[object]] = field(repr=False)  # a list for each column
    metres_per_unit: float = 1.0

    def __len__(self) -> int:
        return len(self.row_numbers)

    def where(self, i: int) -> str:
        return f"{self.name}, row {self.row_numbers[i]}"

    def find(self, *names: str) -> str | None:
        """The column for the first of these names that has one. "depth" finds "depth_m" too."""
        for name in names:
            if name in self.columns:
                return name
            wanted = split_header(name)[0]
            matches = [column for column in self.columns if spelling(column) == spelling(wanted)]
            matches = matches or [
                column for column in self.columns if self._same_but_for_unit(column, wanted)
            ]
            if len(matches) > 1:
                raise InputError(
                    f"{self.name}: {' and '.join(map(self._header, matches))} could each be "
                    f"{name}. Rename or delete all but one."
                )
            if matches:
                return matches[0]
        return None

    def require(self, *names: str) -> str:
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"{self.name} has no column named {' or '.join(names)}. Its columns are: "
                f"{_listed(self.headers)}. Add the column, or rename one."
            )
        return column

    def cells(self, column: str) -> list[object]:
        return list(self.values[self._place(column)])

    def unit(self, column: str) -> str:
        return self.units[self._place(column)]

    def numbers(self, column: str, quantity: Quantity, *, required: bool = False) -> FloatArray:
        """A column in the engine's unit for the quantity, NaN where it is empty."""
        header = self._header(column)
        bare_factor = self.metres_per_unit if quantity.is_length else 1.0
        if unit := self.unit(column):
            factor = stated_factor(unit, quantity, bare_factor)
            if factor is None:
                raise InputError(
                    f'{self.name}: column {header} has the unit "{unit}", which does not fit '
                    f"here. {unit_advice(quantity)} Only a unit belongs in a header's brackets."
                )
            bare_factor = factor
        values = to_numbers(
            self.values[self._place(column)],
            quantity,
            lambda i: f"{self.where(i)}, column {header}",
            bare_factor,
            decimal_mark=self._decimal_mark,
        )
        if required and np.isnan(values).any():
            first = int(np.isnan(values).argmax())
            raise InputError(
                f"{self.where(first)}: {header} is empty. Give it a value, or delete the row."
            )
        return values

    def _place(self, column: str) -> int:
        return self.columns.index(self.require(column))

    def _header(self, column: str) -> str:
        return f'"{self.headers[self._place(column)]}"'

    def _same_but_for_unit(self, column: str, wanted: str) -> bool:
        stem = spelling(split_suffix(column)[0])
        wanted_stem, wanted_unit = split_suffix(wanted)
        # "settlement_mm" finds "Settlement (m)", but not a "settlement" of unknown unit.
        return stem == spelling(wanted) or bool(
            wanted_unit and stem == spelling(wanted_stem) and self.unit(column)
        )

    @cached_property
    def _decimal_mark(self) -> str:
        """The mark that the table's first rows show, if they show just one."""
        texts = {cell for cells in self.values for cell in cells[:1000] if isinstance(cell, str)}
        marks = decimal_marks(text for text in texts if _PLAIN_NUMBER.fullmatch(text))
        return marks.pop() if len(marks) == 1 else ""


def read_table(
    source: str, notes: Notes, expect: Sequence[str], metres_per_unit: float = 1.0
) -> Table:
    """Read a file, or "book.xlsx|layername=Sheet". One of `expect` marks the header row."""
    file, _, sheet = source.partition("|layername=")
    path = Path(file)
    name, separator = path.name, ""
    data = read_bytes(path, MAX_FILE_MB, "Delete the rows and columns that are not needed.")
    if data.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise InputError(
            f"{name} is an old xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    if data.startswith(_ZIP):
        rows, title = read_workbook(data, name, sheet or None, expect)
        name = f'{name}, sheet "{title}"' if title else name
    else:
        rows, separator = read_delimited(decode(data, name), name, expect)

    header, body = _split_at_header(rows, name, expect)
    headers = [cell_text(cell) for cell in header]
    named = [place for place, text in enumerate(headers) if text]
    units_below = units_in_row(body[0][1]) if body else None
    body = [row for row in body[1 if units_below else 0 :] if not _is_comment(row, len(named))]
    if not body:
        raise InputError(f"{name} has a header but no rows under it. Add the values.")
    if len(body) * len(headers) > MAX_CELLS:
        raise too_many_cells(name)
    if separator == SPACES and units_below and len(units_below) != len(headers):
        raise InputError(f"{name}: some columns have no unit under them. Write - for those.")
    _check_widths(body, headers, name, separator, notes)
    columns, units = _names_and_units(headers, named, units_below or [], name)
    return Table(
        name,
        columns,
        [headers[place] for place in named],
        units,
        [number for number, _ in body],
        [[cells[place] if place < len(cells) else None for _, cells in body] for place in named],
        metres_per_unit,
    )


def _listed(texts: Sequence[str]) -> str:
    shown = ", ".join(" ".join(text.split())[:40] for text in texts[:30])
    return shown + (", ..." if len(texts) > 30 else "")


def _split_at_header(
    rows: list[Row], name: str, expect: Sequence[str]
) -> tuple[Sequence[object], list[Row]]:
    if not rows:
        raise InputError(f"{name} is empty. It needs a header row, and values under it.")
    header = find_header(rows, expect)
    if header is None:
        widest = max((cells for _, cells in rows[:20]), key=len)
        raise InputError(
            f"{name} has no header row with a column named {' or '.join(expect)}. It has: "
            f"{_listed([cell_text(cell) for cell in widest])}. Add a header, or rename a column."
        )
    return rows[header[0]][1], rows[header[0] + 1 :]


def _is_comment(row: Row, column_count: int) -> bool:
    first, rest = row[1][0], row[1][1:]
    return (
        isinstance(first, str)
        and first.startswith("# ")
        and column_count > 1
        and not any(map(cell_text, rest))
    )


def _check_widths(
    body: list[Row], headers: list[str], name: str, separator: str, notes: Notes
) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    width = max(place for place, text in enumerate(headers) if text) + 1
    for number, cells in body:
        if len(cells) > width and any(map(cell_text, cells[width:])):
            cure = "Give every column a header, or delete the cells beyond the last."
            if separator == ",":
                cure += " Where commas separate the cells, write decimals with a point."
            raise InputError(f"{name}, row {number}: there are more cells than headers. {cure}")
    short = [number for number, cells in body if len(cells) < width] if separator else []
    if short and separator == SPACES:
        raise InputError(
            f"{name}, row {short[0]}: there are fewer cells than headers, and spaces do not show "
            "which is missing. Write - in an empty cell, or save the table as CSV."
        )
    if short:
        notes.warn(
            f"{name} has {counted(len(short), 'row')} with fewer cells than headers, the first "
            f"at row {short[0]}. The last columns are taken as empty there: check that they are."
        )
    # A first column with no header is the row index that pandas and R write.
    for place in (place for place in range(1, width) if not headers[place]):
        if any(cell_text(cells[place]) for _, cells in body if place < len(cells)):
            notes.warn(
                f"{name}: column {place + 1} has values but no header, so it is not used. "
                "Give it a header if it is needed."
            )


def _names_and_units(
    headers: list[str], named: list[int], units_below: list[str], name: str
) -> tuple[list[str], list[str]]:
    columns: list[str] = []
    units: list[str] = []
    seen: dict[str, str] = {}
    for place in named:
        header = headers[place]
        column, in_brackets = split_header(header)
        if not column:  # the whole header is in brackets
            column, in_brackets = split_header(in_brackets)[0] or header, ""
        if spelling(column) in seen:
            raise InputError(
                f'{name}: the headers "{seen[spelling(column)]}" and "{header}" name the same '
                "column. Rename or delete one."
            )
        seen[spelling(column)] = header
        below = units_below[place] if place < len(units_below) else ""
        below = "" if below == "-" and is_unit(in_brackets) else below
        stated = [unit for unit in (in_brackets, below, split_suffix(column)[1]) if unit]
        if len({tuple(unit_factor(unit, kind) for kind in Quantity) for unit in stated}) > 1:
            raise InputError(
                f'{name}: column "{header}" is given in both {" and ".join(stated)}. Keep one.'
            )
        columns.append(column)
        units.append(stated[0] if stated else "")
    return columns, units
