"""Rows of a CSV, TSV or text table, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ..messages import InputError
from .headers import HEADER_ROWS, Row, find_header, has_number, units_in_row

MAX_CELLS = 10_000_000
SPACES = " "
# In order of trust: a comma may be a decimal mark, or part of a header.
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
# Between spaces, a unit in brackets stays with the name before it.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]{0,40}[)\]])?)')


def _split(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator != SPACES:
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    return ([quoted or word for quoted, word in _WORD.findall(line)] for line in lines)


def _rows(text: str, separator: str, name: str, strict: bool) -> Iterator[Row]:
    number = count = 0
    try:
        for number, cells in enumerate(_split(text, separator, strict), start=1):
            count += len(cells) + 1
            if count > MAX_CELLS:
                raise too_many_cells(name)
            if "".join(cells).strip():
                yield number, cells
    except csv.Error:
        if strict:
            raise InputError(
                f"{name}, row {number + 1}: a quotation mark is out of place or never closed, or "
                "a cell is far too long. Mend that row, or save the table again as CSV."
            ) from None


def too_many_cells(name: str) -> InputError:
    return InputError(
        f"{name} has over {MAX_CELLS:,} cells, which is the limit. "
        "Delete the rows and columns that are not needed."
    )


def _separator(text: str, name: str, expect: Sequence[str]) -> str:
    """The separator that makes a header of the expected names appear."""

    def merit(separator: str) -> tuple[bool, int]:
        rows = list(islice(_rows(text[:1_000_000], separator, name, False), HEADER_ROWS))
        header = find_header(rows, expect)
        if header is None:
            return False, -1
        place, matches = header
        width = len(rows[place][1])
        if separator == SPACES:  # any title splits at spaces, so ask for numbers to match
            below = [row for _, row in rows[place + 1 : place + 3] if not units_in_row(row)]
            if not (below and len(below[0]) == width and has_number(below[0])):
                return False, -1
        return width > 1, matches

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits, key=lambda separator: merits[separator])
    if not merits[best][0] and merit(SPACES) > merits[best]:
        return SPACES
    if merits[best][1] < 0:  # no header: split as well as possible, for the message
        return max(_SEPARATORS, key=text[:10_000].count)
    return best


def read_delimited(text: str, name: str, expect: Sequence[str]) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator."""
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text, name, expect)
    return list(_rows(text, separator, name, True)), separator
