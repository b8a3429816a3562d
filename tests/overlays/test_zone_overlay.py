"""Invented maps of land damage over a straight tunnel."""

import numpy as np
import pytest
import shapely

from settlement_contours.engine.messages import InputError
from support.studies import layer, run_study, tunnel

PEAK_MM = 1000 * 0.01 * np.pi * 9.5**2 / 4 / (np.sqrt(2 * np.pi) * 10)  # of tunnel()
STRIPS = [shapely.box(-100, y, 100, y + 50) for y in (0, 50, 100)]
# In the first strip; across the first two; across the last two; off the map; far from the axis.
HOUSES = [
    shapely.box(x, y, x + 8, y + 8) for x, y in ((2, 10), (2, 46), (2, 96), (2, 300), (60, 60))
]


def study(folder, classes, shapes=STRIPS, loss_pct=1, **keys):
    overlay = {"name": "land", "layer": layer(shapes, kind=classes), "field": "kind"} | keys
    buildings = {"layer": layer(HOUSES, ref=list("abcde")), "id": "ref", "height": 6}
    others = {"tunnel": [tunnel(volume_loss=loss_pct)]} if loss_pct else {}
    return run_study(folder, overlay=[overlay], buildings=buildings, **others)


def classes_of(out):
    return list(out["buildings"].land_cls.fillna("-"))


@pytest.mark.parametrize("order", [["green", "Orange", "red"], "green, orange, red"])
def test_a_building_takes_the_worst_class_that_it_touches(tmp_path, order):
    out = study(tmp_path, ["red", "green", "orange"], order=order, loss_pct=None)
    assert classes_of(out) == ["red", "red", "orange", "-", "green"]
    assert list(out["buildings"]["flags"]) == ["", "", "", "land_outside", ""]
    assert "Give order" not in out.warnings


@pytest.mark.parametrize(
    ("classes", "order", "warned"),
    [
        (["Severe", "none", "Minor"], ["none", "Minor", "Severe"], False),
        (["high", "low", "medium"], ["low", "medium", "high"], False),
        (["TC10", "TC2", "none"], ["none", "TC2", "TC10"], True),
        ([10.0, 2.0, 2.5], ["2", "2.5", "10"], True),
    ],
)
def test_without_an_order_it_comes_from_the_names_and_a_guess_is_said(
    tmp_path, classes, order, warned
):
    out = study(tmp_path, classes, loss_pct=None)
    assert out.summary["overlays"]["land"]["classes"] == order
    assert ("Give order" in out.warnings) == warned


@pytest.mark.parametrize(
    ("classes", "damaged", "warned"),
    [
        (["None observed", "Minor to moderate", "Moderate to severe"], ["c", "b"], False),
        (["No land damage", "Minor land damage", "Major land damage"], ["c", "b"], False),
        ([0, 1, 3], ["c", "b"], False),
        (["TC1", "TC2", "TC3"], ["c", "b", "a"], True),
    ],
)
def test_sound_land_is_not_counted_as_damaged_in_silence(tmp_path, classes, damaged, warned):
    out = study(tmp_path, classes, loss_pct=4)
    figures = out.summary["overlays"]["land"]
    assert figures["classes"] == [*map(str, classes)]
    assert figures["damaged_within_10mm"] == damaged
    assert ("Give damaged_from" in out.warnings) == warned


def test_classes_are_crossed_with_category_and_the_10_mm_contour(tmp_path):
    out = study(tmp_path, ["none", "minor", "severe"], loss_pct=4)
    figures, found = out.summary["overlays"]["land"], out["buildings"]
    assert figures["damaged_within_10mm"] == ["c", "b"]
    assert found.category.nunique() > 1
    for name, row in figures["by_category"].items():
        for category in range(6):
            assert (
                row[str(category)]
                == ((found.land_cls == name) & (found.category == category)).sum()
            )
    out = study(tmp_path, ["none", "minor", "severe"], damaged_from="severe")
    assert out.summary["overlays"]["land"]["damaged_within_10mm"] == ["c"]


def test_band_areas_match_the_gaussian_and_overlaps_count_once(tmp_path):
    shapes = [shapely.box(-99, -300, 99, 300), shapely.box(-99, 50, 99, 150), STRIPS[1]]
    out = study(tmp_path, ["minor", "severe", "severe"], shapes)

    def width_m(level_mm):
        return 2 * 10 * np.sqrt(2 * max(np.log(PEAK_MM / level_mm), 0))

    rows = out.summary["overlays"]["land"]["areas"]
    assert [row["from_mm"] for row in rows] == [1, 5, 10, 15, 20, 25]
    for row in rows:
        band_m = width_m(row["from_mm"]) - width_m(row["to_mm"])
        expected = {"minor": 500 * band_m, "severe": 100 * band_m}
        assert row["area_m2"] == pytest.approx(expected, rel=0.01)


def test_broken_and_unclassed_zones_are_said(tmp_path):
    bow_tie = shapely.Polygon([(-50, -20), (50, 40), (50, -20), (-50, 40)])
    out = study(tmp_path, ["minor", None, "severe"], [bow_tie, *STRIPS[1:]])
    assert classes_of(out) == ["minor", "-", "severe", "-", "-"]
    assert "feature 1: the outline was broken" in out.warnings
    assert 'feature 2: it has no "kind"' in out.warnings


def test_zones_need_neither_buildings_nor_sources(tmp_path):
    overlay = {"layer": layer(STRIPS, kind=["minor"] * 3), "field": "kind"}
    out = run_study(tmp_path, report=True, overlay=[overlay])
    assert out.summary["headlines"] == ['Overlay "overlay": 3 zones.']


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"order": ["a", "b"]}, 'feature 3: its class, "c", is not in order'),
        ({"order": ["a", "b", "c", "A"]}, "names a class twice"),
        ({"damaged_from": "z"}, "not a class"),
        ({"field": "knd"}, 'Did you mean "kind"'),
    ],
)
def test_a_slip_in_the_classes_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        study(tmp_path, ["a", "b", "c"], loss_pct=None, **keys)
