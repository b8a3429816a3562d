"""[vibration] through the public run. The sites are invented; expected values are closed forms."""

import math

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

from settlement_contours.engine.messages import InputError
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel

GODIO = {"model": "godio", "frequency": 15}
FELT_TO_50_M = {"model": "power-law", "source_ppv": 10, "exponent": 1, "frequency": 15}


def godio(distance_m):
    return 180 * distance_m**-1.3


def bare(line=((0, -200), (0, 200)), **keys):
    return tunnel(line, **{"diameter": None, "volume_loss": None, "k": None} | keys)


def houses(*wests, south=0, **fields):
    shapes = [shapely.box(west, south, west + 10, south + 8) for west in wests]
    return {"layer": layer(shapes, **fields), "height": 6}


def cells(outcome, name="vibration.tif"):
    with rasterio.open(outcome.folder / name) as raster:
        rows, columns = np.indices(raster.shape) + 0.5
        x, y = (
            raster.bounds.left + columns * raster.res[0],
            raster.bounds.top - rows * raster.res[1],
        )
        return x - EAST, y - NORTH, raster.read(1)


def test_raster_follows_the_slant_distance_beside_the_drive_and_past_its_ends(tmp_path):
    x, y, ppv = cells(run_study(tmp_path, tunnel=bare(), vibration=GODIO))
    expected = godio(np.sqrt(x**2 + (np.abs(y) - 200).clip(0) ** 2 + 20**2))
    drawn = np.isfinite(ppv)
    np.testing.assert_allclose(ppv[drawn], expected[drawn], rtol=1e-5)
    assert expected[~drawn].max() < 0.2


def test_contours_lie_at_the_thresholds_and_go_to_cad(tmp_path):
    outcome = run_study(tmp_path, tunnel=bare(axis_depth=8), vibration=GODIO)
    contours = outcome["vibration_contours"]
    assert contours.ppv_mm_s.tolist() == [0.2, 0.282, 0.564, 3, 10]
    assert contours.major.tolist() == [False, False, False, True, True]
    offset_m = np.sqrt((180 / contours.ppv_mm_s) ** (2 / 1.3) - 8**2)
    assert (contours.bounds.maxx - EAST).tolist() == pytest.approx(offset_m.tolist(), abs=0.05)
    assert contours.is_closed.all()
    assert len(gpd.read_file(outcome.folder / "cad/vibration_contours.shp")) == 5
    assert (outcome.folder / "cad/vibration_contours.dxf").exists()


def test_a_building_is_judged_at_its_nearest_point_and_foundation_depth(tmp_path):
    buildings = houses(-5, 30, 400, foundation_depth=[5.6, 2.0, 0.0])
    outcome = run_study(tmp_path, tunnel=bare(), buildings=buildings, vibration=GODIO)
    found = outcome["buildings"]
    assert found.ppv_mm_s[0] == pytest.approx(5.62, abs=0.005)  # published, at 14.4 m
    assert found.vib_dist_m.tolist() == pytest.approx(np.hypot([0, 30, 400], [14.4, 18, 20]))
    assert found.vib_felt.tolist() == [
        "Serious complaints likely",
        "Above the upper residential threshold",
        "Not felt",
    ]
    assert found["flags"].tolist() == ["", "", "vib_extrapolated"]
    assert "felt in 2 buildings, and could damage none" in outcome.summary["headlines"][0]


def test_on_a_gradient_the_nearest_point_of_the_axis_is_not_the_one_abreast(tmp_path):
    line = shapely.LineString([(0, 0, -10), (0, 200, -50)])
    outcome = run_study(
        tmp_path,
        ground_level=0,
        tunnel={"layer": layer(line), "axis_level": "z"},
        buildings=houses(12, south=100),
        vibration=GODIO,
    )
    cosine = math.cos(math.atan(0.2))
    assert outcome["buildings"].vib_dist_m[0] == pytest.approx(math.hypot(12, 30 * cosine), 1e-4)
    x, y, ppv = cells(outcome)
    beside = (y > 20) & (y < 190) & (np.abs(x) < 100)
    expected = godio(np.hypot(x, (10 + 0.2 * y) * cosine))
    np.testing.assert_allclose(ppv[beside], expected[beside], rtol=1e-5)


def test_a_shallow_bore_to_one_side_governs_over_a_deep_one_below(tmp_path):
    bores = [bare(axis_depth=60), bare(((30, -200), (30, 200)), axis_depth=15)]
    outcome = run_study(tmp_path, tunnel=bores, buildings=houses(0), vibration=GODIO)
    assert outcome["buildings"].ppv_mm_s[0] == pytest.approx(godio(25))
    assert np.nanmax(cells(outcome)[2]) == pytest.approx(godio(15), rel=0.005)


