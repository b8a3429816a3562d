import re

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx
from readers.small_sites import BORE, layer, peak_mm, read, table

from settlement_contours.engine.messages import InputError, Notes
from settlement_contours.engine.readers.vectors import read_vectors
from settlement_contours.engine.study.references import FileReference
from support import shared

STRAIGHT = "LINESTRING (0 0, 600 0)"


def tunnel(folder, *shapes, fields=None, general=None, **keys):
    name = layer(folder / "axis.csv", *shapes, **fields or {})
    return read(folder, tunnel=BORE | {"layer": name} | keys, **general or {})


def test_clean_line_gives_pecks_peak_and_no_warning(tmp_path):
    site = tunnel(tmp_path, STRAIGHT)
    assert site.at((300, 0), (300, 10)) == approx(peak_mm() * np.exp([0, -0.5]), rel=1e-5)
    assert site.warnings == ""
    assert np.isnan(site.axis.level_m).all()


def test_pieces_in_mixed_directions_get_one_chainage(tmp_path):
    pieces = "LINESTRING (200 0, 400 0)", "LINESTRING (600 0, 400.2 0)", "LINESTRING (200 0, 0 0)"
    site = tunnel(tmp_path, *pieces, start_chainage="18+000", face=18500)
    assert site.axis.chainage_m == approx(site.axis.x_m + 18000)
    assert set(site.axis.drive) == {0}
    assert site.at((400, 0), (500, 0)) == approx([peak_mm(), peak_mm() / 2], rel=1e-5)
    assert "both directions" in site.warnings and "starts at (0, 0)" in site.warnings


def test_line_exploded_into_tiny_pieces_loses_nothing(tmp_path):
    pieces = [shapely.LineString([(x / 10, 0), ((x + 1) / 10, 0)]) for x in range(300)]
    assert tunnel(tmp_path, *pieces).axis.length_m.sum() == approx(30)


def test_repeated_vertices_and_a_sliver_at_a_joint_add_nothing(tmp_path):
    pieces = "(0 0, 0 0, 300 0)", "(300 0, 300 0)", "(300.05 0, 300.1 0)", "(300.15 0, 600 0)"
    site = tunnel(tmp_path, f"MULTILINESTRING ({', '.join(pieces)})")
    assert site.axis.length_m == approx([300, 300])


def test_each_feature_keeps_its_own_values_in_a_joined_line(tmp_path):
    fields = {"Volume_Loss": ["0,5", "1.5%"], "z0": ["20 m", "30"]}
    pieces = "LINESTRING (0 0, 300 0)", "LINESTRING (600 0, 300 0)"
    site = tunnel(tmp_path, *pieces, fields=fields, volume_loss=None, axis_depth="Z0")
    expected = [peak_mm(volume_loss=0.5), peak_mm(volume_loss=1.5, axis_depth=30)]
    assert site.at((150, 0), (450, 0)) == approx(expected, rel=1e-5)


def test_start_chainage_as_a_field_keeps_each_features_direction(tmp_path):
    pieces = "LINESTRING (0 0, 300 0)", "LINESTRING (600 0, 300 0)"
    site = tunnel(tmp_path, *pieces, fields={"start_chainage": [100, 5000]})
    assert site.axis.chainage_m.tolist() == [[100, 400], [5000, 5300]]
    assert site.axis.x_m[1].tolist() == [600, 300]


def test_chainage_that_restarts_is_warned_of_only_where_it_is_used(tmp_path):
    twins = STRAIGHT, "LINESTRING (0 15, 600 15)"
    assert tunnel(tmp_path, *twins).warnings == ""
    assert "starts afresh" in tunnel(tmp_path, *twins, face=100).warnings


def test_face_before_the_start_moves_nothing_and_says_so(tmp_path):
    site = tunnel(tmp_path, STRAIGHT, start_chainage=1000, face=300)
    assert site.at((0, 0)) == [0]
    assert "moves nothing" in site.warnings


def test_face_past_the_end_is_warned_of(tmp_path):
    assert "chainage 0 to 600" in tunnel(tmp_path, STRAIGHT, face=18970).warnings


@pytest.mark.parametrize(
    ("shape", "advice"),
    [
        ("POLYGON ((0 0, 9 0, 9 9, 0 0))", r"row 2: is a polygon.*centre line.*\[\[shaft\]\]"),
        ("LINESTRING (0 0, 0.003 0.001)", "may be degrees"),
        ("LINESTRING (0 0, 3000000 0)", "3,000 km.*limit"),
        ("POINT (0 0)", "one row"),
    ],
)
def test_shape_that_is_no_tunnel_is_refused_with_advice(tmp_path, shape, advice):
    with pytest.raises(InputError, match=advice):
        tunnel(tmp_path, shape)


@pytest.mark.parametrize("key", list(BORE))
def test_value_that_decides_the_answer_has_no_default(tmp_path, key):
    with pytest.raises(InputError, match=f"{key} is missing"):
        tunnel(tmp_path, STRAIGHT, **{key: None})


