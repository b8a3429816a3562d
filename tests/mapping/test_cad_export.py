"""Invented contours written for CAD, and read back with ezdxf."""

from pathlib import Path

import ezdxf
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from pyproj import CRS

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.result_layer import ResultLayer, whole_numbers
from settlement_contours.engine.study.sections.cad import CAD
from settlement_contours.engine.study.settings import Settings
from settlement_contours.engine.writers.cad import write_cad
from settlement_contours.engine.writers.cad_thinning import thinned

EAST, NORTH = 1_755_000.125, 5_920_000.375
CENTRE = shapely.Point(EAST, NORTH)
WKT = CRS.from_epsg(2193).to_wkt()
RADII = {1: 200.0, 5: 104.0, 7.5: 102.0, 25: 100.0}


def layer(geometry, **fields):
    return ResultLayer(pd.DataFrame(fields, range(len(geometry))), np.array(geometry, dtype=object))


def circle(radius):
    return shapely.LineString(CENTRE.buffer(radius, quad_segs=400).exterior)


OPEN = shapely.LineString([(EAST + x, NORTH + 300) for x in range(100)])
CONTOURS = layer([*map(circle, RADII.values()), OPEN], level_mm=[*RADII, -5], major=[0, 0, 0, 1, 0])


def export(folder, contours=CONTOURS, others=None, metres=1.0, wkt=WKT, **keys):
    settings = Settings(CAD, keys, "[cad]", "cad", Path(), 1.0)
    write_cad(folder, {"contours": contours, **(others or {})}, wkt, metres, settings)
    drawing = ezdxf.readfile(folder / "contours.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    return drawing


def shape(polyline):
    points = polyline.get_points("xy")
    return shapely.LinearRing(points) if polyline.closed else shapely.LineString(points)


@pytest.fixture(params=["pyogrio", "system GDAL, fields by position"])
def either_gdal(request, monkeypatch, tmp_path):
    """QGIS may bring an older GDAL, under a pyogrio that takes no notice of field names."""
    if request.param == "pyogrio":
        return
    gdal, ogr = pytest.importorskip("osgeo.gdal"), pytest.importorskip("osgeo.ogr")
    real_write = pyogrio.raw.write

    def write(target, geometry, columns, names, driver, **options):
        if driver != "DXF":
            return real_write(target, geometry, columns, names, driver=driver, **options)
        hatch = pyogrio.get_gdal_config_option("DXF_WRITE_HATCH")
        gdal.SetConfigOption("DXF_WRITE_HATCH", "NO" if hatch is False else None)
        file = ogr.GetDriverByName("DXF").CreateDataSource(str(tmp_path / "system.dxf"))
        entities = file.CreateLayer("entities")
        for name in names:
            assert entities.CreateField(ogr.FieldDefn(name), 1) == 0
        for wkb, *values in zip(geometry, *columns, strict=True):
            feature = ogr.Feature(entities.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkb(wkb))
            for position, value in enumerate(values):
                feature.SetField(position, value)
            entities.CreateFeature(feature)
        feature = entities = file = None
        gdal.SetConfigOption("DXF_WRITE_HATCH", None)
        target.write((tmp_path / "system.dxf").read_bytes())

    monkeypatch.setattr(pyogrio.raw, "write", write)


@pytest.mark.parametrize(("elevation", "per_mm"), [("mm", 1), ("negative-m", -0.001)])
def test_shapefile_holds_every_vertex_at_the_elevation_of_its_level(tmp_path, elevation, per_mm):
    export(tmp_path, elevation=elevation)
    found = pyogrio.read_dataframe(tmp_path / "contours.shp")
    assert found.crs.to_epsg() == 2193
    assert (tmp_path / "contours.cpg").read_text() == "UTF-8"
    assert list(found.level_mm) == [1, 5, 7.5, 25, -5]
    for line, given, level in zip(found.geometry, CONTOURS.geometry, found.level_mm, strict=True):
        assert line.geom_type == "LineString"
        assert np.array_equal(np.array(line.coords)[:, :2], given.coords)
        assert np.array(line.coords)[:, 2] == pytest.approx(level * per_mm)


@pytest.mark.parametrize(("elevation", "per_mm"), [("mm", 1), ("negative-m", -0.001)])
def test_polylines_are_true_thinned_and_closed_where_they_close(
    tmp_path, either_gdal, elevation, per_mm
):
    space = export(tmp_path, elevation=elevation).modelspace()
    assert {entity.dxftype() for entity in space} == {"LWPOLYLINE", "MTEXT"}
    found = {round(line.dxf.elevation / per_mm, 6): line for line in space.query("LWPOLYLINE")}
    assert set(found) == {*RADII, -5}
    for level, given in zip(CONTOURS.fields.level_mm, CONTOURS.geometry, strict=True):
        line = found[level]
        assert line.closed == (level != -5)
        assert line.dxf.layer == ("CONTOURS-MAJOR" if level == 25 else "CONTOURS-MINOR")
        assert len(set(line.get_points("xy"))) == len(line) < len(given.coords) / 4
        assert shapely.hausdorff_distance(shape(line), given) <= 0.02


@pytest.mark.parametrize(
    ("metres", "insunits", "plot_scale"), [(1, 6, 1000), (0.3048, 2, 250), (1200 / 3937, 21, 500)]
)
def test_labels_are_upright_along_their_line_apart_and_sized_for_the_plot(
    tmp_path, either_gdal, metres, insunits, plot_scale
):
    drawing = export(tmp_path, metres=metres, plot_scale=plot_scale)
    assert drawing.header["$INSUNITS"] == insunits
    labels = drawing.modelspace().query("MTEXT[layer=='CONTOURS-LABELS']")
    assert {label.plain_text() for label in labels} == {"1 mm", "5 mm", "7.5 mm", "25 mm", "-5 mm"}
    boxes, height = [], 0.0025 * plot_scale / metres
    for label in labels:
        assert label.dxf.char_height == pytest.approx(height)
        assert (label.dxf.attachment_point, label.dxf.bg_fill) == (5, 3)
        assert -90 < label.dxf.rotation <= 90
        x, y, level = label.dxf.insert
        assert label.plain_text() == f"{level:g} mm"
        along = np.exp(1j * np.radians(label.dxf.rotation))
        if level in RADII:
            outward = complex(x - EAST, y - NORTH) / RADII[level]
            assert abs(outward) == pytest.approx(1, abs=1e-3)
            assert (along / outward).real == pytest.approx(0, abs=0.03)
        ends = complex(x, y) + along * np.array([-0.4, 0.4]) * height * len(label.plain_text())
        boxes.append(shapely.LineString(np.c_[ends.real, ends.imag]).buffer(height / 2))
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())