def test_a_foundation_level_is_measured_against_the_axis_level(tmp_path):
    buildings = houses(0) | {"foundation_level": 27}
    outcome = run_study(
        tmp_path, ground_level=30, tunnel=bare(), buildings=buildings, vibration=GODIO
    )
    assert outcome["buildings"].vib_dist_m[0] == pytest.approx(17)


def test_buildings_with_no_outline_or_no_known_depth_are_null_with_a_reason(tmp_path):
    grid = {"width": 10, "height": 50, "count": 1, "dtype": "float32", "crs": CRS}
    grid["transform"] = rasterio.Affine(10, 0, EAST - 50, 0, -10, NORTH + 250)
    with rasterio.open(tmp_path / "ground.tif", "w", **grid) as raster:
        raster.write(np.full((1, 50, 10), 30, "float32"))
    shapes = [shapely.box(0, 0, 9, 9), None, shapely.box(70, 300, 79, 309)]
    outcome = run_study(
        tmp_path,
        ground_level="ground.tif",
        tunnel=bare(((0, -200), (0, 400))),  # it runs off the terrain, and has no level there
        buildings={"layer": layer(shapes), "height": 6, "foundation_level": 27},
        vibration=GODIO | {"advance_rate": 10},
    )
    found = outcome["buildings"]
    assert found.ppv_mm_s[0] == pytest.approx(godio(17))
    assert found["flags"][1] == "no_outline"
    assert found.loc[1:, ["ppv_mm_s", "vib_felt", "vib_damage", "vib_days"]].isna().all(axis=None)
    assert "vib_no_depth" in found["flags"][2]


def test_piles_pass_the_machine_at_its_own_level_and_one_in_the_bore_has_no_value(tmp_path):
    buildings = houses(12, -5) | {"foundation_depth": 35}
    outcome = run_study(tmp_path, tunnel=bare(diameter=9), buildings=buildings, vibration=GODIO)
    beside, over = outcome["buildings"].itertuples()
    assert beside.ppv_mm_s == pytest.approx(godio(12))
    assert math.isnan(over.ppv_mm_s)
    assert over.flags == "vib_in_bore"
    assert "no value for 1 building" in outcome.summary["headlines"][0]


@pytest.mark.parametrize(("given", "damage"), [({"frequency": 15}, "No damage"), ({}, "Cosmetic")])
def test_damage_is_judged_at_the_frequency_or_else_by_the_lowest_limit(tmp_path, given, damage):
    vibration = {"model": "godio"} | given  # 9.0 mm/s at 10 m
    outcome = run_study(
        tmp_path, tunnel=bare(axis_depth=10), buildings=houses(0), vibration=vibration
    )
    assert outcome["buildings"].vib_damage[0] == damage
    assert ("frequency is not given" in outcome.warnings) == (not given)


@pytest.mark.parametrize(
    ("lines", "felt_m"),
    [
        ([((0, -200), (0, 200))], 40 + 8 + 40),
        ([((0, -200), (0, 0))], 40),
        ([((0, -200), (0, 200)), ((58, -200), (58, 200))], 2 * 88),
    ],
)
def test_days_felt_count_every_bore_and_stop_where_a_drive_does(tmp_path, lines, felt_m):
    outcome = run_study(
        tmp_path,
        tunnel=[bare(line, axis_depth=18) for line in lines],
        buildings=houses(24, 300),  # 30 m away at the nearest
        vibration=FELT_TO_50_M | {"advance_rate": 10},
    )
    assert outcome["buildings"].vib_days.tolist() == pytest.approx([felt_m / 10, 0], abs=0.04)


def test_a_study_in_feet_gives_the_same_ppv_and_days(tmp_path):
    feet = 3937 / 1200

    def in_feet(shape):
        return gpd.GeoDataFrame(geometry=[shape], crs=2227).translate(6.05e6, 2.1e6).to_frame()

    outcome = run_study(
        tmp_path,
        unit="us-ft",
        tunnel={
            "layer": in_feet(shapely.LineString([(0, -600), (0, 600)])),
            "axis_depth": 18 * feet,
        },
        buildings={"layer": in_feet(shapely.box(24 * feet, 0, 34 * feet, 8 * feet))},
        vibration=FELT_TO_50_M | {"advance_rate": 10 * feet},
    )
    (found,) = outcome["buildings"].itertuples()
    assert found.ppv_mm_s == pytest.approx(10 / 30)
    assert found.vib_days == pytest.approx(8.8, abs=0.02)
    east_ft = outcome["vibration_contours"].bounds.maxx[0] - 6.05e6
    assert east_ft == pytest.approx(math.sqrt(50**2 - 18**2) * feet, abs=0.2)


