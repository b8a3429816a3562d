"""liquepy is a second implementation of the same methods, here given the same readings.

Known differences:
- Its Zhang curves at factors of safety of 0.8 and 0.9 have 1609 and 1403 for our 1690 and 1430.
- It takes Pa as 100 kPa in Kσ, and 2.8 for the 2.807 that a probability of 15% gives.
- It counts one more depth step of soil above the first reading, about 1 kPa. That can carry
  readings across the Ic cut-off, so `theirs` takes it out.
- It stops iterating early where CN is at its cap twice running, leaving a qc1Ncs that does not
  satisfy its own equation for m. `converged_safety` carries on, with liquepy's own functions.
- Its readings stand for the step below them, and ours for half a step each way.
- It calls a reading clay where qt is under σv. We call it untested. Neither adds settlement.
- It caps the factor of safety at 2.
"""

import liquepy
import numpy as np
from liquepy.trigger import boulanger_and_idriss_2014 as bi
from scipy.stats import norm

ALAMEDA = [8, 9, 10, 11, *range(13, 28), 31, 32]
FILES = ["standard_1.csv", *(f"alameda/ALC{number:03}.txt" for number in ALAMEDA)]


def theirs(assessment, event, same_stresses=True):
    """The readings that liquepy can take, and its analysis of them."""
    sounding, options = assessment.sounding, assessment.options
    rows = np.isfinite(sounding.qc_kpa + sounding.fs_kpa) & (sounding.depth_m > 0)
    depth, qc, fs = sounding.depth_m[rows], sounding.qc_kpa[rows], sounding.fs_kpa[rows]
    u2 = 0 * depth if sounding.u2_kpa is None else sounding.u2_kpa[rows]
    water_m = assessment.profile.water_depth_m
    cpt = liquepy.field.CPT(depth, qc, fs, u2, water_m, options.area_ratio)
    settings = {"cfc": options.c_fc, "i_c_limit": options.ic_cutoff}
    if options.probability_pct != 15:
        settings["c_0"] = 2.6 - 0.2 * norm.ppf(options.probability_pct / 100)
    qt = qc + (1 - options.area_ratio) * u2
    first_kn_m3 = bi.calc_unit_dry_weight(fs, qt, 101.325, 9.81)[0]
    extra_kpa = first_kn_m3 * (depth[1] - depth[0])
    if same_stresses:
        settings["gamma_predrill"] = 17 - extra_kpa / depth[0]
        settings |= {"p_a": 101.325, "s_g_water": 9.81 / 9.8}
    with np.errstate(all="ignore"):
        return rows, liquepy.trigger.run_bi2014(cpt, event.pga_g, event.magnitude, **settings)


def converged_safety(other):
    q = other.q_c1n_cs
    for _ in range(30):
        cn = np.minimum((other.p_a / other.sigma_veff) ** np.vectorize(bi.calc_m)(q), 1.7)
        qc1n = cn * other.cpt.q_c / other.p_a
        q = qc1n + bi.calc_delta_q_c1n(qc1n, other.fines_content)
    with np.errstate(over="ignore"):
        crr = bi.calc_crr_m7p5_from_qc1ncs(q, other.c_0)
        crr *= bi.calc_k_sigma(other.sigma_veff, q) * bi.calc_msf(other.m_w, q)
        return np.where(other.i_c > other.i_c_limit, 2, np.minimum(crr / other.csr, 2))


def safety_factors(assessment, response):
    """Below the water: ours, liquepy's converged, and liquepy's as it returns them."""
    rows, other = theirs(assessment, response.event)
    compared = assessment.profile.usable[rows] & (other.depth > other.gwl)
    factors = response.factor_of_safety[rows], converged_safety(other), other.factor_of_safety
    return np.minimum(factors, 2)[:, compared]


def settlement(other):
    """liquepy's index and total in mm, and its LSN."""
    strain = liquepy.trigger.calc_volumetric_strain_zhang_2002(
        other.factor_of_safety, other.q_c1n_cs
    )
    slice_mm = 1000 * strain[:-1] * np.diff(other.depth)
    tops_m = np.maximum(other.depth - (other.depth[1] - other.depth[0]) / 2, other.gwl)
    lsn = liquepy.trigger.calc_lsn(100 * strain, tops_m)
    return slice_mm[other.depth[:-1] < 10].sum(), slice_mm.sum(), lsn
