import numpy as np
import pytest
import shapely
from shapely.affinity import rotate

from settlement_contours.engine.damage.categories import category, rankin
from support.by_hand import beam_strain_pct, trough, wall_strain_pct
from support.studies import layer, run_study, tunnel


def assessed(folder, shapes, tunnels=None, **keys):
    return run_study(
        folder,
        cell=5,
        tunnel=tunnels or [tunnel()],
        buildings={"layer": layer(shapes), "height": 9, **keys},
    )


@pytest.mark.parametrize("limit", ["worst", "2.5i", "none"])
@pytest.mark.parametrize("depth_m", [0, 12])
def test_walls_anywhere_on_a_trough_match_the_closed_form(tmp_path, limit, depth_m):
    random = np.random.default_rng(1)
    start_m, span_m = (
        random.uniform(-40, 30, 300),
        random.uniform(0.5, 1, 300) * random.choice([3, 15, 60], 300),
    )
    angle = random.uniform(-1.2, 1.2, 300)
    walls = [
        shapely.LineString([(x, 0), (x + dx, dx * np.tan(a))])
        for x, dx, a in zip(start_m, span_m, angle, strict=True)
    ]
    ours = assessed(tmp_path, walls, trough_limit=limit, foundation_depth=depth_m)["buildings"]
    by_hand = [
        wall_strain_pct(x, x + dx, 9 + depth_m, limit, np.cos(a), 20 - depth_m)
        for x, dx, a in zip(start_m, span_m, angle, strict=True)
    ]
    np.testing.assert_allclose(ours.strain_pct, by_hand, rtol=0.005, atol=2e-5)
    peak_mm = 1000 * trough(np.clip(0, start_m, start_m + span_m), 20 - depth_m)[0]
    np.testing.assert_allclose(ours.s_max_mm, peak_mm, rtol=2e-4, atol=1e-4)


def test_each_trough_limit_is_the_worse_for_some_wall(tmp_path):
    walls = [shapely.LineString([(x, 0), (33, 0)]) for x in (10, 20)]
    strain = {
        limit: assessed(tmp_path / limit, walls, trough_limit=limit)["buildings"].strain_pct
        for limit in ("none", "2.5i", "worst")
    }
    assert (strain["none"] > strain["2.5i"]).tolist() == [True, False]
    assert strain["worst"].tolist() == np.maximum(strain["none"], strain["2.5i"]).tolist()


def test_the_worst_line_crosses_the_contours_where_no_facade_does(tmp_path):
    diamond = rotate(shapely.box(12, -5, 22, 5), 45)
    outcome = assessed(tmp_path, diamond)
    zones, half_m = outcome["zones"], 5 * np.sqrt(2)
    assert set(zones.line) == {"worst", "facade 1", "facade 2", "facade 3", "facade 4"}
    assert zones.line[zones.strain_pct.idxmax()] == "worst"
    assert outcome["buildings"].strain_pct[0] >= 0.999 * wall_strain_pct(
        17 - half_m, 17 + half_m, 9
    )
    assert outcome["buildings"].geometry[0].buffer(0.01).contains(zones.union_all())


def test_a_courtyards_walls_are_assessed_and_no_line_crosses_it(tmp_path):
    yard = shapely.box(13, -5, 22, 5)
    outcome = assessed(tmp_path, shapely.box(5, -15, 30, 15) - yard)
    zones, outline = outcome["zones"], outcome["buildings"].geometry[0]
    assert zones.line.nunique() == 9
    assert outline.buffer(0.01).contains(zones.union_all())
    assert outcome["buildings"].strain_pct[0] >= 0.999 * wall_strain_pct(13, 22, 9)


def test_a_wall_along_the_drive_is_not_strained(tmp_path):
    building = assessed(tmp_path, shapely.LineString([(8, -30), (8, 30)]))["buildings"].iloc[0]
    assert building.strain_pct < 1e-5
    assert building.s_max_mm == pytest.approx(1000 * trough(8.0)[0], rel=1e-4)


def test_a_peak_in_the_middle_of_a_footprint_is_found(tmp_path):
    crossing = [tunnel(), tunnel([(-400, 0), (400, 0)])]
    building = assessed(tmp_path, rotate(shapely.box(-31, -24, 22, 37), 20), crossing)["buildings"]
    assert building.s_max_mm[0] == pytest.approx(2000 * trough(0.0)[0], rel=1e-4)


def test_a_wall_beside_a_shaft_follows_its_curve(tmp_path):
    shaft = {"layer": layer(shapely.Point(0, 0)), "diameter": 12, "depth": 30, "alpha": 0.2}
    wall = layer(shapely.LineString([(6, 0), (26, 0)]))
    building = run_study(tmp_path, shaft=[shaft], buildings={"layer": wall, "height": 9})[
        "buildings"
    ].iloc[0]
    distance_m = np.linspace(0, 20, 2001)
    settlement_m = 0.002 * 30 * (1 - distance_m / 30) ** 2
    assert building.strain_pct == pytest.approx(
        beam_strain_pct(distance_m, settlement_m, -settlement_m, True, 9), rel=0.001
    )
    assert building.slope_pct == pytest.approx(0.4, rel=0.001)
    assert "over_excavation" not in building["flags"]


def test_categories_change_at_the_published_strains():
    strain_pct = np.array([0, 0.0499, 0.05, 0.075, 0.0751, 0.15, 0.1501, 0.3, 0.3001, 0.3001, 0.3])
    slope_pct = np.array([0] * 9 + [2.01, 2.01])
    assert category(strain_pct, slope_pct).tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 5, 3]
    assert np.isnan(category(np.array([np.nan]), np.zeros(1))).all()


def test_rankin_is_the_worse_of_settlement_and_slope():
    settlement_mm, slope_pct = (
        np.array([9, 11, 51, 76, 5, 5, 5]),
        np.array([0.1] * 4 + [0.21, 0.51, 2.1]),
    )
    assert rankin(settlement_mm, slope_pct).tolist() == [1, 2, 3, 4, 2, 3, 4]


def lines_through(shape):
    """North-south and east-west, every metre, each long enough to be more than a corner."""
    west, south, east, north = shape.bounds
    lines = [shapely.LineString([(x, south), (x, north)]) for x in np.arange(west + 0.5, east)]
    lines += [shapely.LineString([(west, y), (east, y)]) for y in np.arange(south + 0.5, north)]
    return [line for line in shapely.intersection(lines, shape) if line.length > 6]


@pytest.mark.parametrize(
    ("axis", "shape"),
    [
        ([(0, -15), (0, 15)], shapely.box(-20, -25, 20, 25)),
        ([(0, -15), (0, 15)], shapely.box(-200, -200, 200, 200)),
        ([(0, -300), (0, 0), (300, 0)], shapely.box(-22, -18, 24, 26)),
    ],
    ids=["cross passage", "walls beyond reach", "bend"],
)
def test_the_worst_line_is_sought_every_way_that_the_ground_falls(tmp_path, axis, shape):
    found = assessed(tmp_path, [shape, *lines_through(shape)], [tunnel(axis, volume_loss=2)])[
        "buildings"
    ]
    for field in ("strain_pct", "slope_pct", "s_max_mm"):
        assert found[field][0] >= 0.95 * found[field][1:].max(), field
