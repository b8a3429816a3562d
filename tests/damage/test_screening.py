import numpy as np
import pytest
import rasterio
import shapely

from support.by_hand import trough
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel

RESULTS = ["s_max_mm", "slope_pct", "rankin", "strain_pct", "category", "damage"]
GENTLE = {"axis_depth": 40, "volume_loss": 1.0}  # 14 mm at the peak, and no slope near 1:500


def house(x, y=0, size=8):
    return shapely.box(x, y, x + size, y + size)


def buildings(folder, shapes, design=GENTLE, keys=None, **fields):
    section = {"layer": layer(shapes, **fields), "height": 8, **(keys or {})}
    return run_study(folder, cell=5, ground_level=10, tunnel=[tunnel(**design)], buildings=section)[
        "buildings"
    ]


def test_a_building_reaches_the_contour_at_its_nearest_corner(tmp_path):
    x_m = np.array([0, 16, 17, 28, 29, 46, 47, 500])
    found = buildings(tmp_path, map(house, x_m))
    np.testing.assert_allclose(found.s_max_mm, 1000 * trough(x_m, 40)[0], atol=1e-3)
    assert found.contour_mm.tolist() == [10, 10, 5, 5, 1, 1, 0, 0]
    assert found.phase.tolist() == [2, 2, 1, 1, 1, 1, 1, 1]
    assert found.iloc[-1][RESULTS].tolist() == [0, 0, 1, 0, 0, "Negligible"]


def test_a_steep_slope_screens_in_under_10_mm(tmp_path):
    found = buildings(
        tmp_path,
        [house(0)],
        {"diameter": 2, "axis_depth": 4, "volume_loss": 1.2},
        {"acceptable": 5},
    )
    assert found.s_max_mm[0] < 10
    assert found.slope_pct[0] == pytest.approx(
        100 * np.exp(-0.5) * trough(0, 4, 0.5, 2, 1.2)[0] / 2, rel=1e-3
    )
    assert found.phase[0] == 2


def test_the_contour_is_the_surfaces_and_the_settlement_is_the_foundations(tmp_path):
    found = buildings(tmp_path, [house(-4)], foundation_depth=[20]).iloc[0]
    assert found.s_max_mm == pytest.approx(1000 * trough(0, 20)[0], rel=1e-4)
    assert found.s_surf_mm == pytest.approx(1000 * trough(0, 40)[0], rel=1e-4)
    assert (found.contour_mm, found.beam_h_m) == (10, 28)


def test_a_special_building_goes_to_phase_3_only_if_it_reaches_1_mm(tmp_path):
    found = buildings(
        tmp_path,
        [house(40), house(40), house(40), house(40), house(60)],
        protected=["no", "Yes", None, "y", "yes"],
        sensitive=[0, 0, 1, 1, 0],
    )
    assert found.special.tolist() == ["", "C", "D", "C,D", "C"]
    assert found.phase.tolist() == [1, 3, 3, 3, 1]


@pytest.mark.parametrize(("axis_m", "shallow_m", "deep_m"), [(40, 4, 4.1), (15, 3, 3.1)])
def test_case_b_is_deeper_than_4_m_or_a_fifth_of_the_axis_depth(
    tmp_path, axis_m, shallow_m, deep_m
):
    found = buildings(
        tmp_path, [house(10)] * 2, {"axis_depth": axis_m}, foundation_depth=[shallow_m, deep_m]
    )
    assert found.special.tolist() == ["", "B"]


@pytest.mark.parametrize(
    ("keys", "within_m"), [({}, 30), ({"rock_depth": 20}, 20), ({"rock_depth": 5}, 15)]
)
def test_case_a_reaches_the_depth_of_soil_or_half_the_depth(tmp_path, keys, within_m):
    shapes = [house(5 + within_m + off_m, -4) for off_m in (-0.1, 0.1, -0.1)]
    outcome = run_study(
        tmp_path,
        shaft=[{"layer": layer(shapely.Point(0, 0)), "diameter": 10, "depth": 30, **keys}],
        buildings={"layer": layer(shapes, foundation_depth=[1, 1, 9])},
    )
    assert outcome["buildings"].special.tolist() == ["A", "", "B"]


def test_a_category_above_the_acceptable_one_goes_to_phase_3(tmp_path):
    strict, lax = (buildings(tmp_path / str(n), [house(10)], {}, {"acceptable": n}) for n in (0, 2))
    assert (strict.category[0], strict.phase[0], lax.phase[0]) == (1, 3, 2)


