"""Invented terrain, whose change is known exactly."""

import tracemalloc

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import Transformer
from rasterio import Affine
from rasterio.warp import Resampling, reproject

from settlement_contours import load_study
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.progress import Cancelled, Progress
from settlement_contours.engine.run import run_study as run_engine
from support import shared
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel, write_study

PEAK_MM = 1000 * 0.01 * np.pi * 9.5**2 / 4 / (np.sqrt(2 * np.pi) * 10)  # of tunnel()


def hillside_m(x, y):
    """So steep that half a cell's shift would be 100 mm or more."""
    return 50 + 0.3 * x + 0.2 * y


def sunk_m(x, y):
    return hillside_m(x, y) - 0.25


def north_up(cell=1.0, west=-50.0, north=50.0):
    return Affine(cell, 0, EAST + west, 0, -cell, NORTH + north)


def raster(path, field, transform=None, size=100, crs=CRS, nodata=None, to_site=None):
    """`field` takes metres from the site's middle."""
    transform = transform or north_up()
    x, y = centres(transform, size, size)
    x, y = to_site(x, y) if to_site else (x, y)
    values = field(x - EAST, y - NORTH) + np.zeros((size, size))
    layout = {"width": size, "height": size, "count": 1, "crs": crs, "transform": transform}
    with rasterio.open(path, "w", "GTiff", dtype="float64", nodata=nodata, **layout) as file:
        file.write(values, 1)
    return path


def centres(t, rows, columns):
    column, row = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    return t.c + t.a * column + t.b * row, t.f + t.d * column + t.e * row


def read(outcome, name="overlay_lidar"):
    with rasterio.open(outcome.folder / f"{name}.tif") as file:
        x, y = centres(file.transform, file.height, file.width)
        return file.read(1), x - EAST, y - NORTH


def pair(folder, after=sunk_m, **options):
    return {
        "name": "lidar",
        "before": raster(folder / "before.tif", hillside_m),
        "after": raster(folder / "after.tif", after, **options),
    }


def ready(folder, field, name="lidar", **options):
    return {"name": name, "raster": raster(folder / "change.tif", field, **options), "to_mm": 1}


def houses(*shapes):
    return {"layer": layer(shapes), "height": 6}


def test_design_example_gives_change_positive_down(tmp_path):
    overlay = pair(tmp_path) | {"accuracy": 100}
    out = run_study(tmp_path, overlay=[overlay], buildings=houses(shapely.box(0, 0, 10, 10)))
    change_mm, x, y = read(out)
    assert change_mm == pytest.approx(np.full((100, 100), 250), abs=1e-3)
    assert (x[0, 0], y[0, 0]) == (-49.5, 49.5)
    assert out["buildings"].lidar_mm[0] == pytest.approx(250)
    assert out.summary["overlays"]["lidar"]["down_m2"] == 10_000
    assert not (out.folder / "residual_lidar.tif").exists()
    assert out.warnings == ""


@pytest.mark.parametrize(
    "transform",
    [
        north_up(1, -49.5, 50.5),
        north_up(2.5, -61.3, 70.1),
        north_up(0.7, -40.1, 33.3),
        Affine(0.96, 0.72, EAST - 60, 0.72, -0.96, NORTH + 20),
        Affine(1, 0, EAST - 50, 0, 1, NORTH - 50),
    ],
    ids=["half a cell", "coarser", "finer", "rotated", "south up"],
)
def test_different_grids_align_with_no_shift_even_at_edges_and_gaps(tmp_path, transform):
    def holed(x, y):
        return np.where(np.hypot(x, y) < 6, np.nan, sunk_m(x, y))

    out = run_study(tmp_path, overlay=[pair(tmp_path, holed, transform=transform)])
    change_mm, x, y = read(out)
    assert np.isfinite(change_mm).sum() > 4000
    assert np.nanmax(np.abs(change_mm - 250)) < 0.1
    assert np.isnan(change_mm[np.hypot(x, y) < 4]).all()


