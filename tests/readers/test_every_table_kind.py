"""Each kind of table, through the source that reads it."""

from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from readers.small_sites import BORE, read, table

from settlement_contours.engine.messages import InputError

TABLES = {
    "axis": [["x", "y"], [0.5, 0], [600.5, 0]],
    "profile": [["chainage", "axis_level", "ground_level"], [0, -8.5, 12], [600, -14.5, 13.5]],
    "zones": [["from", "to", "volume_loss"], [0, 250.5, 0.75], [250.5, 600, 1.5]],
    "shafts": [["x", "y", "diameter", "depth"], [100, 30.5, 12.5, 30], [400, 30, 8, 22.5]],
    "curve": [["x", "vertical"], [0, 0.15], [0.5, 0.25], [2, 0]],
    "drawdown": [["distance", "N", "SW"], [10.5, 1.25, 1.5], [200, 0.1, 0.2]],
    "thickness": [["distance", "E", "W"], [10.5, 7.3, 7.3], [200, 12.5, 5.5]],
    "oedometer": [["depth", "from", "to", "mv"], [2.45, 12.5, 25, 0.5], [2.45, 25, 50, 0.67]],
    "nodes": [["x", "y", "s"], [0, -50, 0], [600, -50, 0], [300, 90, 0], [300, 0.5, 4.5]],
}
PLACES = [(x, y) for x in range(20, 600, 70) for y in (-9, 12, 50)]


def as_csv(path, rows):
    return table(path.with_suffix(".csv"), *(",".join(map(str, row)) for row in rows))


def as_continental(path, rows):
    lines = [";".join(map(str, row)).replace(".", ",") for row in rows]
    text = "\r\n".join(["Données du tracé", "", lines[0].upper(), *lines[:0:-1], ";;", ""])
    path.with_suffix(".csv").write_bytes(text.encode("cp1252"))
    return f"{path.name}.csv"


def as_unicode_text(path, rows):
    text = "\r\n".join("\t".join(map(str, row)) for row in rows)
    path.with_suffix(".txt").write_bytes(text.encode("utf-16"))
    return f"{path.name}.txt"


def as_workbook(path, rows):
    book = openpyxl.Workbook()
    for row in [["Revision C"], [], *([None, *row] for row in rows)]:
        book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    return f"{path.name}.xlsx"


def settlement(folder, save, **changed):
    name = {kind: save(folder / kind, rows) for kind, rows in (TABLES | changed).items()}
    site = read(
        folder,
        tunnel=BORE | {"layer": name["axis"], "profile": name["profile"], "zones": name["zones"]},
        shaft={"layer": name["shafts"], "curve": name["curve"]},
        drawdown={
            "layer": name["shafts"],
            "profile": name["drawdown"],
            "thickness": name["thickness"],
            "oedometer": name["oedometer"],
            "soil": [{"thickness": 4}],
        },
        surface={"layer": name["nodes"], "value": "s", "to_mm": 1},
    )
    return site.at(*PLACES), site.warnings


@pytest.mark.parametrize("save", [as_continental, as_unicode_text, as_workbook])
def test_ordinary_tables_give_what_clean_ones_do(tmp_path, save):
    clean, _ = settlement(tmp_path, as_csv)
    header, *vertices = TABLES["axis"]
    # That form reverses the rows, and the order of a line's vertices is its direction.
    axis = [header, *(vertices[::-1] if save is as_continental else vertices)]
    found, warnings = settlement(tmp_path, save, axis=axis)
    assert found == approx(clean)
    assert warnings == ""


CELLS = st.sampled_from(["", 0, 0, 1, -1, 0.001, 0.5, 2.45, 25, 600, 1e9, "x"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", list(TABLES))
@settings(max_examples=10)
@given(changes=st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99), CELLS), max_size=3))
def test_any_cells_give_a_finite_result_or_our_own_error(tmp_path_factory, kind, changes):
    header, *rows = [list(row) for row in TABLES[kind]]
    for row, column, cell in changes:
        rows[row % len(rows)][column % len(header)] = cell
    with suppress(InputError):
        found, _ = settlement(tmp_path_factory.getbasetemp(), as_csv, **{kind: [header, *rows]})
        assert np.isfinite(found).all()