def test_drawing_opens_on_the_site_and_can_replace_an_earlier_one(tmp_path, either_gdal):
    export(tmp_path, layer([OPEN], level_mm=[3], major=[False]))
    drawing = export(tmp_path)
    (view,) = drawing.viewports.get("*Active")
    assert tuple(view.dxf.center)[:2] == pytest.approx((EAST, NORTH + 50), abs=0.1)
    assert 500 < view.dxf.height < 700
    assert drawing.header["$EXTMAX"][:2] == pytest.approx((EAST + 200, NORTH + 300), abs=0.1)
    assert pyogrio.get_gdal_config_option("DXF_WRITE_HATCH") is None


def test_works_and_moving_buildings_are_on_layers_of_their_own_colour(tmp_path, either_gdal):
    house = shapely.box(EAST, NORTH, EAST + 10, NORTH + 10)
    court = house.difference(house.buffer(-3))
    pair = shapely.MultiPolygon([house, shapely.box(EAST + 20, NORTH, EAST + 30, NORTH + 10)])
    wall = shapely.LineString([(EAST, NORTH, 3), (EAST + 9, NORTH, 4)])
    mixed = shapely.GeometryCollection([pair, wall, CENTRE])
    others = {
        "tunnels": layer([wall]),
        "shafts": layer([CENTRE.buffer(6)]),
        "buildings": layer(
            [house, house, court, pair, wall, mixed, house, house, None, shapely.Polygon()],
            category=whole_numbers([0, 0, 1, 2, 3, 4, 5, np.nan, np.nan, 2]),
            s_max_mm=[0.2, 3, 9, 9, 9, 9, 9, np.nan, np.nan, 9],
        ),
    }
    drawing = export(tmp_path, others=others)
    by_layer = drawing.modelspace().groupby("layer")
    closed = {
        name: [e.closed for e in some] for name, some in by_layer.items() if "CON" not in name
    }
    assert closed == {
        "ALIGNMENT": [False],
        "SHAFTS": [True],
        "BUILDINGS-CATEGORY-0": [True],
        "BUILDINGS-CATEGORY-1": [True, True],
        "BUILDINGS-CATEGORY-2": [True, True],
        "BUILDINGS-CATEGORY-3": [False],
        "BUILDINGS-CATEGORY-4": [False, True, True],
        "BUILDINGS-CATEGORY-5": [True],
        "BUILDINGS-NOT-ASSESSED": [True],
    }
    assert shape(by_layer["BUILDINGS-CATEGORY-5"][0]).equals(house.exterior)
    assert by_layer["ALIGNMENT"][0].dxftype() == "LWPOLYLINE"
    assert len({drawing.layers.get(name).color for name in by_layer}) == len(by_layer)
    assert {entity.dxf.color for entity in drawing.modelspace()} == {ezdxf.const.BYLAYER}
    major, minor = (drawing.layers.get(f"CONTOURS-{kind}").dxf for kind in ("MAJOR", "MINOR"))
    assert major.lineweight > minor.lineweight > 0


