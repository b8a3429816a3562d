import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely
from report.reading import page_of, records, text, workbook

from settlement_contours.engine.progress import Progress
from settlement_contours.engine.report import spreadsheet
from settlement_contours.engine.report.spreadsheet import Column, Sheet, write_spreadsheet
from settlement_contours.engine.writers.summary import GREENFIELD
from support.studies import layer, tunnel


@pytest.fixture(scope="module")
def schedule(street):
    return workbook(street.folder)["Buildings"]


def written(tmp_path, values):
    column = Column("=A1", pd.Series(values, dtype=object))
    write_spreadsheet(tmp_path / "buildings.xlsx", [Sheet("S", "", "", [column])], Progress())
    return workbook(tmp_path)


def test_clashes_come_first_then_unknowns_then_the_most_strained(schedule):
    clash, unknown, *rest = records(schedule)
    assert (clash["Building"], clash["Damage"]) == ("=1+1", "Clash")
    assert (unknown["Building"], unknown["Damage"]) == ("lost", "Not classified")
    strains = [row["Tensile strain (%)"] for row in rest]
    assert strains == sorted(set(strains), reverse=True)
    assert len(strains) == 4


def test_each_row_holds_its_own_buildings_results_and_fields(street, schedule):
    saved = pyogrio.read_dataframe(street.folder / "results.gpkg", layer="buildings")
    by_letter = {row["category_in"]: row for row in records(schedule)}
    assert sorted(by_letter) == list("abcdef")
    for _, building in saved.iterrows():
        for name in ("s_max_mm", "slope_pct", "strain_pct", "category", "phase"):
            value = by_letter[building["category_in"]][street.labels[name]]
            assert value is None if pd.isna(building[name]) else value == building[name]
    assert by_letter["e"]["Tensile strain (%)"] is None
    assert by_letter["a"]["Tensile strain (%)"] == 0


def test_the_header_is_frozen_and_filters_every_row(street, schedule):
    assert schedule.freeze_panes == "B4"
    assert schedule.auto_filter.ref == f"A3:{schedule.cell(9, schedule.max_column).coordinate}"
    assert GREENFIELD in schedule["A2"].value
    formats = {
        head.value: cell.number_format for head, cell in zip(schedule[3], schedule[6], strict=True)
    }
    assert formats["Tensile strain (%)"] == "0.0000"
    streamed = openpyxl.load_workbook(street.folder / "buildings.xlsx", read_only=True)
    assert len(list(streamed["Buildings"].rows)) == 9
    streamed.close()


def test_no_text_becomes_a_formula(street, schedule):
    book = workbook(street.folder)
    assert not [c for sheet in book for row in sheet.rows for c in row if c.data_type == "f"]
    assert schedule["A1"].value.startswith("=2+2")
    assert {row["ref"] for row in records(schedule)} >= {"=1+1", "<b>", "$x$", "bell\ufffd"}


def test_awkward_values_survive(tmp_path):
    cases = [
        ("#N/A", "#N/A"),
        (" 007 ", " 007 "),
        ("a & b\nc\0\ud800", "a & b\nc\ufffd\ufffd"),
        (1000002148079385123, "1000002148079385123"),
        (np.int32(7), 7),
        (np.inf, "inf"),
        (False, False),
        (pd.NaT, None),
        (datetime.date(2020, 1, 31), "2020-01-31"),
    ]
    heading, *cells = written(tmp_path, [value for value, _ in cases])["S"]["A"][2:]
    assert [cell.value for cell in cells] == [expected for _, expected in cases]
    assert heading.data_type == cells[0].data_type == "s"


@pytest.mark.parametrize("letter", ["x", "\U0001f3e0"])
def test_long_text_is_cut_to_what_excel_holds(tmp_path, letter):
    value = written(tmp_path, [letter * 40_000])["S"]["A4"].value
    assert len(value.encode("utf-16-le")) == 2 * 32_767
    assert value.endswith("…")


def test_rows_beyond_excels_limit_go_on_in_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MOST_ROWS", 3)
    monkeypatch.setattr(spreadsheet, "_BATCH_CELLS", 2)
    book = written(tmp_path, range(7))
    assert book.sheetnames == ["S", "S 2", "S 3"]
    assert [row["=A1"] for sheet in book for row in records(sheet)] == list(range(7))


def test_scenarios_and_allowable_loss_have_sheets_and_a_scenario_names_itself(worked_out):
    walls = [shapely.LineString([(5, y), (25, y)]) for y in (-100, 100)]
    results = worked_out(
        title="Line",
        cell=2,
        tunnel=tunnel(((0, -200), (0, 200)), volume_loss=4.0),
        buildings={"layer": layer(walls, foundation_depth=[0, 3]), "sheets": 0},
        scenario=[{"name": "tight", "tunnel": {"volume_loss": 0.5}}],
    )
    book = workbook(results.folder)
    assert [row["Building"] for row in records(book["Scenarios"])] == [2, 1]
    starts = [row["From chainage (m)"] for row in records(book["Allowable volume loss"])]
    assert starts == sorted(starts)
    assert len(starts) == 5
    folder = results.folder / "scenarios" / "tight"
    assert workbook(folder)["Buildings"]["A1"].value == 'Line. Scenario "tight"'
    assert 'Scenario "tight"' in text(page_of(folder).find(".//header"))


def test_a_study_of_vibration_alone_is_ranked_by_it(worked_out):
    houses = [shapely.box(x, 0, x + 5, 5) for x in (60, 5, 30)]
    results = worked_out(
        tunnel=tunnel(((0, -40), (0, 40)), volume_loss=None, k=None),
        vibration={"model": "ncc-lower"},
        buildings={"layer": layer(houses)},
    )
    assert [row["Building"] for row in records(workbook(results.folder)["Buildings"])] == [2, 3, 1]
    assert "Calculation sheets" not in text(page_of(results.folder).find(".//nav"))
