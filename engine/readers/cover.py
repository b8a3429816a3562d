"""Where the user's data stop or have gaps, and how finely they must be sampled."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray
from ..sources.patches import FieldPatch
from .inputs import Inputs
from .rasters import SiteRaster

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


def gaps_in(patches: Sequence[FieldPatch], fields: Sequence[object]) -> GeometryArray | None:
    """Points on the rim of the nodata of those `fields` that are rasters, where it matters."""
    found = [np.zeros((0, 2))]
    for raster in (field for field in fields if isinstance(field, SiteRaster)):
        for top, left, rows, columns in raster.windows():
            block = raster.outline_of(left, top, left + columns, top + rows)
            near = [patch for patch in patches if block.intersects(shapely.box(*patch.bounds_m))]
            if near and (void := np.isnan(raster.file.read(top, left, rows, columns))).any():
                around = np.pad(void, 1, "edge")
                inner = around[2:, 1:-1] & around[:-2, 1:-1] & around[1:-1, 2:] & around[1:-1, :-2]
                row, column = np.nonzero(void & ~inner)
                x_m, y_m = raster.site_at(left + column + 0.5, top + row + 0.5)
                unknown = np.isnan(sum(patch.field_mm(x_m, y_m) for patch in near))
                found.append(np.column_stack([x_m, y_m])[unknown])
    places_m = np.concatenate(found)
    return shapely.points(places_m) if len(places_m) else None
