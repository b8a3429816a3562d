"""The total thickness of compressible soil, which scales a [[drawdown]]'s layers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from ..sources.compass import Rose
from ..sources.consolidation import terrain_thickness_m
from ..sources.patches import Field
from ..study.sections.drawdown import TOTAL_THICKNESS
from ..study.settings import Settings
from .bearing_tables import read_bearing_table
from .inputs import Inputs
from .terrain import Terrain


@dataclass(frozen=True)
class Thickness:
    """Either a rose about each centre, or a value at each place that is NaN in a gap."""

    given: Rose | Field
    cell_m: float = np.inf
    files: tuple[str, ...] = ()

    def about(self, centre_x_m: float, centre_y_m: float) -> Field:
        given = self.given
        if isinstance(given, Rose):
            return lambda x_m, y_m: given.at_offset(x_m - centre_x_m, y_m - centre_y_m)
        return given


def read_thickness(inputs: Inputs, settings: Settings, terrain: Terrain | None) -> Thickness:
    given, logged_m = settings["thickness"], sum(row["thickness"] for row in settings.rows("soil"))
    if given == "terrain":
        return _under_terrain(settings, terrain, logged_m)
    inputs.warn_unused(settings, ("borehole_level",), 'thickness is not "terrain"')
    if not isinstance(given, str):
        total_m = float(logged_m if given is None else given)
        return Thickness(lambda x_m, _: np.full(len(x_m), total_m))
    if settings.file("thickness").is_table:
        table = read_bearing_table(inputs, settings, "thickness", TOTAL_THICKNESS)
        return Thickness(Rose.through(table.bearing_deg, table.profiles))
    raster, (least_m, most_m) = inputs.raster(settings, "thickness"), TOTAL_THICKNESS.limits

    def possible_m(cells: FloatArray) -> FloatArray:
        cells_m = cells * settings.metres_per_unit
        return np.where((cells_m >= least_m) & (cells_m <= most_m), cells_m, np.nan)

    return Thickness(raster.with_cells(possible_m), raster.cell_m, (raster.name,))


def _under_terrain(settings: Settings, terrain: Terrain | None, logged_m: float) -> Thickness:
    if terrain is None:
        raise settings.error(
            'thickness is "terrain", and ground_level is missing. Give it at the top of the study.'
        )
    if "borehole_level" not in settings:
        raise settings.missing("borehole_level")
    level_m, borehole_level_m = terrain.level_m, settings["borehole_level"]
    return Thickness(
        lambda x_m, y_m: terrain_thickness_m(level_m(x_m, y_m), logged_m, borehole_level_m),
        terrain.cell_m,
        (terrain.name,),
    )
