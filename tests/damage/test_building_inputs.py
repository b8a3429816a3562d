import json
import sqlite3
from contextlib import closing
from datetime import datetime

import numpy as np
import pytest
import rasterio
import shapely
from osgeo import gdal

import settlement_contours
from settlement_contours import InputError, load_study
from support.published import HELSINKI, MONACO, city
from support.studies import CRS, EAST, NORTH, layer, run_study, tunnel, write_study

HOUSE = shapely.box(10, 0, 20, 8)


def run(folder, shapes, keys=None, **fields):
    return run_study(
        folder,
        cell=5,
        tunnel=[tunnel()],
        buildings={"layer": layer(shapes, **fields), **(keys or {})},
    )


def test_helsinki_gives_every_building(tmp_path):
    outcome = run_study(
        tmp_path, **city("helsinki_3067", HELSINKI, height="height", storeys="levels")
    )
    found = outcome["buildings"]
    assert len(found) == 494
    assert found["flags"].str.contains("repaired|no_outline").sum() == 23
    assert found.category.isna().equals(found["flags"].str.contains("no_outline"))
    assert found.geometry.dropna().is_valid.all()
    assert found.beam_h_m[found.height == "12.13 m"].tolist() == [12.13]
    worst = outcome["zones"].groupby("building").strain_pct.max()
    assert worst.tolist() == found.set_index("bldg_id").strain_pct[worst.index].tolist()
    assert set(found.bldg_id[found.s_max_mm >= 1]) <= set(worst.index)


def test_monaco_gives_every_building(tmp_path):
    found = run_study(tmp_path, cell=1, **city("monaco_2154", MONACO))["buildings"]
    assert len(found) == 23_334
    assert found.category.isna().equals(found["flags"].str.contains("no_outline"))


def test_broken_outlines_are_mended_or_null_and_none_is_dropped(tmp_path):
    bow_tie = shapely.Polygon([(10, 0), (20, 8), (20, 0), (10, 8)])
    flat = shapely.Polygon([(10, 0), (20, 0), (15, 0)])
    overlapping = shapely.MultiPolygon([shapely.box(10, 0, 17, 8), shapely.box(13, 0, 20, 8)])
    shapes = [
        HOUSE,
        bow_tie,
        flat,
        None,
        overlapping,
        shapely.Point(10, 0),
        shapely.force_3d(HOUSE, 5),
    ]
    found = run(tmp_path, shapes, {"height": 8})["buildings"]
    assert found["flags"].tolist() == [
        "",
        "repaired",
        "no_outline",
        "no_outline",
        "repaired",
        "no_outline",
        "",
    ]
    assert (
        found.loc[[2, 3, 5], ["s_max_mm", "contour_mm", "category", "phase"]].isna().all(axis=None)
    )
    np.testing.assert_allclose(found.strain_pct[[4, 6]], found.strain_pct[0], rtol=1e-6)


def test_a_speck_is_null_and_not_undamaged(tmp_path):
    found = run(tmp_path, [HOUSE, shapely.box(10, 0, 10.05, 0.05)], {"height": 8})["buildings"]
    assert (found["flags"][1], np.isnan(found.slope_pct[1])) == ("no_outline", True)


def test_height_falls_back_to_storeys_and_then_to_the_default(tmp_path):
    found = run(
        tmp_path,
        [HOUSE] * 7,
        HEIGHT=["12.13 m", "3,5", None, "0", "tall", "-9999", ""],
        Storeys=[None, "9", "1;3", "2", "2", None, None],
    )["buildings"]
    assert found.beam_h_m.tolist() == [12.13, 3.5, 9, 6, 6, 8, 8]
    assert found["flags"].tolist() == [
        *[""] * 4,
        "unreadable_height",
        "unreadable_height, default_height",
        "default_height",
    ]


def test_a_field_with_no_possible_value_is_refused(tmp_path):
    with pytest.raises(
        InputError, match=r'feature 1, field "height": "9000" is not a possible height'
    ):
        run(tmp_path, [HOUSE] * 2, height=[9000, 12000])


