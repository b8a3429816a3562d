import contextlib
import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.parsing.values import (
    parse_bearing,
    to_numbers,
    to_yes_no,
    unit_factor,
)
from settlement_contours.engine.units import Quantity as Q


def where(i):
    return f"row {i}"


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("12.13 m", Q.LENGTH, 12.13),
        ("40 ft", Q.LENGTH, 12.192),
        ("12'6\"", Q.LENGTH, 3.81),
        ("-12′ 6″", Q.LENGTH, -3.81),
        ("150\u00a0mm", Q.LENGTH, 0.15),
        ("−3,5 mAOD", Q.LENGTH, -3.5),
        ("1\u202f234,5", Q.LENGTH, 1234.5),
        ("1'234.5", Q.LENGTH, 1234.5),
        ("1.234,5", Q.LENGTH, 1234.5),
        ("1,234.5", Q.LENGTH, 1234.5),
        ("0,125", Q.NUMBER, 0.125),
        ("1,250E-01", Q.NUMBER, 0.125),
        (".5", Q.NUMBER, 0.5),
        ("0.02 m", Q.MOVEMENT, 20),
        ("1.5%", Q.PERCENT, 1.5),
        ("4e-4 m²/kN", Q.COMPRESSIBILITY, 0.4),
        ("2 MPa", Q.PRESSURE, 2000),
        ("1;3", Q.STOREYS, 3),
        ("Ch 18+945", Q.CHAINAGE, 18945),
        ("K18+945,250", Q.CHAINAGE, 18945.25),
        ("21+03.72", Q.CHAINAGE, 2103.72),
        ("-0+050", Q.CHAINAGE, -50),
    ],
)
def test_typed_number_is_read_in_the_engines_unit(text, quantity, expected):
    assert to_numbers([text], quantity, where) == pytest.approx([expected])


@pytest.mark.parametrize(
    "cell",
    [
        *["tall", "3-5", "5-", "1 2", "1.2.3", "5 kPa", "5%", "1;3", "18+945", "<5", "1_0", "#N/A"],
        *["inf", "1e999", np.inf, 10**400, True, datetime.date(2024, 5, 1), [1], "1,234"],
    ],
    ids=lambda cell: str(cell)[:12],
)
def test_what_is_not_a_length_is_refused_or_collected(cell):
    with pytest.raises(InputError, match=r"^row 1: "):
        to_numbers([1, cell], Q.LENGTH, where)
    unreadable = []
    values = to_numbers([cell, 2, cell], Q.LENGTH, where, unreadable=unreadable)
    np.testing.assert_equal(values, [np.nan, 2, np.nan])
    assert unreadable == [0, 2]


def test_nulls_are_nan_and_never_zero():
    nulls = [None, np.nan, pd.NA, pd.NaT, "", " ", "NULL", "n/a", "-", "–"]
    assert np.isnan(to_numbers(nulls, Q.LENGTH, where)).all()


def test_only_bare_numbers_take_the_studys_unit():
    values = to_numbers([10, "10", "10 m", "1+00"], Q.CHAINAGE, where, 0.3048)
    assert values == pytest.approx([3.048, 3.048, 10, 30.48])


def test_numeric_array_is_scaled_checked_and_left_unchanged():
    cells = np.array([1.0, np.nan, np.inf])
    with pytest.raises(InputError, match=r"row 2.*infinite"):
        to_numbers(cells, Q.LENGTH, where)
    np.testing.assert_equal(to_numbers(cells, Q.LENGTH, where, 2, []), [2, np.nan, np.nan])
    assert cells[0] == 1


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1,234", "3,5"], 1.234),
        (["1,234", "3.5"], 1234),
        (["1.234", "2.000,5"], 1234),
        (["1.234", "7"], 1.234),
        (["1.234", "3,5", "2.5"], 1.234),
    ],
)
def test_column_settles_the_decimal_mark(cells, first):
    assert to_numbers(cells, Q.LENGTH, where)[0] == first


@pytest.mark.parametrize("cells", [["1,234", "7"], ["1,234", "3,5", "2.5"], ["1.234", "3,5"]])
def test_mark_that_the_column_cannot_settle_is_refused(cells):
    with pytest.raises(InputError, match=r"could mean 1234 or 1\.234"):
        to_numbers(cells, Q.LENGTH, where)


def test_chainage_that_lost_a_zero_is_not_read_as_hundreds():
    with pytest.raises(InputError, match=r"row 1.*digits after the plus"):
        to_numbers(["18+945", "19+50"], Q.CHAINAGE, where)


def test_yes_and_no_are_read_in_their_usual_spellings():
    assert to_yes_no(["Yes", " y", "TRUE", True, 1, 1.0, "x"], where).all()
    assert not to_yes_no(["No", "f", False, 0, 0.0, None, np.nan, pd.NA, ""], where).any()
    with pytest.raises(InputError, match=r"row 1.*maybe"):
        to_yes_no(["yes", "maybe"], where)
    unreadable = []
    assert not to_yes_no(["no", 2], where, unreadable).any()
    assert unreadable == [1]


def test_unit_factors_agree_with_their_definitions():
    assert unit_factor("1/kPa", Q.COMPRESSIBILITY) == 1000
    assert unit_factor("MPa⁻¹", Q.COMPRESSIBILITY) == 1
    assert unit_factor("psi", Q.PRESSURE) == pytest.approx(6.894757)
    assert unit_factor("pcf", Q.UNIT_WEIGHT) == pytest.approx(0.1570875)
    assert unit_factor("kPa", Q.LENGTH) is None


def test_bearings_are_read_as_letters_words_or_degrees():
    bearings = {"N": 0, "NNE": 22.5, "south-west": 225, "135": 135, "22,5°": 22.5, "135 deg": 135}
    bearings |= {"360": 0, "400": None, "distance": None, "": None, "2016-03-27": None}
    assert {text: parse_bearing(text) for text in bearings} == bearings


@given(
    st.lists(st.text() | st.text("0123456789.,+-;' em\"", max_size=9), max_size=20),
    st.sampled_from(Q),
)
def test_any_text_gives_finite_numbers_or_our_error(cells, quantity):
    assert not np.isinf(to_numbers(cells, quantity, where, unreadable=[])).any()
    with contextlib.suppress(InputError):
        to_yes_no(cells, where)
    assert all(0 <= (parse_bearing(cell) or 0) < 360 for cell in cells)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_printed_float_reads_back_exactly(value):
    assert to_numbers([repr(value)], Q.NUMBER, where)[0] == value
