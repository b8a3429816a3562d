"""Rows of an xlsx sheet, holding the values that the user sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from ..messages import InputError, suggest
from ..parsing.values import Percentage
from .delimited import MAX_CELLS, too_many_cells
from .headers import HEADER_ROWS, Row, cell_text, find_header

MAX_UNZIPPED_MB = 200
_LAST_ROW = 1_048_576
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def read_workbook(
    data: bytes, name: str, sheet: str | None, expect: Sequence[str]
) -> tuple[list[Row], str]:
    """The rows that are not empty, and the sheet's name if the workbook has several."""
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            f"{name}: reading a workbook needs openpyxl. Install it, or save the sheet as CSV."
        ) from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not used
            _check_archive(archive, name)
            stored, typed = (
                openpyxl.load_workbook(
                    io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False
                )
                for data_only in (True, False)
            )
            title = _choose_sheet(stored, name, sheet, expect)
            # Programs that cannot calculate store 0 for each formula, and ask Excel to mend it.
            stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
            rows = list(_rows(stored[title], name))
            _check_formulas(stored[title], typed[title], name, stale)
            _fill_merged(rows, archive.read(stored[title]._worksheet_path))
            return rows, title if len(stored.worksheets) > 1 else ""
    except InputError:
        raise
    except Exception as error:  # a damaged file can make openpyxl raise nearly anything
        raise InputError(
            f"{name} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from error


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    size_mb = sum(part.file_size for part in archive.infolist()) / 1e6
    if size_mb > MAX_UNZIPPED_MB:
        raise InputError(
            f"{name} unzips to {size_mb:,.0f} MB, over the limit of {MAX_UNZIPPED_MB} MB. "
            "Copy the table into a workbook of its own."
        )
    for part in archive.namelist():
        if part.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(part).replace(
            b"\x00", b""
        ):
            raise InputError(f"{name} defines XML entities. Save it again as xlsx or CSV.")


def _choose_sheet(book: Any, name: str, wanted: str | None, expect: Sequence[str]) -> str:
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if wanted is not None:
        for title in titles:
            if title.strip().casefold() == wanted.strip().casefold():
                return title
        raise InputError(f'{name} has no sheet "{wanted}". {suggest(wanted, titles)}')
    visible = [title for title in titles if book[title].sheet_state == "visible"] or titles
    if len(visible) == 1:
        return visible[0]
    fitting = [
        title
        for title in visible
        if find_header(list(islice(_rows(book[title], name), HEADER_ROWS)), expect)
    ]
    if len(fitting) == 1:
        return fitting[0]
    problem = "several sheets that could be meant" if fitting else "no sheet with the columns"
    raise InputError(
        f"{name} has {problem} ({', '.join(expect)}): {', '.join(fitting or visible)}. "
        f'Name one, as in "{name}|layername={(fitting or visible)[0]}".'
    )


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers state them wrongly, which would lose rows
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        count += len(cells)
        if count > MAX_CELLS or number > _LAST_ROW:
            raise too_many_cells(name)
        values = [_shown(cell) for cell in cells]
        if any(cell_text(value) for value in values):
            yield number, values


def _shown(cell: Any) -> object:
    value = cell.value
    if type(value) in (int, float) and "%" in _FORMAT_LITERALS.sub("", cell.number_format or ""):
        return Percentage(f"{value * 100:.15g}")
    return value


def _check_formulas(stored: Any, typed: Any, name: str, stale: bool) -> None:
    """A formula that was never calculated would otherwise read as an empty cell, or as zero."""
    typed.reset_dimensions()
    formulas = {
        (cell.row, cell.column): cell.coordinate
        for row in typed.iter_rows()
        for cell in row
        if cell.data_type == "f"
    }
    if not formulas:
        return
    for number, row in enumerate(stored.iter_rows(), start=1):
        for column, cell in enumerate(row, start=1):
            empty = cell.value is None and cell.data_type != "str"  # "str": a stored ""
            if (number, column) in formulas and (empty or (stale and cell.value == 0)):
                raise InputError(
                    f"{name}, row {number}: cell {formulas[number, column]} has a formula with "
                    "no stored value. Open the workbook in a spreadsheet, recalculate and save it."
                )


def _fill_merged(rows: list[Row], sheet_xml: bytes) -> None:
    """A number merged down over several rows belongs to each, though only the first stores it."""
    from openpyxl.utils import column_index_from_string

    places = {number: place for place, (number, _) in enumerate(rows)}
    for letters, top, bottom in _MERGED.findall(sheet_xml):
        if int(top) not in places:
            continue
        column, first = column_index_from_string(letters.decode()) - 1, places[int(top)]
        value = next(iter(rows[first][1][column:]), None)
        if not cell_text(value).lstrip("+-.")[:1].isdigit():
            continue
        for place in range(first + 1, len(rows)):
            number, cells = rows[place]
            filled = [*cells, *[None] * (column + 1 - len(cells))]
            if number > int(bottom) or filled[column] is not None:
                break
            filled[column] = value
            rows[place] = number, filled
