"""Closed forms, the tables of Zhang et al. (2002), and the verdicts of MBIE (2015)."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from hazards.published import PAST_EVENTS

from settlement_contours.engine.liquefaction.events import CANTERBURY, Event, past_shaking
from settlement_contours.engine.liquefaction.profile import Options
from settlement_contours.engine.liquefaction.settlement import assess, index_class
from settlement_contours.engine.liquefaction.sounding import Sounding
from settlement_contours.engine.liquefaction.strain import volumetric_strain_pct
from settlement_contours.engine.messages import InputError
from settlement_contours.engine.plots.sounding import sounding_figure
from support import shared

STRONG = Event("SLS", 0.6, 7.5)
# Sand so loose that it takes Zhang's largest strain, 102 × 33^−0.82 percent, at every depth.
MM_PER_M = 10 * 102 * 33**-0.82
CLEAN_SAND = Options(c_fc=-3, ic_cutoff=4)


def loose_sand(start_m=0.0, end_m=12.0, **changes):
    depth_m = np.arange(round(start_m * 50), round(end_m * 50) + 1) / 50
    qc, fs = np.full(len(depth_m), 1500.0), np.full(len(depth_m), 5.0)
    return replace(Sounding("loose", depth_m, qc, fs, water_depth_m=1.0), **changes)


def run(sounding, **options):
    assessment = assess(sounding, [STRONG], replace(CLEAN_SAND, **options))
    return assessment.responses[0], " ".join(assessment.flags)


def test_uniform_sand_settles_by_strain_times_wet_thickness():
    response, flags = run(loose_sand(water_depth_m=1.013), improved_to_m=4.0)
    assert response.index_mm == pytest.approx(8.987 * MM_PER_M)
    assert response.index_upper_mm == response.index_mm
    assert response.total_mm == pytest.approx(10.987 * MM_PER_M)
    assert response.settlement_mm[0] == pytest.approx(response.total_mm)
    assert response.lsn == pytest.approx(MM_PER_M * math.log(12 / 1.013), rel=1e-4)
    assert response.improved_index_mm == pytest.approx(6 * MM_PER_M)
    assert response.improved_total_mm == pytest.approx(8 * MM_PER_M)
    assert not flags


def test_improvement_below_10_m_leaves_no_index():
    response, _ = run(loose_sand(), improved_to_m=11.0)
    assert response.improved_index_mm == 0
    assert response.improved_total_mm == pytest.approx(MM_PER_M)


def with_readings(value, top_m, bottom_m):
    sounding = loose_sand()
    inside = (sounding.depth_m > top_m) & (sounding.depth_m < bottom_m + 0.01)
    return replace(sounding, qc_kpa=np.where(inside, value, sounding.qc_kpa))


def with_rows_missing():
    depth_m = loose_sand().depth_m
    kept = depth_m[(depth_m < 4.01) | (depth_m > 6.01)]
    return loose_sand(depth_m=kept, qc_kpa=0 * kept + 1500, fs_kpa=0 * kept + 5)


@pytest.mark.parametrize(
    ("sounding", "flag"),
    [
        (loose_sand(predrill_m=3.0), "Pre-drilled to 3 m"),
        (loose_sand(start_m=3.0), "0.00 to 3.00 m"),
        (loose_sand(end_m=8.0), "Stops at 8.00 m"),
        (with_readings(math.nan, 4, 6), "4.01 to 6.01 m"),
        (with_readings(0.0, 4, 6), "4.01 to 6.01 m"),
        (with_rows_missing(), "4.01 to 6.01 m"),
    ],
)
def test_untested_ground_is_flagged_and_bounded(sounding, flag):
    response, flags = run(sounding)
    assert flag in flags
    assert "lower bound: 2 m" in flags
    assert response.index_mm == pytest.approx(7 * MM_PER_M)
    assert response.index_upper_mm == pytest.approx(9 * MM_PER_M)


def test_predrilling_above_the_water_does_not_weaken_the_index():
    response, flags = run(loose_sand(predrill_m=0.8))
    assert flags == "Pre-drilled to 0.8 m."
    assert response.index_mm == response.index_upper_mm == pytest.approx(9 * MM_PER_M)


@pytest.mark.parametrize("sounding", [loose_sand(10.0), loose_sand(end_m=0.8)])
def test_index_is_not_zero_but_unknown_where_no_wet_ground_was_tested(sounding):
    response, flags = run(sounding)
    assert math.isnan(response.index_mm)
    assert "No index" in flags
    assert index_class(response.index_mm, response.index_upper_mm) is None


def test_class_is_withheld_where_untested_ground_could_change_it():
    assert index_class(99.9, 99.9) == index_class(40, 99) == "Minor to moderate"
    assert index_class(100, 100) == index_class(100, 300) == "Potentially significant"
    assert index_class(40, 100) is None
    assert index_class(math.nan, 522) is None


def test_water_depth_is_the_soundings_then_the_studys_and_never_assumed():
    assert run(loose_sand(), water_depth_m=5)[0].index_mm == pytest.approx(9 * MM_PER_M)
    response, flags = run(loose_sand(water_depth_m=None), water_depth_m=5)
    assert response.index_mm == pytest.approx(5 * MM_PER_M)
    assert "the study's 5 m" in flags
    with pytest.raises(InputError, match=r"loose states no water depth.*water_depth"):
        run(loose_sand(water_depth_m=None))


def test_water_at_the_surface_gives_finite_results():
    response, _ = run(loose_sand(water_depth_m=0.0))
    assert response.index_mm == pytest.approx(10 * MM_PER_M)
    assert math.isfinite(response.lsn)


def test_given_unit_weight_sets_the_stresses():
    profile = assess(loose_sand(), [], Options(unit_weight_kn_m3=19)).profile
    assert profile.effective_kpa[-1] == pytest.approx(19 * 12 - 9.81 * 11)


def test_canterbury_events_are_mbies():
    events = [(event.name, event.pga_g, event.magnitude) for event in CANTERBURY]
    assert events == [("SLS1", 0.19, 6), ("SLS2", 0.13, 7.5), ("ILS", 0.3, 6), ("ULS", 0.35, 7.5)]


def test_strain_follows_each_of_zhangs_curves():
    with shared("reference/zhang2002_curves.csv").open() as file:
        curves = [[float(cell) for cell in row] for row in list(csv.reader(file))[1:]]
    for safety, low, high, a, b in curves:
        q = np.linspace(low + 0.01, high, 9)
        assert volumetric_strain_pct(np.full(9, safety), q) == pytest.approx(a * q**b)


def test_strain_is_linear_between_curves_and_unknown_for_a_void():
    strain = volumetric_strain_pct(np.array([1.65, np.inf, np.nan]), np.full(3, 100.0))
    assert strain == pytest.approx([7.6 * 100**-0.71 / 2, 0, math.nan], nan_ok=True)


@pytest.mark.parametrize(("pga_g", "magnitude", "sigma", "verdict"), PAST_EVENTS)
def test_sufficiently_tested_gives_the_published_verdicts(pga_g, magnitude, sigma, verdict):
    assert past_shaking(pga_g, magnitude, sigma).sufficiently_tested is (verdict == "Yes")


def test_plot_shows_names_as_typed_and_says_when_the_index_is_a_bound(tmp_path):
    sounding = loose_sand(name=r"$\bad{$", predrill_m=3.0, remarks=("$x^$",))
    figure = sounding_figure(assess(sounding, [Event("$_$", 0.6, 7.5)], CLEAN_SAND))
    figure.savefig(tmp_path / "plot.png")
    assert len(figure.axes) == 4
    label = figure.legends[0].get_texts()[0].get_text()
    assert label == f"$_$, 0.6 g, M7.5: index ≥ {7 * MM_PER_M:.0f} mm"