def test_rows_of_a_table_are_vertices_in_order_of_chainage(tmp_path):
    rows = (
        "Chainage;Easting;Northing;Axis depth",
        "1+600;600;0;30",
        "1+000;0;0;10",
        "1+200;200;0;20",
    )
    name = table(tmp_path / "axis.csv", *rows)
    axis = read(tmp_path, tunnel=BORE | {"layer": name, "axis_depth": None}).axis
    assert axis.chainage_m == approx(axis.x_m + 1000)
    assert axis.depth_m == approx(np.interp(axis.x_m, [0, 200, 600], [10, 20, 30]))


def test_two_tunnels_in_one_table_of_vertices_are_not_joined(tmp_path):
    name = table(tmp_path / "axis.csv", "bore,x,y", "a,0,0", "a,600,0", "b,0,15", "b,600,15")
    with pytest.raises(InputError, match=r"row 3.*doubles back.*where"):
        read(tmp_path, tunnel=BORE | {"layer": name})
    site = read(tmp_path, tunnel=BORE | {"layer": name, "where": "bore = 'b'"})
    assert site.at((300, 15)) == approx(peak_mm(), rel=1e-5)


@pytest.mark.parametrize(
    ("other", "depth", "twice"),
    [
        (STRAIGHT, 20, "600 m"),
        ("LINESTRING (600 0, 300 0, 0 0)", 20, "600 m"),
        ("LINESTRING (400 0.3, 100 0.3)", 21, "300 m"),
        ("LINESTRING (0 9, 600 9)", 20, None),
        ("LINESTRING (0 -60, 600 60)", 20, None),
        ("LINESTRING (600 0, 900 0)", 20, None),
        (STRAIGHT, 30, None),
    ],
    ids=["copy", "reversed", "part", "twin", "crossing", "next", "stacked"],
)
@pytest.mark.parametrize("entries", [1, 2])
def test_tunnel_drawn_twice_is_warned_of(tmp_path, other, depth, twice, entries):
    name = layer(tmp_path / "axis.csv", STRAIGHT, other, n=[1, 2], axis_depth=[20, depth])
    filters = [None] if entries == 1 else ["n = 1", "n = 2"]
    keys = [BORE | {"layer": name, "where": where, "axis_depth": None} for where in filters]
    warnings = read(tmp_path, tunnel=keys).warnings
    assert f"about {twice} is drawn twice" in warnings if twice else warnings == ""


@pytest.fixture
def drawing(tmp_path):
    document = ezdxf.new()
    space = document.modelspace()
    space.add_polyline3d([(0, 0, -10), (600, 0, -22)], dxfattribs={"layer": "AXIS"})
    space.add_text("Ch 0", dxfattribs={"layer": "AXIS"})
    space.add_arc((0, 0), 500, 0, 90, dxfattribs={"layer": "Curve"})
    space.add_lwpolyline([(0, 0, 1), (200, 0, 0)], "xyb", dxfattribs={"layer": "Bulge"})
    document.saveas(tmp_path / "plan.dxf")
    return tmp_path


def test_drawing_with_several_cad_layers_asks_for_one(drawing):
    with pytest.raises(InputError, match="AXIS, Bulge, Curve"):
        read(drawing, tunnel=BORE | {"layer": "plan.dxf"})


def test_3d_polyline_gives_its_levels(drawing):
    keys = {"layer": "plan.dxf", "where": "Layer = 'AXIS'", "axis_depth": None, "axis_level": "Z"}
    axis = read(drawing, ground_level=5, tunnel=BORE | keys).axis
    assert axis.depth_m == approx(15 + axis.x_m / 50)


@pytest.mark.parametrize(
    ("name", "centre", "radius", "turn"), [("curve", 0, 500, 0.5), ("bulge", 100, 100, 1)]
)
def test_dxf_arc_stays_within_2_mm_of_its_circle(drawing, name, centre, radius, turn):
    axis = read(drawing, tunnel=BORE | {"layer": f"plan.dxf|layername={name}"}).axis
    middles = np.hypot(axis.x_m.mean(axis=1) - centre, axis.y_m.mean(axis=1))
    assert middles == approx(radius, abs=0.002)
    assert axis.length_m.sum() == approx(turn * np.pi * radius, rel=1e-5)


def test_flat_dxf_line_never_becomes_level_zero(drawing):
    keys = {"layer": "plan.dxf|layername=Curve", "axis_depth": None, "axis_level": "z"}
    with pytest.raises(InputError, match="no levels"):
        read(drawing, ground_level=20, tunnel=BORE | keys)


