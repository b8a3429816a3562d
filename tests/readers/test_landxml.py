import contextlib
import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid, quad
from scipy.optimize import brentq
from scipy.special import fresnel

from settlement_contours.engine.messages import InputError, Notes
from settlement_contours.engine.readers.landxml import read_landxml
from support import shared

METRIC = '<Units><Metric linearUnit="meter"/></Units>'
LINE = '<Line length="1000"><Start>0 0</Start><End>0 1000</End></Line>'
ARC = (
    '<Curve rot="ccw" radius="100" length="157.0796"><Start>0 1000</Start>'
    "<Center>100 1000</Center><End>100 1100</End></Curve>"
)


def alignment(geometry=LINE, rest="", name="A"):
    return (
        f'<Alignment name="{name}" staStart="0"><CoordGeom>{geometry}</CoordGeom>{rest}</Alignment>'
    )


def document(*alignments, head=METRIC):
    return f"<LandXML>{head}<Alignments>{''.join(alignments)}</Alignments></LandXML>"


def profile(middle, name="P", first="0 0", last="1000 10"):
    points = f"<PVI>{first}</PVI>{middle}<PVI>{last}</PVI>"
    return f'<Profile><ProfAlign name="{name}">{points}</ProfAlign></Profile>'


def read(folder, text, name=None, notes=None):
    path = folder / "a.xml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_landxml(path, name, notes or Notes())


def farthest_m(found, x, y):
    return shapely.distance(shapely.LineString(found.xy_m), shapely.points(x, y)).max()


def spiral(kind, length, radii, x, y, corner, rot="ccw"):
    return (
        f'<Spiral spiType="{kind}" rot="{rot}" length="{length}" radiusStart="{radii[0]}" '
        f'radiusEnd="{radii[1]}"><Start>{y[0]} {x[0]}</Start><PI>0 {corner}</PI>'
        f"<End>{y[-1]} {x[-1]}</End></Spiral>"
    )


@pytest.mark.parametrize(
    ("file", "metres", "start", "length", "crs", "warnings"),
    [
        ("mdt_aplitop_1", 1, 0, 507.067, None, 0),
        ("novapoint_M14334", 1, 0, 616.442, "EPSG:3878", 0),
        ("openroads_indot_usft", 1200 / 3937, 2103.72056, 2796.679, None, 0),
        ("geoviite_clothoid_parabola", 1, 0, 18901.845, "EPSG:2392", 0),
        ("geoviite_staequation", 1, 0, 634.486 + 30.347, None, 3),
    ],
)
def test_real_file_passes_through_its_stated_points(file, metres, start, length, crs, warnings):
    path, notes = shared(f"data/landxml/{file}.xml"), Notes()
    found = read_landxml(path, None, notes)
    ends = re.findall(r"<(?:Start|End)>(\S+) ([^\s<]+)", path.read_text(encoding="utf-8"))
    northing, easting = np.array(ends, dtype=float).T * metres
    assert farthest_m(found, easting, northing) < 0.002
    assert found.station_m[[0, -1]] / metres == pytest.approx([start, start + length], abs=0.02)
    assert np.hypot(*np.diff(found.xy_m.T)) == pytest.approx(np.diff(found.station_m), abs=0.005)
    assert (found.crs, found.equations, len(notes.items)) == (crs, (), warnings)


def test_real_profiles_meet_their_stated_levels():
    found = read_landxml(shared("data/landxml/openroads_indot_usft.xml"), None, Notes())
    assert found.level_m[0] == pytest.approx(796.5628 * 1200 / 3937, abs=1e-4)
    assert np.isfinite(found.level_m).all()
    found = read_landxml(shared("data/landxml/novapoint_M14334.xml"), None, Notes())
    assert (np.isnan(found.level_m) == (found.station_m < 135.5)).all()
    assert np.interp(300, found.station_m, found.level_m) == pytest.approx(127.086)


@pytest.mark.parametrize(
    "arc",
    [
        ARC,
        ARC.replace('radius="100" length="157.0796"', ""),
        ARC.replace("<Center>100 1000</Center>", ""),
    ],
)
def test_chords_stay_within_2_mm_of_an_arc(tmp_path, arc):
    angle = np.linspace(0, np.pi / 2, 2000)
    found = read(tmp_path, document(alignment(LINE + arc)))
    assert farthest_m(found, 1000 + 100 * np.sin(angle), 100 - 100 * np.cos(angle)) < 0.002
    assert found.level_m is None


