import numpy as np
import pytest
import shapely
from scipy.stats import norm
from shapely.affinity import rotate

from support.by_hand import beam_strain_pct, trough, wall_strain_pct
from support.studies import layer, run_study, tunnel

SHALLOW = {"axis_depth": 13, "volume_loss": 2.0}
SHAPES = [
    rotate(shapely.box(5, 0, 19, 9), 25),
    shapely.box(-16, 150, -6, 160),
    shapely.box(40, 0, 50, 9),
]
SHAFT = {"layer": layer(shapely.Point(30, 5)), "diameter": 10, "depth": 25, "alpha": 0.02}


def run(folder, acceptable=2, shapes=SHAPES, shaft=SHAFT, keys=None, **design):
    section = {"layer": layer(shapes), "height": 9, "acceptable": acceptable, **(keys or {})}
    return run_study(
        folder, cell=5, tunnel=[tunnel(**SHALLOW | design)], shaft=[shaft], buildings=section
    )


@pytest.mark.parametrize(("acceptable", "limit_pct"), [(1, 0.075), (2, 0.15)])
@pytest.mark.parametrize("index", [0, 1])
def test_running_again_with_a_fix_puts_the_building_just_inside(
    tmp_path, acceptable, limit_pct, index
):
    building = run(tmp_path, acceptable)["buildings"].iloc[index]
    assert building.category > acceptable
    for name, change in {
        "less": {"volume_loss": building.max_vl_pct},
        "lower": {"raise_by": -building.lower_by_m},
    }.items():
        again = run(tmp_path / name, acceptable, **change)["buildings"].iloc[index]
        assert again.category == acceptable
        assert 0.99 * limit_pct < again.strain_pct <= limit_pct


def test_the_allowable_loss_is_the_closed_forms(tmp_path):
    found = run(tmp_path, shapes=[shapely.LineString([(7, 200), (15, 200)]), SHAPES[2]])[
        "buildings"
    ]
    assert found.max_vl_pct[0] == pytest.approx(
        0.15 / wall_strain_pct(7, 15, 9, depth_m=13), rel=0.003
    )
    assert found.loc[1, ["max_vl_pct", "lower_by_m"]].isna().all()


def test_no_fix_is_given_where_a_shaft_alone_fails_it(tmp_path):
    building = run(tmp_path, shaft=SHAFT | {"alpha": 0.5})["buildings"].iloc[2]
    assert building.category > 2
    assert building[["max_vl_pct", "lower_by_m"]].isna().all()
    assert "fails_without_tunnel" in building["flags"]


def test_lowering_cures_a_clash_and_volume_loss_does_not(tmp_path):
    keys = {"foundation_depth": 10}
    building = run(tmp_path, 5, [shapely.box(0, 200, 9, 209)], keys=keys)["buildings"].iloc[0]
    assert np.isnan(building.max_vl_pct)
    assert building.lower_by_m == pytest.approx(10 + 1 + 4.75 - 13, abs=0.011)


def test_the_table_by_chainage_serves_as_zones_that_keep_every_building_acceptable(tmp_path):
    first = run(tmp_path)
    table, needs_pct = first["allowable_vl"], first["buildings"].max_vl_pct
    assert table.max_vl_pct.tolist() == [2, needs_pct[0], 2, needs_pct[1], 2]
    assert (table.from_m[0], table.to_m.iloc[-1]) == (0, 800)
    assert table.from_m[1:].tolist() == table.to_m[:-1].tolist()
    zones = table[["from_m", "to_m", "max_vl_pct"]].set_axis(["from", "to", "volume_loss"], axis=1)
    zones.to_csv(tmp_path / "zones.csv", index=False)
    assert run(tmp_path / "again", zones="../zones.csv")["buildings"].category.max() == 2


def test_fixes_can_be_turned_off(tmp_path):
    assert "max_vl_pct" not in run(tmp_path, keys={"fixes": False})["buildings"]


def passing_strain_pct(face_m, length_m, height_m):
    """Attewell and Woodman's closed form, for a wall over the axis from 0 to its length."""
    peak_m, width_m, worst = trough(0.0)[0], 10.0, 0.0
    moving_m = face_m - width_m * norm.ppf(1e-4 / peak_m)
    for start, end, hogging in (
        (0, min(face_m, length_m), False),
        (max(face_m, 0), min(length_m, moving_m), True),
    ):
        if end > start + 0.1:
            ahead_m = np.linspace(start, end, 501) - face_m
            along_m = -peak_m * width_m / 20 * norm.pdf(ahead_m / width_m)
            worst = max(
                worst,
                beam_strain_pct(
                    ahead_m, peak_m * norm.sf(ahead_m / width_m), along_m, hogging, height_m
                ),
            )
    return worst


