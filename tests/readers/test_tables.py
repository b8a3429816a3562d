import contextlib
import datetime
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement_contours.engine.messages import InputError, Notes
from settlement_contours.engine.parsing.values import parse_bearing
from settlement_contours.engine.readers import tables, workbook
from settlement_contours.engine.readers.tables import read_table
from settlement_contours.engine.units import Quantity as Q
from support import shared

EXPECT = ["chainage", "axis_level"]
CLEAN = "chainage,axis_level\n18900,-12.5\n18945,-13.125\n"


def from_text(folder, text, notes=None, **options):
    path = folder / "t.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_table(str(path), notes or Notes(), EXPECT, **options)


def save_book(folder, sheets, formats=None, merge=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        if merge:
            sheet.merge_cells(merge)
    book.save(folder / "t.xlsx")
    return str(folder / "t.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("Längsschnitt\n" + CLEAN).encode("cp1252"),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", "   ", ", ")),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("level\n", "level\n-,-\n"),
        CLEAN.replace("-12.5", "－１２．５"),
        "sep=;\r\nchainage;axis_level\r\n18900;-12,5\r\n18945;-13,125\r\n",
        "Chainage\nRev 3, by A\n\n,CHAINAGE,,Axis Level,\n,18+900,,-12.5,\n,,\n,18+945,,-13.125,",
        "Chainage (km);AxisLevel [mm]\n18,9;-12500\n18,945;-13125\n",
        "Chainage (km),axis_level\n18+900,-12.5\n18+945,-13.125\n",
        "Chainage, m;Axis level, m\n18 900;-12,5\n18 945;-13,125\n",
        "chainage,axis_level\n(m),cm\n18900,-1250\n18945,-1312.5\n",
        "chainage_km,Axis level in mm\n18.9,-12500\n18.945,-13125\n",
        "Chainage (m)  Axis_level (m)\n18900  -12.5\n18945  -13.125\n",
        'chainage,axis_level\n"18,900",-12.5\n# checked\n"18,945",-13.125\n',
    ],
)
def test_ordinary_file_reads_the_same_as_a_clean_one(tmp_path, text):
    table = from_text(tmp_path, text)
    assert table.numbers(table.require("chainage"), Q.CHAINAGE) == pytest.approx([18900, 18945])
    assert table.numbers(table.require("axis_level"), Q.LENGTH) == pytest.approx([-12.5, -13.125])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n1,2", "no header row.*a, b"),
        ("chainage,axis_level\n", "no rows"),
        ("chainage,level\n1,2", "no column named axis_level.*chainage, level"),
        ("chainage,axis_level,Axis Level\n1,2,3", "same column"),
        ("chainage,axis_level_m,axis_level_ft\n1,2,3", "could each be"),
        ("chainage,axis_level\n0,12,5", "row 2: there are more cells"),
        ("chainage axis_level k\n0 1 2\n5 2", "row 3: there are fewer cells"),
        ('chainage,axis_level\n0,"1\n5,2', "row 2: a quotation mark"),
        ("chainage,axis_level (kPa)\n0,1", 'unit "kPa"'),
        ("chainage,axis_level (fathoms)\n0,1", 'unit "fathoms"'),
        ("chainage,axis_level (m)\nm,ft\n0,1", "both m and ft"),
        ("Title\n\nchainage,axis_level\n0,1\n\n5,", r"t\.csv, row 6: .* is empty"),
        ("chainage;axis_level\n0,5;1.234", "could mean"),
        (b"\xd0\xcf\x11\xe0....", "old xls"),
        (b"PK\x03\x04....", "damaged"),
    ],
)
def test_doubtful_table_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text).numbers("axis_level", Q.LENGTH, required=True)


def test_header_unit_outranks_the_studys_which_applies_only_to_lengths(tmp_path):
    table = from_text(tmp_path, "chainage,a (m),volume_loss_pct\n10,10,1", metres_per_unit=0.3048)
    assert table.numbers("chainage", Q.CHAINAGE) == pytest.approx([3.048])
    assert table.numbers("a", Q.LENGTH) == [10]
    assert table.numbers("volume_loss", Q.PERCENT) == [1]


def test_feet_are_us_feet_in_a_study_in_us_feet(tmp_path):
    table = from_text(tmp_path, "chainage,x (ft)\n0,3937000", metres_per_unit=1200 / 3937)
    assert table.numbers("x", Q.LENGTH) == pytest.approx([1_200_000], abs=1e-3)


def test_bearings_and_dates_survive_as_column_names(tmp_path):
    header = "chainage;135;22,5°;N (m);S;South-West;W_m;90 (deg);2016-03-27"
    table = from_text(tmp_path, header + "\n" + ";".join("1" * 9))
    assert [parse_bearing(name) for name in table.columns[1:-1]] == [
        135,
        22.5,
        0,
        180,
        225,
        270,
        90,
    ]
    assert table.columns[-1] == "2016-03-27"
    assert table.headers == header.split(";")


def test_short_rows_and_unnamed_columns_are_warned_of(tmp_path):
    notes = Notes()
    from_text(tmp_path, "chainage,,axis_level\n0,7,1\n5", notes)
    assert len(notes.items) == 2


def test_cell_shown_as_percent_reads_as_shown(tmp_path):
    rows = [["chainage", "loss"], [0, 0.0075], [1, 0.75], [2, 0.75]]
    source = save_book(tmp_path, {"a": rows}, {"B2": "0.00%", "B3": '0.00"%"'})
    table = read_table(source, Notes(), EXPECT)
    assert list(table.numbers("loss", Q.PERCENT)) == [0.75] * 3
    with pytest.raises(InputError, match="row 2"):
        table.numbers("loss", Q.NUMBER)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=A2*2", "B2 has a formula"), (datetime.date(2024, 5, 1), "is a date"), ("#REF!", "#REF!")],
)
def test_workbook_cell_with_no_number_is_refused(tmp_path, cell, message):
    source = save_book(tmp_path, {"a": [["chainage", "k"], [1, cell]]})
    with pytest.raises(InputError, match=message):
        read_table(source, Notes(), EXPECT).numbers("k", Q.NUMBER)


def test_formula_reads_as_its_stored_value(tmp_path):
    source = save_book(tmp_path, {"a": [["chainage", "k"], [1, "=A2*2"]]})
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "u.xlsx", "w") as new:
        for part in old.namelist():
            xml = old.read(part).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            new.writestr(part, xml.replace(b"<v/>", b"<v>2</v>"))
    assert read_table(str(tmp_path / "u.xlsx"), Notes(), EXPECT).cells("k") == [2]


def test_number_merged_over_rows_belongs_to_each(tmp_path):
    source = save_book(tmp_path, {"a": [["chainage", "k"], [0, 0.4], [1], [2]]}, merge="B2:B3")
    assert read_table(source, Notes(), EXPECT).cells("k") == [0.4, 0.4, None]


def test_sheet_is_never_chosen_by_guess(tmp_path):
    sheets = {"Notes": [["read me"]], "Up": [["chainage"], [1]]}
    assert read_table(save_book(tmp_path, sheets), Notes(), EXPECT).cells("chainage") == [1]
    source = save_book(tmp_path, sheets | {"Down": [["chainage"], [2]]})
    assert read_table(source + "|layername=down", Notes(), EXPECT).cells("chainage") == [2]
    with pytest.raises(InputError, match="Up, Down"):
        read_table(source, Notes(), EXPECT)
    with pytest.raises(InputError, match='Did you mean "Down"'):
        read_table(source + "|layername=Dwn", Notes(), EXPECT)


def test_missing_and_oversized_files_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_table(str(tmp_path), Notes(), EXPECT)
    source = save_book(tmp_path, {"a": [["chainage"], [1]]})
    monkeypatch.setattr(workbook, "MAX_UNZIPPED_MB", 0)
    with pytest.raises(InputError, match="unzips to"):
        read_table(source, Notes(), EXPECT)
    monkeypatch.setattr(tables, "MAX_FILE_MB", 0)
    with pytest.raises(InputError, match="over the limit"):
        read_table(source, Notes(), EXPECT)


def test_real_insar_table_keeps_every_row():
    path = shared("data/other/amsterdam_insar_ps.csv")
    table = read_table(str(path), Notes(), ["pnt_lat"])
    assert len(table) == len(path.read_text().splitlines()) - 1
    assert table.numbers("pnt_lat", Q.NUMBER) == pytest.approx(52.35, abs=0.1)


@given(
    st.sampled_from([b"", b"\xff\xfe", b"sep=;\n", b"chainage,", CLEAN.encode(), b"PK\x03\x04"]),
    st.binary() | st.text('01.,;\t\n\r" ()m%#').map(str.encode),
)
def test_any_bytes_give_a_table_or_our_error(tmp_path_factory, start, rest):
    with contextlib.suppress(InputError):
        table = from_text(tmp_path_factory.getbasetemp(), start + rest)
        for column in table.columns:
            assert len(table.numbers(column, Q.LENGTH)) == len(table)
