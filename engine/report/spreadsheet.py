"""Tables as an Excel workbook in which text is never a formula.

openpyxl lays out each sheet. Its rows are then written straight into the file, a column at a time,
as openpyxl's own cells would take a city's buildings ten times as long, with no way to cancel.
"""

from __future__ import annotations

import html
import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from ..progress import Progress
from .text import is_null, printable

HEADER_ROW = 3
MOST_ROWS = 1_048_576 - HEADER_ROW  # Excel's limits
MOST_LETTERS = 32_767
_LARGEST_EXACT = 10**15  # Excel would round a longer identifier
_BATCH_CELLS = 40_000
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    values: pd.Series
    number_format: str = "General"
    colours: Mapping[object, str] = field(default_factory=dict)  # of the cells with these values
    is_input: bool = False
    wraps: bool = False


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    caveat: str
    columns: Sequence[Column]

    def __len__(self) -> int:
        return len(self.columns[0].values)


Styles = dict[object, int]  # by a cell's value, with None for any other


def write_spreadsheet(path: Path, sheets: Sequence[Sheet], progress: Progress) -> None:
    sheets = [part for sheet in sheets for part in _within_limit(sheet)]
    book, layout = Workbook(), io.BytesIO()
    book.remove(book.active)
    parts = {
        f"xl/worksheets/sheet{number}.xml": (sheet, _lay_out(book.create_sheet(sheet.name), sheet))
        for number, sheet in enumerate(sheets, 1)
    }
    book.save(layout)
    done, total = 0, sum(map(len, sheets))
    with (
        zipfile.ZipFile(layout) as empty,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as full,
    ):
        for name in empty.namelist():
            if name not in parts:
                full.writestr(name, empty.read(name))
                continue
            sheet, styles = parts[name]
            head, end, tail = empty.read(name).decode().partition("</sheetData>")
            head = re.sub('(?<=<dimension ref=")[^"]*', f"A1:{_last_cell(sheet)}", head, count=1)
            with full.open(name, "w") as file:
                file.write(head.encode())
                for rows in _rows(sheet, styles):
                    file.write("".join(rows).encode())
                    progress.report((done := done + len(rows)) / total)
                file.write((end + tail).encode())


def _within_limit(sheet: Sheet) -> Iterator[Sheet]:
    for number, first in enumerate(range(0, max(len(sheet), 1), MOST_ROWS), 1):
        yield replace(
            sheet,
            name=sheet.name + f" {number}" * (number > 1),
            caveat=sheet.caveat
            + " It goes on in the next sheet." * (first + MOST_ROWS < len(sheet)),
            columns=[
                replace(column, values=column.values.iloc[first : first + MOST_ROWS])
                for column in sheet.columns
            ],
        )


def _lay_out(page: Any, sheet: Sheet) -> list[Styles]:
    def write(row: int, column: int, text: str, font: Font) -> Any:
        cell = page.cell(row, column, _cell_text(text))
        cell.data_type, cell.font = "s", font
        return cell

    write(1, 1, sheet.title, _font(bold=True, size=13))
    write(2, 1, sheet.caveat, _font(italic=True))
    for number, column in enumerate(sheet.columns, 1):
        colour = "#d9dde3" if column.is_input else "#1f3552"
        cell = write(HEADER_ROW, number, column.heading, _font(colour, bold=True))
        cell.fill, cell.alignment = _fill(colour), Alignment(wrap_text=True, vertical="top")
        page.column_dimensions[get_column_letter(number)].width = _width(column)
    page.row_dimensions[HEADER_ROW].height = 64 if len(sheet.columns) > 2 else 20
    page.freeze_panes = f"B{HEADER_ROW + 1}"
    page.auto_filter.ref = f"A{HEADER_ROW}:{_last_cell(sheet)}"
    page.print_title_rows = f"1:{HEADER_ROW}"
    page.page_setup.orientation = "landscape"
    return [_styles(page, column) for column in sheet.columns]


def _styles(page: Any, column: Column) -> Styles:
    styles = {}
    for value, colour in {None: "", **column.colours}.items():
        cell = Cell(page)
        cell.number_format = column.number_format
        cell.alignment = Alignment(wrap_text=column.wraps, vertical="top")
        if colour:
            cell.fill, cell.font = _fill(colour), _font(colour)
        styles[value] = cell.style_id
    return styles


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor="FF" + colour[1:])


def _font(on: str = "#ffffff", **style: Any) -> Font:
    is_dark = sum(bytes.fromhex(on[1:])) < 430
    return Font(
        **{"name": "Calibri", "size": 11} | style, color="FFFFFFFF" if is_dark else "FF000000"
    )


def _width(column: Column) -> float:
    """Wide enough for the heading on three lines beside its filter, and for the first rows."""
    if column.wraps:
        return 120
    known = column.values.dropna().iloc[:500].tolist()
    is_fixed = column.number_format != "General"
    longest = 10 if is_fixed else max((len(str(value)) for value in known), default=0)
    longest = min(longest, 13) if column.values.dtype.kind == "f" else longest
    words = column.heading.split()
    return min(max(longest, *map(len, words), len(column.heading) / 2.6, 7) + 3, 45)


def _last_cell(sheet: Sheet) -> str:
    return f"{get_column_letter(len(sheet.columns))}{HEADER_ROW + len(sheet)}"


def _rows(sheet: Sheet, styles: Sequence[Styles]) -> Iterator[list[str]]:
    batch = max(1, _BATCH_CELLS // len(sheet.columns))
    for first in range(0, len(sheet), batch):
        top = HEADER_ROW + 1 + first
        cells = [
            _cells(get_column_letter(number), top, column.values.iloc[first : first + batch], style)
            for number, (column, style) in enumerate(zip(sheet.columns, styles, strict=True), 1)
        ]
        rows = enumerate(zip(*cells, strict=True), top)
        yield [f'<row r="{number}">{"".join(row)}</row>' for number, row in rows]


def _cells(letter: str, top: int, values: pd.Series, styles: Styles) -> list[str]:
    usual, varies = styles[None], len(styles) > 1
    return [
        f'<c r="{letter}{row}" s="{styles.get(value, usual) if varies else usual}"{content}</c>'
        if (content := _content(value))
        else ""
        for row, value in enumerate(values.tolist(), top)
    ]


def _content(value: Any) -> str:
    """A cell's type and value. A null is no cell at all."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return f' t="b"><v>{int(value)}</v>'
    if (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int) and abs(value) < _LARGEST_EXACT
    ):
        return f"><v>{value!r}</v>"
    if not (value if isinstance(value, str) else not is_null(value)):
        return ""
    text = html.escape(_cell_text(value), quote=False)
    return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _cell_text(value: object) -> str:
    text = _LIKE_AN_ESCAPE.sub("_x005F_", printable(value))
    if len(text) > MOST_LETTERS // 2:
        units = text.encode("utf-16-le")  # in which Excel counts
        if len(units) > 2 * MOST_LETTERS:
            return units[: 2 * MOST_LETTERS - 2].decode("utf-16-le", "ignore") + "…"
    return text
