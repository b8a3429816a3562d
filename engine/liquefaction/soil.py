"""What the cone says about the soil: unit weight, stress and behaviour type. Stresses in kPa."""

import numpy as np

from ..arrays import FloatArray

ATMOSPHERE_KPA = 101.325
WATER_KN_M3 = 9.81
PREDRILLED_KN_M3 = 17.0  # for the ground above the first reading


def corrected_resistance(qc: FloatArray, u2: FloatArray, area_ratio: FloatArray) -> FloatArray:
    """qt = qc + (1 − a) u2."""
    return qc + (1 - area_ratio) * u2


def unit_weight_kn_m3(qt: FloatArray, fs: FloatArray) -> FloatArray:
    """γ/γw = 0.27 log Rf + 0.36 log(qt/Pa) + 1.236, after Robertson and Cabal (2010).

    Rf is in percent, at least 0.1. γ/γw is kept within 1.5 to 4, the span of their chart.
    """
    qt = np.maximum(qt, 1e-10)
    friction_ratio = np.maximum(100 * fs / qt, 0.1)
    relative = 0.27 * np.log10(friction_ratio) + 0.36 * np.log10(qt / ATMOSPHERE_KPA) + 1.236
    return WATER_KN_M3 * np.clip(relative, 1.5, 4.0)


def total_stress(depth_m: FloatArray, unit_weight: FloatArray) -> FloatArray:
    """σv = Σ γ Δz, each unit weight holding from the reading above down to its own."""
    return np.cumsum(unit_weight * np.diff(depth_m, prepend=0.0))


def pore_pressure(depth_m: FloatArray, water_depth_m: float) -> FloatArray:
    """Hydrostatic below the water table."""
    return WATER_KN_M3 * np.maximum(depth_m - water_depth_m, 0)


def behaviour_index(
    qt: FloatArray, fs: FloatArray, total: FloatArray, effective: FloatArray
) -> FloatArray:
    """Ic = √((3.47 − log Q)² + (1.22 + log F)²), after Robertson and Wride (1998).

    Q = (qt − σv)/Pa · (Pa/σ'v)ⁿ and F = 100 fs/(qt − σv), at least 1 and 0.1, the chart's edges.
    n is 1 for clay. If that gives Ic under 2.6, it is 0.5; if Ic is then over 2.6, it is 0.75.
    """
    net = qt - total
    f = np.maximum(100 * fs / net, 0.1)

    def ic(n: float) -> FloatArray:
        q = np.maximum(net / ATMOSPHERE_KPA * (ATMOSPHERE_KPA / effective) ** n, 1)
        return np.hypot(3.47 - np.log10(q), 1.22 + np.log10(f))

    clay, sand, silt = ic(1.0), ic(0.5), ic(0.75)
    return np.where(clay >= 2.6, clay, np.where(sand <= 2.6, sand, silt))