def test_real_bulges_are_as_long_as_ezdxf_finds_them_or_are_marked():
    path = shared("data/other/bulges_r12.dxf")
    found = read_vectors(FileReference(path), Notes())
    length = dict(
        zip(found.attributes["EntityHandle"], shapely.length(found.geometry), strict=True)
    )
    marked = set(found.attributes["EntityHandle"][np.isin(found.ids, list(found.major_arcs))])
    for entity in ezdxf.readfile(path).modelspace().query("POLYLINE"):
        line = shapely.LineString(list(ezdxf.path.make_path(entity).flattening(1e-4)))
        if any(vertex.dxf.bulge > 1 for vertex in entity.vertices):
            assert entity.dxf.handle in marked
        else:
            assert entity.dxf.handle not in marked
            assert length[entity.dxf.handle] == approx(line.length, rel=1e-3)


def test_polyline_arc_of_more_than_half_a_circle_is_warned_of(tmp_path):
    document = ezdxf.new()
    document.modelspace().add_lwpolyline([(0, 0, 3), (100, 30, 0)], "xyb")
    document.saveas(tmp_path / "loop.dxf")
    assert "more than half a circle" in read(tmp_path, tunnel=BORE | {"layer": "loop.dxf"}).warnings


@pytest.mark.parametrize("kind", ["ZM", "M"])
def test_m_values_are_never_taken_for_levels(tmp_path, kind):
    ends = ("0 0 -15 1000", "600 0 -15 1600") if kind == "ZM" else ("0 0 1000", "600 0 1600")
    name = table(tmp_path / "axis.csv", "id;wkt", f"1;LINESTRING {kind} ({', '.join(ends)})")
    keys = BORE | {"layer": name, "axis_depth": None, "axis_level": "z"}
    if kind == "M":
        with pytest.raises(InputError, match="no levels"):
            read(tmp_path, ground_level=5, tunnel=keys)
    else:
        assert read(tmp_path, ground_level=5, tunnel=keys).axis.depth_m == approx(20)


def design(folder, profile="<PVI>1000 -10</PVI><PVI>1600 -22</PVI>", equation="", **keys):
    (folder / "design.xml").write_text(
        '<LandXML><Units><Metric linearUnit="meter"/></Units><Alignments>'
        '<Alignment name="Up" staStart="1000"><CoordGeom><Line><Start>0 0</Start><End>0 600</End>'
        f"</Line></CoordGeom>{equation}<Profile><ProfAlign>{profile}</ProfAlign></Profile>"
        "</Alignment></Alignments></LandXML>"
    )
    keys = BORE | {"layer": "design.xml", "axis_depth": None} | keys
    return read(folder, ground_level=5, tunnel=keys)


def test_landxml_profile_is_the_level_unless_the_study_gives_one(tmp_path):
    axis = design(tmp_path).axis
    assert axis.level_m == approx(-10 - axis.x_m / 50)
    assert axis.chainage_m == approx(1000 + axis.x_m)
    assert design(tmp_path, axis_depth=30).axis.level_m == approx(-25)


@pytest.mark.parametrize(
    ("profile", "span"),
    [
        ("", "1000 to 1600"),
        ("<PVI>1000 0</PVI><PVI>1600 0</PVI>", "1000 to 1600"),
        ("<PVI>1200 -9</PVI><PVI>1600 -9</PVI>", "1000 to 1200"),
    ],
)
def test_landxml_without_levels_never_becomes_level_zero(tmp_path, profile, span):
    with pytest.raises(InputError, match=f"no levels for chainage {span}"):
        design(tmp_path, profile)


def test_landxml_profile_that_stops_just_short_is_held_to_the_end(tmp_path):
    axis = design(tmp_path, "<PVI>1000.4 -9</PVI><PVI>1599.5 -9</PVI>").axis
    assert (axis.length_m.sum(), *np.unique(axis.level_m)) == approx((600, -9))


def test_zones_and_face_follow_a_station_equation(tmp_path):
    zones = table(tmp_path / "zones.csv", "from,to,volume_loss", "5+100,5+200,2")
    equation = '<StaEquation staInternal="1200" staAhead="5000"/>'
    axis = design(tmp_path, equation=equation, zones=zones, face=5300).axis
    heavy = axis.x_m[axis.volume_loss_pct == 2]
    assert (heavy.min(), heavy.max(), axis.x_m.max()) == approx((300, 400, 500))


def test_face_in_repeated_chainages_is_on_the_first_stretch(tmp_path):
    site = design(tmp_path, equation='<StaEquation staInternal="1300" staAhead="1200"/>', face=1250)
    assert site.axis.length_m.sum() == approx(250)
    assert "repeats the chainages after 1200" in site.warnings


def test_real_landxml_in_us_feet_gives_its_stated_length_in_metres(tmp_path):
    path = shared("data/landxml/openroads_indot_usft.xml")
    stated = float(re.search(r'<Alignment [^>]*length="([\d.]+)', path.read_text("utf-8"))[1])
    axis = read(tmp_path, unit="us-ft", tunnel=BORE | {"layer": str(path)}).axis
    assert axis.length_m.sum() == approx(stated * 1200 / 3937, rel=1e-5)
