"""Primary consolidation as the water table falls. There is no heave, and no horizontal movement.

settlement (mm) = Σ mv (m²/MN) × γw (kN/m³) × drawdown (m) × layer thickness (m)
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Soil:
    thickness_m: FloatArray
    mv_m2_mn: FloatArray
    water_unit_weight_kn_m3: float

    @property
    def total_m(self) -> float:
        return float(self.thickness_m.sum())

    def settlement_mm(self, drawdown_m: FloatArray, total_m: FloatArray | float) -> FloatArray:
        """`total_m` is the compressible thickness there, which scales every layer alike."""
        per_metre_mm = self.mv_m2_mn @ self.thickness_m * self.water_unit_weight_kn_m3
        # Where the water does not fall, the thickness need not be known.
        return np.where(drawdown_m <= 0, 0, per_metre_mm * drawdown_m * total_m / self.total_m)


def thiem_drawdown_m(
    distance_m: FloatArray, at_wall_m: float, shaft_radius_m: float, radius_m: float
) -> FloatArray:
    """at_wall · ln(R/r) / ln(R/r₀), Thiem's steady cone, at a distance r − r₀ from the wall."""
    r_m = np.minimum(shaft_radius_m + distance_m, radius_m)
    return at_wall_m * np.log(radius_m / r_m) / np.log(radius_m / shaft_radius_m)


def terrain_thickness_m(
    ground_m: FloatArray, borehole_m: float, borehole_level_m: float
) -> FloatArray:
    """The borehole's thickness, plus any rise of the ground above the borehole's level."""
    return borehole_m + np.maximum(ground_m - borehole_level_m, 0)


def effective_stress_kpa(
    depth_m: FloatArray, water_depth_m: float, soil_kn_m3: float, water_kn_m3: float
) -> FloatArray:
    """γ z − γw (z − water depth), before any drawdown."""
    return soil_kn_m3 * depth_m - water_kn_m3 * (depth_m - water_depth_m).clip(0)


def ranges_in_play(
    from_kpa: FloatArray, to_kpa: FloatArray, before_kpa: FloatArray, after_kpa: FloatArray
) -> BoolArray:
    """The oedometer's pressure ranges that the effective stress is in at some time."""
    return (from_kpa <= after_kpa) & (to_kpa >= before_kpa)