@pytest.mark.parametrize(("depth_m", "warned"), [(24, True), (12, False), (40, False)])
def test_resonance_is_warned_of_only_near_the_machines_frequency(tmp_path, depth_m, warned):
    dublin = {"shear_wave_velocity": 1566, "frequency": 15, "source_ppv": 29.6}
    outcome = run_study(
        tmp_path, tunnel=bare(axis_depth=depth_m), vibration={"model": "rahman-orr"} | dublin
    )
    assert ("resonance" in outcome.warnings) is warned
    expected = 29.6 * 1.1853 * depth_m**-1.0578
    assert outcome.summary["peaks"]["ppv_mm_s"] == pytest.approx(expected, rel=2e-4)


def test_use_beyond_the_models_range_and_keys_that_do_nothing_are_warned_of(tmp_path):
    outcome = run_study(tmp_path, tunnel=bare(axis_depth=6), vibration=GODIO | {"source_ppv": 9})
    assert "within 6 m of the surface" in outcome.warnings
    assert "PPV under 0.452 mm/s is outside the range" in outcome.warnings
    assert "source_ppv is not used" in outcome.warnings


def test_vibration_alone_reports_no_settlement_rather_than_zeros(tmp_path):
    bent = bare(((0, -200), (0, 0), (50, 200)))
    outcome = run_study(tmp_path, tunnel=bent, buildings=houses(5), vibration=GODIO)
    assert "no settlement is worked out" in outcome.warnings
    assert not (outcome.folder / "settlement.tif").exists()
    assert "settlement_mm" not in outcome.summary["peaks"]
    assert "contours" not in pyogrio.list_layers(outcome.folder / "results.gpkg")[:, 0]
    assert not {"s_max_mm", "category"} & set(outcome["buildings"])
    (drive,) = outcome["tunnels"].itertuples()
    assert np.isnan([drive.diameter_m, drive.vl_pct, drive.k]).all()
    assert outcome["tunnels"].crs == CRS


def test_vibration_leaves_settlement_as_it_was(tmp_path):
    study = {"tunnel": tunnel(), "buildings": houses(5)}
    without = run_study(tmp_path / "a", **study)
    both = run_study(tmp_path / "b", **study, vibration=GODIO)
    assert both["buildings"].s_max_mm[0] == without["buildings"].s_max_mm[0] > 0
    assert both["buildings"].ppv_mm_s[0] == pytest.approx(godio(math.hypot(5, 20)))
    np.testing.assert_array_equal(cells(both, "settlement.tif"), cells(without, "settlement.tif"))


def test_a_scenario_of_vibration_alone_has_its_own_values(tmp_path):
    outcome = run_study(
        tmp_path,
        tunnel=bare(),
        buildings=houses(-5),
        vibration=GODIO,
        scenario=[{"name": "raised", "tunnel": {"raise_by": 5}}],
    )
    raised = gpd.read_file(outcome.folder / "scenarios/raised/results.gpkg", layer="buildings")
    assert raised.ppv_mm_s[0] == pytest.approx(godio(15))
    assert outcome["buildings"].ppv_mm_s[0] == pytest.approx(godio(20))


SHAFT = {"layer": layer(shapely.Point(0, 0)), "diameter": 10, "depth": 20, "curve": "new-bowers"}
STUDS = {"layer": layer(shapely.Point(0, 0))}


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"tunnel": bare(diameter=9, k=0.5)}, "volume_loss is missing"),
        ({"tunnel": [tunnel(), bare()], "vibration": GODIO}, r"\]\] 2: volume_loss is missing"),
        ({"tunnel": bare(), "shaft": SHAFT, "vibration": GODIO}, "volume_loss is missing"),
        ({"tunnel": bare(), "points": STUDS, "vibration": GODIO}, "volume_loss is missing"),
        ({"tunnel": tunnel(k=None), "vibration": GODIO}, "k is missing"),
        ({"shaft": SHAFT, "vibration": GODIO}, r"\[vibration\]: it needs a \[\[tunnel"),
        ({"tunnel": bare(), "vibration": {"model": "rahman-orr"}}, r"\[vibration\].*source_ppv"),
    ],
)
def test_a_study_that_would_leave_something_out_is_refused(tmp_path, study, message):
    with pytest.raises(InputError, match=message):
        run_study(tmp_path, **study)
