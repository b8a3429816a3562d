"""Any number of shapes as one path on the paper, with no more vertices than can be seen."""

from __future__ import annotations

import numpy as np
import shapely
from matplotlib.path import Path

from ..arrays import GeometryArray
from .view import View

_GRAIN_MM = 0.06


def path_of(shapes: GeometryArray, view: View) -> Path:
    """Polygons as their rings, and lines as they are."""
    parts = shapely.get_parts(shapes[view.meets(shapes)])
    is_area = shapely.get_dimensions(parts) == 2
    # A hole is left unfilled only if it winds against its shell.
    rings = shapely.get_rings(shapely.normalize(parts[is_area]))
    xy_m, line = shapely.get_coordinates(np.r_[rings, parts[~is_area]], return_index=True)
    if not len(line):
        return Path(np.zeros((0, 2)))
    xy_mm = view.on_paper(xy_m)
    first = np.r_[True, np.diff(line) != 0]
    last = np.roll(first, -1)
    moved = np.r_[True, np.diff(np.floor(xy_mm / _GRAIN_MM), axis=0).any(axis=1)]
    codes = np.where(first, Path.MOVETO, Path.LINETO)
    codes[last & (line < len(rings))] = Path.CLOSEPOLY
    keep = first | last | moved
    return Path(xy_mm[keep], codes[keep])


def svg_path(shapes: GeometryArray, view: View) -> str:
    """The same, for a drawing whose y runs down from the top of the frame."""
    path = path_of(shapes, view)
    if not len(path.vertices):
        return ""
    letters = {Path.MOVETO: "M", Path.LINETO: "L"}
    return "".join(
        f"{letters[code]}{x:.2f} {view.frame_mm[3] - y:.2f}" if code in letters else "Z"
        for (x, y), code in zip(path.vertices.tolist(), path.codes.tolist(), strict=True)
    )