def test_thinning_never_makes_lines_cross_or_a_small_ring_vanish():
    bump = shapely.LineString([(0, 0), (5, 0.9), (10, 0)])
    beneath = shapely.LineString([(4, -5), (5, 0.5), (6, -5)])
    hooked = shapely.LineString([(20, 0), (25, 0.9), (30, 0), (30, -9), (25, -9), (25, 0.5)])
    speck = shapely.LineString(shapely.box(50, 0, 50.1, 0.1).exterior)
    alone = shapely.LineString([(60, 0), (65, 0.9), (70, 0)])
    lines = thinned(np.array([bump, beneath, hooked, speck, alone]), 1.0)
    assert shapely.multilinestrings(lines).is_simple
    assert lines[3].equals(speck)
    assert len(lines[4].coords) == 2


@pytest.mark.filterwarnings("error:.crs. was not provided", "ignore:Measured")
def test_no_contours_on_a_site_grid_still_give_both_files(tmp_path, either_gdal):
    drawing = export(tmp_path, layer([], level_mm=[], major=[]), wkt=None)
    assert (
        len(drawing.modelspace()) == pyogrio.read_info(tmp_path / "contours.shp")["features"] == 0
    )
    assert not (tmp_path / "contours.prj").exists()


def test_other_quantities_keep_their_name_unit_and_elevation(tmp_path):
    settings = Settings(CAD, {"elevation": "negative-m"}, "[cad]", "cad", Path(), 1.0)
    layers = {"vibration": layer([circle(50)], ppv_mm_s=[0.282], major=[True])}
    write_cad(tmp_path, layers, WKT, 1.0, settings, "vibration", "ppv_mm_s", "mm/s")
    line, label, *_ = ezdxf.readfile(tmp_path / "vibration.dxf").modelspace()
    assert (line.dxf.layer, line.dxf.elevation) == ("VIBRATION-MAJOR", 0.282)
    assert label.plain_text() == "0.282 mm/s"
    assert pyogrio.read_dataframe(tmp_path / "vibration.shp").ppv_mm_s[0] == 0.282


@pytest.mark.parametrize(
    ("geometry", "level", "problem"), [(OPEN, np.nan, "no level_mm"), (OPEN.buffer(1), 5, "bands")]
)
def test_contours_without_a_level_or_given_as_bands_are_refused(tmp_path, geometry, level, problem):
    with pytest.raises(InputError, match=problem):
        export(tmp_path, layer([geometry], level_mm=[level]))


def test_shapefile_cut_short_as_it_closes_is_an_error(tmp_path):
    resource = pytest.importorskip("resource")
    export(tmp_path)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    almost = (tmp_path / "contours.shp").stat().st_size - 10
    resource.setrlimit(resource.RLIMIT_FSIZE, (almost, limits[1]))
    try:
        with pytest.raises(OSError, match="cut short"):
            export(tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
