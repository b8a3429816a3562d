import numpy as np
import pytest
import shapely
from pyproj import Transformer
from pytest import approx
from readers.small_sites import centres, layer, raster, read, table

from settlement_contours.engine.messages import InputError


def bowl(x, y):
    return 30 * np.exp(-((x - 100) ** 2 + (y - 100) ** 2) / (2 * 20**2))


def from_cells(folder, cells, to_mm=1, **place):
    name = raster(folder / "fe.tif", cells, **{"north": len(cells)} | place)
    return read(folder, surface={"raster": name, "to_mm": to_mm})


def test_raster_in_metres_negative_down_gives_millimetres_positive_down(tmp_path):
    site = from_cells(tmp_path, bowl(*centres(0, 200, 1, 200, 200)) / -1000, to_mm=-1000)
    assert site.at((100, 100), (87.3, 121.9), (500, 0)) == approx(
        [30, bowl(87.3, 121.9), 0], abs=0.02
    )
    assert site.warnings == ""
    assert site.ground.sources[0].patches[0].edge is None


def test_raster_in_another_system_lands_in_the_right_place(tmp_path):
    east, north = 385_000, 6_672_000
    to_grid = Transformer.from_crs(4326, 3067, always_xy=True)
    west, top = to_grid.transform(east - 30, north + 230, direction="INVERSE")
    x, y = to_grid.transform(*centres(west, top, 1e-5, 260, 500))
    name = raster(tmp_path / "fe.tif", bowl(x - east, y - north), west, top, 1e-5, "EPSG:4326")
    site = read(tmp_path, crs="EPSG:3067", surface={"raster": name, "to_mm": 1})
    assert site.at((east + 120, north + 110)) == approx(bowl(120, 110), abs=0.02)


def test_edge_is_marked_only_where_the_ground_still_moves(tmp_path):
    site = from_cells(tmp_path, bowl(*centres(0, 200, 1, 200, 120)))
    half = np.sqrt(2 * 20**2 * np.log(30 / 0.1) - 19.5**2)
    edge = site.ground.sources[0].patches[0].edge
    assert edge.bounds == approx((120, 100 - half, 120, 100 + half), abs=1)
    assert site.at((119.9, 100), (120.1, 100)) == approx([bowl(119.5, 100), 0], abs=0.02)
    assert "fe.tif stops where the ground still moves, by up to 18.6 mm near (120, 100)" in (
        site.warnings
    )


@pytest.mark.parametrize(("void", "nodata"), [(-1, -1), (np.nan, None), (-9999, None)])
def test_nodata_is_still_in_the_far_field_and_a_gap_where_the_ground_moves(tmp_path, void, nodata):
    x, y = centres(0, 200, 1, 200, 200)
    cells = bowl(x, y)
    cells[(cells < 0.05) | (np.hypot(x - 110, y - 100) < 3)] = void
    site = from_cells(tmp_path, cells, nodata=nodata)
    assert site.at((30, 30), (110, 100), (100, 100)) == approx(
        [0, np.nan, 30], abs=0.02, nan_ok=True
    )
    assert "has a gap where the ground moves, near (10" in site.warnings


def test_gap_is_followed_across_the_blocks_of_a_large_raster(tmp_path):
    cells = np.zeros((1100, 1100))
    cells[10, 10:1090] = cells[10:1090, 1090] = cells[20, 10:1000] = np.nan
    cells[1090, 1090] = 5  # at the far end of the first strip only
    site = from_cells(tmp_path, cells)
    assert site.at((50, 1089.5), (50, 1079.5)) == approx([np.nan, 0], nan_ok=True)


def test_points_are_joined_by_flat_triangles(tmp_path):
    x, y = np.random.default_rng(1).uniform(0, 100, (2, 200))
    x[:4], y[:4] = [0, 100, 100, 0], [0, 0, 100, 100]
    rows = [f"{2e6 + a},{6e6 + b},{-a / 5000}" for a, b in zip(x, y, strict=True)]
    name = table(tmp_path / "nodes.csv", "X,Y,Uz (m)", *rows, rows[9])
    site = read(tmp_path, surface={"layer": name, "value": "uz", "to_mm": -1000})
    moved = site.movement((2e6 + 40, 6e6 + 7), (2e6 + 101, 6e6))
    assert moved.settlement_mm == approx([8, 0])
    assert moved.slope_pct == approx([0.02, 0], abs=1e-6)
    assert site.ground.sources[0].patches[0].edge.length == approx(300)


@pytest.mark.parametrize("value", ["level", "z"])
def test_contour_lines_are_honoured_along_their_whole_length(tmp_path, value):
    rings = [shapely.box(-300 - d, -d, 300 + d, d).exterior for d in (30, 20, 10)]
    lines = [shapely.force_3d(shapely.LineString(r), 10 * n) for n, r in enumerate(rings)]
    name = layer(tmp_path / "contours.csv", *lines, level=[0, 10, 20])
    site = read(tmp_path, surface={"layer": name, "value": value, "to_mm": 1})
    assert site.at((0, 25), (100, -20), (33, 12), (0, 0)) == approx([5, 10, 18, 20])
    assert "level inside the innermost contours" in site.warnings


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (["x,y,s", "0,0,1", "9,0,1", "0,9,1", "0,0,4"], {}, "row 5.*same place as number 2"),
        (["x,y,s", "0,0,1", "5,5,1", "9,9,1"], {}, "in one line"),
        (["x,y,s (m)", "0,0,1", "9,0,1", "0,9,1"], {}, "Give 1000"),
        (["x,y,s", "0,0,1", "9,0,1", "0,9,1"], {"value": "z"}, "has no Z"),
        (["x,y,s", "0,0,1", "9,0,1", "0,9,1"], {"value": None}, "value is missing"),
        (["x,y,s", "0,0,1", "9,0,1", "0,9,1"], {"to_mm": None}, "to_mm is missing"),
        (["x,y,s", "0,0,1", "9,0,1", "0,9,30"], {"to_mm": 1000}, "Check to_mm"),
    ],
)
def test_surface_that_is_ambiguous_is_refused(tmp_path, rows, keys, message):
    keys = {"layer": table(tmp_path / "nodes.csv", *rows), "value": "s", "to_mm": 1} | keys
    with pytest.raises(InputError, match=message):
        read(tmp_path, surface=keys)


@pytest.mark.parametrize(("to_mm", "slip"), [(-1, "sign of to_mm"), (0.001, "1000 or -1000")])
def test_likely_slip_in_to_mm_is_warned_of(tmp_path, to_mm, slip):
    assert slip in from_cells(tmp_path, np.pad([[30]], 2), to_mm).warnings