@pytest.mark.parametrize(("crs", "cell"), [("EPSG:32760", 0.8), ("EPSG:4167", 1.5e-5)])
def test_another_system_and_heights_in_feet_align(tmp_path, crs, cell):
    x, y = Transformer.from_crs(CRS, crs, always_xy=True).transform(EAST, NORTH)
    overlay = pair(
        tmp_path,
        lambda x, y: sunk_m(x, y) / 0.3048,
        transform=Affine(cell, 0, x - 50 * cell, 0, -cell, y + 50 * cell),
        crs=crs,
        to_site=Transformer.from_crs(crs, CRS, always_xy=True).transform,
    )
    change_mm = read(run_study(tmp_path, overlay=[overlay | {"after_unit": "ft"}]))[0]
    assert np.isfinite(change_mm).sum() > 5000
    assert np.nanmax(np.abs(change_mm - 250)) < 0.2


def test_a_site_in_feet_keeps_its_grid_and_its_margin(tmp_path):
    feet = {"crs": "EPSG:2227", "transform": Affine(1, 0, 6_050_000, 0, -1, 2_100_100)}
    middle = np.array([6_050_050 - EAST, 2_100_050 - NORTH])

    def pit(x, y):
        return 10 - 1.0 * (np.hypot(x - middle[0], y - middle[1]) < 8)

    overlay = {
        "name": "lidar",
        "before": raster(tmp_path / "a.tif", lambda x, y: 10, **feet),
        "after": raster(tmp_path / "b.tif", pit, **feet),
        "margin": 6,
    }
    house = {"layer": layer(shapely.Point(middle).buffer(3), crs="EPSG:2227"), "height": 20}
    out = run_study(tmp_path, unit="us-ft", overlay=[overlay], buildings=house)
    assert out["buildings"].lidar_mm[0] == pytest.approx(1000 * 1200 / 3937)
    assert out.summary["overlays"]["lidar"]["area_m2"] == pytest.approx((100 * 1200 / 3937) ** 2)
    with rasterio.open(out.folder / "overlay_lidar.tif") as file:
        assert file.transform.almost_equals(feet["transform"])


def test_a_files_own_height_unit_is_used_and_said(tmp_path):
    overlay = pair(tmp_path, lambda x, y: sunk_m(x, y) * 3937 / 1200, crs="EPSG:2193+6360")
    out = run_study(tmp_path, overlay=[overlay])
    assert np.abs(read(out)[0] - 250).max() < 0.01
    assert "after.tif says that its heights are in US survey foot" in out.warnings


def test_feet_taken_as_metres_are_warned_of(tmp_path):
    out = run_study(tmp_path, overlay=[pair(tmp_path, lambda x, y: sunk_m(x, y) / 0.3048)])
    assert "Check the rasters' units" in out.warnings


def test_a_ready_difference_says_what_it_assumed(tmp_path):
    overlay = {"name": "lidar", "raster": raster(tmp_path / "d.tif", lambda x, y: -0.12)}
    out = run_study(tmp_path, overlay=[overlay])
    assert np.abs(read(out)[0] - 120).max() < 1e-4
    assert "taken as after minus before, in m" in out.warnings
    out = run_study(tmp_path, overlay=[overlay | {"to_mm": 1000}])
    assert np.abs(read(out)[0] + 120).max() < 1e-4
    assert out.warnings == ""


def test_regional_movement_comes_off_as_a_number_or_a_raster(tmp_path):
    overlay = pair(tmp_path)
    out = run_study(tmp_path, overlay=[overlay | {"regional": 100}])
    assert np.abs(read(out)[0] - 150).max() < 1e-3
    tilt = raster(tmp_path / "r.tif", lambda x, y: -0.1 - x / 1000, north_up(20, -100, 100), 10)
    out = run_study(tmp_path, overlay=[overlay | {"regional": tilt, "regional_to_mm": -1000}])
    change_mm, x, _ = read(out)
    assert change_mm == pytest.approx(150 - x, abs=1e-3)
    assert (
        "looks like metres" in run_study(tmp_path, overlay=[overlay | {"regional": tilt}]).warnings
    )


def test_ground_beyond_the_regional_raster_is_blank_and_warned_of(tmp_path):
    half = raster(tmp_path / "r.tif", lambda x, y: 100, north_up(10, -100, 50), 10)
    out = run_study(tmp_path, overlay=[pair(tmp_path) | {"regional": half}])
    change_mm, x, _ = read(out)
    assert (np.isnan(change_mm) == (x > 0)).all()
    assert "no data over 5,000 m²" in out.warnings