def test_a_foundation_in_the_bore_is_a_clash_with_null_results(tmp_path):
    # The crown is 15.25 m down, and the bore reaches 4.75 m to each side.
    found = buildings(
        tmp_path,
        [house(0), house(0), house(4.7), house(4.8)],
        {},
        foundation_depth=[15.2, 15.25, 30, 30],
    )
    assert found["flags"].str.contains("clash").tolist() == [False, True, True, False]
    assert found.loc[[1, 2], RESULTS].isna().all(axis=None)
    assert found.phase.tolist() == [3] * 4
    assert found.contour_mm[1] == 25
    assert "below_crown" in found["flags"][3]


def test_a_clash_by_level_ignores_the_ground_over_the_tunnel(tmp_path):
    design = {"axis_depth": None, "axis_level": -10}
    found = buildings(tmp_path, [house(0)] * 2, design, foundation_level=[-5.2, -5.3])
    assert found["flags"].str.contains("clash").tolist() == [False, True]


def test_a_building_over_an_excavation_is_flagged_and_the_wall_is_no_step(tmp_path):
    shapes = [shapely.box(15, -4, 30, 4), shapely.box(20, -4, 30, 4), house(0)]
    found = run_study(
        tmp_path,
        shaft=[{"layer": layer(shapely.box(-20, -20, 20, 20)), "depth": 30}],
        buildings={"layer": layer(shapes), "height": 8},
    )["buildings"]
    assert found["flags"].tolist() == ["over_excavation", "", "over_excavation"]
    assert found.strain_pct[0] == pytest.approx(found.strain_pct[1], rel=1e-6)
    np.testing.assert_allclose(found.s_max_mm, 18)
    assert np.isnan(found.strain_pct[2])
    assert found.phase.tolist() == [3, 3, 3]


def test_a_step_in_a_boxs_inside_corner_is_flagged(tmp_path):
    ell = shapely.box(-40, -40, 40, 40) - shapely.box(0, 0, 40, 40)
    shapes = [house(5, 5), house(2, 25), house(45, -48), house(-50, -20)]
    outcome = run_study(
        tmp_path,
        shaft=[{"layer": layer(ell), "depth": 30}],
        buildings={"layer": layer(shapes), "height": 8},
    )
    assert outcome["buildings"]["flags"].tolist() == ["between_walls", "", "", ""]


def terrain(folder, level_m):
    """A model of 1 m cells from x = -100 to 100, whose level is a function of x."""
    cells = np.tile(level_m(np.arange(-99.5, 100)), (900, 1)).astype("float32")
    place = {"crs": CRS, "transform": rasterio.Affine(1, 0, EAST - 100, 0, -1, NORTH + 450)}
    with rasterio.open(
        folder / "dem.tif", "w", "GTiff", 200, 900, 1, dtype="float32", **place
    ) as file:
        file.write(cells, 1)
    return "dem.tif"


def test_a_building_uphill_is_reached_and_screened_by_its_own_settlement(tmp_path):
    x_m = np.array([20, 35, 60, -15])
    found = run_study(
        tmp_path,
        ground_level=terrain(tmp_path, lambda x: np.clip(2 * (x - 5), 0, 25)),
        tunnel=[tunnel(axis_depth=10)],
        buildings={"layer": layer(map(house, x_m), foundation_level=[24, 24, 24, -1]), "height": 8},
    )["buildings"]
    expected_mm = 1000 * trough(np.array([20, 35, 60, 7]), np.array([34, 34, 34, 9]))[0]
    np.testing.assert_allclose(found.s_max_mm, expected_mm, rtol=0.001)
    assert found["flags"].tolist() == ["uphill", "uphill", "", ""]
    steeper = run_study(
        tmp_path,
        ground_level="dem.tif",
        tunnel=[tunnel(axis_depth=10, volume_loss=1.5)],
        buildings={"layer": layer(house(20), foundation_level=[24]), "height": 8},
    )["buildings"].iloc[0]
    assert steeper.s_surf_mm < 1 and steeper.s_max_mm > 10 and steeper.slope_pct < 0.2
    assert steeper.phase == 2


def test_a_foundation_at_an_unknown_height_above_the_axis_is_null(tmp_path):
    found = run_study(
        tmp_path,
        ground_level=terrain(tmp_path, lambda x: np.where(x < -50, 0, np.nan)),
        tunnel=[tunnel()],
        buildings={
            "layer": layer([house(2), house(10), house(900)]),
            "foundation_level": -1,
            "height": 8,
        },
    )["buildings"]
    assert found["flags"].str.contains("no_ground_level").all()
    assert found.loc[[0, 1], RESULTS].isna().all(axis=None)
    assert found.category[2] == 0
