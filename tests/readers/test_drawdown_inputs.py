import numpy as np
import pytest
import rasterio
from pytest import approx
from readers.small_sites import centres, layer, raster, read, table

from settlement_contours.engine.messages import InputError
from support import shared

# 10 mm of settlement for each metre of drawdown.
SOIL = {"soil": [{"thickness": 2, "mv": 0.5}], "water_unit_weight": 10}
LEVEL = ["distance,drawdown", "0,1", "100,1"]
THIEM = {"at_wall": 3, "radius": 200}


def drawdown(folder, centre="POINT (0 0)", general=None, **keys):
    """A table is given as its rows."""
    for key in ("profile", "thickness", "oedometer"):
        if isinstance(keys.get(key), list):
            keys[key] = table(folder / f"{key}.csv", *keys[key])
    keys = SOIL | {"layer": centre and layer(folder / "centre.csv", centre)} | keys
    return read(folder, drawdown=keys, **general or {})


def test_bearings_may_be_letters_words_or_degrees_in_any_unit(tmp_path):
    header = "Distance (m);N (mm);east (m);180;South-West"
    site = drawdown(tmp_path, profile=[header, "100;0;0;0;0", "50;1000;2;3;4,5"])
    assert site.at((0, 50), (50, 0), (0, -75), (-(1250**0.5),) * 2) == approx([10, 20, 15, 45])
    assert site.warnings == ""


def test_surface_between_bearings_is_smooth_and_within_its_neighbours(tmp_path):
    site = drawdown(tmp_path, profile=["distance,N,E,S,W", "50,1,4,4,0", "100,0,0,0,0"])
    turn = np.radians(np.arange(361))
    ring = site.at(*zip(50 * np.sin(turn), 50 * np.cos(turn), strict=True))
    assert ring[90:181] == approx(40)
    assert ring.min() >= -1e-9 and ring.max() <= 40 + 1e-9
    assert np.abs(np.diff(np.r_[ring, ring[1]], 2)).max() < 0.05
    assert np.ptp(site.at((1e-6, 0), (0, 1e-6), (-1e-6, 0))) < 1e-4


@pytest.mark.parametrize(("extent", "end"), [(None, 110), (150, 150)])
def test_profile_fades_to_nothing_at_its_extent(tmp_path, extent, end):
    site = drawdown(tmp_path, profile=LEVEL, extent=extent)
    assert site.at((100, 0), (0, (100 + end) / 2), (end, 0), (end, end)) == approx([10, 5, 0, 0])


def test_rise_gives_no_heave_and_a_note(tmp_path):
    site = drawdown(tmp_path, profile=["distance,fall", "0,1", "50,-0.2", "100,-0.2"])
    assert site.at((0, 0), (70, 0)) == approx([10, 0])
    assert "rises by up to 0.2 m" in site.warnings


def test_thickness_scales_the_soil_however_it_is_given(tmp_path):
    x, _ = centres(-120, 120, 4, 60, 60)
    dem = {"ground_level": raster(tmp_path / "dem.tif", 10 + x / 25, -120, 120, 4)}
    ways = [
        ({"thickness": 4}, [20, 20]),
        ({"thickness": ["distance,E,W", "50,4,1"]}, [20, 5]),
        ({"thickness": raster(tmp_path / "t.tif", 3 + x / 50, -120, 120, 4)}, [20, 10]),
        ({"thickness": "terrain", "borehole_level": 10, "general": dem}, [20, 10]),
    ]
    for keys, expected in ways:
        site = drawdown(tmp_path, profile=LEVEL, **keys)
        assert site.at((50, 0), (-50, 0)) == approx(expected), keys
        assert site.warnings == ""


def test_unknown_thickness_is_a_gap_only_where_the_water_falls(tmp_path):
    western_half = raster(tmp_path / "t.tif", np.full((60, 30), 2), -120, 120, 4)
    site = drawdown(tmp_path, profile=LEVEL, thickness=western_half)
    assert site.at((-50, 0), (50, 0), (100, 100)) == approx([10, np.nan, 0], nan_ok=True)
    assert site.ground.sources[0].files == ("t.tif",)


def test_thiems_cone_takes_its_diameter_from_the_key_or_the_shaft_there(tmp_path):
    places, cone = [(0, 0), (6, 0), (0, 50), (200, 0)], 30 * np.log(4) / np.log(200 / 6)
    assert drawdown(tmp_path, diameter=12, **THIEM).at(*places) == approx([30, 30, cone, 0])
    shafts = layer(tmp_path / "s.csv", "POINT (900 0)", "POINT (0.5 0)", diameter=[30, 12])
    site = drawdown(tmp_path, general={"shaft": {"layer": shafts, "depth": 9}}, **THIEM)
    assert site.at((50.5, 0)) == approx(cone)


