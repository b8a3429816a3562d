"""Contours of a settlement raster from anywhere, in its own grid."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..mapping.contours import finish_contours
from ..mapping.grid import TILE
from ..mapping.levels import Levels
from ..mapping.tracing import Tracer
from ..messages import InputError
from ..progress import Progress
from ..readers.rasters import open_input_raster
from ..result_layer import ResultLayer
from ..study.references import FileReference
from ..study.sections.general import GENERAL

MAX_RASTER_CELLS = 20_000_000_000  # all are read, since a file does not say which are empty


def contour_raster(
    path: Path, band: int, interval_mm: float, to_mm: float, progress: Progress
) -> tuple[ResultLayer, ResultLayer, str | None]:
    """The contours, the bands, and their coordinate system, which is the raster's.

    `to_mm` is the factor that makes the values mm, positive down. Lines stop at nodata.
    """
    path = Path(path)
    if problem := GENERAL["interval"].impossible(interval_mm):
        raise InputError(f"{path.name}: {problem}")
    if to_mm == 0 or not np.isfinite(to_mm):
        raise InputError(
            f"{path.name}: to_mm is {to_mm:g}. Give the factor that makes its values mm, "
            "positive down: 1 if they are already, or -1000 for metres, positive up."
        )
    raster = open_input_raster(FileReference(path, {"band": str(band)}))
    rows, columns = raster.layout.rows, raster.layout.columns
    if rows * columns > MAX_RASTER_CELLS:
        raise InputError(
            f"{path.name} has {rows * columns:,} cells, and the limit is {MAX_RASTER_CELLS:,}. "
            "Clip it, or resample it to a larger cell."
        )
    levels = Levels.every(interval_mm, path.name)
    tracer = Tracer(rows, columns, TILE, levels, np.nan)
    for row in range(0, rows, TILE):
        for column in range(0, columns, TILE):
            values = raster.read(row, column, min(TILE, rows - row), min(TILE, columns - column))
            # As in our own rasters, so that no value lies a hair's breadth from a traced level.
            values_mm = (values * to_mm).clip(-1e38, 1e38).astype(np.float32)
            values_mm[np.isinf(values)] = np.nan
            tracer.add(row, column, values_mm)
            progress.report(0.85 * (row + column / columns * min(TILE, rows - row)) / rows)
    contours = finish_contours(tracer, levels, raster.layout.transform, progress.part(0.85, 1))
    return contours.contour_layer(None), contours.band_layer(None), raster.layout.crs_wkt
