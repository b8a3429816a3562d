"""The settlement raster and its contours, against Attewell and Woodman's closed form."""

from pathlib import Path

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import CRS
from scipy.special import ndtr

from settlement_contours.engine.mapping.settlement import map_envelope, map_settlement
from settlement_contours.engine.messages import Notes
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.site import Site
from settlement_contours.engine.sources.drive import WIDTH_RULES, Axis
from settlement_contours.engine.sources.ground import Ground
from settlement_contours.engine.sources.patches import FieldPatch, Surface
from settlement_contours.engine.sources.tunnel import Tunnel
from settlement_contours.engine.study.sections.general import GENERAL
from settlement_contours.engine.study.settings import Settings
from support import shared

SITE = Site(CRS.from_epsg(3067), None, 1.0, 1.0)
BENT = shapely.LineString([(0, 0), (400, 130), (420, 600), (100, 300)])
DIAMETER_M, DEPTH_M, K = 6.5, 20, 0.45
LOST_M2 = 0.015 * np.pi * DIAMETER_M**2 / 4


def segments(lines):
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    real = np.diff(line) == 0
    return np.stack([points[:-1][real], points[1:][real]], axis=1), line[1:][real]


def tunnel(lines, volume_loss_pct=1.5):
    ends, drive = segments(lines)
    each, both = np.ones(len(ends)), np.ones((len(ends), 2))
    axis = Axis(
        *(ends[..., 0], ends[..., 1], 0 * both, DEPTH_M * both, np.nan * both),
        *(DIAMETER_M * each, volume_loss_pct * each, K * each, drive),
    )
    return Tunnel("line", axis, WIDTH_RULES["k"])


def closed_form_mm(lines, points):
    i, total = K * DEPTH_M, np.zeros(len(points))
    for start, end in segments(lines)[0] @ [1, 1j]:
        length = abs(end - start)
        local = (points @ [1, 1j] - start) * length / (end - start)
        share = ndtr(local.real / i) - ndtr((local.real - length) / i)
        total += LOST_M2 / (np.sqrt(2 * np.pi) * i) * np.exp(-(local.imag**2) / (2 * i**2)) * share
    return 1000 * total


def surface(field_mm, bounds_m):
    return Surface("box", (FieldPatch(field_mm, bounds_m, 1, 1),), ("box_fe.tif",))


def draw(folder, *sources, by=map_settlement, **keys):
    general, notes = Settings(GENERAL, keys, "study.toml", "", Path(), 1.0), Notes()
    ground = sources if by is map_envelope else Ground(sources)
    return by(ground, general, SITE, folder / "s.tif", notes, Progress()), notes.items


def test_raster_holds_the_lost_volume_round_bends(tmp_path, either_backend):
    drawn, notes = draw(tmp_path, tunnel(BENT))
    with rasterio.open(tmp_path / "s.tif") as raster:
        assert (raster.descriptions, raster.nodata) == (("total", "tunnel"), None)
        volume_m3 = raster.read(1).sum(dtype=float) / 1000 * np.prod(raster.res)
    assert volume_m3 == pytest.approx(LOST_M2 * BENT.length, rel=1e-4)
    assert drawn.volume_m3 == pytest.approx(volume_m3)
    assert shapely.is_ring(drawn.lines).all()
    assert not notes


def test_helsinki_contours_lie_within_a_tenth_of_a_millimetre_of_their_level(tmp_path):
    path = shared("data/cities/helsinki_3067.gpkg")
    lines = pyogrio.read_dataframe(path, layer="tunnels", where="railway = 'subway'").geometry.array
    drawn, _ = draw(tmp_path, tunnel(lines))
    points, line = shapely.get_coordinates(drawn.lines, return_index=True)
    assert len(points) > 10_000
    assert abs(closed_form_mm(lines, points) - drawn.level[line]).max() < 0.1
    assert shapely.is_ring(drawn.lines).all()
    assert shapely.is_valid(drawn.bands).all()


def test_each_kind_has_a_band_and_the_first_is_their_sum(tmp_path, either_backend):
    heave = surface(lambda x, y: np.full(len(x), -7.0), (300, -300, 600, 140))
    drawn, _ = draw(tmp_path, heave, tunnel(BENT), cell=1)
    with rasterio.open(tmp_path / "s.tif") as raster:
        assert raster.descriptions == ("total", "tunnel", "surface")
        (found,) = raster.sample([(350.5, 110.5)])
    (trough_mm,) = closed_form_mm(BENT, np.array([[350.5, 110.5]]))
    assert found == pytest.approx([trough_mm - 7, trough_mm, -7], abs=0.01)
    assert set(drawn.level[drawn.level < 0]) == {-5, -1}


def test_gap_is_blank_is_warned_of_and_stops_the_contours(tmp_path, either_backend):
    gap = shapely.box(180, 20, 200, 120)
    holed = surface(lambda x, y: np.where(shapely.contains_xy(gap, x, y), np.nan, 0), gap.bounds)
    drawn, (note,) = draw(tmp_path, tunnel(BENT), holed, cell=1)
    assert "box_fe.tif" in note.text
    assert "2,000 m²" in note.text
    assert shapely.contains_xy(gap, *note.place)
    with rasterio.open(tmp_path / "s.tif") as raster:
        assert np.isnan(raster.read(1)).sum() == 2000
    assert not shapely.intersects(gap, np.r_[drawn.lines, drawn.bands]).any()
    assert (drawn.level[~shapely.is_closed(drawn.lines)] == 10).sum() == 2


@pytest.mark.parametrize("sources", [(), (tunnel(BENT, 0),), (Surface("none", ()),)])
def test_still_ground_gives_a_raster_of_zeros_and_no_contours(tmp_path, either_backend, sources):
    drawn, _ = draw(tmp_path, *sources)
    with rasterio.open(tmp_path / "s.tif") as raster:
        assert not raster.read().any()
    assert (drawn.peak, drawn.volume_m3) == (0, 0)
    assert drawn.contour_layer(SITE).fields.shape == drawn.band_layer(SITE).fields.shape == (0, 2)


def test_cell_that_would_miss_the_trough_is_warned_of(tmp_path):
    _, (note,) = draw(tmp_path, tunnel(BENT), cell=20)
    assert 'cell of 20 m is coarse for tunnel "line"' in note.text


def test_envelope_is_the_greatest_and_works_a_shared_source_out_once(tmp_path):
    calls = []

    def two_mm(x, y):
        calls.append(1)
        return np.full(len(x), 2.0)

    common = surface(two_mm, (0, 0, 100, 100))
    lines = [shapely.LineString([(0, y), (100, y)]) for y in (40, 60)]
    draw(tmp_path, *(Ground((tunnel(line), common)) for line in lines), by=map_envelope, cell=1)
    points = np.array([(50.5, y + 0.5) for y in range(20, 80)])
    with rasterio.open(tmp_path / "s.tif") as raster:
        found_mm = np.ravel(list(raster.sample(points)))
    worst_mm = np.maximum(*(closed_form_mm(line, points) for line in lines))
    assert found_mm == pytest.approx(worst_mm + 2, abs=0.01)
    assert len(calls) == 1