def test_thiems_cone_round_a_box_uses_the_circle_of_equal_area(tmp_path):
    site = drawdown(tmp_path, "POLYGON ((0 0, 40 0, 40 10, 0 10, 0 0))", **THIEM)
    r0 = np.sqrt(400 / np.pi)
    cone = 30 * np.log(200 / (r0 + 30)) / np.log(200 / r0)
    assert site.at((20, 5), (70, 5), (20, 40)) == approx([30, cone, cone])


OEDOMETER = [
    "Depth (m),From (kPa),To (kPa),mv (m2/kN)",
    *("2.45,0,12.5,0.002", "2.45,12.5,25,0.0005", "2.45,25,50,0.00067", "2.45,50,100,0.0009"),
    *("2.45,50,12.5,0.003", "3,25,50,0.0006", "6,50,100,0.00041", "7,50,100,0.0003"),
]


@pytest.mark.parametrize(("fall", "upper_mv"), [(0.18, 0.67), (0.04, 0.6), (2.6, 0.9)])
def test_mv_is_the_largest_of_the_ranges_that_the_stress_passes(tmp_path, fall, upper_mv):
    soil = [{"thickness": 4}, {"thickness": 3.3}, {"thickness": 1, "mv": 0.1}]
    rows = [*OEDOMETER, "3,50,100,0.0001"]
    site = drawdown(tmp_path, soil=soil, oedometer=rows, profile=["r,s", f"0,{fall}", "9,0"])
    assert site.at((0, 0)) == approx(10 * fall * (4 * upper_mv + 3.3 * 0.41 + 0.1))
    assert site.inputs.found["study.toml, [[drawdown]]"]["mv"] == approx([upper_mv, 0.41, 0.1])
    assert site.warnings == ""


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"profile": ["distance,N,Eest", "9,1,1"]}, '"Eest" is not a bearing'),
        ({"profile": ["distance,N,360", "9,1,1"]}, "same bearing"),
        ({"profile": ["distance,N,E", "9,1,"]}, '"E" is empty'),
        ({"profile": ["distance,s", "-9,1", "9,1"]}, "row 2.*out from the centre"),
        ({"profile": ["distance,s", "9,1500"]}, "not in millimetres"),
        ({"profile": LEVEL, "extent": 100}, "extent is 100 m"),
        ({"profile": LEVEL, "centre": None}, "layer is missing"),
        ({"profile": LEVEL, "thickness": "terrain"}, "ground_level is missing"),
        ({"profile": LEVEL, "soil": [{"thickness": 2}]}, "soil row 1: mv is missing"),
        ({"profile": LEVEL, "soil": [{"thickness": 2}], "oedometer": OEDOMETER}, "no test in soil"),
        (
            {"profile": LEVEL, "soil": [{"thickness": 9}], "oedometer": OEDOMETER[:2]},
            "24.5 to 34.5 kPa",
        ),
        ({}, "one of profile, raster, or at_wall"),
        ({"at_wall": 3, "diameter": 9}, "radius is missing"),
        (THIEM, r"diameter is missing.*no \[\[shaft\]\]"),
        ({"at_wall": 3, "diameter": 9, "radius": 4}, "within the shaft"),
    ],
)
def test_drawdown_that_cannot_be_worked_out_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        drawdown(tmp_path, **keys)


def test_mv_in_square_metres_per_kilonewton_is_warned_of(tmp_path):
    site = drawdown(tmp_path, profile=LEVEL, soil=[{"thickness": 2, "mv": 0.0005}])
    assert "multiply a value in m²/kN by 1000" in site.warnings


def test_drawdown_raster_is_in_the_studys_unit(tmp_path):
    name = raster(tmp_path / "fall.tif", np.pad(np.full((3, 3), 10), 1), 0, 50, 10)
    site = drawdown(tmp_path, None, {"unit": "ft"}, raster=name)
    assert site.at((25 * 0.3048, 25 * 0.3048)) == approx(0.5 * 10 * (2 * 0.3048) * 3.048)


def test_real_groundwater_model_settles_by_its_cells_and_never_heaves(tmp_path):
    path = shared("data/rasters/lpr_head_drop_m.tif")
    site = drawdown(tmp_path, None, {"crs": None}, raster=str(path))
    with rasterio.open(path) as file:
        cells = file.read(1, masked=True)
        row, column = (index[::37] for index in np.nonzero(~np.ma.getmaskarray(cells)))
        a, b, c, d, e, f = (getattr(file.transform, term) for term in "abcdef")
    x, y = column + 0.5, row + 0.5
    places = zip(a * x + b * y + c, d * x + e * y + f, strict=True)
    assert site.at(*places) == approx(10 * cells.data[row, column].clip(0), abs=1e-5)
    assert "rises" in site.warnings
