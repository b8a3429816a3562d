"""Liquefaction triggering from CPT, after Boulanger and Idriss (2014). Stresses in kPa."""

from statistics import NormalDist

import numpy as np

from ..arrays import FloatArray
from .soil import ATMOSPHERE_KPA


def fines_content_pct(ic: FloatArray, c_fc: float) -> FloatArray:
    """FC = 80 (Ic + C_FC) − 137, from 0 to 100."""
    return np.clip(80 * (ic + c_fc) - 137, 0, 100)


def clean_sand_resistance(qc: FloatArray, effective: FloatArray, fines: FloatArray) -> FloatArray:
    """qc1Ncs = qc1N + Δqc1N, by iteration, as the exponent m depends on the answer.

    qc1N = CN qc/Pa, CN = (Pa/σ'v)^m ≤ 1.7, m = 1.338 − 0.249 qc1Ncs^0.264 for qc1Ncs of 21 to 254,
    Δqc1N = (11.9 + qc1N/14.6) exp(1.63 − 9.7/(FC + 2) − (15.7/(FC + 2))²).
    """
    fines_term = np.exp(1.63 - 9.7 / (fines + 2) - (15.7 / (fines + 2)) ** 2)
    qc1ncs = qc / ATMOSPHERE_KPA
    for _ in range(200):
        m = 1.338 - 0.249 * np.clip(qc1ncs, 21, 254) ** 0.264
        qc1n = np.minimum((ATMOSPHERE_KPA / effective) ** m, 1.7) * qc / ATMOSPHERE_KPA
        previous, qc1ncs = qc1ncs, qc1n + (11.9 + qc1n / 14.6) * fines_term
        if not np.any(np.abs(qc1ncs - previous) > 1e-6):
            break
    return qc1ncs


def stress_reduction(depth_m: FloatArray, magnitude: float) -> FloatArray:
    """rd = exp(α + β M)."""
    alpha = -1.012 - 1.126 * np.sin(depth_m / 11.73 + 5.133)
    beta = 0.106 + 0.118 * np.sin(depth_m / 11.28 + 5.142)
    return np.exp(alpha + beta * magnitude)


def cyclic_stress_ratio(
    depth_m: FloatArray, total: FloatArray, effective: FloatArray, pga_g: float, magnitude: float
) -> FloatArray:
    """CSR = 0.65 (σv/σ'v) (amax/g) rd."""
    return 0.65 * total / effective * pga_g * stress_reduction(depth_m, magnitude)


def reference_resistance_ratio(qc1ncs: FloatArray, probability_pct: float) -> FloatArray:
    """CRR at M 7.5 and 1 atm, for a probability of liquefaction PL. With q = qc1Ncs:

    exp(q/113 + (q/1000)² − (q/140)³ + (q/137)⁴ − 2.60 + 0.20 Φ⁻¹(PL))
    """
    q = np.minimum(qc1ncs, 254)  # CRR is over 100 by here, and would go on to overflow
    shift = -2.60 + 0.20 * NormalDist().inv_cdf(probability_pct / 100)
    return np.exp(q / 113 + (q / 1000) ** 2 - (q / 140) ** 3 + (q / 137) ** 4 + shift)


def magnitude_scaling(qc1ncs: FloatArray, magnitude: float) -> FloatArray:
    """MSF = 1 + (MSFmax − 1)(8.64 exp(−M/4) − 1.325), MSFmax = 1.09 + (qc1Ncs/180)³ ≤ 2.2."""
    largest = np.minimum(1.09 + (qc1ncs / 180) ** 3, 2.2)
    return 1 + (largest - 1) * (8.64 * np.exp(-magnitude / 4) - 1.325)


def overburden_correction(qc1ncs: FloatArray, effective: FloatArray) -> FloatArray:
    """Kσ = 1 − Cσ ln(σ'v/Pa) ≤ 1.1, Cσ = 1/(37.3 − 8.27 qc1Ncs^0.264), qc1Ncs at most 211."""
    c_sigma = 1 / (37.3 - 8.27 * np.minimum(qc1ncs, 211) ** 0.264)
    return np.minimum(1 - c_sigma * np.log(effective / ATMOSPHERE_KPA), 1.1)


def cyclic_resistance_ratio(
    qc1ncs: FloatArray, effective: FloatArray, magnitude: float, probability_pct: float
) -> FloatArray:
    """CRR = CRR(M 7.5, 1 atm) · MSF · Kσ. The factor of safety is CRR / CSR."""
    return (
        reference_resistance_ratio(qc1ncs, probability_pct)
        * magnitude_scaling(qc1ncs, magnitude)
        * overburden_correction(qc1ncs, effective)
    )
