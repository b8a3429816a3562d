"""What QGIS has open reaches the engine as it is, or is refused."""

from datetime import date

import numpy as np
import pytest
from osgeo import gdal
from pyproj import CRS
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsRasterLayer,
    QgsRasterRange,
)
from qgis.PyQt.QtCore import QDate

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.site import by_pyproj
from settlement_contours.ui.running.features import Features
from settlement_contours.ui.running.reprojection import ProjectReprojection
from settlement_contours.ui.running.sources import Source, raster_file
from support.studies import EAST, NORTH


def wkt(code):
    return CRS.from_epsg(code).to_wkt()


def system(code):
    return QgsCoordinateReferenceSystem(f"EPSG:{code}")


def test_reprojection_puts_east_first_and_one_bad_point_spoils_no_other():
    move = ProjectReprojection(QgsCoordinateTransformContext(), None)(wkt(4167), wkt(2193))
    longitude, latitude = np.array([174.7, 174.7, np.nan, 175]), np.array([-36.8, 999, 0, -37])
    moved = np.array(move(longitude, latitude))
    expected = np.array(by_pyproj(wkt(4167), wkt(2193))(longitude, latitude))
    assert moved[:, [0, 3]] == pytest.approx(expected[:, [0, 3]], abs=1e-6)
    assert not np.isfinite(moved[:, 1:3]).any()


def test_layers_meet_where_the_map_draws_them():
    context = QgsCoordinateTransformContext()
    context.addCoordinateOperation(system(27200), system(3857), "+proj=affine +xoff=10")
    context.addCoordinateOperation(system(2193), system(3857), "+proj=affine +xoff=3")
    move = ProjectReprojection(context, system(3857))(wkt(27200), wkt(2193))
    assert np.ravel(move(np.array([100.0]), np.array([5.0]))).tolist() == [107, 5]


def test_nulls_stay_null_and_fields_keep_their_types(site):
    rows = [("Point(0 0)", 2**60 + 1, 1.5, "a", True, QDate(2016, 3, 27)), ("", *[None] * 5)]
    points = site.layer("p", "Point", "n:int8,x:double,t:string,b:boolean,d:date", rows)
    layer = Features.read(Source.of_layer(points), lambda: False).as_layer()
    assert [dtype.kind for dtype in layer.attributes.dtypes] == list("ifObO")
    assert layer.attributes.d[0] == date(2016, 3, 27)
    assert layer.attributes.n[0] == 2**60 + 1
    assert layer.attributes.iloc[1].isna().all() and layer.geometry[1] is None


def test_an_edit_made_once_a_run_has_begun_is_not_in_it(site):
    source = Source.of_layer(site.houses)
    site.houses.startEditing()
    site.houses.deleteFeature(1)
    assert len(Features.read(source, lambda: False).ids) == 5
    site.houses.rollBack()


def flat_raster(path, value):
    raster = gdal.GetDriverByName("GTiff").Create(str(path), 40, 40, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((EAST - 20, 1, 0, NORTH + 20, 0, -1))
    raster.SetProjection(wkt(2193))
    raster.GetRasterBand(1).Fill(value)
    del raster
    return QgsRasterLayer(str(path), "model")


def test_a_raster_is_refused_if_the_layer_overrides_its_file(tmp_path):
    raster = flat_raster(tmp_path / "a.tif", 7)
    raster.dataProvider().setUserNoDataValue(1, [QgsRasterRange(7, 7)])
    with pytest.raises(InputError, match="no-data"):
        raster_file(raster)
    raster.setCrs(system(27200))
    with pytest.raises(InputError, match="Assign Projection"):
        raster_file(raster)


def test_of_two_rasters_with_one_name_the_one_picked_is_run(user, project, tmp_path, no_report):
    project.addMapLayers([flat_raster(tmp_path / f"{mm}.tif", mm) for mm in (7, 12)])
    card = user.add("surface")
    user.pick(card.form.lines["raster"].editor.combo, f"model ({tmp_path / '12.tif'})")
    card.form.lines["raster"].editor.line.editingFinished.emit()
    user.fill(card, to_mm=1)
    user.run()
    assert user.summary()["peaks"]["settlement_mm"] == 12
