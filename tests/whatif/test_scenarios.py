import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from settlement_contours import InputError, load_study
from settlement_contours.engine import model
from support.by_hand import trough, wall_strain_pct
from support.published import METROLINK, METROLINK_GROUND, reference
from support.studies import EAST, NORTH, Outcome, layer, run_study, tunnel, write_study

WALL = shapely.LineString([(10, 0), (22, 0)])


def study(*scenarios, **sections):
    plain = {"cell": 2, "tunnel": [tunnel()], "buildings": {"layer": layer(WALL), "height": 9}}
    return plain | {"scenario": list(scenarios)} | sections


def test_metrolinks_three_depths_and_two_volume_losses_come_from_one_study(tmp_path):
    cases = reference("metrolink_cases").query("case.str.startswith('1')", engine="python")
    cases = cases.set_index(cases.case + " " + cases.volume_loss_pct.astype(str))
    # Each depth has its own line out to 2.5 i.
    walls = [shapely.LineString([(0, 0), (0.65 - level, 0)]) for level in cases.axis_level]
    outcome = run_study(
        tmp_path,
        cell=4,
        ground_level=METROLINK_GROUND,
        tunnel=[tunnel(**METROLINK, axis_level=-8.98)],
        buildings={
            "layer": layer(walls, ref=cases.index.tolist()),
            "id": "ref",
            "height": 34.8,
            "foundation_level": 0.65,
            "e_over_g": 2,
        },
        scenario=[
            {
                "name": name,
                "tunnel": {"raise_by": case.axis_level + 8.98, "volume_loss": case.volume_loss_pct},
            }
            for name, case in cases.iterrows()
        ],
    )
    table = outcome["scenarios"]
    own = table[table.building == table.scenario].set_index("scenario").loc[cases.index]
    assert len(table) == 36
    np.testing.assert_allclose(own.s_max_mm, cases.s_max_mm, atol=1)
    np.testing.assert_allclose(own.strain_pct, cases.strain_pct, atol=0.01)
    worst = outcome["buildings"].set_index("ref").loc["1B 1.0"]
    assert (worst.worst_case, worst.worst_cat) == ("1B 1.0", 5)


def test_raising_metrolinks_tunnel_5_m_hits_the_piles(tmp_path):
    outcome = run_study(
        tmp_path,
        cell=4,
        ground_level=METROLINK_GROUND,
        tunnel=[tunnel(**METROLINK, axis_level=-8.98, volume_loss=0.5)],
        buildings={
            "layer": layer([shapely.box(0, 0, 20, 20)] * 2, foundation_level=[0.65, 4.8]),
            "height": 34.8,
        },
        scenario=[{"name": "raised", "tunnel": {"raise_by": 5}}],
        deviation={"up": 5},
    )
    assert outcome["buildings"]["flags"].str.contains("clash_in_scenario").tolist() == [True, False]
    assert outcome["buildings"]["flags"].str.contains("could_clash").tolist() == [True, False]
    raised = Outcome(outcome.folder / "scenarios" / "raised", {})["buildings"]
    assert ("clash" in raised["flags"][0], raised.phase[0], np.isnan(raised.category[0])) == (
        True,
        3,
        True,
    )
    assert outcome["scenarios"]["flags"].tolist() == ["clash", ""]


def test_the_envelope_is_each_places_worst(tmp_path):
    outcome = run_study(
        tmp_path,
        **study(
            {"name": "up", "tunnel": {"raise_by": 7}}, {"name": "down", "tunnel": {"raise_by": -10}}
        ),
    )
    x_m = np.arange(1, 60, 2.0)
    with rasterio.open(outcome.folder / "envelope.tif") as raster:
        found_mm = np.ravel(list(raster.sample([(EAST + x, NORTH + 1) for x in x_m])))
    expected_mm = 1000 * np.max([trough(x_m, depth)[0] for depth in (13, 20, 30)], axis=0)
    np.testing.assert_allclose(found_mm, expected_mm, atol=0.01)
    assert outcome["envelope_contours"].level_mm.max() == 40
    assert outcome["buildings"].worst_case[0] == "up"
    assert {"settlement.tif", "results.gpkg", "summary.json", "cad"} <= {
        p.name for p in (outcome.folder / "scenarios/down").iterdir()
    }


def test_the_study_itself_can_be_the_worst_case(tmp_path):
    found = run_study(tmp_path, **study({"name": "careful", "tunnel": {"volume_loss": 0.3}}))[
        "buildings"
    ]
    assert (found.worst_case[0], found.worst_cat[0]) == ("base", found.category[0])