def test_clothoid_follows_the_fresnel_integrals(tmp_path):
    scale = np.sqrt(np.pi * 60 * 120)
    y, x = np.multiply(fresnel(np.linspace(0, 120, 999) / scale), scale)
    text = document(alignment(spiral("clothoid", 120, ("INF", 60), x, y, 80)))
    assert farthest_m(read(tmp_path, text), x, y) < 0.002


@pytest.mark.parametrize("radii", [(np.inf, 200), (200, np.inf), (500, 200)])
@pytest.mark.parametrize(
    ("kind", "ramp"),
    [
        ("bloss", lambda t: 3 * t**2 - 2 * t**3),
        ("cosine", lambda t: (1 - np.cos(np.pi * t)) / 2),
        ("sinusoid", lambda t: t - np.sin(2 * np.pi * t) / (2 * np.pi)),
        ("biquadratic", lambda t: np.where(t < 0.5, 2 * t**2, 1 - 2 * (1 - t) ** 2)),
    ],
)
def test_spiral_follows_its_law_of_curvature_and_no_other(tmp_path, kind, ramp, radii):
    s = np.linspace(0, 150, 3001)
    curvature = 1 / radii[0] + (1 / radii[1] - 1 / radii[0]) * ramp(s / 150)
    heading = cumulative_trapezoid(-curvature, s, initial=0)
    z = cumulative_trapezoid(np.exp(1j * heading), s, initial=0)
    text = document(alignment(spiral(kind, 150, radii, z.real, z.imag, 90, "cw")))
    assert farthest_m(read(tmp_path, text), z.real, z.imag) < 0.002
    with pytest.raises(InputError, match="from its stated End"):
        read(tmp_path, text.replace(kind, "clothoid"))


@pytest.mark.parametrize("leaving", [False, True])
@pytest.mark.parametrize("along_curve", [False, True])
def test_cubic_parabola_is_read_by_either_measure_of_length(tmp_path, leaving, along_curve):
    def slope(x):
        return x**2 / (2 * 300 * 100)

    def excess(x):
        return quad(lambda u: np.hypot(1, slope(u)), 0, x)[0] - 100

    end = brentq(excess, 50, 100) if along_curve else 100
    x = np.linspace(0, end, 500)
    y = x**3 / (6 * 300 * 100)
    if leaving:
        element = spiral("cubicParabola", 100, (300, "INF"), x[::-1], y[::-1], end * 2 / 3, "cw")
    else:
        element = spiral("cubicParabola", 100, ("INF", 300), x, y, end * 2 / 3)
    assert farthest_m(read(tmp_path, document(alignment(element))), x, y) < 0.002


def test_cubic_parabola_may_reach_its_true_radius(tmp_path):
    factor = brentq(lambda m: 6 * m * 80 / (1 + (3 * m * 80**2) ** 2) ** 1.5 - 1 / 250, 0, 2e-5)
    x = np.linspace(0, 80, 500)
    y = factor * x**3
    length = np.hypot(np.diff(x), np.diff(y)).sum()
    text = document(alignment(spiral("cubicParabola", length, ("INF", 250), x, y, 53)))
    assert farthest_m(read(tmp_path, text), x, y) < 0.002


def test_half_sine_wave_follows_its_offsets(tmp_path):
    a = np.linspace(0, 1, 500)
    y = 100**2 / 300 * (a**2 / 4 - (1 - np.cos(np.pi * a)) / (2 * np.pi**2))
    text = document(alignment(spiral("sineHalfWave", 100, ("INF", 300), 100 * a, y, 70)))
    assert farthest_m(read(tmp_path, text), 100 * a, y) < 0.002


