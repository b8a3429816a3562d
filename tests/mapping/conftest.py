import pytest

from settlement_contours.engine import raster_files


@pytest.fixture(params=["rasterio", "gdal"])
def either_backend(request, monkeypatch):
    pytest.importorskip("osgeo.gdal" if request.param == "gdal" else "rasterio")
    module = pytest.importorskip(f"{raster_files.__name__}.by_{request.param}")
    monkeypatch.setattr(raster_files, "backend", lambda: module)