def test_a_regional_raster_far_finer_than_the_surveys_is_read_in_parts(tmp_path):
    fine = raster(tmp_path / "r.tif", lambda x, y: x + 2 * y, north_up(0.048, -50.4, 50.4), 2100)
    change_mm, x, y = read(run_study(tmp_path, overlay=[pair(tmp_path) | {"regional": fine}]))
    assert change_mm == pytest.approx(250 - x - 2 * y, abs=1e-3)


def test_observed_minus_predicted_takes_off_the_gaussian_trough(tmp_path):
    def trough_mm(x, y):
        return PEAK_MM * np.exp(-(x**2) / 200) + 7

    out = run_study(
        tmp_path,
        tunnel=[tunnel()],
        overlay=[ready(tmp_path, trough_mm)],
        buildings=houses(shapely.box(2, 0, 12, 10)),
    )
    assert np.abs(read(out, "residual_lidar")[0] - 7).max() < 0.01
    assert out["buildings"].lidar_res[0] == pytest.approx(7, abs=0.01)


def test_building_takes_the_median_over_footprint_and_margin(tmp_path):
    noise = np.random.default_rng(1).normal(100, 80, (100, 100))
    noise[::7, ::3] = np.nan
    shapes = [
        shapely.box(0.2, 0.1, 11.3, 7.7),
        shapely.Polygon([(-40, -40), (-10, -38), (-35, -5)]),
        shapely.box(-30, 10, -5, 35).difference(shapely.box(-25, 15, -10, 30)),
        shapely.LineString([(20.2, -30.1), (41, -12)]),
        shapely.box(44.1, 30.1, 56, 40.2),
    ]
    overlay = ready(tmp_path, lambda x, y: noise) | {"margin": 3}
    out = run_study(tmp_path, overlay=[overlay], buildings=houses(*shapes))
    cells = shapely.points(*read(out)[1:])
    expected = [np.nanmedian(noise[shapely.distance(shape, cells) <= 3]) for shape in shapes]
    assert out["buildings"].lidar_mm.to_numpy() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("nodata", [-9999, None])
def test_a_building_with_no_data_is_null_with_a_reason(tmp_path, nodata):
    overlay = pair(tmp_path, lambda x, y: np.where(x > 0, -9999, sunk_m(x, y)), nodata=nodata)
    boxes = [shapely.box(x, 0, x + 10, 10) for x in (-30, 20, 200, 0)]
    found = run_study(tmp_path, overlay=[overlay], buildings=houses(*boxes))["buildings"]
    assert found.lidar_mm.to_numpy() == pytest.approx([250, np.nan, np.nan, 250], nan_ok=True)
    assert list(found["flags"]) == ["", "lidar_no_data", "lidar_no_data", "lidar_sparse"]


def test_a_building_smaller_than_a_cell_takes_the_cell_under_it(tmp_path):
    overlay = ready(tmp_path, lambda x, y: x, transform=north_up(30, -60, 60), size=4)
    out = run_study(tmp_path, overlay=[overlay], buildings=houses(shapely.box(32, 2, 36, 6)))
    assert out["buildings"].lidar_mm[0] == 45


def test_change_within_the_accuracy_is_styled_as_not_significant(tmp_path):
    study = load_study(write_study(tmp_path, overlay=[pair(tmp_path) | {"accuracy": 60}]))
    ramp = run_engine(study, tmp_path / "out", Progress(), report=False).ramps["overlay_lidar"]
    legends = [next(t for top, _, t in ramp.classes if mm <= top) for mm in (-61, -60, 60, 61)]
    assert [text.split()[0] for text in legends] == ["Up", "Not", "Not", "Down"]


def test_a_name_cannot_lead_outside_the_folder(tmp_path):
    out = run_study(tmp_path, overlay=[pair(tmp_path) | {"name": "x/../../up"}])
    assert [path.parent for path in tmp_path.rglob("*up.tif")] == [out.folder]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["S_max"], "already a result"), (["a/b", "a:b"], "could not be told from")],
)
def test_names_that_would_collide_are_refused(tmp_path, names, message):
    with pytest.raises(InputError, match=message):
        run_study(tmp_path, overlay=[pair(tmp_path) | {"name": name} for name in names])


