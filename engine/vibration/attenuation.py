"""Peak particle velocity (PPV) against slant distance, after Rahman's Dublin Port Tunnel study."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import BoolArray, FloatArray
from ..messages import InputError

# Godio's is the only range of distance that we have a source for. The others borrow it, so that
# a prediction very near the machine or very far from it never passes without a warning.
GODIO_RANGE_M = (10.0, 100.0)
RAHMAN_ORR_VELOCITY_M_S = (100.0, 2000.0)
RAHMAN_ORR_FREQUENCY_HZ = (10.0, 30.0)


@dataclass(frozen=True)
class Attenuation:
    """PPV = coefficient · r^−exponent, in mm/s, at a slant distance r in metres."""

    model: str
    coefficient_mm_s: float
    exponent: float
    valid_m: tuple[float, float] = GODIO_RANGE_M
    warnings: tuple[str, ...] = ()  # about the model's own parameters

    def ppv_mm_s(self, distance_m: ArrayLike) -> FloatArray:
        """PPV at these slant distances. Infinite on the axis itself."""
        with np.errstate(divide="ignore"):
            return self.coefficient_mm_s * np.asarray(distance_m, dtype=float) ** -self.exponent

    def distance_m(self, ppv_mm_s: ArrayLike) -> FloatArray:
        """The slant distance at which PPV has fallen to a threshold."""
        return (self.coefficient_mm_s / np.asarray(ppv_mm_s, dtype=float)) ** (1 / self.exponent)

    def outside_range(self, distance_m: ArrayLike) -> BoolArray:
        """Where the model is being extrapolated."""
        distance = np.asarray(distance_m, dtype=float)
        return (distance < self.valid_m[0]) | (distance > self.valid_m[1])


GODIO = Attenuation("godio", 180.0, 1.3)
NCC_UPPER = Attenuation("ncc-upper", 176.0, 1.18)
NCC_LOWER = Attenuation("ncc-lower", 7.4, 1.07)


def rahman_orr(
    source_ppv_mm_s: float, shear_wave_velocity_m_s: float, frequency_hz: float
) -> Attenuation:
    """PPV = source PPV · A · r^−n, with A = exp(17.755 f/Vs) and n = 1 + 6.035 f/Vs.

    The two expressions are a fit to the study's table of A and n, and hold only within it.
    """
    per_m = frequency_hz / shear_wave_velocity_m_s
    if per_m > 1:  # over three times the table's largest, where A is already 5 × 10⁷
        raise InputError(
            f"shear_wave_velocity is {shear_wave_velocity_m_s:g}, too low for "
            f"rahman-orr at {frequency_hz:g} Hz. Give it in m/s, or choose another model."
        )
    ranges = (
        ("shear_wave_velocity", shear_wave_velocity_m_s, RAHMAN_ORR_VELOCITY_M_S, "m/s"),
        ("frequency", frequency_hz, RAHMAN_ORR_FREQUENCY_HZ, "Hz"),
    )
    warnings = tuple(
        f"{key} is {value:g} {unit}, outside the {low:g} to {high:g} {unit} that "
        "rahman-orr was fitted to. Compare with another model."
        for key, value, (low, high), unit in ranges
        if not low <= value <= high
    )
    coefficient = source_ppv_mm_s * math.exp(17.755 * per_m)
    return Attenuation("rahman-orr", coefficient, 1 + 6.035 * per_m, warnings=warnings)


def attenuation(
    model: str,
    *,
    source_ppv: float | None = None,
    shear_wave_velocity: float | None = None,
    frequency: float | None = None,
    exponent: float | None = None,
) -> Attenuation:
    """The named model. Arguments are named as in the study: mm/s, m/s and Hz.

    For `power-law`, a site's own fit, `source_ppv` is the PPV at 1 m.
    """

    def needed(key: str, value: float | None) -> float:
        if value is None:
            raise InputError(f"the {model} model needs {key}. Give a number above 0.")
        return value

    if model == "rahman-orr":
        return rahman_orr(
            needed("source_ppv", source_ppv),
            needed("shear_wave_velocity", shear_wave_velocity),
            needed("frequency", frequency),
        )
    if model == "power-law":
        return Attenuation(model, needed("source_ppv", source_ppv), needed("exponent", exponent))
    return {fixed.model: fixed for fixed in (GODIO, NCC_UPPER, NCC_LOWER)}[model]