def test_a_basement_written_as_a_negative_is_below_the_ground(tmp_path):
    outcome = run(tmp_path, [HOUSE] * 3, {"foundation_depth": "base"}, base=[3, -3, -9999])
    found = outcome["buildings"]
    assert found.found_m.tolist() == [3, 3, 0]
    assert "unreadable_foundation_depth" in found["flags"][2]
    assert "negative for 1 building" in outcome.warnings


def test_a_grade_of_listing_counts_as_protected(tmp_path):
    found = run(tmp_path, [HOUSE] * 2, {"height": 8}, protected=["Grade II", "no"])["buildings"]
    assert found.special.tolist() == ["C", ""]
    assert found["flags"].tolist() == ["assumed_protected", ""]


def test_duplicate_and_empty_ids_still_name_one_building_each(tmp_path):
    outcome = run(tmp_path, [HOUSE] * 4, {"id": "ref", "height": 8}, ref=["a", "a", None, "NA"])
    found = outcome["buildings"]
    assert found.bldg_id.tolist() == ["a (row 1)", "a (row 2)", "row 3", "NA"]
    assert found["flags"].tolist() == ["duplicate_id", "duplicate_id", "no_id", ""]
    assert set(outcome["zones"].building) == set(found.bldg_id)


def test_fields_that_clash_with_ours_are_kept(tmp_path):
    fields = {
        "fid": [7, 7],
        "Category": ["shop", "=1+1"],
        "category_in": [1, None],
        "geom": [True, False],
    }
    layer([HOUSE] * 2, **fields).to_file(tmp_path / "in.geojson")
    found = run_study(tmp_path, cell=5, tunnel=[tunnel()], buildings={"layer": "in.geojson"})[
        "buildings"
    ]
    assert found.fid_in.tolist() == [7, 7]
    assert found.Category_in_in.tolist() == ["shop", "=1+1"]
    assert found.category_in.isna().tolist() == [False, True]
    assert found.geom_in.tolist() == [True, False]
    assert found.category.tolist() == [1, 1]


def test_a_foundation_level_needs_a_ground_level(tmp_path):
    with pytest.raises(
        InputError, match="ground_level is missing, and foundation_level is a level"
    ):
        run(tmp_path, [HOUSE], {"foundation_level": 3})


def test_a_layer_of_points_is_refused_with_advice(tmp_path):
    with pytest.raises(InputError, match=r"no feature is a polygon or a line.*\[points\]"):
        run(tmp_path, [shapely.Point(0, 0)])


def test_a_rasters_edge_or_gap_never_passes_as_damage_or_as_zero(tmp_path):
    cells = np.full((100, 100), 20, dtype="float32")
    cells[20:30, 20:30] = -9999
    place = {
        "crs": CRS,
        "transform": rasterio.Affine(1, 0, EAST, 0, -1, NORTH + 100),
        "nodata": -9999,
    }
    with rasterio.open(
        tmp_path / "fe.tif", "w", "GTiff", 100, 100, 1, dtype="float32", **place
    ) as file:
        file.write(cells, 1)
    shapes = [
        shapely.box(x, y, x + 10, y + 10)
        for x, y in ((50, 50), (95, 50), (110, 50), (15, 70), (900, 0))
    ]
    shapes.append(shapely.box(10, 60, 40, 90))  # the gap is wholly inside it
    found = run_study(
        tmp_path,
        surface=[{"raster": "fe.tif", "to_mm": 1}],
        buildings={"layer": layer(shapes), "height": 8},
    )["buildings"]
    assert found["flags"].tolist() == [
        "",
        "raster_edge",
        "beyond_raster",
        "data_gap",
        "",
        "data_gap",
    ]
    np.testing.assert_allclose(found.s_max_mm, [20, 20, 0, np.nan, 0, np.nan])
    np.testing.assert_allclose(found.strain_pct, [0, np.nan, 0, np.nan, 0, np.nan], atol=1e-9)


