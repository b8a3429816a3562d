"""Classes of damage and of risk. A class is NaN where what decides it is."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray, TextArray

DAMAGE = ("Negligible", "Very slight", "Slight", "Moderate", "Severe", "Very severe")
CRACKS_MM = ("< 0.1", "0.1–1", "1–5", "5–15", "15–25", "> 25")
STRAIN_LIMITS_PCT = (0.05, 0.075, 0.15, 0.3)  # the top of categories 0 to 3
VERY_SEVERE_SLOPE_PCT = 100 / 50

RANKIN_LIMITS_MM = (10, 50, 75)
RANKIN_LIMITS_PCT = (100 / 500, 100 / 200, 100 / 50)


def category(strain_pct: FloatArray, slope_pct: FloatArray) -> FloatArray:
    """0 to 5, by the limiting tensile strains of Boscardin and Cording (1989)."""
    by_strain = _class_of(strain_pct, STRAIN_LIMITS_PCT)
    return by_strain + ((by_strain == 4) & (slope_pct > VERY_SEVERE_SLOPE_PCT))


def share_of_limit(strain_pct: FloatArray, slope_pct: FloatArray, acceptable: int) -> FloatArray:
    """Under 1 where the category is acceptable, and rising steadily with the movement."""
    if acceptable < len(STRAIN_LIMITS_PCT):
        return strain_pct / STRAIN_LIMITS_PCT[acceptable]
    very_severe = np.minimum(strain_pct / STRAIN_LIMITS_PCT[-1], slope_pct / VERY_SEVERE_SLOPE_PCT)
    return very_severe * (acceptable == 4)


def rankin(settlement_mm: FloatArray, slope_pct: FloatArray) -> FloatArray:
    """1 to 4, the worse of the classes by settlement and by slope, after Rankin (1988)."""
    by_settlement = _class_of(settlement_mm, RANKIN_LIMITS_MM)
    return 1 + np.maximum(by_settlement, _class_of(slope_pct, RANKIN_LIMITS_PCT))


def damage_names(categories: FloatArray) -> TextArray:
    names = np.array([*DAMAGE, None], dtype=object)
    return names[np.nan_to_num(categories, nan=len(DAMAGE)).astype(int)]


def _class_of(values: FloatArray, limits: tuple[float, ...]) -> FloatArray:
    """The first class is under its limit, and each of the others includes its own."""
    passed = (values >= limits[0]) + np.searchsorted(limits[1:], values)
    return np.where(np.isnan(values), np.nan, passed)
