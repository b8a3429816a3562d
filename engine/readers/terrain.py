"""The ground's level, from a number or a terrain model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..sources.patches import Field
from ..study.parameter import LEVEL_LIMITS_M
from ..study.settings import Settings
from .inputs import Inputs

_LOWEST_GROUND_M = -500  # below any dry land: -9999 is a gap, declared as nodata or not


@dataclass(frozen=True)
class Terrain:
    name: str
    level_m: Field  # NaN where it is not known
    cell_m: float  # infinite where it is flat


def read_terrain(inputs: Inputs, general: Settings) -> Terrain | None:
    level = general["ground_level"]
    if level is None:
        return None
    if not isinstance(level, str):
        return Terrain("ground_level", lambda x_m, _: np.full(len(x_m), float(level)), np.inf)
    raster = inputs.raster(general, "ground_level")

    def possible_m(cells: FloatArray) -> FloatArray:
        cells_m = cells * general.metres_per_unit
        possible = (cells_m > _LOWEST_GROUND_M) & (cells_m < LEVEL_LIMITS_M[1])
        return np.where(possible, cells_m, np.nan)

    return Terrain(raster.name, raster.with_cells(possible_m), raster.cell_m)
