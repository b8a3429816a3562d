import re

import numpy as np
import pytest
from pytest import approx
from readers.small_sites import BORE, centres, layer, peak_mm, raster, read, table

from settlement_contours.engine.messages import InputError

BY_Z = {"axis_depth": None, "axis_level": "z"}


def tunnel(folder, line="LINESTRING (0 0, 600 0)", ground=None, unit=None, **keys):
    """A profile or zones is given as its rows."""
    for key in {"profile", "zones"} & set(keys):
        keys[key] = table(folder / f"{key}.csv", *keys[key])
    keys = BORE | {"layer": layer(folder / "axis.csv", line)} | keys
    return read(folder, ground_level=ground, unit=unit, tunnel=keys)


def test_level_depth_z_and_profile_all_give_the_same_tunnel(tmp_path):
    ways = [
        {},
        {"axis_depth": None, "axis_level": -8},
        {"axis_depth": None, "axis_level": -10, "axis_offset": 2},
        {"axis_depth": 27, "axis_offset": 2, "raise_by": 5},
        {"line": "LINESTRING Z (0 0 -8, 600 0 -8)", **BY_Z},
        {"axis_depth": 50, "profile": ["chainage,axis_level", "0,-8", "600,-8"]},
        {"profile": ["Chainage,Level (mAOD),Depth (m)", "0,-8,20", "599.5,-8,20"], **BY_Z},
    ]
    for keys in ways:
        site = tunnel(tmp_path, ground=12, **keys)
        assert site.at((300, 0)) == approx(peak_mm(), rel=1e-5), keys
        assert site.axis.level_m == approx(-8)
        assert site.warnings == ""


def test_profile_rules_where_it_has_rows_and_the_key_elsewhere(tmp_path):
    rows = ["Long section", "", "CHAINAGE;Axis depth (ft)", "18+400;100,0", "18+200;50,0"]
    axis = tunnel(tmp_path, start_chainage=18000, profile=rows).axis
    x = axis.x_m.mean(axis=1)
    expected = np.where((x > 200) & (x < 400), (50 + (x - 200) / 4) * 0.3048, 20)
    assert axis.depth_m.mean(axis=1) == approx(expected)


def test_profiles_ground_rules_over_the_studys(tmp_path):
    rows = ["chainage,axis_level,ground_level", "0,-10,10", "300,,16", "600,-10,10"]
    axis = tunnel(tmp_path, ground=99, profile=rows).axis
    assert axis.depth_m == approx(26 - np.abs(axis.x_m - 300) / 50)


def test_tables_are_in_the_studys_unit(tmp_path):
    site = tunnel(
        tmp_path,
        "LINESTRING (0 0, 2000 0)",
        ground=100,
        unit="ft",
        profile=["station,axis_level", "0+00,40", "20+00,40"],
        zones=["from,to,diameter", "0+00,20+00,20"],
    )
    assert site.at((300, 0)) == approx(peak_mm(20 * 0.3048, 60 * 0.3048), rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"profile": ["chainage,axis_depth", "0,20", "450,20"]}, "chainage 450 to 600"),
        ({"profile": ["chainage,depth", "0,20", "0,21", "600,20"]}, "row 3.*row 2"),
        ({"profile": ["chainage,depth", "0,-20", "600,-20"]}, "row 2.*give a level as axis_level"),
        ({"profile": ["chainage,depth", "0,20"]}, "one chainage"),
        ({"profile": ["chainage,invert", "0,20", "600,20"]}, "no values of axis_level"),
        ({"profile": ["chainage,level", "0,-8", "600,-8"]}, "ground_level is missing"),
        ({"profile": ["ch,level,depth,ground", "0,-8,20,12", "600,-8,25,12"]}, "row 3: axis_depth"),
        ({"axis_level": "z", "ground": 20}, "no levels"),
        ({"axis_level": "z", "ground": 20, "line": "LINESTRING Z (0 0 0, 9 0 0)"}, "no levels"),
        ({"line": "LINESTRING Z (0 0 -8, 9 0 -8)"}, 'write axis_level = "z"'),
        ({"axis_depth": 2.5}, "no cover anywhere.*2.5 m.*level given as axis_depth"),
        ({"axis_level": 20, "ground": 12}, "no cover anywhere.*-8 m.*depth given as axis_level"),
    ],
)
def test_depth_that_cannot_be_known_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        tunnel(tmp_path, **{"axis_depth": None} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"profile": ["chainage,depth", "18000,9", "18600,9"]}, "profile.csv is not used"),
        ({"zones": ["from,to,k", "18000,18600,0.4"]}, "zones.csv is not used"),
        ({"zones": ["from,to,k,volum loss,note", "0,600,0.4,2%,clay"]}, '"volum loss" is not used'),
        ({"zones": ["from,to,volume_loss", "0,600,0.0075"]}, "row 2.*write 0.75"),
        ({"volume_loss": 0.01}, "write 0.75"),
        ({"width": "mair"}, "k is not used"),
        ({"axis_depth": None, "axis_level": 20, "ground": 400}, "380 m.*datum"),
        ({"line": "LINESTRING Z (0 0 -20, 50 0 0, 99 0 -20)", "ground": 20, **BY_Z}, "no level"),
    ],
)
def test_likely_slip_gets_one_warning(tmp_path, keys, message):
    (note,) = tunnel(tmp_path, **keys).inputs.notes.items
    assert re.search(message, note.text)


