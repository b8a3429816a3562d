"""The `where` filter: one SQL dialect for every format, which can do nothing but filter."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd

from ..messages import InputError, suggest
from ..parsing.values import to_numbers
from ..units import Quantity
from .layer import Layer

_FUNCTIONS = {
    *("abs", "coalesce", "glob", "ifnull", "instr", "length", "like", "lower", "ltrim"),
    *("max", "min", "nullif", "round", "rtrim", "substr", "trim", "upper"),
}
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|\w+|--|/\*|\S""")
_STATEMENTS = {"select", "union", "intersect", "except", "with", "values", ";", "--", "/*"}


def filtered(layer: Layer, where: str) -> Layer:
    """The features that pass. It runs on a copy of the attributes in memory, never on the file."""
    columns = {str(name).lower(): layer.attributes[name] for name in layer.attributes}
    columns.setdefault("fid", pd.Series(layer.ids))
    try:
        expression, used = _checked(where, [*map(str, layer.attributes), "fid"])
        for name in _ranked(where) & set(used):
            columns[name] = _as_numbers(name, columns[name])
        passed = _evaluate(expression, {name: columns[name] for name in used}, len(layer))
    except (sqlite3.Error, ValueError, OverflowError) as error:
        cause = str(error).rstrip(".")
        if unknown := re.match(r"no such column: (.*)", cause):
            cure = suggest(unknown[1], map(str, layer.attributes))
            cause = f"there is no field {unknown[1]}. {cure} Text goes in single quotes"
        raise InputError(
            f'{layer.name}: where = "{where}" cannot be used: {cause}. '
            "Write one test of the fields, such as railway = 'subway'."
        ) from None
    if not passed.any():
        raise InputError(
            f'{layer.name}: no feature passes where = "{where}". '
            "Check its spelling and letter case against the layer's values."
        )
    return layer[passed]


def _checked(where: str, fields: list[str]) -> tuple[str, list[str]]:
    known, used, depth = {name.lower() for name in fields}, set(), 0
    for token in _TOKEN.findall(where):
        depth += (token == "(") - (token == ")")  # nosec B105
        name = token.lower()
        if depth < 0 or name in _STATEMENTS:
            raise ValueError(f"a filter cannot hold {token}")
        if name.startswith('"'):
            name = name[1:-1].replace('""', '"')
            if name not in known:  # SQLite would take it for text, and match nothing
                raise ValueError(f"no such column: {token[1:-1]}")
        if name in known:
            used.add(name)

    def for_sqlite(token: re.Match[str]) -> str:
        # SQLite has no ILIKE, and folds the letter case only of ASCII names.
        name = token[0].lower()
        return "LIKE" if name == "ilike" else name if name.strip('"') in known else token[0]

    return _TOKEN.sub(for_sqlite, where), sorted(used)


def _ranked(where: str) -> set[str]:
    """The names that are tested for being more or less than a number."""
    tokens = [t for t in _TOKEN.findall(where.lower()) if t not in ("=", "-", "+", ".", "not")]
    return {
        name.strip('"')
        for before, test, after in zip(tokens, tokens[1:], tokens[2:], strict=False)
        for name, number in ((before, after), (after, before))
        if test in ("<", ">", "between") and number[0].isdigit()
    }


def _as_numbers(name: str, cells: pd.Series) -> pd.Series:
    """As text, "10" would be less than 3."""
    if cells.dtype.kind in "biuf":
        return cells
    unreadable: list[int] = []
    numbers = to_numbers(cells.tolist(), Quantity.NUMBER, str, unreadable=unreadable)
    if unreadable:
        example = str(cells.iloc[unreadable[0]])[:40]
        raise ValueError(f'{name} holds text such as "{example}", which is not a plain number')
    return pd.Series(numbers)


def _evaluate(expression: str, columns: dict[str, pd.Series], count: int) -> np.ndarray:
    declared = ['"row number"'] + [
        '"{}" {}'.format(
            name.replace('"', '""'), "NUMERIC" if cells.dtype.kind in "biuf" else "TEXT"
        )
        for name, cells in columns.items()
    ]
    cells = [[_plain(cell) for cell in column.tolist()] for column in columns.values()]
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE features ({', '.join(declared)})")
        slots = ", ".join("?" * len(declared))
        rows = zip(range(count), *cells, strict=True)
        database.executemany(f"INSERT INTO features VALUES ({slots})", rows)  # nosec B608
        database.set_authorizer(_only_reading)
        query = f'SELECT "row number" FROM features WHERE ({expression})'  # nosec B608
        return np.isin(np.arange(count), [row for (row,) in database.execute(query)])


def _plain(cell: object) -> object:
    if isinstance(cell, str | int | float | bytes):
        return cell
    return None if cell is None or cell is pd.NA or cell is pd.NaT else str(cell)


def _only_reading(action: int, _: str | None, function: str | None, *__: str | None) -> int:
    allowed = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ) or (
        action == sqlite3.SQLITE_FUNCTION and function in _FUNCTIONS
    )
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY
