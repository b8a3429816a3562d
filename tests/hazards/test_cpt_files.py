"""Real files are checked against pygef and their own text; the rest are written here."""

import io

import numpy as np
import openpyxl
import pygef
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement_contours.engine.liquefaction.events import CANTERBURY
from settlement_contours.engine.liquefaction.profile import Options
from settlement_contours.engine.liquefaction.settlement import assess
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.readers.cpt.files import read_soundings
from support import shared

HEADER = "Depth (m),qc (MPa),fs (kPa)\n"
ROWS = "1.0,2.5,20\n1.1,3.5,30\n1.2,4.5,40\n"
GEF = """#GEFID= 1, 1, 0
#COLUMN= 3
#COLUMNINFO= 1, m (meter), length, 1
#COLUMNINFO= 2, kPa, friction, local, 3
#COLUMNINFO= 3, MPa (megaPascal), cone, 2
#COLUMNVOID= 2, 77
#XYID= 32000, 148484.5, 173046.5
#MEASUREMENTVAR= 14, -1.5, m, water
#EOH=
-1.0 20 2.5
-1.1 30 3.5
-1.2 77 4.5
"""
AGS = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GREF"
"UNIT","","m","m",""
"DATA","A","530000","180000","OSGB"

"GROUP","SCPG"
"HEADING","LOCA_ID","SCPG_TESN","SCPG_WAT","SCPG_CAR"
"UNIT","","","m",""
"DATA","A","1","0.6","0.75"

"GROUP","SCPT"
"HEADING","LOCA_ID","SCPG_TESN","SCPT_DPTH","SCPT_RES","SCPT_FRES"
"UNIT","","","m","MN/m2","kN/m2"
"DATA","A","1","1.0","2.5","20"
"DATA","A","1","2.0","3.5","30"
"DATA","B","1","1.0","2.5","20"
"DATA","B","1","2.0","4.5","30"
"""


@pytest.fixture
def read(tmp_path):
    def read(content, name="CPT7.csv", **units):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_soundings(tmp_path / name, **units)

    return read


def only(file):
    assert not file.errors
    (sounding,) = file.soundings
    return sounding


def real(name):
    return only(read_soundings(shared(f"data/cpt/{name}")))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("name", ["cpt.gef", "cpt2.gef", "example.gef"])
def test_gef_reads_as_pygef_reads_it(name):
    ours = real(name)
    text = shared(f"data/cpt/{name}").read_text("latin-1")
    other = pygef.read_cpt(io.BytesIO(text.encode()), engine="gef")
    used = np.isfinite(ours.qc_kpa + ours.fs_kpa) & (ours.depth_m >= ours.predrill_m)
    assert ours.depth_m[used] == pytest.approx(other.data["depth"].to_numpy(), abs=1e-4)
    assert ours.qc_kpa[used] == pytest.approx(1000 * other.data["coneResistance"].to_numpy())
    assert ours.fs_kpa[used] == pytest.approx(1000 * other.data["localFriction"].to_numpy())
    if "porePressureU2" in other.data.columns:
        assert ours.u2_kpa[used] == pytest.approx(1000 * other.data["porePressureU2"].to_numpy())
    assert ours.location == (other.delivered_location.x, other.delivered_location.y)
    assert ours.crs == "EPSG:28992"
    assert ours.predrill_m == other.predrilled_depth
    assert ours.water_depth_m == other.groundwater_level
    assert ours.area_ratio == other.cone_surface_quotient


def test_usgs_text_gives_position_water_units_and_voids():
    sounding = real("alameda/ALC008.txt")
    assert (sounding.name, sounding.water_depth_m) == ("ALC008", 1)
    assert sounding.location == (567306, 4178221)
    assert (sounding.qc_kpa[0], sounding.fs_kpa[0]) == pytest.approx((50220, 124.3))
    assert np.isnan(sounding.fs_kpa[-2:]).all()


def test_all_alameda_soundings_are_placed_and_three_have_no_water_depth():
    soundings = [real(f"alameda/{path.name}") for path in shared("data/cpt/alameda").iterdir()]
    assert [sounding.crs for sounding in soundings] == ["EPSG:26710"] * 21
    assert sum(sounding.water_depth_m is None for sounding in soundings) == 3


def test_csv_gives_the_water_depth_above_its_header():
    sounding = real("standard_1.csv")
    assert (sounding.water_depth_m, sounding.location) == (0.94, None)
    last = [sounding.depth_m[-1], sounding.qc_kpa[-1], sounding.fs_kpa[-1], sounding.u2_kpa[-1]]
    assert last == pytest.approx([27.64, 4180, 10.24, 315.29])


def test_ags_pushes_down_one_hole_are_one_sounding_each_with_its_cone():
    sounding = real("borssele_WFS1-2A.ags")
    assert (sounding.name, sounding.location) == ("borssele_WFS1-2A", (502763.64, 5732537.58))
    assert sounding.depth_m[[0, -1]].tolist() == [10, 64.39]
    assert (sounding.qc_kpa[1], sounding.u2_kpa[1]) == pytest.approx((5167, 100.9))
    assert sounding.area_ratio[[0, -1]].tolist() == [0.75, 0.5]
    assert np.isnan(assess(sounding, CANTERBURY, Options(water_depth_m=0)).responses[0].index_mm)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS + "End of test\n",
        HEADER + "1.2,4.5,40\n1.1,3.5,30\n1.0,2.5,20\n",
        HEADER + "-1.0,2.5,20\n-1.1,3.5,30\n-1.2,4.5,40\n",
        HEADER + "1.0,2.5,20\n1.1,3.5,30\n1.2e0,4.5e0,4e1\n",
        "depth_m,qc_mpa,fs_kpa\n" + ROWS,
        "Test Length,Cone,Friction\nm,MPa,kPa\n" + ROWS,
        "Tiefe [cm];qc [bar];fs [MPa]\n100;25;0,020\n110;35;0,030\n120;45;0,040\n",
        "Site 4\nDepth qc fs\n[m] [MPa] [kPa]\n" + ROWS.replace(",", "   "),
        "Depth below ground (m),Tip Stress (MPa),Sleeve Stress (kPa)\n" + ROWS,
        "Depth (m),Cone resistance (qc) in MPa,Sleeve friction (fs) in kPa\n" + ROWS,
        "Depth,Cone resistance (qc),fs - Local friction\nm,MPa,kPa\n" + ROWS,
        "Depth,Depth,qc,fs\nm,ft,MPa,kPa\n1.0,3.28,2.5,20\n1.1,3.61,3.5,30\n1.2,3.94,4.5,40\n",
        "id," + HEADER + "1,1.0,2.5,20\n2,1.1,3.5,30\n3,1.2,4.5,40\n",
        "Depth (m),qt (MPa),qc (MPa),fs (kPa)\n1.0,9,2.5,20\n1.1,9,3.5,30\n1.2,9,4.5,40\n",
    ],
)
def test_layouts_of_one_sounding_read_alike(read, text):
    sounding = only(read(text))
    assert sounding.name == "CPT7"
    assert sounding.depth_m == pytest.approx([1, 1.1, 1.2])
    assert sounding.qc_kpa == pytest.approx([2500, 3500, 4500])
    assert sounding.fs_kpa == pytest.approx([20, 30, 40])


def test_unstated_units_are_asked_for_and_stated_ones_win(read):
    text = "depth,qc,fs (kPa),u2\n1,2.5,20,5\n2,3.5,30,6\n"
    with pytest.raises(InputError, match=r"CPT7.csv.*Give qc_unit, u2_unit"):
        read(text)
    sounding = only(read(text, qc_unit="MPa", fs_unit="MPa", u2_unit="kPa", metres_per_unit=0.3048))
    first = [sounding.depth_m[0], sounding.qc_kpa[0], sounding.fs_kpa[0], sounding.u2_kpa[0]]
    assert first == pytest.approx([0.3048, 2500, 20, 5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Depth (m),qc (kPa),fs (kPa)\n" + ROWS, "qc never passes 4.5 kPa"),
        ("Depth (m),qc (MPa),fs (MPa)\n" + ROWS, "row 2: fs is 20 MPa"),
        (HEADER + "1,2500,20\n2,3500,30\n", "row 2: qc is 2500 MPa"),
        (HEADER + "1,2.5,0.02\n2,3.5,0.03\n", "fs is typically"),
        (HEADER + ROWS + "0.1,2,20\n", "row 5: depth goes back"),
        (HEADER + ROWS + ",2,20\n", "row 5: depth is empty"),
        (HEADER + ROWS + "1.3,x,20\n", 'row 5, column "qc'),
        (HEADER + ROWS + "1,3,2,5,20\n", "row 5: there are more cells"),
        ("Depth (m),qc (MPa)\n1,2\n2,3\n", "no column of sleeve friction"),
        ("GWL,1\nWater depth,2\n" + HEADER + ROWS, "row 2: the water depth is 2"),
        (GEF + "-1.3 20", "row 13: there are 2 values"),
        ("", "no header row"),
    ],
)
def test_a_file_that_would_be_misread_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=f"CPT7.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("line", "depth_m"),
    [
        ("Water level,-1.5", 1.5),
        ("Derived GWL (m):,,1.5", 1.5),
        ("# Groundwater depth = 1.5 m", 1.5),
        ("Water table below ground (m),1.5", 1.5),
        ("Depth to water,5,ft", 1.524),
        ("Water table (ft),5", 1.524),
        ("Water level (m AOD),1.5", None),
        ("Water level,1.5,m RL", None),
        ("Water level: 1.5 mAOD", None),
        ("Water level,not measured", None),
    ],
)
def test_water_is_read_as_a_depth_and_a_level_is_not_mistaken_for_one(read, line, depth_m):
    sounding = only(read(f"{line}\n{HEADER}{ROWS}"))
    assert sounding.water_depth_m == pytest.approx(depth_m)
    assert depth_m or "cannot be used" in sounding.remarks[0]


@pytest.mark.parametrize(
    ("depth_unit", "study_m", "bare_m"), [("ft", 1, 0.3048), ("m", 0.3048, 1), ("cm", 1, 1)]
)
def test_a_bare_water_depth_is_in_the_files_metres_or_feet(read, depth_unit, study_m, bare_m):
    text = f"Water depth,3\nPredrill,1\nDepth ({depth_unit}),qc (MPa),fs (kPa)\n{ROWS}"
    sounding = only(read(text, metres_per_unit=study_m))
    assert (sounding.water_depth_m, sounding.predrill_m) == pytest.approx((3 * bare_m, bare_m))


@pytest.mark.parametrize(
    ("heading", "kpa"),
    [("Dynamic pore pressure (u2) [kPa]", 10), ("u (m)", 98.1), ("u2 (ft)", 29.9)],
)
def test_pore_pressure_may_be_a_head_of_water(read, heading, kpa):
    text = f"Depth (m),qc (MPa),fs (kPa),{heading}\n1,2.5,20,10\n2,3.5,30,10\n"
    assert only(read(text)).u2_kpa == pytest.approx([kpa, kpa], abs=0.005)


@pytest.mark.parametrize(
    "lines",
    ["Easting (mE),1570000\nNorthing (mN),5180000", "Easting: 1570000 mE\nNorthing,5180000mN"],
)
def test_a_position_may_be_in_metres_east_and_north(read, lines):
    assert only(read(f"{lines}\n{HEADER}{ROWS}")).location == (1570000, 5180000)


@pytest.mark.parametrize("void", ["", "-9999", "-32768", "9999", "-999.25", "n/a"])
def test_a_void_is_not_a_reading(read, void):
    sounding = only(read(f"{HEADER}{ROWS}1.3,{void},{void}\n"))
    assert np.isnan([sounding.qc_kpa[3], sounding.fs_kpa[3]]).all()


def test_gef_columns_are_found_by_quantity_number(read):
    sounding = only(read(GEF, "a.gef"))
    assert sounding.depth_m == pytest.approx([1, 1.1, 1.2])
    assert sounding.fs_kpa == pytest.approx([20, 30, np.nan], nan_ok=True)
    assert (sounding.water_depth_m, sounding.crs) == (1.5, "EPSG:31370")


def test_ags_gives_each_location_its_own_details(read):
    a, b = read(AGS, "a.ags").soundings
    assert (a.name, a.water_depth_m, a.area_ratio, a.crs) == ("A", 0.6, 0.75, "EPSG:27700")
    assert (b.name, b.water_depth_m, b.area_ratio, b.location) == ("B", None, None, None)


def test_a_second_attempt_at_one_location_is_its_own_sounding(read):
    names = [sounding.name for sounding in read(AGS.replace('"B","1"', '"A","2"')).soundings]
    assert names == ["A 1", "A 2"]


@pytest.mark.parametrize(
    "text",
    [
        AGS.replace('"4.5"', '"oops"'),
        AGS.replace('"4.5",', ""),
        "CPT," + HEADER + "A,1,2.5,20\n,2,3.5,30\nB,1,2.5,20\nB,2,oops,30\n",
    ],
)
def test_one_bad_sounding_is_reported_and_the_rest_are_read(read, text):
    file = read(text)
    assert [sounding.name for sounding in file.soundings] == ["A"]
    (error,) = file.errors.values()
    assert error.startswith("Sounding B: CPT7.csv, row")


def test_tilt_is_not_taken_for_a_position(read):
    text = "X (deg),Y (deg)," + HEADER + "0.3,0.4,1,2.5,20\n0.3,0.5,2,3.5,30\n"
    assert only(read(text)).location is None


def test_a_table_of_soundings_may_give_their_details_in_columns(read):
    rows = "A,10,20,1,1,2.5,20\nA,10,20,1,2,3.5,30\nX,30,40,2,1,2.5,20\nX,30,40,2,2,3.5,30\n"
    file = read("sounding,Easting,Northing,GWL (m)," + HEADER + rows)
    details = [(sounding.location, sounding.water_depth_m) for sounding in file.soundings]
    assert details == [((10, 20), 1), ((30, 40), 2)]


SHEET = [HEADER.strip().split(","), [1, 2.5, 20], [2, 3.5, 30]]


@pytest.mark.parametrize(
    "about",
    [
        [["Water Level", 0.8], ["Cone Area Ratio", 0.75], ["Predrill", 1.2]],
        [["WaterLevel", "ConeAreaRatio", "Predrilled"], [0.8, 0.75, 1.2]],
    ],
)
def test_a_workbook_may_describe_its_sounding_on_another_sheet(read, about):
    sounding = only(read(workbook(Header=about, Data=SHEET), "CPT7.xlsx"))
    details = (sounding.name, sounding.water_depth_m, sounding.area_ratio, sounding.predrill_m)
    assert details == ("CPT7", 0.8, 0.75, 1.2)


def test_each_sheet_of_readings_is_a_sounding(read):
    file = read(workbook(A=[["GWL", 2], *SHEET], B=SHEET, C=SHEET[:1]), "all.xlsx")
    assert [(one.name, one.water_depth_m) for one in file.soundings] == [("A", 2), ("B", None)]
    assert 'sheet "C" has a header but no readings' in file.errors["C"]


def gives_a_result_or_a_message(folder, data):
    (folder / "any").write_bytes(data)
    try:
        for sounding in read_soundings(folder / "any").soundings:
            assert np.all(np.diff(sounding.depth_m) > 0)
            assessment = assess(sounding, CANTERBURY[:1], Options(water_depth_m=1))
            assert assessment.responses[0].index_mm >= 0 or assessment.flags
    except InputError as error:
        assert str(error)


@given(start=st.sampled_from([b"", b"PK\x03\x04", b"#GEFID=", b"GROUP,SCPT\n"]), rest=st.binary())
def test_any_bytes_give_a_result_or_a_message(tmp_path_factory, start, rest):
    gives_a_result_or_a_message(tmp_path_factory.getbasetemp(), start + rest)


PIECES = st.sampled_from([*(bytes([byte]) for byte in b'\n\r,;" -09.=#\0'), b"", b"1e308", b"nan"])


@pytest.mark.parametrize(
    "sample", [f"GWL,1\n{HEADER}{ROWS}", GEF, AGS, workbook(A=SHEET, B=SHEET)], ids=range(4)
)
@given(edits=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 6), PIECES), max_size=4))
def test_a_damaged_file_gives_a_result_or_a_message(tmp_path_factory, sample, edits):
    data = bytearray(sample.encode() if isinstance(sample, str) else sample)
    for place, length, piece in edits:
        place %= len(data)
        data[place : place + length] = piece
    gives_a_result_or_a_message(tmp_path_factory.getbasetemp(), bytes(data))


def test_a_sleeve_that_reads_nothing_is_flagged(read):
    sounding = only(read(f"{HEADER}{ROWS}1.3,4.5,0\n1.4,4.5,-1\n"))
    flags = assess(sounding, CANTERBURY, Options(water_depth_m=1)).flags
    assert "Zero or negative fs in 2 readings" in " ".join(flags)