@pytest.mark.parametrize("kind", ["surface", "thickness"])
def test_a_small_gap_anywhere_under_a_building_is_found(tmp_path, kind):
    cells = np.full((100, 100), 20, dtype="float32")
    cells[50, 50] = np.nan
    place = {"crs": CRS, "transform": rasterio.Affine(1, 0, EAST - 50, 0, -1, NORTH + 51)}
    with rasterio.open(
        tmp_path / "in.tif", "w", "GTiff", 100, 100, 1, dtype="float32", **place
    ) as file:
        file.write(cells, 1)
    cone = {"layer": layer(shapely.Point(20, 0)), "diameter": 4, "at_wall": 1, "radius": 45}
    source = {
        "surface": {"surface": [{"raster": "in.tif", "to_mm": 1}]},
        "thickness": {
            "drawdown": [cone | {"thickness": "in.tif", "soil": [{"thickness": 5, "mv": 0.1}]}]
        },
    }[kind]
    shapes = [
        shapely.box(x, y, x + 14, y + 11)
        for x in np.arange(-12.3, 0, 1.7)
        for y in np.arange(-9.1, 0, 1.3)
    ]
    found = run_study(
        tmp_path,
        **source,
        buildings={"layer": layer([*shapes, shapely.box(3, 0, 9, 9)]), "height": 8},
    )["buildings"]
    assert found["flags"].tolist() == ["data_gap"] * len(shapes) + [""]
    assert found.category.isna().tolist() == [True] * len(shapes) + [False]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_every_type_of_field_comes_out_with_its_value(tmp_path, suffix):
    values = {"built": "2020-01-02", "seen": "2020-01-02T03:04:05+13:00", "big": 2**53 + 1}
    values |= {"tags": ["a", "b"]} if suffix == "geojson" else {}
    shape = layer(HOUSE).geometry[0].__geo_interface__
    features = [
        {"type": "Feature", "geometry": shape, "properties": p}
        for p in (values, dict.fromkeys(values))
    ]
    (tmp_path / "in.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    if suffix != "geojson":
        gdal.VectorTranslate(
            str(tmp_path / f"in.{suffix}"),
            str(tmp_path / "in.geojson"),
            dstSRS=CRS,
            reproject=False,
        )
    section = {"layer": f"in.{suffix}", "sheets": 0}
    outcome = run_study(
        tmp_path, report=suffix == "geojson", cell=5, tunnel=[tunnel()], buildings=section
    )
    with closing(sqlite3.connect(outcome.folder / "results.gpkg")) as database:
        first, second = database.execute("SELECT built, big, seen FROM buildings")
        kinds = dict(database.execute("SELECT name, type FROM pragma_table_info('buildings')"))
    assert (first[:2], second, kinds["built"]) == (("2020-01-02", 2**53 + 1), (None,) * 3, "DATE")
    if suffix != "shp":  # which has no times
        assert datetime.fromisoformat(first[2]) == datetime.fromisoformat(values["seen"])
    if suffix == "geojson":
        assert outcome["buildings"].tags[0] == '["a", "b"]'


def test_a_geopackages_own_id_is_kept_and_can_name_the_buildings(tmp_path):
    found = run(tmp_path, [HOUSE] * 2, {"id": "fid"}, fid=[7, 40])["buildings"]
    assert found.bldg_id.tolist() == found.fid_in.tolist() == [7, 40]


def test_a_path_that_gdals_reader_would_cut_short_is_refused(tmp_path):
    study = write_study(tmp_path / "plain", tunnel=[tunnel()])
    with pytest.raises(InputError, match='cannot hold "!"'):
        settlement_contours.run(load_study(study), tmp_path / "out!")
    with pytest.raises(InputError, match='cannot hold "!"'):
        settlement_contours.run(
            load_study(study.parent.rename(tmp_path / "in!") / study.name), tmp_path / "out"
        )
