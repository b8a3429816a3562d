import numpy as np
import pytest
import shapely
from shapely.affinity import rotate, translate

from settlement_contours import load_study
from settlement_contours.engine.damage.assessment import assess
from settlement_contours.engine.model import read_model
from settlement_contours.engine.progress import Progress
from support.by_hand import wall_strain_pct
from support.studies import layer, run_study, tunnel, write_study

LIMITS = {"up": 5, "down": 10, "sideways": 15}


def test_the_search_finds_what_brute_force_by_hand_does(tmp_path):
    spans_m = [(-6, 6), (0, 12), (8, 14), (15, 45), (-30, -5), (30, 42), (48, 60), (-20, 20)]
    walls = [shapely.LineString([(a, 0), (b, 0)]) for a, b in spans_m]
    found = run_study(
        tmp_path,
        cell=5,
        tunnel=[tunnel()],
        buildings={"layer": layer(walls), "height": 9},
        deviation=LIMITS,
    )["buildings"]
    for (a, b), building in zip(spans_m, found.itertuples(), strict=True):

        def strain_pct(up_m, right_m, a=a, b=b):
            return wall_strain_pct(a - right_m, b - right_m, 9, depth_m=20 - up_m)

        brute_pct = max(
            strain_pct(up, right)
            for up in (5, 2, -2, -6, -10)
            for right in np.linspace(-15, 15, 61)
        )
        assert building.dev_strain == pytest.approx(
            strain_pct(building.dev_up_m, building.dev_side_m), rel=0.005
        )
        assert building.dev_strain == pytest.approx(brute_pct, rel=0.01, abs=0.001)
    assert (found.dev_side_m.abs() < 14).sum() >= 4
    assert found.dev_up_m[6] < 0  # a deeper trough reaches farther
    assert (found.dev_cat > found.category).any()


def test_the_search_matches_moving_twin_bores_past_a_shaft(tmp_path):
    random = np.random.default_rng(5)
    shapes = [
        translate(
            rotate(shapely.box(0, 0, *random.uniform(7, 24, 2)), random.uniform(0, 90)),
            *random.uniform(-55, 45, 2),
        )
        for _ in range(60)
    ]
    rest = {
        "cell": 5,
        "shaft": [{"layer": layer(shapely.Point(40, 30)), "diameter": 10, "depth": 30}],
        "buildings": {"layer": layer(shapes), "height": 9, "foundation_depth": 2},
    }

    def bores(up_m=0.0, right_m=0.0):
        lines = [shapely.LineString([(x + right_m, -300), (x + right_m, 300)]) for x in (-7, 7)]
        return [tunnel(layer=layer(lines), diameter=7, raise_by=up_m)]

    found = run_study(tmp_path, tunnel=bores(), deviation=LIMITS, **rest)["buildings"]
    positions = [
        {"name": f"{u} {r}", "tunnel": bores(u, r)}
        for u in (5, 0, -10)
        for r in np.linspace(-15, 15, 25)
    ]
    study = load_study(write_study(tmp_path / "brute", tunnel=bores(), scenario=positions, **rest))
    base = read_model(study, Progress())
    moved = (base.changed(other, Progress()) for other in study.scenarios.values())
    each = [assess(model.ground, model.buildings, Progress()) for model in moved]
    assert (found.dev_cat >= np.max([case.category for case in each], axis=0)).all()
    brute_pct = np.max([case.strain_pct for case in each], axis=0)
    assert (found.dev_strain > 0.96 * brute_pct - 0.002).all()
    assert found.dev_cat.nunique() >= 3


def test_a_possible_clash_is_flagged_and_assessed_1_m_clear(tmp_path):
    # The crown is 15.25 m down, so these piles have 3.25 m of room.
    walls = [shapely.LineString([(x, 0), (x + 12, 0)]) for x in (0, 7, 60)]
    section = {"layer": layer(walls), "height": 9, "foundation_depth": 12}
    found = run_study(tmp_path, cell=5, tunnel=[tunnel()], buildings=section, deviation={"up": 5})[
        "buildings"
    ]
    assert found["flags"].str.contains("could_clash").tolist() == [True, False, False]
    assert found.dev_up_m[0] == pytest.approx(2.25, abs=0.001)
    assert found.dev_strain[0] == pytest.approx(wall_strain_pct(0, 12, 21, depth_m=5.75), rel=0.005)
    wider = run_study(
        tmp_path / "wider",
        cell=5,
        tunnel=[tunnel()],
        buildings=section,
        deviation={"up": 5, "sideways": 3},
    )["buildings"]
    assert wider["flags"].str.contains("could_clash").tolist() == [True, True, False]


@pytest.mark.parametrize(("down_m", "up_m"), [(1, np.nan), (6, -3.75)])
def test_a_clash_as_designed_is_assessed_where_it_can_be_cleared(tmp_path, down_m, up_m):
    section = {"layer": layer(shapely.LineString([(0, 0), (12, 0)])), "foundation_depth": 18}
    found = run_study(
        tmp_path, cell=5, tunnel=[tunnel()], buildings=section, deviation={"down": down_m}
    )["buildings"]
    np.testing.assert_allclose(found.dev_up_m, up_m, atol=0.001)
    assert found.dev_cat.isna()[0] == np.isnan(up_m)


def test_no_deviation_leaves_every_category_as_it_is(tmp_path):
    shapes = [shapely.box(x, 0, x + 10, 10) for x in (0, 10, 20, 900)]
    found = run_study(
        tmp_path, cell=5, tunnel=[tunnel()], buildings={"layer": layer(shapes)}, deviation={}
    )["buildings"]
    assert found.dev_cat.tolist() == found.category.tolist()
    assert not found[["dev_up_m", "dev_side_m"]].any(axis=None)