def test_a_scenario_changes_one_source_by_name_and_reads_no_other_again(tmp_path, monkeypatch):
    read, original = [], model.read_source
    monkeypatch.setattr(
        model, "read_source", lambda i, s, *rest: read.append(s.name) or original(i, s, *rest)
    )
    bores = [tunnel(name="near"), tunnel([(30, -400), (30, 400)], name="far")]
    outcome = run_study(
        tmp_path,
        **study(
            {"name": "a", "tunnel": {"name": "Far", "volume_loss": 0}},
            {
                "name": "b",
                "tunnel": [{"name": "far", "volume_loss": 0}, {"name": "near", "k": 0.4}],
                "buildings": {"height": 20},
            },
            {"name": "c", "buildings": {"e_over_g": 12.5}},
            tunnel=bores,
        ),
    )
    assert read == ["near", "far", "far", "near", "far"]
    expected = [wall_strain_pct(10, 22, 9), wall_strain_pct(10, 22, 20, k=0.4)]
    np.testing.assert_allclose(outcome["scenarios"].strain_pct[:2], expected, rtol=0.002)
    assert (outcome.folder / "scenarios/c/settlement.tif").read_bytes() == (
        outcome.folder / "settlement.tif"
    ).read_bytes()


def test_a_level_replaces_a_depth_and_soil_can_change(tmp_path):
    cone = {
        "layer": layer(shapely.Point(10, 0)),
        "diameter": 4,
        "at_wall": 2,
        "radius": 80,
        "water_unit_weight": 10,
        "soil": [{"thickness": 5, "mv": 0.1}],
    }
    changes = {
        "name": "soft",
        "ground_level": 5,
        "tunnel": {"axis_level": -25},
        "drawdown": {"soil": [{"thickness": 5, "mv": 0.4}]},
    }
    table = run_study(tmp_path, **study(changes, drawdown=[cone]))["scenarios"]
    assert table.s_max_mm[0] == pytest.approx(40 + 1000 * trough(10, 30)[0], rel=1e-3)


def test_a_change_that_a_zones_table_hides_is_warned_of(tmp_path):
    pd.DataFrame({"from": [0], "to": [800], "volume_loss": [0.5]}).to_csv(
        tmp_path / "zones.csv", index=False
    )
    hidden, bare = (
        {"name": name, "tunnel": {"volume_loss": 2, **keys}}
        for name, keys in (("hidden", {}), ("bare", {"zones": ""}))
    )
    outcome = run_study(tmp_path, **study(hidden, bare, tunnel=[tunnel(zones="zones.csv")]))
    assert '"hidden": volume_loss changes nothing' in outcome.warnings
    assert '"bare": volume_loss' not in outcome.warnings
    np.testing.assert_allclose(
        outcome["scenarios"].s_max_mm, 1000 * trough(10)[0] * np.array([0.5, 2]), rtol=1e-4
    )


@pytest.mark.parametrize(
    "name", ["../../escape", "/tmp/escape", "..", "C:\\escape", "CON", "a/b", "x" * 400]
)
def test_a_scenarios_name_cannot_lead_outside_the_output_folder(tmp_path, name):
    outcome = run_study(tmp_path / "site", **study({"name": name}, cell=8))
    (folder,) = (outcome.folder / "scenarios").iterdir()
    assert sorted(tmp_path.rglob("summary.json")) == sorted(
        [folder / "summary.json", outcome.folder / "summary.json"]
    )
    assert outcome["scenarios"].scenario.tolist() == [name]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([{"tunnel": {"k": 0.4}}], "name is missing"),
        ([{"name": "a"}, {"name": "A"}], 'share a folder with "a"'),
        ([{"name": "a", "tunel": {"k": 0.4}}], 'Did you mean "tunnel"'),
        ([{"name": "a", "raise_by": 5}], "tunnel = { raise_by"),
        ([{"name": "a", "tunnel": 5}], "holds keys, not a value"),
        ([{"name": "a", "tunnel": {"rise_by": 5}}], 'scenario "a".*Did you mean "raise_by"'),
        ([{"name": "a", "tunnel": {"volume_loss": 75}}], 'scenario "a".*volume_loss is 75'),
        ([{"name": "a", "tunnel": {"name": "north", "k": 0.4}}], 'no tunnel is named "north"'),
        ([{"name": "a", "shaft": {"depth": 9}}], "layer is missing"),
        ([{"name": "a", "crs": "EPSG:32760"}], "crs cannot change"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, scenarios, message):
    with pytest.raises(InputError, match=message):
        load_study(write_study(tmp_path, **study(*scenarios)))
