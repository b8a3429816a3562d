"""Volumetric strain after liquefaction, after Zhang, Robertson and Brachman (2002)."""

import numpy as np

from ..arrays import FloatArray

# Factor of safety: (qc1Ncs up to which the loose curve holds instead, a, b) of εv = a · qc1Ncs^b.
CURVES = {
    0.5: (0, 102.0, -0.82),
    0.6: (147, 2411.0, -1.45),
    0.7: (110, 1701.0, -1.42),
    0.8: (80, 1690.0, -1.46),
    0.9: (60, 1430.0, -1.48),
    1.0: (0, 64.0, -0.93),
    1.1: (0, 11.0, -0.65),
    1.2: (0, 9.7, -0.69),
    1.3: (0, 7.6, -0.71),
    2.0: (0, 0.0, 0.0),
}
LARGEST_STRAIN_PCT = 102.0 * 33**-0.82


def volumetric_strain_pct(factor_of_safety: FloatArray, qc1ncs: FloatArray) -> FloatArray:
    """εv, linear between the curves and zero from a factor of 2. qc1Ncs is kept within 33 to 200.

    NaN in either gives NaN.
    """
    q = np.clip(qc1ncs, 33, 200)
    loose = 102.0 * q**-0.82
    strain = 0 * q
    for own, (loose_to, a, b) in zip(np.eye(len(CURVES)), CURVES.values(), strict=True):
        weight = np.interp(factor_of_safety, list(CURVES), own)
        strain = strain + weight * np.where(q <= loose_to, loose, a * q**b)
    return strain
