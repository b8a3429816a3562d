"""The shapes of arcs and transition curves.

A shape is complex points, x + iy, at equal steps along the curve. It starts at the origin heading
along x, and turns left. Curvatures are in 1/m.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import FloatArray

Points = NDArray[np.complexfloating[Any, Any]]
Shape = tuple[Points, float]  # and the angle turned, in radians
Formula = Callable[[FloatArray], FloatArray]

# Curvature runs from k0 to k1 as k0 + (k1 − k0) f(t), with t from 0 to 1. These are ∫f dt.
_RAMP_INTEGRALS: dict[str, Formula] = {
    "clothoid": lambda t: t**2 / 2,  # f = t
    "bloss": lambda t: t**3 - t**4 / 2,  # f = 3t² − 2t³
    "cosine": lambda t: t / 2 - np.sin(np.pi * t) / (2 * np.pi),  # f = (1 − cos πt) / 2
    # f = t − sin(2πt) / 2π
    "sinusoid": lambda t: t**2 / 2 + (np.cos(2 * np.pi * t) - 1) / (4 * np.pi**2),
    # f = 2t² up to half way, then 1 − 2(1 − t)²
    "biquadratic": lambda t: np.where(t < 0.5, 2 * t**3 / 3, t - 0.5 + 2 * (1 - t) ** 3 / 3),
}
# The ramp for each spiType.
_CUBICS = ("cubic", "cubicparabola", "cubicspiral", "japanesecubic")
_RAMPS = (
    {name: name for name in _RAMP_INTEGRALS}
    | {f"rev{name}": name for name in ("bloss", "cosine", "sinusoid", "biquadratic")}
    | dict.fromkeys(("biquadraticparabola", "helmert", "schramm"), "biquadratic")
    | dict.fromkeys(_CUBICS, "clothoid")
    | {"sine": "sinusoid", "sinusoidal": "sinusoid", "sinehalfwave": "cosine"}
)
SPIRAL_TYPES = tuple(_RAMPS)
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def arc(length_m: float, curvature: float, steps: int) -> Shape:
    """z = (e^iθ − 1) / ik, written so that it holds for a nearly straight arc too."""
    along_m = np.linspace(0, length_m, steps + 1)
    half_turn = curvature * along_m / 2
    return along_m * np.sinc(half_turn / np.pi) * np.exp(1j * half_turn), curvature * length_m


def spirals(kind: str, length_m: float, k0: float, k1: float, steps: int) -> Iterator[Shape]:
    """Each shape that writers mean by this spiType. The stated end decides between them."""
    yield _ramp(_RAMP_INTEGRALS[_RAMPS[kind]], length_m, k0, k1, steps)
    curvature = max(k0, k1)
    if kind == "clothoid" or min(k0, k1) > 0 or not 0 < curvature * length_m < 1.5:
        return  # the offset formulas start from a straight, and hold for modest angles
    for points, turn in _from_tangent(kind, length_m, 1 / curvature, steps):
        if k0 > k1:  # the same curve, driven out of the bend
            points = np.conj((points[-1] - points[::-1]) * np.exp(-1j * turn))
        yield points, turn


def _ramp(integral: Formula, length_m: float, k0: float, k1: float, steps: int) -> Shape:
    """z = ∫ e^iθ ds, by Gauss's rule over each step."""
    t = (np.arange(steps)[:, None] + (_GAUSS_NODES + 1) / 2) / steps
    heading = length_m * (k0 * t + (k1 - k0) * integral(t))
    chords = (np.exp(1j * heading) * _GAUSS_WEIGHTS).sum(axis=1) * length_m / (2 * steps)
    return np.append(0, np.cumsum(chords)), length_m * (k0 + k1) / 2


def _from_tangent(kind: str, length_m: float, radius_m: float, steps: int) -> Iterator[Shape]:
    """Transitions laid out by their offset y from the tangent, as far as x = X.

    They take y″ for the curvature: y″ = f(x/B) / R, where B is X or the stated length L. The
    clothoid's ramp gives the cubic parabola, y = x³/6RB, and the cosine's the half sine wave.
    """
    share = np.linspace(0, 1, 1001)

    def offsets(x_m: float, base_m: float) -> Points:
        slope = base_m / radius_m * _RAMP_INTEGRALS[_RAMPS[kind]](share * x_m / base_m)
        rises_m = (slope[1:] + slope[:-1]) / 2 * x_m * share[1]
        return np.asarray(x_m * share + 1j * np.append(0, np.cumsum(rises_m)), dtype=complex)

    def true_radius_cubic(x_m: float) -> Points:
        """y = x³ / (6RX cos³θ), whose radius at the end is exactly R."""
        slope = 0.0
        for _ in range(30):
            slope = min(x_m / (2 * radius_m) * (1 + slope**2) ** 1.5, 1.0)
        return offsets(x_m, x_m / (1 + slope**2) ** 1.5)

    curves = [lambda x_m: offsets(x_m, x_m), lambda x_m: offsets(x_m, length_m)]
    if kind in _CUBICS:
        curves.append(true_radius_cubic)
        # The cubic spiral: the clothoid's series cut short, x = s − s⁵/40R²L², y = s³/6RL.
        short_m = share**5 * length_m**3 / (40 * radius_m**2)
        yield _evenly(offsets(length_m, length_m) - short_m, steps)
    for curve in curves:
        # The stated length is measured along the tangent by some, along the curve by others.
        yield _evenly(curve(length_m), steps)
        x_m = length_m
        for _ in range(12):
            x_m *= length_m / float(np.abs(np.diff(curve(x_m))).sum())
        yield _evenly(curve(x_m), steps)


def _evenly(fine: Points, steps: int) -> Shape:
    along_m = np.append(0, np.cumsum(np.abs(np.diff(fine))))
    points = np.interp(np.linspace(0, along_m[-1], steps + 1), along_m, fine)
    end_tangent = 3 * fine[-1] - 4 * fine[-2] + fine[-3]
    return points, float(np.angle(end_tangent))
