import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer
from pytest import approx
from readers.small_sites import BORE, layer, peak_mm, raster, read, table

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.readers.sources import check_together
from support.studies import run_study

# In Alameda, on California's zone 3 in metres.
GRID, X, Y = 26943, 1_845_000, 641_000
LINE = shapely.LineString([(X, Y), (X + 300, Y), (X + 500, Y + 200)])
SHAFT = shapely.Point(X + 100, Y + 30)
PLACES = np.add([(100, 0), (100, -12), (300, 5), (500, 200), (115, 30)], [X, Y])


def written_in(path, crs, shape, stated=True):
    moved = gpd.GeoSeries([shape], crs=GRID).to_crs(crs)
    return layer(path, *moved, crs=crs if stated else None)


def site_in(folder, tunnel_crs, shaft_crs, **general):
    return read(
        folder,
        tunnel=BORE | {"layer": written_in(folder / "axis.gpkg", tunnel_crs, LINE)},
        shaft={
            "layer": written_in(folder / "s.gpkg", shaft_crs, SHAFT),
            "diameter": 9,
            "depth": 30,
        },
        **{"crs": None} | general,
    )


def sizes(read_site):
    site = read_site.inputs.site
    x, y = Transformer.from_crs(GRID, site.crs, always_xy=True).transform(*PLACES.T)
    moved = read_site.movement(*np.column_stack([x, y]) * site.metres_per_coordinate)
    return np.array([moved.settlement_mm, np.hypot(*moved.horizontal_mm), moved.slope_pct])


@pytest.mark.parametrize(
    ("tunnel_crs", "shaft_crs", "results", "note"),
    [
        (4326, 4326, 32610, "is in degrees, so the results are in WGS 84 / UTM zone 10N"),
        (3857, 3857, 32610, "from true scale"),
        (2227, 2227, 2227, None),
        (GRID, 3857, GRID, None),
        (2227, 4269, 2227, None),
    ],
)
def test_site_moves_alike_in_any_system(tmp_path, tunnel_crs, shaft_crs, results, note):
    true = sizes(site_in(tmp_path, GRID, GRID))
    site = site_in(tmp_path, tunnel_crs, shaft_crs, unit="m")
    assert sizes(site) == approx(true, rel=0.005, abs=1e-6)
    assert site.inputs.site.crs.to_epsg() == results
    assert note in site.warnings if note else site.warnings == ""


def test_grid_in_feet_needs_the_unit_stated(tmp_path):
    with pytest.raises(InputError, match="unit is missing"):
        site_in(tmp_path, 2227, 2227)
    assert "s.gpkg is on a grid that is not in metres" in site_in(tmp_path, GRID, 2227).warnings


def test_z_and_terrain_are_in_the_studys_unit(tmp_path):
    x, y = 6_053_000, 2_103_000
    line = layer(tmp_path / "a.gpkg", f"LINESTRING Z ({x} {y} -30, {x + 2000} {y} -30)", crs=2227)
    dem = raster(tmp_path / "dem.tif", np.full((2, 30), 40), x - 100, y + 100, 100, "EPSG:2227")
    keys = BORE | {"layer": line, "diameter": 20, "axis_depth": None, "axis_level": "z"}
    site, foot = read(tmp_path, crs=None, unit="us-ft", ground_level=dem, tunnel=keys), 1200 / 3937
    assert site.at(((x + 1000) * foot, y * foot)) == approx(peak_mm(20 * foot, 70 * foot), 1e-5)


def test_layer_with_no_system_takes_the_studys_with_a_note(tmp_path):
    keys = BORE | {"layer": written_in(tmp_path / "axis.csv", 4326, LINE, stated=False)}
    with pytest.raises(InputError, match=r"axis.csv states no coordinate system. Give crs"):
        read(tmp_path, crs=None, tunnel=keys)
    site = read(tmp_path, crs="EPSG:4326", tunnel=keys)
    assert site.axis.length_m == approx([300, 200 * 2**0.5], rel=0.001)
    assert "axis.csv states no coordinate system, and is taken to be in WGS 84" in site.warnings


@pytest.mark.parametrize(
    ("crs", "message"),
    [("EPSG:99999", "is not known"), ("EPSG:5703", "not a map projection"), (4326, "cannot be in")],
)
def test_system_that_cannot_be_right_is_refused(tmp_path, crs, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, crs=crs, tunnel=BORE | {"layer": layer(tmp_path / "a.csv", LINE)})


def test_sources_nowhere_near_each_other_are_both_named(tmp_path):
    swapped = table(tmp_path / "shafts.csv", "x,y", f"{Y},{X}")
    with pytest.raises(InputError, match=r"shafts.csv.* km from axis.csv.*coordinate system"):
        read(
            tmp_path,
            tunnel=BORE | {"layer": layer(tmp_path / "axis.csv", LINE)},
            shaft={"layer": swapped, "diameter": 9, "depth": 30},
        )


def test_shafts_may_be_far_apart_along_one_tunnel(tmp_path):
    ends = layer(tmp_path / "shafts.csv", "POINT (0 0)", "POINT (120000 0)", n=[1, 2])
    shafts = [{"layer": ends, "where": f"n = {n}", "diameter": 9, "depth": 30} for n in (1, 2)]
    line = layer(tmp_path / "axis.csv", "LINESTRING (0 0, 120000 0)")
    assert read(tmp_path, tunnel=BORE | {"layer": line}, shaft=shafts).warnings == ""


def test_buildings_out_of_reach_are_warned_of_and_far_ones_refused(tmp_path):
    site = read(tmp_path, tunnel=BORE | {"layer": layer(tmp_path / "axis.csv", LINE)})

    def check(north):
        houses = np.array([shapely.box(X, Y + north, X + 9, Y + north + 9), None])
        check_together(site.inputs, site.ground, {"houses": houses})
        return site.warnings

    assert check(20) == ""
    assert "houses: nothing in it is within reach" in check(2000)
    with pytest.raises(InputError, match=r"houses, near .* is 60 km from axis.csv"):
        check(60_300)


def test_building_has_the_same_strain_in_degrees_web_mercator_and_feet(tmp_path):
    def result(crs):
        shapes = LINE, shapely.box(X + 100, Y + 8, X + 120, Y + 30)
        line, house = (gpd.GeoDataFrame(geometry=[s], crs=GRID).to_crs(crs) for s in shapes)
        keys = {"tunnel": BORE | {"layer": line}, "buildings": {"layer": house, "height": 9}}
        found = run_study(tmp_path / str(crs), unit="m", cell=5, **keys)["buildings"]
        return found[["s_max_mm", "slope_pct", "strain_pct"]].to_numpy(float)

    true = result(GRID)
    assert true[0, 0] == approx(peak_mm() * np.exp(-(8**2) / (2 * 10**2)), rel=1e-3)
    for crs in (4326, 3857, 2227):
        assert result(crs) == approx(true, rel=0.005), crs
