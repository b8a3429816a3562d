"""Contours and bands of invented fields, against closed forms and contourpy's untiled answer."""

import numpy as np
import pytest
import rasterio
import shapely
from contourpy import contour_generator
from pyproj import CRS

from settlement_contours.engine import progress as progress_module
from settlement_contours.engine.mapping import tracing
from settlement_contours.engine.mapping.grid import Grid, round_cell_m
from settlement_contours.engine.mapping.levels import Levels
from settlement_contours.engine.mapping.maps import draw_map
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.progress import Cancelled, Progress
from settlement_contours.engine.site import Site
from settlement_contours.engine.stages.raster_contours import contour_raster

SITE = Site(CRS.from_epsg(3067), None, 1.0, 1.0)
US_FOOT_M = 1200 / 3937
FIVES = Levels.every(5, "study.toml")
EAST, NORTH = 385_000, 6_672_000


def draw(folder, field, half_m=150, cell_m=1.0, levels=FIVES, progress=None, site=SITE, **options):
    reach = shapely.box([EAST - half_m], NORTH - half_m, EAST + half_m, NORTH + half_m)
    return draw_map(
        Grid.covering(reach, cell_m, site, "study.toml"),
        reach,
        lambda x, y: [field(*np.meshgrid(x - EAST, y - NORTH))],
        ["total"],
        "mm",
        levels,
        site,
        folder / "map.tif",
        progress or Progress(),
        **options,
    )


def bowl(x, y):
    return 23 * np.exp(-(x**2 + y**2) / (2 * 40**2))


def bowl_area_m2(level_mm):
    return 2 * np.pi * 40**2 * np.log(np.maximum(23 / np.abs(level_mm), 1))


def rough(seed, blank_share, whole_numbers=False):
    """Noise from cell to cell: saddles, ties with the levels, and blanks that meet at corners."""
    random = np.random.default_rng(seed)
    cells = random.normal(4, 8, (40, 40))
    cells = cells.round() if whole_numbers else cells
    cells[random.random(cells.shape) < blank_share] = np.nan
    return lambda x, y: cells[(y + 20).astype(int), (x + 20).astype(int)]


@pytest.mark.parametrize("sign", [1, -1])
def test_bowl_gives_one_closed_ring_a_level_and_bands_of_the_closed_form_area(tmp_path, sign):
    drawn = draw(tmp_path, lambda x, y: sign * bowl(x, y), tile_size=64)
    assert list(sign * drawn.level)[::sign] == [1, 5, 10, 15, 20]
    assert shapely.is_ring(drawn.lines).all()
    limits = np.sort(sign * np.c_[drawn.band_from, drawn.band_to], axis=1)[::sign]
    assert limits.tolist() == [[1, 5], [5, 10], [10, 15], [15, 20], [20, 25]]
    expected_m2 = abs(bowl_area_m2(drawn.band_from) - bowl_area_m2(drawn.band_to))
    assert shapely.area(drawn.bands) == pytest.approx(expected_m2, rel=2e-3)


def test_hollow_within_a_ring_of_settlement_is_not_filled(tmp_path):
    drawn = draw(tmp_path, lambda x, y: 7 * np.exp(-((np.hypot(x, y) - 80) ** 2) / 200))
    assert list(drawn.band_from) == [1, 1, 5]
    assert not shapely.contains_xy(drawn.bands, EAST, NORTH).any()


@pytest.mark.parametrize("nodata", [None, np.nan])
@pytest.mark.parametrize("blank_share", [0, 0.15])
@pytest.mark.parametrize("whole_numbers", [False, True])
def test_tiled_lines_and_bands_match_contourpy_on_the_whole_raster(
    tmp_path, blank_share, nodata, whole_numbers
):
    field = rough(1, blank_share, whole_numbers)
    drawn = draw(tmp_path, field, half_m=20, tile_size=7, nodata=nodata)
    with rasterio.open(tmp_path / "map.tif") as raster:
        cells = raster.read(1).astype(float)[::-1]
    axis = np.arange(-21.5, 22)
    whole = contour_generator(
        axis, axis, cells, corner_mask=False, line_type="Separate", fill_type="OuterOffset"
    )
    assert shapely.is_valid(drawn.bands).all()
    assert shapely.union_all(drawn.bands).area == pytest.approx(shapely.area(drawn.bands).sum())
    for low, high in [(-10, -5), (-5, -1), (1, 5), (5, 10), (10, 15), (20, 25)]:
        inside = (low - 1e-6 * np.sign(low), high - 1e-6 * np.sign(high))
        lines = [shapely.LineString(line) for line in whole.lines(inside[0])]
        ours = drawn.lines[drawn.level == low]
        assert shapely.is_closed(ours).sum() == shapely.is_closed(lines).sum()
        assert len(ours) == len(lines)
        assert shapely.length(ours).sum() == pytest.approx(shapely.length(lines).sum(), rel=1e-4)
        area_m2 = sum(
            shapely.Polygon(rings[0], rings[1:]).area
            for points, offsets in zip(*whole.filled(*inside), strict=True)
            for rings in [np.split(points, offsets[1:-1])]
        )
        ours = drawn.bands[(drawn.band_from == low) & (drawn.band_to == high)]
        assert shapely.area(ours).sum() == pytest.approx(area_m2, rel=1e-4)


