"""buildings.xlsx: the schedule, worst first, and the tables that go with it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ..damage.screening import SPECIAL_CASES
from ..palette import CATEGORY_COLOURS, CLASH_COLOUR, UNCLASSIFIED_COLOUR
from ..progress import Progress
from ..results import Results
from ..writers.summary import GREENFIELD
from .findings import flag_meanings
from .ranking import worst_first
from .spreadsheet import Column, Sheet, write_spreadsheet
from .text import scenario_of

# What decides the next step comes first. The input's own fields come last.
_LEADING = ("bldg_id", "category", "damage", "phase", "flags", "special", "strain_pct", "s_max_mm")
_CATEGORIES = ("category", "worst_cat", "dev_cat", "pass_cat")
_FORMATS = {
    "contour_mm": "General",
    "vl_pct": "0.000",
    "_pct": "0.0000",
    "_mm": "0.0",
    "_m": "0.00",
    "dev_strain": "0.0000",
    "_mm_s": "0.000",
    "": "0.00",
}
_OTHER_SHEETS = {"scenarios": "Scenarios", "allowable_vl": "Allowable volume loss"}
_BLANK = "An empty result could not be worked out, or does not apply: it is not zero."


def write_workbook(path: Path, results: Results, progress: Progress) -> None:
    title = ". ".join(filter(None, [results.summary["title"], scenario_of(results)]))
    caveat = f"{GREENFIELD} {_BLANK}" if results.assessment else _BLANK
    order = worst_first(results)
    sheets = [Sheet("Buildings", title, caveat, list(_building_columns(results, order)))]
    for name, heading in _OTHER_SHEETS.items():
        if name in results.layers:
            fields = results.layers[name].fields
            if name == "scenarios":
                rank = dict(
                    zip(results.building_fields["bldg_id"][order], range(len(order)), strict=True)
                )
                fields = fields.iloc[
                    np.argsort(fields["building"].map(rank).to_numpy(), kind="stable")
                ]
            columns = [_result_column(results, str(key), fields[key]) for key in fields]
            sheets.append(Sheet(heading, title, caveat, columns))
    notes = pd.DataFrame(_notes(results), columns=["Subject", "Note"], dtype=object)
    columns = [Column(key, notes[key], wraps=key == "Note") for key in notes]
    write_spreadsheet(path, [*sheets, Sheet("Notes", title, caveat, columns)], progress)


def _building_columns(results: Results, order: np.ndarray) -> Iterator[Column]:
    fields = results.layers["buildings"].fields.iloc[order]
    ours = [*results.building_fields, "flags"]
    for name in dict.fromkeys([*(name for name in _LEADING if name in ours), *ours]):
        values = fields[name]
        if name == "damage":
            # Said in words, so that a filter or a glance does not pass over an empty cell.
            unknown = np.where(results.building_flags["clash"][order], "Clash", "Not classified")
            values = values.astype(object).where(values.notna(), unknown)
        yield _result_column(results, name, values)
    for name in fields:
        if name not in ours:
            values = fields[name]
            if values.dtype == np.float32:  # or 12.13 would read as 12.13000011
                values = pd.Series(values.to_numpy().astype(str).astype(float))
            yield Column(name, values, is_input=True)


def _result_column(results: Results, name: str, values: pd.Series) -> Column:
    number_format = "General"
    if values.dtype.kind == "f":
        number_format = next(code for ending, code in _FORMATS.items() if name.endswith(ending))
    colours: dict[object, str] = {}
    if name in _CATEGORIES:
        colours = dict(enumerate(CATEGORY_COLOURS[1:], 1))
    elif name == "damage":
        colours = {"Clash": CLASH_COLOUR, "Not classified": UNCLASSIFIED_COLOUR}
    return Column(results.labels.get(name, name), values, number_format, colours)


def _notes(results: Results) -> Iterator[tuple[str, str]]:
    summary = results.summary
    yield "Made by", f"{summary['program']} {summary['version']}, {summary['created']}"
    yield "Columns", "Results have dark headings. The input's own fields follow, as they were."
    if results.assessment:
        yield "Order", "Clashes, then buildings with no category, then by category and strain."
        for letter, case in SPECIAL_CASES.items():
            yield f"Special case {letter}", case
    for flag, _, meaning in flag_meanings(results):
        yield f"Flag {flag}", meaning
    for warning in results.summary["warnings"]:
        yield "Warning", warning