@pytest.mark.parametrize(
    ("unit", "delta"),
    [("radians", 4.7211156), ("grads", 300.555556), ("decimal dd.mm.ss", 270.30)],
)
def test_angles_are_read_in_the_files_unit(tmp_path, unit, delta):
    angle = np.radians(270.5)
    arc = (
        f'<Curve rot="ccw" radius="100" delta="{delta}"><Start>0 0</Start>'
        f"<End>{100 - 100 * np.cos(angle)} {100 * np.sin(angle)}</End></Curve>"
    )
    head = METRIC.replace("/>", f' angularUnit="{unit}"/>')
    found = read(tmp_path, document(alignment(arc), head=head))
    assert found.station_m[-1] == pytest.approx(100 * angle, abs=1e-3)


@pytest.mark.parametrize(
    ("curve", "before", "after"),
    [
        ('ParaCurve length="200"', 100, 100),
        ('UnsymParaCurve lengthIn="50" lengthOut="200"', 50, 200),
    ],
)
def test_vertical_parabola_is_followed_within_2_mm(tmp_path, curve, before, after):
    middle = f"<{curve}>500 -20</{curve.split()[0]}>"
    found = read(tmp_path, document(alignment(rest=profile(middle))))
    x = np.linspace(-500, 500, 4001)
    common = (-0.04 * before + 0.06 * after) / (before + after)  # the grade where the halves meet
    grade = np.interp(x, [-before, 0, after], [-0.04, common, 0.06])
    level = cumulative_trapezoid(grade, x, initial=0)
    assert np.interp(x + 500, found.station_m, found.level_m) == pytest.approx(level, abs=0.002)


@pytest.mark.parametrize("up", [1, -1])
def test_vertical_circle_is_a_circle_on_steep_grades(tmp_path, up):
    middle = '<CircCurve radius="1000">500 0</CircCurve>'
    found = read(tmp_path, document(alignment(rest=profile(middle, last=f"1000 {up * 150}"))))
    x = np.linspace(0, 1000 * np.sin(np.arctan(0.3)), 999)
    station = 500 - 1000 * np.tan(np.arctan(0.3) / 2) + x
    level = up * (1000 - np.sqrt(1000**2 - x**2))
    assert np.interp(station, found.station_m, found.level_m) == pytest.approx(level, abs=0.002)


def test_level_is_missing_beyond_the_profile_but_not_for_rounding(tmp_path):
    found = read(tmp_path, document(alignment(rest=profile("", first="0.03 5", last="900 5"))))
    assert found.station_m[np.isfinite(found.level_m)][[0, -1]] == pytest.approx([0, 900])


def test_only_equations_that_change_the_chainage_are_kept(tmp_path):
    equations = (
        '<StaEquation staInternal="100" staAhead="100" staBack="NaN"/>'
        '<StaEquation staInternal="200" staAhead="1200"/>'
        '<StaEquation staInternal="300" staAhead="1300"/>'
        '<StaEquation staBack="1400" staAhead="400"/>'
    )
    head = '<Units><Imperial linearUnit="foot"/></Units>'
    found = read(tmp_path, document(alignment(rest=equations), head=head))
    assert np.array(found.equations) / 0.3048 == pytest.approx(np.array([[200, 1200], [400, 400]]))
    assert found.station_m[-1] == pytest.approx(304.8)


def test_named_points_irregular_lines_and_empty_elements_are_followed(tmp_path):
    geometry = (
        '<Line><Start pntRef="p"/><End>0 10</End></Line>'
        '<Curve length="0" radius="0"><Start>0 10</Start><End>0 10</End></Curve>'
        "<IrregularLine><Start>0 10</Start><End>5 20</End>"
        "<PntList3D>0 10 7 5 10 7</PntList3D></IrregularLine>"
    )
    head = METRIC + '<CgPoints><CgPoint name="p">0 1 NaN</CgPoint></CgPoints>'
    found = read(tmp_path, document(alignment(geometry), head=head))
    assert found.xy_m.tolist() == [[1, 0], [10, 0], [10, 5], [20, 5]]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "shift_jis", "cp1251"])
def test_any_encoding_and_namespace_prefix_is_read(tmp_path, encoding):
    text = re.sub(r"<(/?)", r"<\1x:", document(alignment(name="Ось")))
    text = f'<?xml version="1.0" encoding="{encoding}"?>{text}'
    assert read(tmp_path, text.encode(encoding), "ось").name == "Ось"