@pytest.mark.parametrize(("tile_size", "threads"), [(6, 1), (11, 2), (43, 5)])
def test_results_do_not_depend_on_tile_size_or_threads(tmp_path, monkeypatch, tile_size, threads):
    untiled = draw(tmp_path, rough(2, 0.05), half_m=20)
    monkeypatch.setattr(progress_module, "THREADS", threads)
    tiled = draw(tmp_path, rough(2, 0.05), half_m=20, tile_size=tile_size)
    assert shapely.equals_exact(tiled.lines, untiled.lines, 1e-8).all()
    assert list(tiled.band_from) == list(untiled.band_from)
    assert shapely.equals_exact(tiled.bands, untiled.bands, 1e-8).all()
    assert (tiled.peak, tiled.peak_place_m) == (untiled.peak, untiled.peak_place_m)
    assert tiled.volume_m3 == pytest.approx(untiled.volume_m3)


def test_ground_lying_exactly_at_a_level_is_inside_its_contour(tmp_path):
    drawn = draw(tmp_path, lambda x, y: np.minimum(bowl(x, y), 15))
    assert list(drawn.level) == [1, 5, 10, 15]
    assert drawn.bands[-1].area == pytest.approx(bowl_area_m2(15), rel=0.05)


@pytest.mark.parametrize(("interval", "majors"), [(2, [10, 20]), (2.5, [10, 20]), (3, [15])])
def test_majors_are_round_multiples_of_the_interval(tmp_path, interval, majors):
    drawn = draw(tmp_path, bowl, levels=Levels.every(interval, ""))
    assert list(drawn.level[drawn.major]) == majors


def test_levels_are_the_decimals_that_a_filter_would_name(tmp_path):
    drawn = draw(tmp_path, lambda x, y: bowl(x, y) / 20, levels=Levels.every(0.1, ""))
    assert list(drawn.level) == [n / 10 for n in range(1, 12)]


def test_listed_levels_leave_the_top_band_open(tmp_path):
    drawn = draw(tmp_path, bowl, levels=Levels.listed([3, 0.282, 50], [3], ""))
    assert list(drawn.contour_layer(SITE, "ppv").fields.itertuples(False)) == [(0.282, 0), (3, 1)]
    assert list(drawn.band_to) == [3, 50]
    fields = draw(tmp_path, bowl, levels=Levels.listed([3], [], "")).band_layer(SITE, "g").fields
    assert fields.from_g[0] == 3
    assert np.isnan(fields.to_g[0])


def test_raster_holds_each_value_at_its_cell_centre_in_feet(tmp_path, either_backend):
    site = Site(CRS.from_epsg(2227), None, US_FOOT_M, US_FOOT_M)
    drawn = draw(tmp_path, lambda x, y: bowl(x - 30, y + 9), 250, round_cell_m(1, site), site=site)
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert (raster.res, raster.crs.to_epsg(), raster.nodata) == ((2.5, 2.5), 2227, None)
        assert not (np.array(raster.bounds) % 2.5).any()
        assert drawn.grid.bounds_m == pytest.approx(np.array(raster.bounds) * US_FOOT_M)
        x_m, y_m = np.array(raster.xy(300, 350)) * US_FOOT_M - [EAST, NORTH]
        assert raster.read(1)[300, 350] == pytest.approx(bowl(x_m - 30, y_m + 9), rel=1e-6)
    centre = np.array([EAST + 30, NORTH - 9])
    assert drawn.peak_place_m == pytest.approx(centre, abs=0.39)
    assert drawn.volume_m3 == pytest.approx(0.023 * 2 * np.pi * 40**2, rel=1e-4)
    for layer in (drawn.contour_layer(site), drawn.band_layer(site)):
        assert layer.geometry[0].centroid.coords[0] == pytest.approx(centre / US_FOOT_M, abs=0.01)


@pytest.mark.parametrize("nodata", [np.nan, -9999])
def test_cells_beyond_the_reach_are_blank_with_nodata(tmp_path, either_backend, nodata):
    drawn = draw(tmp_path, lambda x, y: 7 + 0 * x, half_m=10, nodata=nodata)
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.read(1, masked=True).count() == 20 * 20
    assert not len(drawn.lines)
    assert [band.area for band in drawn.bands] == [19 * 19]


@pytest.mark.parametrize(
    ("largest_m", "cell_m"), [(1.1, 1), (1, 1), (2.4, 2), (4.9, 2.5), (0.01, 0.25), (70, 50)]
)
def test_default_cell_is_a_round_number_no_larger_than_asked(largest_m, cell_m):
    assert round_cell_m(largest_m, SITE) == cell_m


