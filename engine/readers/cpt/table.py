"""Soundings in a table with lines above its header: CSV, USGS text, or a sheet of a workbook."""

from collections.abc import Sequence
from dataclasses import replace

from ...messages import InputError
from ...parsing.values import decimal_marks
from ..delimited import SPACES, read_delimited
from ..headers import HEADER_ROWS, Row, cell_text, units_in_row
from .labels import EXPECTED, column_of, fact_of, facts_in, name_and_unit, starts_as_number
from .record import Column, Fact, Record


def read_text(text: str, source: str) -> list[Record]:
    rows, separator = read_delimited(text, source, EXPECTED)
    return records_in(rows, source, separator)


def header_place(rows: Sequence[Row]) -> int | None:
    """The first row that names both a depth and a cone resistance."""
    for place, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        keys = {found[0] for cell in cells[:200] if cell and (found := column_of(cell))}
        if "depth" in keys and keys & {"qc", "qt"}:
            return place
    return None


def no_header(source: str) -> InputError:
    return InputError(
        f"{source} has no header row that names a depth and a cone resistance. "
        "Head the columns like this: Depth (m), qc (MPa), fs (kPa), u2 (kPa)."
    )


def records_in(rows: list[Row], source: str, separator: str = "") -> list[Record]:
    """One record, or one for each name in a column that names soundings."""
    place = header_place(rows)
    if place is None:
        raise no_header(source)
    header, body = rows[place][1], rows[place + 1 :]
    units = _units(header, body[0][1] if body else (), source, separator)
    places = _places(rows[place], units, source)
    if body and units_in_row(body[0][1]):
        body = body[1:]
    end = len(body)
    while end and _is_footer(body[end - 1], places):
        end -= 1
    if not end:
        raise InputError(f"{source} has a header but no readings under it. Add the values.")
    body, around = body[:end], rows[:place] + body[end:]
    if separator == SPACES:
        around = [(number, [" ".join(map(str, cells))]) for number, cells in around]
    facts = list(facts_in(around, source))
    if not separator:  # a sheet may have its labels beside the readings
        last = max(places.values()) + 1
        beside = [(number, cells[last:]) for number, cells in rows[place : place + HEADER_ROWS]]
        facts += facts_in(beside[1:], source)
    fact_columns = {column: key for column, cell in enumerate(header) if (key := fact_of(cell))}
    name_column = places.pop("name", None)
    mark = _decimal_mark(body, list(places.values()))

    def record(name: str, own: list[Row]) -> Record:
        columns = {
            key: Column(cell_text(header[at]), units[at], [_cell(row, at) for row in own])
            for key, at in places.items()
        }
        stated = _facts_in_columns(own, fact_columns, units, source)
        general = [fact for fact in facts if all(fact.key != other.key for other in stated)]
        made = Record(name, source, [number for number, _ in own], columns, stated + general)
        return replace(made, decimal_mark=mark, fault=_slipped(own, header, source, separator))

    return [record(name, own) for name, own in _by_name(body, name_column).items()]


def _cell(row: Row, column: int) -> object:
    return row[1][column] if column < len(row[1]) else None


def _is_footer(row: Row, places: dict[str, int]) -> bool:
    """Whether a row under the readings is a note, or a label with its value."""
    if fact_of(cell_text(_cell(row, places["depth"])).partition(":")[0]):
        return True
    return not any(starts_as_number(_cell(row, at)) for key, at in places.items() if key != "name")


def _places(header: Row, units: list[str], source: str) -> dict[str, int]:
    found = sorted(
        (*named, column) for column, cell in enumerate(header[1]) if (named := column_of(cell))
    )
    places: dict[str, int] = {}
    for key, _, column in found:
        chosen = places.setdefault(key, column)
        first, second = ((name_and_unit(header[1][at])[0], units[at]) for at in (chosen, column))
        # The same quantity in two units is harmless. The same heading twice is two soundings.
        if chosen != column and first == second:
            heading = cell_text(header[1][chosen])
            raise InputError(
                f'{source}, row {header[0]}: two columns are headed "{heading}". Keep '
                'one, or put soundings one under another, with a column "sounding" to name them.'
            )
    return places


def _units(
    header: Sequence[object], below: Sequence[object], source: str, separator: str
) -> list[str]:
    if separator == SPACES:  # "[m] [MPa]" was split as a name and its unit
        below = " ".join(map(str, below)).split()
    under = units_in_row(below) or []
    if separator == SPACES and under and len(under) != len(header):
        raise InputError(f"{source}: some columns have no unit under them. Write - for those.")
    units = []
    for column, cell in enumerate(header):
        own = name_and_unit(cell)[1]
        other = under[column].strip("-") if column < len(under) else ""
        if own and other and own.lower() != other.lower() and column_of(cell):
            raise InputError(
                f'{source}: column "{cell_text(cell)}" is in both {own} and {other}. Keep one.'
            )
        units.append(own or other)
    return units


def _decimal_mark(body: list[Row], columns: list[int]) -> str:
    cells = (_cell(row, column) for row in body[:1000] for column in columns)
    marks = decimal_marks(cell for cell in cells if isinstance(cell, str))
    return marks.pop() if len(marks) == 1 else ""


def _by_name(body: list[Row], column: int | None) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in body:
        if column is not None:
            name = cell_text(_cell(row, column)) or name  # it may be on the first row only
        groups.setdefault(name, []).append(row)
    # A different name on every row is a row number.
    return {"": body} if len(groups) == len(body) else groups


def _facts_in_columns(
    rows: list[Row], columns: dict[int, str], units: list[str], source: str
) -> list[Fact]:
    facts = []
    for column, key in columns.items():
        values = {_cell(row, column): row[0] for row in reversed(rows)}
        stated = [(row, value) for value, row in values.items() if cell_text(value)]
        # A position may wander with the cone's tilt, so the top one is taken. The rest must agree.
        count = 2 if key in ("water", "predrill", "area_ratio") else 1
        for row, value in sorted(stated, key=lambda pair: pair[0])[:count]:
            facts.append(Fact(key, value, units[column], f"{source}, row {row}"))
    return facts


def _slipped(rows: list[Row], header: Sequence[object], source: str, separator: str) -> str:
    """The message for a row whose cells may be under the wrong headings."""
    width = len(header)
    for number, cells in rows:
        if separator == SPACES and len(cells) != width:
            return (
                f"{source}, row {number}: there are {len(cells)} cells under {width} headings. "
                "Write - in an empty cell, or save the table as CSV."
            )
        if separator and any(map(cell_text, cells[width:])):
            return (
                f"{source}, row {number}: there are more cells than headings. Head every column, "
                "and where commas separate the cells, write decimals with a point."
            )
    return ""
