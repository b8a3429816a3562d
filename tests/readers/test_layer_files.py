import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from readers.small_sites import BORE, layer, peak_mm, read, table

from settlement_contours.engine.messages import InputError, Notes
from settlement_contours.engine.readers import inputs, vectors
from settlement_contours.engine.readers.point_tables import read_point_table
from settlement_contours.engine.readers.vectors import read_vectors
from settlement_contours.engine.study.references import FileReference
from support import shared

LINE = "LINESTRING (385000 6672000, 385600 6672000)"
MIDDLE = (385_300, 6_672_000)


def axis(path, *shapes, **fields):
    return layer(path, *shapes or [LINE], crs=3067, **fields)


def tunnel(folder, name, **keys):
    return read(folder, crs=None, tunnel=BORE | {"layer": name} | keys)


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb"])
def test_fields_are_found_by_name_in_any_case_and_read_as_text(tmp_path, suffix):
    fields = {"DIAMETER": ["6.5 m"], "Axis_Depth": [20], "volume_loss": ["1.5%"], "K": ["0,45"]}
    site = read(tmp_path, crs=None, tunnel={"layer": axis(tmp_path / f"a.{suffix}", **fields)})
    assert site.at(MIDDLE) == approx(peak_mm(6.5, 20, 1.5, 0.45), rel=1e-5)
    assert site.warnings == ""


@pytest.mark.parametrize(
    ("cells", "key", "message"),
    [
        (pd.array([6, None], "Int64"), "dia", 'feature 2: the field "dia" is empty'),
        (["6", "NULL"], "dia", 'feature 2: the field "dia" is empty'),
        (["6", "6-7"], "dia", 'feature 2, field "dia": "6-7" is not a number'),
        ([6, 6500], "dia", "feature 2.*diameter is 6500 m"),
        ([6, 6], "diam", 'no such field. Did you mean "dia"'),
    ],
)
def test_bad_attribute_is_refused_with_its_feature(tmp_path, cells, key, message):
    with pytest.raises(InputError, match=message):
        tunnel(tmp_path, axis(tmp_path / "a.gpkg", LINE, LINE, dia=cells), diameter=key)


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-8"])
def test_shapefile_with_no_cpg_keeps_its_accents(tmp_path, encoding):
    frame = gpd.GeoDataFrame({"Höjd": ["Göta älv"]}, geometry=[shapely.Point(0, 0)], crs=3007)
    frame.to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").unlink()
    found = read_vectors(FileReference(tmp_path / "a.shp"), Notes())
    assert found.attributes.to_dict("list") == {"Höjd": ["Göta älv"]}


@pytest.mark.parametrize(
    ("name", "count"),
    [("helsinki_3067.gpkg|layername=buildings", 494), ("alameda_2227_usft.shp", 15_605)],
)
def test_real_layer_loses_no_feature(name, count):
    assert len(read_vectors(FileReference.parse(name, shared("data/cities")), Notes())) == count


def test_real_latin_1_field_name_is_read():
    found = read_vectors(FileReference(shared("data/cities/gothenburg_3007.shp")), Notes())
    accents = {letter for name in found.attributes for letter in name if not letter.isascii()}
    assert accents and accents <= set("ÅÄÖåäö")


def test_real_table_with_latitude_first_is_placed_in_amsterdam():
    found = read_point_table(FileReference(shared("data/other/amsterdam_insar_ps.csv")), Notes(), 1)
    assert shapely.total_bounds(found.geometry) == approx([4.9, 52.35] * 2, abs=0.2)
    assert found.crs_wkt == "EPSG:4326"


