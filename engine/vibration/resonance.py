"""The natural frequency of the soil over the tunnel."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import BoolArray, FloatArray

# Our choice of "close": within it, an undamped oscillator moves at least twice as much.
CLOSE_TO_RESONANCE = 0.2


def resonance_hz(shear_wave_velocity_m_s: float, thickness_m: ArrayLike) -> FloatArray:
    """The first mode of a soil layer of thickness H: f = Vs / 4H."""
    return shear_wave_velocity_m_s / (4 * np.asarray(thickness_m, dtype=float))


def near_resonance(frequency_hz: float, soil_hz: ArrayLike) -> BoolArray:
    """Whether the machine's frequency is within 20% of the soil's."""
    return np.abs(frequency_hz / np.asarray(soil_hz, dtype=float) - 1) <= CLOSE_TO_RESONANCE
