import ezdxf
import numpy as np
import pytest
from pytest import approx
from readers.small_sites import layer, read, table

from settlement_contours.engine.messages import InputError

BOX = "POLYGON ((0 0, 40 0, 40 10, 0 10, 0 0))"


def shaft(folder, *shapes, fields=None, rows=None, **keys):
    keys["layer"] = layer(folder / "shafts.csv", *shapes or ["POINT (0 0)"], **fields or {})
    if rows:
        keys["curve"] = table(folder / "curve.csv", *rows)
    return read(folder, shaft={"diameter": 10, "depth": 20} | keys)


def test_heathrow_shaft_settles_about_15_mm_at_its_wall(tmp_path):
    site = shaft(tmp_path, depth=26)
    assert site.at((0, 0), (5, 0), (0, -18), (31, 0)) == approx([15.6, 15.6, 3.9, 0])
    assert site.movement((0, -18)).horizontal_mm[:, 0] == approx([0, 3.9])
    assert site.warnings == ""


def test_points_and_polygons_in_one_layer_take_their_own_fields(tmp_path):
    fields = {"DIAMETER": [None, "8 m"], "dig": ["10,0", "30"], "alpha": [0.1, None]}
    site = shaft(tmp_path, BOX, "POINT (500 0)", fields=fields, diameter=None, depth="dig")
    assert site.at((20, 15), (43, 14), (519, 0)) == approx([2.5, 2.5, 4.5])


def test_parts_of_one_feature_are_separate_unless_they_touch(tmp_path):
    twins = shaft(tmp_path, "MULTIPOINT (0 0, 30 0)")
    assert twins.at((15, 0)) == approx(2 * 12 / 4)
    bow_tie = shaft(tmp_path, "POLYGON ((0 0, 40 10, 40 0, 0 10, 0 0))")
    assert bow_tie.at((20, 5)) == approx(12)
    assert "row 2: its outline is broken" in bow_tie.warnings


def test_cad_circle_and_closed_polyline_are_outlines(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_circle((385_000.3, 6_672_000.7), 5)
    document.modelspace().add_lwpolyline([(0, 0), (40, 0), (40, 10), (0, 10)], close=True)
    document.saveas(tmp_path / "plan.dxf")
    site = read(tmp_path, shaft={"layer": "plan.dxf", "depth": 20})
    assert site.at((385_009.3, 6_672_012.7), (20, 20)) == approx([3, 3], abs=0.001)


def test_shaft_drawn_twice_is_warned_of(tmp_path):
    assert "row 2: it touches or repeats number 3" in shaft(tmp_path, BOX, BOX).warnings


@pytest.mark.parametrize(
    ("curve", "x", "percent"),
    [("0.5", 0.3, 0.5), ("1", 1.25, 0.6), ("2", 0.7, 2), ("3", 4, 0.375)],
)
def test_soft_clay_curves_pass_through_ngis_points(tmp_path, curve, x, percent):
    site = shaft(tmp_path, curve=f"Soft-Clay-{curve}", horizontal_ratio=0.5)
    moved = site.movement((5 + 20 * x, 0))
    assert (*moved.settlement_mm, *moved.horizontal_mm[0]) == approx(
        (200 * percent, -100 * percent)
    )


def test_own_curve_is_read_in_any_order_and_adds_to_a_preset(tmp_path):
    rows = "x (d/H);Vertical (% of H);Horizontal (%)", "2;0;0", "0;0,1;0,4", "1;0,2;"
    own = table(tmp_path / "own.csv", *rows)
    site = shaft(tmp_path, curve=[own, "new-bowers"])
    moved = site.movement((15, 0))
    assert (*moved.settlement_mm, *moved.horizontal_mm[0]) == approx((30 + 3, -60 - 3))
    assert site.warnings == ""


def test_curve_that_stops_short_of_zero_fades_with_no_step(tmp_path):
    site = shaft(tmp_path, rows=["x,vertical", "0,0.2", "1,0.1"])
    found = site.at(*[(x, 0) for x in np.arange(25, 28, 0.01)])
    assert (found[0], found[-1]) == approx((20, 0))
    assert np.abs(np.diff(found)).max() < 0.2
    assert "does not end at zero" in site.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rows": ["x,vertical", "0,-0.1", "1,0"]}, "row 2: vertical is -0.1.*positive down"),
        ({"rows": ["x,vertical", "0,0.1", "60,0"]}, "row 3.*in depths, not metres"),
        ({"rows": ["x,vertical (mm)", "0,9", "1,0"]}, 'unit "mm"'),
        ({"curve": "new bowers"}, 'Did you mean "new-bowers"'),
        ({"diameter": None}, "diameter is missing"),
        ({"depth": "d", "fields": {"d": [None]}}, 'row 2: the field "d" is empty'),
        ({"depth": -30}, "is not a level"),
    ],
)
def test_impossible_shaft_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        shaft(tmp_path, **keys)