def test_geopackage_with_several_layers_needs_one_named(tmp_path):
    for name in ("Axis", "roads"):
        gpd.GeoSeries.from_wkt([LINE], crs=3067).to_file(tmp_path / "Route.gpkg", layer=name)
    with pytest.raises(InputError, match="2 layers: Axis, roads"):
        tunnel(tmp_path, "Route.gpkg")
    with pytest.raises(InputError, match='Did you mean "Axis"'):
        tunnel(tmp_path, "Route.gpkg|layername=axes")
    assert tunnel(tmp_path, "route.GPKG|layername=axis").axis.length_m == approx([600])


@pytest.mark.parametrize("part", ["shp", "dbf", "shx"])
def test_shapefile_that_is_cut_short_is_refused(tmp_path, part):
    lines = [shapely.LineString([(385e3, 6672e3 + 20 * n), (386e3, 6672e3)]) for n in range(50)]
    name = axis(tmp_path / "a.shp", *lines, n=range(50))
    damaged = tmp_path / f"a.{part}"
    damaged.write_bytes(damaged.read_bytes()[: damaged.stat().st_size // 2])
    with pytest.raises(InputError, match=r"a\.shp"):
        tunnel(tmp_path, name)


@pytest.mark.parametrize("name", ["a.gpkg", "a.dxf", "a.geojson", "a.shp", "a.xml", "a.xlsx"])
def test_file_that_is_not_what_it_is_called_is_refused_by_name(tmp_path, name):
    (tmp_path / name).write_bytes(np.random.default_rng(0).bytes(500))
    with pytest.raises(InputError, match=name):
        tunnel(tmp_path, name)


def test_feature_with_no_geometry_is_never_skipped(tmp_path):
    with pytest.raises(InputError, match="feature 2: its geometry is empty"):
        tunnel(tmp_path, axis(tmp_path / "a.gpkg", LINE, None))
    with pytest.raises(InputError, match="row 3: its geometry is empty"):
        read(
            tmp_path, tunnel=BORE | {"layer": table(tmp_path / "a.csv", "x,y", "0,0", "5,", "9,9")}
        )


def test_point_layer_given_as_a_tunnel_is_refused_with_advice(tmp_path):
    with pytest.raises(InputError, match="Join the points into a line"):
        tunnel(tmp_path, axis(tmp_path / "a.gpkg", "POINT (385000 6672000)"))


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (inputs, "MAX_VERTICES", "layer has more than 1 vertices"),
        (vectors, "MAX_FEATURES", "2 feat"),
    ],
)
def test_layer_over_a_limit_is_refused(tmp_path, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match=message):
        tunnel(tmp_path, axis(tmp_path / "a.gpkg", LINE, LINE))


def written_by_ogr(path, wkt):
    ogr = pytest.importorskip("osgeo.ogr")
    shape = ogr.CreateGeometryFromWkt(wkt)
    driver = {".shp": "ESRI Shapefile", ".gpkg": "GPKG"}[path.suffix]
    file = ogr.GetDriverByName(driver).CreateDataSource(str(path))
    lines = file.CreateLayer("axis", geom_type=shape.GetGeometryType())
    feature = ogr.Feature(lines.GetLayerDefn())
    feature.SetGeometry(shape)
    lines.CreateFeature(feature)
    return path.name


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg"])
def test_line_with_z_and_m_keeps_its_z_and_says_that_m_is_not_used(tmp_path, name):
    written_by_ogr(tmp_path / name, "LINESTRING ZM (0 0 -15 1000, 600 0 -15 1600)")
    keys = BORE | {"layer": name, "axis_depth": None, "axis_level": "z"}
    site = read(tmp_path, ground_level=5, tunnel=keys)
    assert site.axis.depth_m == approx(20)
    assert "M values are not used" in site.warnings


def test_true_arc_in_a_geopackage_keeps_its_length(tmp_path):
    name = written_by_ogr(tmp_path / "a.gpkg", "CIRCULARSTRING (0 0, 500 500, 1000 0)")
    length_m = read(tmp_path, tunnel=BORE | {"layer": name}).axis.length_m.sum()
    assert length_m == approx(500 * np.pi, rel=1e-5)