@pytest.mark.parametrize("cell_m", [0.001, 0.02])
def test_too_many_cells_are_refused_before_any_is_worked_out(tmp_path, cell_m):
    with pytest.raises(InputError, match=r"study\.toml: with cell = .* larger cell"):
        draw(tmp_path, None, half_m=1000, cell_m=cell_m)
    assert not list(tmp_path.iterdir())


def test_too_many_levels_or_vertices_are_refused_naming_the_interval(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"interval is 0\.01 .* 2,000 contour levels"):
        draw(tmp_path, bowl, levels=Levels.every(0.01, "study.toml"))
    monkeypatch.setattr(tracing, "MAX_VERTICES", 1000)
    with pytest.raises(InputError, match=r"1,000 vertices.* larger interval"):
        draw(tmp_path, bowl)


def test_cancelling_stops_between_tiles(tmp_path):
    calls = []

    def counted_bowl(x, y):
        calls.append(1)
        return bowl(x, y)

    with pytest.raises(Cancelled):
        draw(tmp_path, counted_bowl, progress=Progress(cancelled=lambda: bool(calls)), tile_size=16)
    assert len(calls) <= 2 * progress_module.THREADS


def write_raster(path, cells, transform, **options):
    rows, columns = cells.shape
    with rasterio.open(
        path, "w", "GTiff", columns, rows, 2, "EPSG:32635", transform, "float32", **options
    ) as raster:
        raster.write(cells, 2)


@pytest.mark.parametrize("row_step", [-0.5, 0.5])
def test_any_raster_is_contoured_in_its_own_grid(tmp_path, either_backend, row_step):
    turn = np.exp(0.5j)
    along, down = 0.4 * turn, 1j * row_step * turn
    corner = complex(EAST, NORTH) - 300 * along - 256 * down
    transform = rasterio.Affine(
        along.real, down.real, corner.real, along.imag, down.imag, corner.imag
    )
    centres = corner + along * (np.arange(600) + 0.5) + down * (np.arange(512) + 0.5)[:, None]
    x, y = centres.real, centres.imag
    write_raster(tmp_path / "fe.tif", -bowl(x - EAST, y - NORTH) / 1000, transform)
    lines, bands, crs_wkt = contour_raster(tmp_path / "fe.tif", 2, 10, -1000, Progress())
    assert CRS(crs_wkt).to_epsg() == 32635
    assert list(lines.fields.level_mm) == [1, 10, 20]
    for line, level_mm in zip(lines.geometry, lines.fields.level_mm, strict=True):
        x, y = shapely.get_coordinates(line).T
        assert bowl(x - EAST, y - NORTH) == pytest.approx(level_mm, abs=1e-3)
    expected_m2 = bowl_area_m2(bands.fields.from_mm) - bowl_area_m2(bands.fields.to_mm)
    assert shapely.area(bands.geometry) == pytest.approx(list(expected_m2), rel=1e-3)


def test_raster_edge_and_nodata_are_never_taken_for_zero(tmp_path, either_backend):
    cells = np.tile(6 + np.arange(257) / 32, (256, 1))
    cells[100:110, 20:30] = -9999
    write_raster(tmp_path / "fe.tif", cells, rasterio.Affine(1, 0, 0, 0, -1, 256), nodata=-9999)
    lines, bands, _ = contour_raster(tmp_path / "fe.tif", 2, 5, 1, Progress())
    assert list(lines.fields.level_mm) == [10]
    assert lines.geometry[0].length == pytest.approx(255)
    assert shapely.area(bands.geometry) == pytest.approx([128 * 255 - 11 * 11, 128 * 255], rel=1e-6)


@pytest.mark.parametrize(
    ("band", "interval", "to_mm", "named"),
    [(3, 5, 1, "band 3"), (2, 0, 1, "interval"), (2, 5, 0, "to_mm"), (2, 5, 1e6, "interval")],
)
def test_bad_raster_arguments_are_named(tmp_path, band, interval, to_mm, named):
    write_raster(tmp_path / "fe.tif", np.ones((3, 3)), rasterio.Affine(2, 0, 0, 0, -2, 6))
    with pytest.raises(InputError, match=named):
        contour_raster(tmp_path / "fe.tif", band, interval, to_mm, Progress())


@pytest.mark.parametrize("nodata", [None, np.nan])
@pytest.mark.parametrize("seed", range(4))
def test_tiles_that_nothing_reaches_leave_no_seam(tmp_path, seed, nodata):
    west, south = np.random.default_rng(seed).uniform(-19, 13, (2, 8))
    reach = shapely.box(west, south, west + 6, south + 5)
    field = rough(seed, 0.05)
    untiled, tiled = (
        draw_map(
            *(Grid.covering(reach, 1, SITE, ""), reach, lambda x, y: [field(*np.meshgrid(x, y))]),
            *(["total"], "mm", FIVES, SITE, tmp_path / "map.tif", Progress(), nodata, tile_size),
        )
        for tile_size in (256, 3)
    )
    assert len(untiled.lines) > 50
    assert shapely.equals_exact(tiled.lines, untiled.lines, 1e-8).all()
    assert shapely.equals_exact(tiled.bands, untiled.bands, 1e-8).all()