def test_a_name_cannot_take_the_field_of_liquefaction(tmp_path):
    (tmp_path / "cpt.txt").touch()
    soundings = {"soundings": "*.txt", "events": [{"name": "a", "pga": 0.2, "magnitude": 6}]}
    with pytest.raises(InputError, match="liq_mm, which is already"):
        run_study(tmp_path, overlay=[pair(tmp_path) | {"name": "liq"}], liquefaction=soundings)


def test_half_a_pair_or_a_pair_that_does_not_overlap_is_refused(tmp_path):
    overlay = pair(tmp_path, transform=north_up(west=500))
    with pytest.raises(InputError, match="do not overlap"):
        run_study(tmp_path, overlay=[overlay])
    with pytest.raises(InputError, match="after is missing"):
        run_study(tmp_path, overlay=[{"before": overlay["before"]}])
    with pytest.raises(InputError, match="names no map"):
        run_study(tmp_path, tunnel=[tunnel()], overlay=[{"name": "lidar"}])


def test_a_large_pair_is_never_held_whole_and_can_be_cancelled(tmp_path):
    size = 3500
    layout = {"width": size, "height": size, "count": 1, "crs": CRS, "transform": north_up()}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", dtype="uint8", sparse_ok=True, **layout):
        pass
    study = load_study(write_study(tmp_path, overlay=[{"before": "a.tif", "after": "a.tif"}]))
    seen = []
    tracemalloc.start()
    try:
        progress = Progress(lambda _, label: seen.append(label), lambda: seen.count("Overlays") > 8)
        with pytest.raises(Cancelled):
            run_engine(study, tmp_path / "out", progress, report=False)
        assert tracemalloc.get_traced_memory()[1] < size * size * 8 / 2
    finally:
        tracemalloc.stop()
    assert not list(tmp_path.rglob("overlay_*"))


def test_real_lidar_on_a_shifted_grid_agrees_with_gdals_warper(tmp_path):
    before = shared("data/rasters/codem_dsm_1m_nodata.tif")
    with rasterio.open(before) as file:
        t = file.transform
        profile = file.profile | {"transform": Affine(t.a, 0, t.c + 0.3, 0, t.e, t.f - 0.4)}
        heights = file.read(1, masked=True).astype(float).filled(np.nan)
        grid = {"src_transform": profile["transform"], "dst_transform": file.transform}
    with rasterio.open(tmp_path / "after.tif", "w", **profile) as file:
        file.write(np.nan_to_num(heights, nan=profile["nodata"]), 1)
    warped = np.full(heights.shape, np.nan)
    systems = {"src_crs": CRS, "dst_crs": CRS, "src_nodata": np.nan}
    reproject(heights, warped, resampling=Resampling.bilinear, **grid, **systems)
    overlay = {"name": "lidar", "before": before, "after": "after.tif"}
    change_mm = read(run_study(tmp_path, overlay=[overlay]))[0]
    assert np.isfinite(change_mm).mean() > 0.85
    assert np.isnan(change_mm[np.isnan(heights)]).all()
    assert np.nanmax(np.abs(change_mm - 1000 * (heights - warped))) < 0.05


def test_real_buildings_off_the_real_terrain_are_null(tmp_path):
    terrain = shared("data/rasters/gothenburg_dtm_1m.tif")
    with rasterio.open(terrain) as file:
        covered = shapely.box(*file.bounds)
        with rasterio.open(tmp_path / "after.tif", "w", **file.profile) as after:
            after.write(file.read(1) - 0.2, 1)
    found = run_study(
        tmp_path,
        crs="EPSG:3007",
        overlay=[{"name": "lidar", "before": terrain, "after": "after.tif"}],
        buildings={"layer": shared("data/cities/gothenburg_3007.shp"), "height": 10},
    )["buildings"]
    on, off = found.intersects(covered), found.distance(covered) > 2
    assert on.any() and off.any()
    assert np.abs(found.lidar_mm[on].to_numpy() - 200).max() < 0.01
    assert found.lidar_mm[off].isna().all()
    assert found["flags"][off].str.contains("lidar_no_data").all()
