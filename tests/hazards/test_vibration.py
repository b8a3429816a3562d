"""Figures are from Rahman's study of the Dublin Port Tunnel, and from BS 7385."""

import math

import numpy as np
import pytest
from hazards.published import DUBLIN, DUBLIN_DEPTH_M, PRINTED_A_AND_N, PRINTED_PPV

from settlement_contours.engine.messages import InputError
from settlement_contours.engine.study.sections.vibration import VIBRATION
from settlement_contours.engine.vibration import effects, resonance
from settlement_contours.engine.vibration.attenuation import attenuation, rahman_orr

# Along and across in m, and the resultant in mm/s.
MEASURED = [
    (0, 0, 1.73), (0, 0, 2.07), (0, 12, 1.29), (0, 25, 0.88), (0, 50, 0.49),
    (0, 0, 2.10), (50, 0, 0.96), (0, 0, 1.89), (0, 0, 1.84),
]  # fmt: skip


def last_digit(printed):
    return 10.0 ** -len(printed.partition(".")[2])


@pytest.mark.parametrize(("model", "distance_m", "printed"), PRINTED_PPV)
def test_ppv_rounds_to_the_published_value(model, distance_m, printed):
    ppv = attenuation(model).ppv_mm_s(distance_m)
    assert ppv == pytest.approx(float(printed), abs=last_digit(printed) / 2)


@pytest.mark.parametrize(("velocity", "frequency", "a", "n"), PRINTED_A_AND_N)
def test_rahman_orr_fit_gives_the_printed_table(velocity, frequency, a, n):
    model = rahman_orr(1.0, velocity, frequency)
    one_unit = 1 + 1e-9  # of the last printed digit, clear of binary rounding
    assert model.coefficient_mm_s == pytest.approx(float(a), abs=one_unit * last_digit(a))
    assert model.exponent == pytest.approx(float(n), abs=one_unit * last_digit(n))
    assert not model.warnings


@pytest.mark.parametrize(("along_m", "across_m", "ppv"), MEASURED)
def test_dublin_port_measurements_lie_between_the_ncc_bounds(along_m, across_m, ppv):
    slant_m = math.hypot(along_m, across_m, DUBLIN_DEPTH_M)
    lower, upper = (attenuation(name).ppv_mm_s(slant_m) for name in ("ncc-lower", "ncc-upper"))
    assert lower < ppv < upper


@pytest.mark.parametrize("name", VIBRATION["model"].choices)
def test_distance_to_a_threshold_inverts_the_model(name):
    model = attenuation(name, exponent=1.2, **DUBLIN)
    thresholds = np.array([0.2, 3.0, 10.0])
    assert model.ppv_mm_s(model.distance_m(thresholds)) == pytest.approx(thresholds)


def test_source_ppv_scales_the_models_that_take_it():
    assert attenuation("power-law", source_ppv=50, exponent=2).ppv_mm_s(5) == pytest.approx(2)
    dublin = attenuation("rahman-orr", **DUBLIN)
    assert dublin.ppv_mm_s(24) == pytest.approx(29.6 * 1.1853 * 24**-1.0578, rel=2e-4)


def test_use_outside_a_models_range_is_reported():
    outside = attenuation("godio").outside_range([9.9, 10, 100, 101])
    assert outside.tolist() == [True, False, False, True]
    (warning,) = rahman_orr(29.6, 1566, 50).warnings
    assert "frequency is 50 Hz" in warning


@pytest.mark.parametrize(
    ("model", "given", "message"),
    [
        ("rahman-orr", {"source_ppv": 29.6, "frequency": 15}, "needs shear_wave_velocity"),
        ("rahman-orr", DUBLIN | {"shear_wave_velocity": 1.566}, "in m/s"),
        ("power-law", {"source_ppv": 10}, "needs exponent"),
    ],
)
def test_a_model_that_cannot_be_built_says_why(model, given, message):
    with pytest.raises(InputError, match=message):
        attenuation(model, **given)


@pytest.mark.parametrize(("frequency", "cosmetic"), [(4, 15), (15, 20), (40, 50), (100, 50)])
def test_damage_thresholds_are_those_of_bs_7385_halved(frequency, cosmetic):
    limits = effects.damage_thresholds_mm_s(frequency)
    assert [2 * limit for limit in limits.values()] == [cosmetic, 2 * cosmetic, 4 * cosmetic]


def test_a_class_begins_at_its_threshold_and_an_unknown_ppv_has_none():
    damage = effects.damage_class([9.9, 10, 20, 40, math.nan], 15)
    assert damage.tolist() == ["No damage", "Cosmetic", "Minor", "Major", None]
    felt = effects.perception_class([0.19, 0.2, 0.282, 0.564, 3.0, math.nan])
    assert felt.tolist() == ["Not felt", *effects.PERCEPTION_MM_S, None]


def test_soil_resonates_at_a_quarter_wavelength():
    soil_hz = resonance.resonance_hz(300, [5, 25])
    assert soil_hz == pytest.approx([15, 3])
    assert resonance.near_resonance(14, soil_hz).tolist() == [True, False]