def test_a_wall_along_the_drive_is_worst_as_the_face_passes(tmp_path):
    walls = [shapely.LineString([(0, 0), (0, 15)]), shapely.LineString([(10, 0), (22, 0)])]
    section = {"layer": layer(walls), "height": 9, "trough_limit": "none"}
    found = run_study(
        tmp_path,
        cell=5,
        tunnel=[tunnel(start_chainage=1000)],
        buildings=section | {"face_sweep": True},
    )["buildings"]
    assert found.strain_pct[0] < 1e-5
    assert found.pass_pct[0] == pytest.approx(
        max(passing_strain_pct(face, 15, 9) for face in np.arange(-25, 30, 0.25)), rel=0.005
    )
    assert (found.pass_pct[1], np.isnan(found.pass_ch_m[1])) == (found.strain_pct[1], True)
    halted = run_study(
        tmp_path / "halted",
        cell=5,
        tunnel=[tunnel(start_chainage=1000, face=found.pass_ch_m[0])],
        buildings=section,
    )
    assert halted["buildings"].strain_pct[0] == pytest.approx(found.pass_pct[0], rel=0.005)


def test_the_first_of_twin_bores_can_be_worse_alone_than_both(tmp_path):
    bores = layer([shapely.LineString([(x, -300), (x, 300)]) for x in (0, 18)])
    section = {
        "layer": layer(shapely.LineString([(13, 0), (23, 0)])),
        "height": 9,
        "face_sweep": True,
    }
    building = run_study(tmp_path, cell=5, tunnel=[tunnel(layer=bores)], buildings=section)[
        "buildings"
    ].iloc[0]
    assert building.pass_pct == pytest.approx(wall_strain_pct(13, 23, 9), rel=0.01)
    assert (building.category, building.pass_cat, building["flags"]) == (0, 1, "worse_in_passing")


def test_a_building_that_a_change_of_zone_fails_gets_one_limit_on_both_sides(tmp_path):
    (tmp_path / "zones.csv").write_text("from,to,volume_loss\n0,400,0.3\n400,800,4\n")
    wall = [shapely.LineString([(0, -12), (0, -2)])]
    outcome = run(tmp_path, shapes=wall, zones="zones.csv", volume_loss=None)
    building, table = outcome["buildings"].iloc[0], outcome["allowable_vl"]
    assert building.category > 2 and "fails_by_zones" in building["flags"]
    assert table.query("from_m < 420").max_vl_pct.eq(0.3).all()
    assert table.max_vl_pct.iloc[-1] == 4


def test_lowering_brings_a_portal_under_the_ground(tmp_path):
    """The crown meets the ground at y = -400 + 8.75 / 0.05."""
    (tmp_path / "profile.csv").write_text("chainage,axis_level\n0,4\n800,-36\n")
    shapes = [shapely.box(7, -290, 15, -280), shapely.box(6, -232, 14, -222)]
    shapes.append(shapely.box(-4, -330, 6, -318))  # over the axis, and over the lowered portal
    study = {"cell": 5, "tunnel": [tunnel(profile="profile.csv", axis_depth=None, volume_loss=2)]}
    study["ground_level"] = 0
    study["buildings"] = {"layer": layer(shapes), "height": 9}
    outcome = run_study(
        tmp_path,
        **study,
        deviation={"down": 5},
        scenario=[{"name": "low", "tunnel": {"raise_by": -5}}],
    )
    found, lowered = outcome["buildings"], outcome["scenarios"]
    assert found.category[0] == 0 and lowered.category[0] > 2
    assert (found.dev_cat[:2] >= lowered.category[:2]).all()
    assert lowered["flags"][2] == "clash" and "could_clash" in found["flags"][2]
    assert found.dev_cat[2] > 2
    assert found["flags"].str.contains("near_portal").all()
    study["tunnel"][0]["raise_by"] = -found.lower_by_m[1]
    assert 0.148 < run_study(tmp_path, **study)["buildings"].strain_pct[1] <= 0.15
