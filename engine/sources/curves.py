"""Movement beside an excavation, in percent of its depth H, against x = distance / H."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from ..arrays import FloatArray

Shape = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Curve:
    vertical_pct: Shape
    horizontal_pct: Shape | None  # None where it is a ratio of the vertical
    reach: float  # the x at which it ends
    step: float = 1 / 40  # how closely x must be sampled


def new_bowers(alpha_pct: float, reach: float) -> Curve:
    """alpha (1 − x/reach)², after New and Bowers (1994)."""
    return Curve(lambda x: alpha_pct * (1 - x / reach).clip(0) ** 2, None, reach, reach / 40)


def straight_between(
    x: FloatArray, vertical_pct: FloatArray, horizontal_pct: FloatArray | None = None
) -> Curve:
    """A curve through points, the last of which is zero."""
    return Curve(
        lambda at: np.interp(at, x, vertical_pct),
        None if horizontal_pct is None else lambda at: np.interp(at, x, horizontal_pct),
        float(x[-1]),
        min(1, float(x[-1])) / 150,  # finely, to find its corners
    )


def _stiff_clay(coefficients: tuple[float, ...], horizontal_pct: float, reach: float) -> Curve:
    """Polynomials fitted to XDisp's sample output, never below zero."""
    return Curve(
        # The fits miss zero at their ends by 1e-4. The ramp closes that step, and touches no more.
        lambda x: np.minimum(polyval(x, coefficients), 0.1 * (reach - x)).clip(0),
        lambda x: horizontal_pct * (1 - x / reach).clip(0),
        reach,
    )


def _soft_clay(*points: tuple[float, float]) -> Curve:
    x, vertical_pct = np.array(points).T
    return straight_between(x, vertical_pct)


PRESETS = {
    "diaphragm-wall": _stiff_clay(
        (0.04998632, -0.06561414, -0.00289743, 0.03482155, -0.01235713), 0.05, 1.5
    ),
    "low-stiffness": _stiff_clay((0.34467224, -0.17830534, 0.03719358, -0.00353834), 0.4, 4),
    "soft-clay-0.5": _soft_clay((0, 0.15), (0.3, 0.5), (1, 0.1), (1.5, 0)),
    "soft-clay-1": _soft_clay((0, 0.3), (0.5, 1), (2, 0.2), (3, 0)),
    "soft-clay-2": _soft_clay((0, 1), (0.7, 2), (2.5, 0.5), (4, 0)),
    "soft-clay-3": _soft_clay((0, 1.5), (1, 3), (3, 0.75), (5, 0)),
}
