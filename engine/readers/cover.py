"""Where the user's data stop or have gaps, and how finely they must be sampled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import FloatArray
from ..sources.patches import FieldPatch
from ..study.settings import Settings
from .inputs import Inputs

NEGLIGIBLE_MM = 0.1
_PROBES = 200  # along each side of a patch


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


def warn_of_gaps(
    inputs: Inputs, settings: Settings, patches: Sequence[FieldPatch], files: Sequence[str]
) -> None:
    """An early word on gaps that show on a coarse grid. The map finds the smaller ones."""
    for patch in patches:
        west, south, east, north = patch.bounds_m
        grid = np.meshgrid(np.linspace(west, east, _PROBES), np.linspace(south, north, _PROBES))
        x_m, y_m = (values.ravel() for values in grid)
        if (gap := np.isnan(patch.settlement_mm(x_m, y_m))).any():
            off_centre_m = np.hypot(x_m - x_m.mean(), y_m - y_m.mean())
            nearest = np.where(gap, off_centre_m, np.inf).argmin()
            name = f"{settings.place}: {' or '.join(files)}"
            return warn_of_gap(inputs, name, x_m[nearest], y_m[nearest])
