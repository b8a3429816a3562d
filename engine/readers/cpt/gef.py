"""GEF-CPT-Report, the Dutch and Belgian exchange format: #KEYWORD= lines, #EOH=, then scans."""

import re

import numpy as np

from ...messages import InputError
from ...parsing.values import decimal_marks, unit_factor
from ...units import Quantity
from .record import Column, Fact, Record
from .site import site_of

# By the format's own numbers: of #COLUMNINFO, #MEASUREMENTVAR and #XYID.
_QUANTITIES = {1: "length", 2: "qc", 3: "fs", 6: "u2", 8: "tilt", 11: "depth", 13: "qt"}
_VARIABLES = {3: "area_ratio", 13: "predrill", 14: "water"}
_GRIDS = {31000: "EPSG:28992", 32000: "EPSG:31370"}

Line = tuple[int, str]


def read_gef(text: str, source: str) -> list[Record]:
    header, data = _split(text, source)
    scans = _scans(header, data)
    record = Record("", source, [number for number, _ in scans], {}, _facts(header, source))
    if decimal_marks(cell for _, cells in scans[:200] for cell in cells) == {","}:
        record.decimal_mark = ","
    described = [(number, _fields(line)) for number, line in header.get("COLUMNINFO", [])]
    stated = _integer(_first(header, "COLUMN"))
    width = stated or len(described)
    for number, cells in scans:
        if len(cells) < width or (len(cells) > width and "COLUMNTEXT" not in header):
            raise InputError(
                f"{source}, row {number}: there are {len(cells)} values, where the header gives "
                f"{width} columns. Mend or delete the row, or get the file again."
            )
    voids = {_integer(fields[0]): fields for fields in _all(header, "COLUMNVOID")}
    for number, fields in described:
        column = _integer(fields[0])
        if len(fields) < 4 or column is None or not 1 <= column <= width:
            raise InputError(
                f"{source}, row {number}: #COLUMNINFO needs a column from 1 to {width}, a unit, "
                "a name and a quantity number. Mend the row, or get the file again."
            )
        if key := _QUANTITIES.get(_integer(fields[-1]) or 0):
            void = _float(voids[column][-1]) if column in voids else None
            values = [cells[column - 1] for _, cells in scans]
            unit = fields[1].partition("(")[0].strip(" -")  # "MPa (megaPascal)"
            record.columns.setdefault(key, Column(fields[2], unit, values, void))
    promised = _integer(_first(header, "LASTSCAN"))
    if promised and promised > len(scans):
        record.remarks.append(f"The file has {len(scans)} of the {promised} rows that it declares.")
    _settle_depth(record)
    return [record]


def _split(text: str, source: str) -> tuple[dict[str, list[Line]], list[Line]]:
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text), start=1))
    header: dict[str, list[Line]] = {}
    for number, line in lines:
        keyword, _, value = line.partition("=")
        keyword = keyword.strip("# \t").upper()
        if keyword == "EOH":
            return header, lines[number:]
        header.setdefault(keyword, []).append((number, value.strip()))
    raise InputError(f"{source} has no #EOH= line, so it is cut short. Get the file again.")


def _scans(header: dict[str, list[Line]], data: list[Line]) -> list[tuple[int, list[str]]]:
    between, end = _first(header, "COLUMNSEPARATOR"), _first(header, "RECORDSEPARATOR")
    scans = []
    for number, line in data:
        for scan in line.split(end) if end else [line]:
            if scan := scan.strip().removesuffix(between):
                scans.append((number, [cell.strip() for cell in scan.split(between or None)]))
    return scans


def _facts(header: dict[str, list[Line]], source: str) -> list[Fact]:
    facts = []
    for number, line in header.get("MEASUREMENTVAR", []):
        code, value, unit, *_ = *_fields(line), "", ""
        if key := _VARIABLES.get(_integer(code) or 0):
            facts.append(
                Fact(
                    key, value, unit.partition("(")[0].strip(" -") or "m", f"{source}, row {number}"
                )
            )
    for number, line in header.get("XYID", [])[:1]:
        code, x, y, *_ = *_fields(line), "", ""
        grid = _integer(code) or 0
        crs = _GRIDS.get(grid, f"EPSG:{grid}" if grid in (28992, 31370) else f"GEF code {code}")
        values = {"x": x, "y": y, "crs": crs}
        facts += [Fact(key, value, "", f"{source}, row {number}") for key, value in values.items()]
    return facts


def _settle_depth(record: Record) -> None:
    """The file's corrected depth, else the length of rod pushed, less the effect of its tilt."""
    columns = record.columns
    if "depth" in columns and np.isfinite(record.numbers(columns["depth"], Quantity.LENGTH)).any():
        return
    if "length" not in columns:
        return
    length = columns["depth"] = columns["length"]
    factor = unit_factor(length.unit, Quantity.LENGTH)
    if "tilt" not in columns or factor is None:
        return
    length_m = np.abs(record.numbers(length, Quantity.LENGTH, factor))
    tilt = np.nan_to_num(record.numbers(columns["tilt"], Quantity.NUMBER))
    pushed = np.flatnonzero(length_m >= site_of(record, 1.0).predrill_m)
    lost_m = np.diff(length_m[pushed]) * (1 - np.cos(np.radians(tilt[pushed[1:]])))
    length_m[pushed[1:]] -= np.cumsum(lost_m)
    columns["depth"] = Column(length.header, "m", length_m.tolist())


def _fields(line: str) -> list[str]:
    return [field.strip() for field in line.split(",")]


def _all(header: dict[str, list[Line]], keyword: str) -> list[list[str]]:
    return [_fields(line) for _, line in header.get(keyword, [])]


def _first(header: dict[str, list[Line]], keyword: str) -> str:
    return header[keyword][0][1] if keyword in header else ""


def _integer(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else None


def _float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
