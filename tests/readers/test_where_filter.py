from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.readers.filters import filtered
from settlement_contours.engine.readers.layer import Layer

FIELDS = {
    "railway": ["subway", "rail", None, "it's; select"],
    "Levels": ["3", "10", None, "2,5"],
    "Cut dia": pd.array([6, None, 9, 12], "Int64"),
    "ÖV": ["a", "b", "a", "b"],
    "height": ["12 m", "9", "", "4"],
}
LAYER = Layer("lines", "", np.arange(1, 5), np.full(4, None), pd.DataFrame(FIELDS), None)


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ("railway = 'subway'", [1]),
        ("\"RAILWAY\" IN ('subway', 'rail') AND NOT fid = 1", [2]),
        ("railway ILIKE 'SUB%' or railway is null", [1, 3]),
        ("railway = 'it''s; select'", [4]),
        ('"Cut dia" >= 9', [3, 4]),
        ("ÖV = 'a'", [1, 3]),
        ("levels >= 3", [1, 2]),
        ("2.8 > levels", [4]),
        ("levels between 4 and 20", [2]),
        ("levels <> 3", [2, 4]),
    ],
)
def test_filter_keeps_the_features_that_pass(where, ids):
    assert filtered(LAYER, where).ids.tolist() == ids


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("railwy = 'subway'", 'Did you mean "railway"'),
        ('railway = "subway"', "single quotes"),
        ("railway = 'Subway'", "no feature passes"),
        ("height > 5", 'text such as "12 m"'),
        ("1; DELETE FROM features", "cannot hold ;"),
        ("1) OR (1", r"cannot hold \)"),
        ("fid IN (SELECT 1)", "cannot hold SELECT"),
        ("length(zeroblob(9)) = 9", "cannot be used"),
    ],
)
def test_filter_that_is_mistaken_or_does_more_than_filter_is_refused(where, message):
    with pytest.raises(InputError, match=message):
        filtered(LAYER, where)


WORDS = "railway levels ÖV fid \"Cut dia\" 'a' 3 -1 1e999 ( ) = < > , ' \" ` [ ] ? % * / ||"
WORDS += " and or not in is null like between case when then end max round cast as text \0"


@settings(max_examples=400)
@given(st.text() | st.lists(st.sampled_from(WORDS.split()), max_size=9).map(" ".join))
def test_any_text_gives_some_of_the_features_or_our_own_error(where):
    with suppress(InputError):
        assert set(filtered(LAYER, where).ids) <= {1, 2, 3, 4}
