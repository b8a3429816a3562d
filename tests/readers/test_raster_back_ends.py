"""One suite for both libraries. Each is checked against the other, or against a plain text grid."""

from importlib import import_module

import numpy as np
import pytest
from pyproj import CRS
from pytest import approx
from readers.small_sites import read

from settlement_contours.engine import raster_files
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.raster_files import RasterLayout, create_geotiff, open_raster
from settlement_contours.engine.readers.rasters import SiteRaster, open_input_raster
from settlement_contours.engine.study.references import FileReference
from support import shared

LAYOUT = RasterLayout(600, 700, (385e3, 2, 0, 6672e3, 0, -2), CRS(3067).to_wkt())
GRID = (
    "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -1\n1 2 3\n4 5 -1\n"
)


def use(monkeypatch, library):
    pytest.importorskip({"gdal": "osgeo.gdal"}.get(library, library))
    module = import_module(f"{raster_files.__name__}.by_{library}")
    monkeypatch.setattr(raster_files, "backend", lambda: module)


@pytest.fixture(params=["rasterio", "gdal"])
def library(request, monkeypatch):
    use(monkeypatch, request.param)


def on_site(path, **options):
    def same(x, y):
        return x, y

    return SiteRaster(path.name, open_input_raster(FileReference(path, options)), same, same)


@pytest.mark.parametrize("writer", ["rasterio", "gdal"])
@pytest.mark.parametrize(("nodata", "unwritten"), [(None, 0), (-9999, np.nan), (np.nan, np.nan)])
def test_what_either_library_writes_the_other_reads(
    library, tmp_path, monkeypatch, writer, nodata, unwritten
):
    cells = np.arange(256 * 256.0).reshape(256, 256)
    with monkeypatch.context() as writing:
        use(writing, writer)
        with create_geotiff(tmp_path / "a.tif", LAYOUT, ["total", "tunnel"], "mm", nodata) as write:
            write(2, 256, 0, cells)
    file = open_raster(tmp_path / "a.tif", 2)
    assert (file.layout.rows, file.layout.columns) == (600, 700)
    assert file.layout.transform == LAYOUT.transform
    assert CRS(file.layout.crs_wkt).to_json_dict()["id"] == {"authority": "EPSG", "code": 3067}
    assert (file.read(260, 3, 10, 20) == cells[4:14, 3:23]).all()
    assert file.read(0, 699, 1, 1)[0, 0] == approx(unwritten, nan_ok=True)


def test_grid_is_bilinear_and_empty_in_nodata_and_beyond(library, tmp_path):
    (tmp_path / "a.asc").write_text(GRID)
    places = [(105, 215), (110, 210), (100, 220), (125, 205), (119, 205), (99, 210)]
    found = on_site(tmp_path / "a.asc")(*np.array(places, float).T)
    assert found == approx([1, 3, 1, np.nan, 5, np.nan], nan_ok=True)


def test_scale_offset_and_rotation_are_applied(library, tmp_path):
    (tmp_path / "a.asc").write_text(GRID)
    (tmp_path / "a.vrt").write_text(
        '<VRTDataset rasterXSize="3" rasterYSize="2"><GeoTransform>0,0,10,0,10,0</GeoTransform>'
        '<VRTRasterBand dataType="Int16" band="1"><Offset>7</Offset><Scale>0.5</Scale>'
        '<SimpleSource><SourceFilename relativeToVRT="1">a.asc</SourceFilename></SimpleSource>'
        "</VRTRasterBand></VRTDataset>"
    )
    assert on_site(tmp_path / "a.vrt")(np.array([5.0, 15]), np.array([25.0, 5])) == approx([8.5, 9])


def test_plane_has_no_seam_between_blocks(library, tmp_path):
    row, column = np.mgrid[:600, :700] + 0.5
    with create_geotiff(tmp_path / "a.tif", LAYOUT, ["plane"], "m") as write:
        write(1, 0, 0, 3 * row + column)
    at = np.linspace(505, 520, 61)
    assert on_site(tmp_path / "a.tif")(385e3 + 2 * at, 6672e3 - 2 * at) == approx(4 * at)


def test_bad_file_is_refused_by_name(library, tmp_path):
    (tmp_path / "a.asc").write_text(GRID)
    (tmp_path / "text.tif").write_text("not a raster")
    (tmp_path / "photo.pgm").write_bytes(b"P5\n2 2\n255\n\1\2\3\4")
    with create_geotiff(tmp_path / "cut.tif", LAYOUT, ["noise"], "m") as write:
        write(1, 0, 0, np.random.default_rng(0).random((600, 700)))
    (tmp_path / "cut.tif").write_bytes((tmp_path / "cut.tif").read_bytes()[:200_000])
    for name, message in [
        ("text.tif", "text.tif: cannot be read"),
        ("cut.tif", "cut.tif: cannot be read"),
        ("a.asc|band=2", "no band 2"),
        ("photo.pgm", "photo.pgm is not georeferenced"),
    ]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, surface={"raster": name, "to_mm": 1})


def test_real_lidar_keeps_its_nodata(library):
    file = open_raster(shared("data/rasters/codem_dsm_1m_nodata.tif"))
    cells = file.read(0, 0, file.layout.rows, file.layout.columns)
    assert np.isnan(cells).mean() == approx(0.03, abs=0.005)
