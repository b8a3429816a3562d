"""Where the user's data stop or have gaps, and how finely they must be sampled."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import FloatArray
from .inputs import Inputs

NEGLIGIBLE_MM = 0.1


def resolving(step_m: float) -> tuple[float, float]:
    """The spacing along a line, and the cell, for data that are straight between such steps."""
    return float(np.clip(step_m / 2, 0.1, 1)), max(step_m / 2, min(step_m, 1), 0.25)


def edge_of(
    inputs: Inputs, name: str, ends_m: FloatArray, settlement_mm: FloatArray
) -> shapely.Geometry | None:
    """Of these pieces of a boundary, (n, 2, 2), those where the ground still moves. It warns."""
    size_mm = np.abs(settlement_mm)
    moving = size_mm >= NEGLIGIBLE_MM
    if not moving.any():
        return None
    worst = int(np.nanargmax(size_mm))
    x_m, y_m = ends_m[worst].mean(axis=0)
    inputs.notes.warn(
        f"{name} stops where the ground still moves, by up to {size_mm[worst]:.3g} mm near "
        f"{inputs.site.describe(x_m, y_m)}. Beyond its edge it adds nothing, and the step there "
        "is not real. Extend it to where the movement ends.",
        place=inputs.site.place(x_m, y_m),
    )
    return shapely.line_merge(shapely.multilinestrings(ends_m[moving])).simplify(1e-3)


def warn_of_gap(inputs: Inputs, name: str, x_m: float, y_m: float) -> None:
    inputs.notes.warn(
        f"{name} has a gap where the ground moves, near {inputs.site.describe(x_m, y_m)}. "
        "Settlement there is left empty. Fill the gap.",
        place=inputs.site.place(x_m, y_m),
    )