def test_stretch_with_no_cover_is_left_out_and_named(tmp_path):
    line = "LINESTRING Z (0 0 12, 400 0 -8, 600 0 12)"
    site = tunnel(tmp_path, line, ground=10, start_chainage=1000, **BY_Z)
    assert (site.axis.x_m.min(), site.axis.x_m.max()) == approx((100, 550))
    assert "no cover at chainage 1000 to 1100, 1550 to 1600" in site.warnings
    assert np.isfinite(site.at((100, 0), (50, 0))).all()


def test_zones_rule_where_they_have_a_value(tmp_path):
    rows = ["From,To,VL (%),K,Diameter", "400,600,,0.4,8", "0,200,2,,"]
    expected = [peak_mm(volume_loss=2), peak_mm(), peak_mm(diameter=8, k=0.4)]
    assert tunnel(tmp_path, zones=rows).at((100, 0), (300, 0), (500, 0)) == approx(expected, 1e-5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["300,600,1", "0,350,1"], "row 2: the zone overlaps that of row 3"),
        (["0,200,1", "250,600,1"], "no volume_loss for chainage 200 to 250"),
        (["0,200,1", "200,600,"], "no volume_loss for chainage 200 to 600"),
        (["600,0,1"], "row 2: the zone does not end"),
        (["0,600,75"], "row 2: volume_loss is 75, outside 0 to 20"),
    ],
)
def test_zones_that_overlap_or_leave_a_gap_are_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        tunnel(tmp_path, volume_loss=None, zones=["from,to,volume_loss", *rows])


def hill(folder, hole=None, nodata=None, columns=320):
    x, _ = centres(-20, 20, 2, 20, columns)
    cells = 10 + 15 * np.exp(-(((x - 300) / 80) ** 2))
    if hole is not None:
        cells[(x > 400) & (x < 420)] = hole
    return raster(folder / "dem.tif", cells, -20, 20, 2, nodata=nodata)


def test_depth_follows_the_terrain_between_vertices(tmp_path):
    axis = tunnel(tmp_path, ground=hill(tmp_path), axis_depth=None, axis_level=-5).axis
    assert axis.length_m == approx(2)
    assert axis.depth_m == approx(15 + 15 * np.exp(-(((axis.x_m - 300) / 80) ** 2)), abs=0.01)


@pytest.mark.parametrize(
    ("fault", "span"),
    [
        ({"hole": -1, "nodata": -1}, "(398|400) to 42"),
        ({"hole": -9999}, "(398|400) to 42"),
        ({"columns": 210}, "400 to 600"),
    ],
)
def test_terrain_gap_is_reported_with_its_place(tmp_path, fault, span):
    ground, message = hill(tmp_path, **fault), rf"dem.tif has no .* chainage {span}.*\(40., 0\)"
    with pytest.raises(InputError, match=message):
        tunnel(tmp_path, ground=ground, axis_depth=None, axis_level=-5)
    by_depth = tunnel(tmp_path, ground=ground)
    assert re.search(message, by_depth.warnings)
    assert by_depth.at((410, 0)) == approx(peak_mm(), rel=1e-5)
