"""AGS4: readings in the group SCPT, each push's cone in SCPG, and positions in LOCA."""

import csv
import math
import re
from dataclasses import dataclass, field

import numpy as np

from ...messages import InputError
from ...parsing.values import to_numbers
from ...units import Quantity
from .record import Column, Fact, Record
from .site import AREA_RATIOS

_READINGS = {
    "SCPT_DPTH": "depth",
    "SCPT_RES": "qc",
    "SCPT_FRES": "fs",
    "SCPT_PWP2": "u2",
    "SCPT_QT": "qt",
}
_POSITION = {
    "LOCA_NATE": "x",
    "LOCA_NATN": "y",
    "LOCA_GREF": "crs",
    "LOCA_LAT": "latitude",
    "LOCA_LON": "longitude",
    "LOCA_LLZ": "datum",
}
# Pushes down one hole may overlap a little. More, in the file's unit, is a second attempt.
LONGEST_OVERLAP = 0.5


@dataclass(frozen=True)
class _Row:
    number: int
    values: dict[str, str]
    units: dict[str, str]
    whole: bool  # whether it has one value for each heading

    def __getitem__(self, heading: str) -> str:
        return self.values.get(heading, "")


@dataclass
class _Hole:
    """Pushes that follow one another down."""

    first_push: str
    rows: list[_Row] = field(default_factory=list)
    end: float = -math.inf


def read_ags(text: str, source: str) -> list[Record]:
    groups = _groups(text, source)
    if not groups["SCPT"]:
        raise InputError(
            f"{source} has no cone readings (group SCPT). Ask for an export that includes them."
        )
    pushes: dict[str, dict[str, list[_Row]]] = {}
    for row in groups["SCPT"]:
        pushes.setdefault(row["LOCA_ID"], {}).setdefault(row["SCPG_TESN"], []).append(row)
    places = {row["LOCA_ID"]: row for row in groups["LOCA"]}
    cones = {(row["LOCA_ID"], row["SCPG_TESN"]): row for row in groups["SCPG"]}
    records = []
    for place, own in pushes.items():
        holes = _holes(own)
        for hole in holes:
            name = place if len(holes) == 1 else f"{place} {hole.first_push}"
            records.append(_record(name, source, hole.rows, places.get(place), cones))
    return records


def _groups(text: str, source: str) -> dict[str, list[_Row]]:
    groups: dict[str, list[_Row]] = {"LOCA": [], "SCPG": [], "SCPT": []}
    group = ""
    headings: list[str] = []
    units: dict[str, str] = {}
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if group not in groups and "GROUP" not in line[:10]:
            continue
        try:  # a line at a time, so that one stray quotation mark cannot swallow the rest
            kind, *cells = [cell.strip() for cell in next(csv.reader([line.strip()])) or [""]]
        except csv.Error:
            raise InputError(
                f"{source}, row {number} is not a row of AGS4. Export the file again."
            ) from None
        if kind == "GROUP":
            group, headings, units = "".join(cells[:1]), [], {}
        elif kind == "HEADING":
            headings = cells
        elif kind == "UNIT":
            units = dict(zip(headings, cells, strict=False))
        elif kind != "TYPE" and any(cells) and group in groups:
            values = dict(zip(headings, cells, strict=False))
            whole = kind == "DATA" and len(cells) == len(headings)
            groups[group].append(_Row(number, values, units, whole))
    return groups


def _numbers(texts: list[str]) -> list[float]:
    """NaN for what cannot be read, which is reported with the sounding that it belongs to."""
    return list(to_numbers(texts, Quantity.NUMBER, str, unreadable=[], decimal_mark="."))


def _holes(pushes: dict[str, list[_Row]]) -> list[_Hole]:
    depths = {
        name: np.array(_numbers([row["SCPT_DPTH"] for row in rows]))
        for name, rows in pushes.items()
    }
    holes: list[_Hole] = []
    for name in sorted(pushes, key=lambda name: np.fmin.reduce(depths[name], initial=math.inf)):
        depth = depths[name]
        start = np.fmin.reduce(depth, initial=math.inf)
        hole = next((hole for hole in holes[::-1] if start >= hole.end - LONGEST_OVERLAP), None)
        if hole is None:
            holes.append(hole := _Hole(name))
        # Rows of AGS4 may come in any order. Where pushes overlap, the later is in disturbed soil.
        order = np.argsort(depth, kind="stable")
        hole.rows += [pushes[name][i] for i in order if not depth[i] <= hole.end]
        hole.end = float(np.fmax.reduce(depth, initial=hole.end))
    return holes


def _record(
    name: str, source: str, rows: list[_Row], place: _Row | None, cones: dict[tuple[str, str], _Row]
) -> Record:
    record = Record(name, source, [row.number for row in rows], {})
    for heading, key in _READINGS.items():
        cells = [row[heading] for row in rows]
        if any(cells):
            record.columns[key] = Column(heading, rows[0].units.get(heading, ""), cells)
    keys = [(row["LOCA_ID"], row["SCPG_TESN"]) for row in rows]
    used = {key: cones[key] for key in keys if key in cones}

    def fact(key: str, row: _Row, heading: str) -> Fact:
        return Fact(key, row[heading], row.units.get(heading, ""), f"{source}, row {row.number}")

    if place:
        record.facts += [fact(key, place, heading) for heading, key in _POSITION.items()]
    record.facts += [fact("water", row, "SCPG_WAT") for row in used.values() if row["SCPG_WAT"]][:1]
    ratios = dict(zip(used, _numbers([row["SCPG_CAR"] for row in used.values()]), strict=True))
    sound = {key: a for key, a in ratios.items() if AREA_RATIOS[0] <= a <= AREA_RATIOS[1]}
    if len(set(sound.values())) > 1:
        by_reading = [sound.get(key, math.nan) for key in keys]
        record.columns["area_ratio"] = Column("SCPG_CAR", "", by_reading)
    else:
        record.facts += [fact("area_ratio", row, "SCPG_CAR") for row in used.values()]
    for row in (*rows, *used.values(), *([place] if place else [])):
        if not row.whole and not record.fault:
            record.fault = (
                f"{source}, row {row.number}: this is not a DATA row with one value for each "
                "heading. Mend the row, or export the file again."
            )
    return record
