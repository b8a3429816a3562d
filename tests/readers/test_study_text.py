from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.study.checking import check_study
from settlement_contours.engine.study.loading import load_study
from settlement_contours.engine.study.sections import GENERAL, SECTIONS

STUDY = """# Tunnel à Lyon
crs = "local"
[[tunnel]]
layer = "data/tunnel.shp"
diameter = 9.53
volume_loss = "0,75%"
start_chainage = "18+945"
"""


def load(folder, text):
    (folder / "study.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_study(folder / "study.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_study_reads_the_same_however_windows_saved_it(tmp_path, encoding):
    tunnel = load(tmp_path, STUDY.replace("\n", "\r\n").encode(encoding)).one("tunnel")
    assert (tunnel["diameter"], tunnel["volume_loss"]) == (9.53, 0.75)
    assert tunnel["start_chainage"] == 18945


def test_pasted_study_with_no_break_spaces_and_a_blank_title_is_read(tmp_path):
    study = load(tmp_path, 'version = "1"\ntitle = ""\n' + STUDY.replace(" =", "\xa0="))
    assert study.one("tunnel")["diameter"] == 9.53


@pytest.mark.parametrize(
    "written",
    [r'"data\tunnel.shp"', r'"data\\tunnel.shp"', r"'data\tunnel.shp'", r'".\Data\Tunnel.SHP"'],
)
def test_windows_path_finds_its_file(tmp_path, written):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/tunnel.shp").touch()
    tunnel = load(tmp_path, STUDY.replace('"data/tunnel.shp"', written)).one("tunnel")
    assert tunnel.file("layer").path.samefile(tmp_path / "data/tunnel.shp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (STUDY + "axis_dept = 9", 'Did you mean "axis_depth"'),
        (STUDY + "ground_level = 9", "Move it to the top"),
        (STUDY + "k = nan", "k is nan"),
        (STUDY + "k = true", "Give a number"),
        (STUDY + "k = 0,5", "not valid TOML.*line 8"),
        (STUDY + "axis_depth = 9\naxis_level = 9", "both given"),
        (STUDY.replace("[[tunnel]]", "[[tunel]]"), 'Did you mean "tunnel"'),
        ("version = 2\n" + STUDY, "version is 2"),
        ('crs = "local"', "nothing in it moves the ground"),
        ("a = " + "[" * 100_000, "not valid TOML"),
        ('a = "' + '\\"' * 400_000, "not valid TOML"),
        ("a" + ".a" * 400_000 + " = 1", "nested over 100 deep"),
        ("#" * 1_000_001, "over 1 MB"),
    ],
    ids=lambda value: value[-24:],
)
def test_mistake_in_a_study_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)


@settings(max_examples=300)
@given(
    st.integers(0, len(STUDY)),
    st.integers(0, 200),
    st.binary(max_size=40) | st.text().map(str.encode),
)
def test_any_bytes_give_a_study_or_our_own_error(tmp_path_factory, at, dropped, put):
    data = STUDY.encode()
    with suppress(InputError):
        study = load(tmp_path_factory.getbasetemp(), data[:at] + put + data[at + dropped % 99 :])
        assert study.every("tunnel")


ITEMS = st.one_of(
    st.booleans(),
    st.floats(),
    st.integers(-(10**400), 10**400),
    st.text(max_size=6),
    st.sampled_from(["z", "1e999", "5 m", "-", "1+1", "a.csv", "\0.tif", date(2020, 1, 1), 1]),
)
ROWS = st.dictionaries(st.sampled_from(["thickness", "mv", "name"]), ITEMS)
VALUES = ITEMS | ROWS | st.lists(ITEMS | ROWS | st.lists(ITEMS, max_size=1), max_size=2)
KEYS = [(s.key, p.key) for s in (GENERAL, *SECTIONS.values()) for p in s.parameters]


@settings(max_examples=600)
@given(st.sampled_from([*KEYS, *(("", key) for key in (*SECTIONS, "version"))]), VALUES)
def test_any_value_of_any_key_is_taken_or_refused_in_our_own_words(place, value):
    section, key = place
    document = {
        "tunnel": {"layer": "a.shp"},
        "drawdown": {"soil": [{"thickness": 1}]},
        "surface": {"to_mm": 1},
    }
    (document.setdefault(section, {"layer": "a.shp"}) if section else document)[key] = value
    try:
        check_study(document, "study.toml", Path())
    except InputError as error:
        assert str(error).startswith("study.toml")