def test_alignment_and_profile_are_never_chosen_by_guess(tmp_path):
    profiles = profile("", "Old") + profile("", "New", last="1000 20")
    text = document(alignment(name="Up"), alignment(rest=profiles, name="Down"))
    for name, message in [(None, '"Up", "Down"'), ("Dwn", 'mean "Down"'), ("Down", '"Old", "New"')]:
        with pytest.raises(InputError, match=message):
            read(tmp_path, text, name)
    assert read(tmp_path, text, "Down|profile=New").level_m[-1] == 20


@pytest.mark.parametrize(
    ("code", "crs"), [(2193, "EPSG:2193"), (27700, None), (4326, None), (999999, None)]
)
def test_crs_is_kept_only_if_the_coordinates_bear_it_out(tmp_path, code, crs):
    auckland = "<Line><Start>5920000 1757000</Start><End>5920100 1757000</End></Line>"
    head, notes = f'{METRIC}<CoordinateSystem epsgCode="{code}"/>', Notes()
    assert read(tmp_path, document(alignment(auckland), head=head), notes=notes).crs == crs
    assert len(notes.items) == (crs is None)


WHOLE = document(
    alignment(
        LINE
        + ARC
        + '<Spiral rot="cw" length="10" radiusStart="INF" radiusEnd="1000" spiType="cubic">'
        "<Start>100 1100</Start><PI>106.667 1100</PI><End>110 1100.017</End></Spiral>",
        '<StaEquation staInternal="5" staAhead="105"/>'
        + profile(
            '<ParaCurve length="80">200 9</ParaCurve><CircCurve radius="900">600 2</CircCurve>'
        ),
    )
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('length="1000"', 'length="1000.006"', "line 1: Line ends 0.006 m"),
        ('radius="100"', 'radius="100.02"', "Curve ends"),
        ('rot="ccw"', 'rot="cw"', "Curve ends"),
        ('rot="cw"', 'rot="ccw"', "Spiral ends"),
        ("<End>0 1000", "<End>0.006 1000", "Curve starts 0.006 m"),
        ("cubic", "weinerBogen", "weinerBogen"),
        (LINE, "<Chain>1 2</Chain>", "Chain cannot be read"),
        ("<Start>0 0</Start>", '<Start pntRef="p"/>', "does not hold"),
        ('length="80"', 'length="600"', "overlap"),
        ("600 2", "100 2", "later station"),
        ("1000 10<", "1267.08 10<", "not internal stations"),
        ('staAhead="105"', 'staAhead="105" staIncrement="decreasing"', "decrease"),
        (METRIC, "", "no Units"),
        ("157.0796", "1e11", "limit of .* vertices"),
        (METRIC, "<a>" * 200, "nested"),
        ("<LandXML>", '<!DOCTYPE a [<!ENTITY b "c">]><LandXML>', "DOCTYPE"),
        ("</LandXML>", "", "not well-formed"),
    ],
)
def test_faulty_file_is_refused_with_its_cause(tmp_path, old, new, message):
    read(tmp_path, WHOLE)
    with pytest.raises(InputError, match=message):
        read(tmp_path, WHOLE.replace(old, new))


@given(st.integers(0, len(WHOLE)), st.integers(0, len(WHOLE)), st.binary())
def test_any_bytes_give_an_alignment_or_our_error(tmp_path_factory, start, cut, junk):
    data = WHOLE.encode()
    with contextlib.suppress(InputError):
        read(tmp_path_factory.getbasetemp(), data[:start] + junk + data[start + cut :])


@settings(max_examples=300)
@given(st.data())
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_numbers_give_a_sound_alignment_or_our_error(tmp_path_factory, data):
    parts = re.split(r"(\d[\d.]*)", WHOLE)
    for _ in range(data.draw(st.integers(1, 3))):
        place = 2 * data.draw(st.integers(0, len(parts) // 2 - 1)) + 1
        parts[place] = str(data.draw(st.floats() | st.sampled_from([0, "", -1, 1e-300, 1e11])))
    with contextlib.suppress(InputError):
        found = read(tmp_path_factory.getbasetemp(), "".join(parts))
        assert np.isfinite(found.xy_m).all()
        assert (np.diff(found.station_m) > 0).all()
