"""The fit, on invented readings from Attewell and Woodman's closed form, and on real ones."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer
from scipy.optimize import curve_fit
from scipy.special import ndtr

from settlement_contours import load_study, run
from settlement_contours.cli import main
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.progress import Progress
from settlement_contours.engine.stages.monitoring.fit import apply_fit, fit_lines, fit_study
from settlement_contours.engine.stages.monitoring.regression import (
    Troughs,
    estimate,
    first_guess,
    without_knocks,
)
from settlement_contours.engine.stages.monitoring.responses import K_NODES, Response
from settlement_contours.engine.study.checking import check_study
from support import shared
from support.studies import EAST, NORTH, Outcome, layer, run_study, tunnel, write_study


def trough_mm(x, y, loss_pct, k, start=-400, end=400, depth=20, diameter=9.5):
    i = k * depth
    peak_mm = 10 * loss_pct * np.pi * diameter**2 / 4 / (np.sqrt(2 * np.pi) * i)
    return peak_mm * np.exp(-(x**2) / (2 * i**2)) * (ndtr((y - start) / i) - ndtr((y - end) / i))


def arrays(*ys):
    """Thirteen studs across the tunnel at each of these northings."""
    return (c.ravel() for c in np.meshgrid(np.linspace(-30, 30, 13), np.array(ys, dtype=float)))


def noise_mm(count, size=0.3, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


def study_of(folder, x, y, readings, tunnels=None, depth=0, **others):
    points = {"layer": layer(shapely.points(x, y), measured=readings), "depth": depth}
    return write_study(folder, tunnel=tunnels or [tunnel()], points=points, **others)


def fit_of(*arguments, **keys):
    return fit_study(load_study(study_of(*arguments, **keys)), Progress())


def pair(found):
    return found["volume_loss"], found["k"]


@pytest.mark.parametrize(
    "design",
    [{"volume_loss": 0, "k": 2}, {"volume_loss": 9, "k": 0.1}, {"volume_loss": None, "k": None}],
)
def test_exact_readings_give_the_exact_answer_whatever_the_study_says(tmp_path, design):
    x, y = arrays(0)
    fit = fit_of(tmp_path, x, y, trough_mm(x, y, 1.37, 0.43), [tunnel(**design)])
    assert pair(fit) == pytest.approx((1.37, 0.43), abs=2e-4)
    assert fit["separable"] and not fit["left_out"]


def test_the_command_prints_json_that_agrees_with_scipy(tmp_path, capsys):
    x, y = arrays(-50, 0, 50)
    readings = trough_mm(x, y, 0.6, 0.35) + noise_mm(len(x))
    assert main(["fit", str(study_of(tmp_path, x, y, readings))]) == 0
    fit = json.loads(capsys.readouterr().out)
    best, _ = curve_fit(lambda x, loss, k: trough_mm(x, y, loss, k), x, readings, (1, 0.5))
    assert pair(fit) == pytest.approx(best, abs=2e-4)
    assert fit["warnings"] == []
    assert fit_lines(fit)[0].startswith(f"Best fit: volume loss {best[0]:.2f}% (")


def test_the_face_and_the_points_depth_are_allowed_for(tmp_path):
    x, y = arrays(-15, 0, 10)
    readings = trough_mm(x, y, 0.8, 0.45, end=0, depth=15)
    fit = fit_of(tmp_path, x, y, readings, [tunnel(face=1400, start_chainage=1000)], depth=5)
    assert pair(fit) == pytest.approx((0.8, 0.45), abs=2e-4)


@pytest.mark.parametrize("face", [400, None])
def test_a_fit_that_misses_the_readings_says_so(tmp_path, face):
    x, y = arrays(-30, -10, 0, 10)
    readings = trough_mm(x, y, 1.2, 0.45, end=0) + noise_mm(len(x))
    fit = fit_of(tmp_path, x, y, readings, [tunnel(face=face)])
    assert ("misses the readings" in "".join(fit["warnings"])) == (face is None)


def test_an_interval_stops_at_the_whole_bore(tmp_path):
    x, y = np.full(9, 10.0), np.linspace(-100, 100, 9)
    fit = fit_of(tmp_path, x, y, trough_mm(x, y, 1.2, 0.45))
    assert not fit["separable"] and fit["volume_loss_interval"][1] == 100


def test_other_sources_are_taken_off(tmp_path):
    x, y = arrays(0, 20)
    shaft = {"layer": layer(shapely.Point(45, 0)), "diameter": 10, "depth": 40}
    shaft |= {"curve": "new-bowers", "alpha": 0.06, "reach": 1.0}
    shaft_mm = 24 * (1 - (np.hypot(x - 45, y) - 5) / 40).clip(0) ** 2
    fit = fit_of(tmp_path, x, y, trough_mm(x, y, 0.5, 0.4) + shaft_mm, shaft=[shaft])
    assert pair(fit) == pytest.approx((0.5, 0.4), abs=2e-4)


def test_twin_bores_are_fitted_together_and_apart(tmp_path):
    x, y = arrays(0, 30)
    bores = [tunnel(((at, -400), (at, 400)), name=name) for at, name in ((-12, "up"), (12, "down"))]
    readings = trough_mm(x + 12, y, 0.5, 0.4) + trough_mm(x - 12, y, 1.0, 0.5)
    up, down = fit_of(tmp_path, x, y, readings, bores)["zones"]
    assert (*pair(up), *pair(down)) == pytest.approx((0.5, 0.4, 1.0, 0.5), abs=1e-3)


@pytest.mark.parametrize("knocks", [{6: 15}, {6: -20, 5: 400}, {0: 8, 7: -12, 10: 30}])
def test_knocked_studs_are_left_out_and_named(tmp_path, knocks):
    x, y = arrays(0)
    readings = trough_mm(x, y, 1.2, 0.45) + noise_mm(len(x))
    readings[list(knocks)] += list(knocks.values())
    fit = fit_of(tmp_path, x, y, readings)
    assert pair(fit) == pytest.approx((1.2, 0.45), rel=0.03)
    assert {stud["point"] for stud in fit["left_out"]} == {f"feature {n + 1}" for n in knocks}
    assert "as if knocked" in fit["warnings"][0]


def test_a_whole_array_that_is_out_is_not_passed_off_as_knocks(tmp_path):
    x, y = arrays(-200, -100, 0, 100, 200)
    readings = trough_mm(x, y, np.where(y == 0, 2.0, 0.8), 0.5) + noise_mm(len(x))
    assert "may really have moved" in "".join(fit_of(tmp_path, x, y, readings)["warnings"])


@pytest.mark.parametrize("size_mm", [0, 0.3])
def test_studs_on_the_centre_line_cannot_separate_the_two(tmp_path, size_mm):
    x, y = np.zeros(12), np.linspace(-100, 100, 12)
    fit = fit_of(tmp_path, x, y, trough_mm(x, y, 0.8, 0.4) + noise_mm(12, size_mm))
    assert not fit["separable"] and "cannot separate" in fit["warnings"][0]
    assert pair(fit) == pytest.approx((0.8 * 0.5 / 0.4, 0.5), rel=0.01)  # with the study's K
    assert fit["k_interval"][0] < 0.2 and fit["k_interval"][1] > 1


def test_k_is_held_at_the_layers_own_when_volume_loss_is_left_out(tmp_path):
    x, y = np.zeros(12), np.linspace(-100, 100, 12)
    axis = layer([shapely.LineString([(0, -400), (0, 400)])], k=[0.35])
    bore = tunnel(layer=axis, volume_loss=None, k=None)
    fit = fit_of(tmp_path, x, y, trough_mm(x, y, 0.8, 0.35), [bore])
    assert pair(fit) == pytest.approx((0.8, 0.35), abs=1e-3)


@pytest.mark.parametrize(("count", "knocked"), [(9, 0), (13, 1), (40, 3)])
def test_intervals_cover_the_truth_95_times_in_100(count, knocked):
    rng, x, trials = np.random.default_rng(count), np.linspace(-30, 30, count), 200
    response = Response(np.arange(count), trough_mm(x[:, None], 0, 1, K_NODES))
    covered = np.zeros(2)
    for _ in range(trials):
        truth = rng.uniform(0.5, 2), rng.uniform(0.3, 0.6)
        readings = trough_mm(x, 0, *truth) + rng.normal(0, 1, count)
        readings[rng.choice(count, knocked, replace=False)] += rng.choice([-15, 15], knocked)
        start = Troughs([response], readings, first_guess(response, readings)[None])
        found = estimate(without_knocks(start, 2, Progress())[0], 0)
        intervals = found.volume_loss_interval, found.k_interval
        covered += [low <= v <= high for v, (low, high) in zip(truth, intervals, strict=True)]
    # Three standard deviations of a binomial count.
    assert covered / trials == pytest.approx([0.95, 0.95], abs=3 * np.sqrt(0.95 * 0.05 / trials))


@pytest.fixture
def zoned(tmp_path):
    """Two zones with readings, one with a single stud, and one that is not driven."""
    (tmp_path / "zones.csv").write_text(
        "from,to,volume_loss,diameter\n0,300,1,\n300,500,1,7\n500,700,0.9,\n700,800,2,\n"
    )
    x, y = arrays(-200, -110, -90, 0)
    x, y = np.r_[x, 0], np.r_[y, 220]
    readings = trough_mm(x, y, 0.5, 0.35, end=-100) + trough_mm(x, y, 2.2, 0.55, -100, 100, 20, 7)
    readings += trough_mm(x, y, 0.9, 0.5, 100, 290) + noise_mm(len(x), 0.1)
    study = load_study(study_of(tmp_path, x, y, readings, [tunnel(zones="zones.csv", face=690)]))
    return study, fit_study(study, Progress())


def rerun(document, folder):
    return Outcome(
        folder / "out", run(check_study(document, "s", folder), folder / "out", report=False)
    )


def test_zones_are_fitted_where_the_readings_allow(zoned):
    _, fit = zoned
    first, second, third, fourth = fit["zones"]
    assert (*pair(first), *pair(second)) == pytest.approx((0.5, 0.35, 2.2, 0.55), rel=0.01)
    assert third["volume_loss"] is None and "1 reading" in third["reason"]
    assert "not been driven" in fourth["reason"]
    assert fit["by_zone"] and not fit["left_out"]
    assert "differs between zones, from 0.50 to 2.2" in fit["warnings"][0]
    assert fit_lines(fit)[2].startswith("tunnel, chainage 0 to 300: volume loss 0.50%")
    json.dumps(fit, allow_nan=False)


def test_a_fit_applied_by_zone_leaves_only_the_noise(zoned, tmp_path):
    study, fit = zoned
    out = rerun(apply_fit(study.document, fit, tmp_path, by_zone=True), tmp_path)
    assert out["points"].resid_mm.abs().max() < 0.4
    assert list(out["tunnels"].diameter_m) == [9.5, 7, 9.5]
    assert out["tunnels"].vl_pct[2] == 0.9
    assert study.document["tunnel"][0]["zones"] == "zones.csv"


def test_a_fit_applied_overall_is_not_overruled_by_the_zones(zoned, tmp_path):
    study, fit = zoned
    (tmp_path / "fitted_zones_1.csv").write_text("mine")
    tunnels = rerun(apply_fit(study.document, fit, tmp_path), tmp_path)["tunnels"]
    assert set(zip(tunnels.vl_pct, tunnels.k, strict=True)) == {pair(fit)}
    assert list(tunnels.diameter_m) == [9.5, 7, 9.5]
    assert (tmp_path / "fitted_zones_1.csv").read_text() == "mine"


def test_a_fit_applies_to_a_study_in_feet_with_another_width_rule(tmp_path):
    (tmp_path / "zones.csv").write_text("from,to,diameter\n0,1000,25\n")
    x, y = arrays(-250, 100)
    change, depth = -400 + 304.8, 60 * 0.3048
    readings = trough_mm(x, y, 0.7, 0.4, -400, change, depth, 25 * 0.3048)
    readings += trough_mm(x, y, 1.1, 0.6, change, 400, depth, 30 * 0.3048)
    bore = tunnel(diameter=30, axis_depth=60, zones="zones.csv", width="mair", k=None)
    study = load_study(study_of(tmp_path, x, y, readings, [bore], unit="ft"))
    fit = fit_study(study, Progress())
    assert 'width is "mair"' in "".join(fit["warnings"])
    out = rerun(apply_fit(study.document, fit, tmp_path, by_zone=True), tmp_path)
    assert out["points"].resid_mm.abs().max() < 0.01


def test_a_run_reports_the_fit_and_keeps_the_design_values(tmp_path):
    x, y = arrays(0)
    points = {"layer": layer(shapely.points(x, y), measured=trough_mm(x, y, 0.6, 0.4))}
    out = run_study(tmp_path, tunnel=[tunnel()], points=points)
    assert pair(out.summary["monitoring"]["fit"]) == pytest.approx((0.6, 0.4), abs=2e-4)
    assert out["points"].s_mm.to_numpy() == pytest.approx(trough_mm(x, y, 1, 0.5), abs=1e-3)


@pytest.mark.parametrize(
    ("factor", "east_m", "message"),
    [
        (-1, 0, "ground rising"),
        (100, 0, "volume loss of 100%"),
        (1, 900, "0 readings within reach"),
    ],
)
def test_readings_that_no_tunnel_could_give_are_refused(tmp_path, factor, east_m, message):
    x, y = arrays(0)
    with pytest.raises(InputError, match=message):
        fit_of(tmp_path, x + east_m, y, factor * trough_mm(x, y, 1, 0.5))


@pytest.mark.parametrize("size_mm", [0, 0.5])
def test_still_ground_is_said_to_show_nothing(tmp_path, size_mm):
    x, y = arrays(0, 50)
    fit = fit_of(tmp_path, x, y, noise_mm(len(x), size_mm))
    assert "no settlement from the tunnel" in fit["warnings"][0]
    assert 0 <= fit["volume_loss"] < 0.02
    json.dumps(fit, allow_nan=False)


def test_a_study_with_nothing_to_fit_is_refused(tmp_path):
    for others in ({}, {"points": {"layer": layer(shapely.Point(0, 0))}}):
        with pytest.raises(InputError, match="a fit needs"):
            fit_study(load_study(write_study(tmp_path, tunnel=[tunnel()], **others)), Progress())


@pytest.mark.parametrize("tunnel_loss_pct", [0.5, 2.0, 4.0])
def test_digitised_sand_troughs_agree_with_scipy(tmp_path, tunnel_loss_pct):
    rows = pd.read_csv(shared("reference/digitised_sand_troughs.csv"))
    rows = rows[(rows.component == "Uz") & (rows.tunnel_volume_loss_pct == tunnel_loss_pct)]
    x, readings = rows.offset_m.to_numpy(), -rows.displacement_mm.to_numpy()
    # The table gives no diameter. This one only scales the volume loss, on both sides alike.
    fit = fit_of(tmp_path, x, 0 * x, readings, [tunnel(diameter=6, axis_depth=11.25)])
    best, _ = curve_fit(
        lambda x, loss, k: trough_mm(x, 0, loss, k, depth=11.25, diameter=6), x, readings, (1, 0.5)
    )
    assert pair(fit) == pytest.approx(best, abs=5e-4)
    assert fit["separable"] and not fit["left_out"]


def test_an_invented_trough_is_found_in_real_insar_noise(tmp_path):
    rows = pd.read_csv(shared("data/other/amsterdam_insar_ps.csv"))
    x, y = Transformer.from_crs(4326, 28992, always_xy=True).transform(rows.pnt_lon, rows.pnt_lat)
    line = shapely.LineString([(x.mean() - EAST, y.mean() - NORTH + end) for end in (-3000, 3000)])
    rows["d_20160715"] -= trough_mm(x - x.mean(), 0, 1.5, 0.4) / 1000
    rows.to_csv(tmp_path / "insar.csv", index=False)
    path = write_study(
        tmp_path,
        tunnel=[tunnel(layer=layer(line, crs="EPSG:28992"))],
        points={"layer": "insar.csv", "series": "d_*", "to_mm": -1000},
    )
    fit = fit_study(load_study(path), Progress())
    assert pair(fit) == pytest.approx((1.5, 0.4), rel=0.1)
    assert fit["date"] == "2016-07-15"
