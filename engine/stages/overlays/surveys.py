"""An overlay's rasters, read as the change in the ground's level: mm, positive down."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from ...arrays import FloatArray
from ...parsing.values import unit_factor
from ...readers.inputs import Inputs
from ...readers.rasters import USUAL_NODATA, SiteRaster
from ...study.settings import Settings
from ...units import Quantity
from .lattice import Lattice, Window, lattice_for
from .resampling import Resampled

# Outside these a value is a gap, declared as nodata or not.
_GROUND_MM = (-500_000, 9_000_000)
_CHANGE_MM = (-1_000_000, 1_000_000)


@dataclass(frozen=True)
class Surveys:
    lattice: Lattice
    terms: tuple[Resampled, ...]  # which add up to the change
    regional: Resampled | float
    description: str

    def change_mm(self, window: Window) -> FloatArray:
        return np.sum([term(window) for term in self.terms], axis=0)

    def regional_mm(self, window: Window) -> FloatArray | float:
        return self.regional(window) if isinstance(self.regional, Resampled) else self.regional


def read_surveys(inputs: Inputs, settings: Settings) -> Surveys:
    for key in ("to_mm", "regional_to_mm"):
        if settings[key] == 0:
            raise settings.error(
                f"{key} is 0. Give 1 for mm, positive down, or -1000 for metres, positive up."
            )
    if "raster" in settings:
        inputs.warn_unused(settings, ("before_unit", "after_unit"), "raster is given")
        rasters = [_difference(inputs, settings)]
        description = f"The change in level is that of {rasters[0].name}"
    else:
        inputs.warn_unused(settings, ("to_mm",), "it is for a ready difference")
        rasters = [_terrain(inputs, settings, "before", 1), _terrain(inputs, settings, "after", -1)]
        description = f"The change in level is from {rasters[0].name} to {rasters[1].name}"
    lattice = lattice_for(rasters, inputs.site, settings)
    regional = settings["regional"] or 0.0
    if isinstance(regional, str):
        factor = settings["regional_to_mm"] or 1.0
        raster = _in_mm(inputs.raster(settings, "regional"), factor, _CHANGE_MM)
        description += f", less the regional movement in {raster.name}"
        regional = Resampled(raster, lattice, smooth=True)
    else:
        inputs.warn_unused(settings, ("regional_to_mm",), "regional is not a raster")
        description += f", less a regional settlement of {regional:g} mm" * bool(regional)
    terms = tuple(Resampled(raster, lattice, smooth=len(rasters) == 1) for raster in rasters)
    return Surveys(lattice, terms, regional, f"{description}.")


def _difference(inputs: Inputs, settings: Settings) -> SiteRaster:
    raster, to_mm = inputs.raster(settings, "raster"), settings["to_mm"]
    if to_mm is None:
        to_mm = -1000 * settings.metres_per_unit
        inputs.record(settings, "to_mm", to_mm)
        inputs.notes.warn(
            f"{settings.place}: {raster.name} is taken as after minus before, in "
            f"{inputs.study.general['unit']}, so that settlement is negative. Give to_mm = "
            f"{to_mm:g} if that is so, or 1 if it is in mm, positive down."
        )
    return _in_mm(raster, to_mm, _CHANGE_MM)


def _terrain(inputs: Inputs, settings: Settings, key: str, sign: int) -> SiteRaster:
    if key not in settings:
        raise settings.missing(key, ", and the change needs both terrain models")
    raster = inputs.raster(settings, key)
    unit_m = unit_factor(settings[f"{key}_unit"] or "", Quantity.LENGTH)
    if unit_m is None:
        name, stated_m = _height_unit(raster)
        unit_m = stated_m or settings.metres_per_unit
        if abs(unit_m / settings.metres_per_unit - 1) > 1e-4:
            inputs.notes.warn(
                f"{settings.place}: {raster.name} says that its heights are in {name}, which is "
                f"used instead of the study's unit. Give {key}_unit to settle it."
            )
    return _in_mm(raster, 1000 * unit_m, _GROUND_MM).with_cells(lambda cells_mm: sign * cells_mm)


def _height_unit(raster: SiteRaster) -> tuple[str, float | None]:
    """What a compound coordinate system says of heights."""
    wkt = raster.file.layout.crs_wkt
    for axis in CRS.from_wkt(wkt).axis_info if wkt else ():
        if axis.direction == "up":
            return axis.unit_name, axis.unit_conversion_factor
    return "", None


def _in_mm(raster: SiteRaster, to_mm: float, span_mm: tuple[float, float]) -> SiteRaster:
    def possible_mm(cells: FloatArray) -> FloatArray:
        with np.errstate(over="ignore"):
            cells_mm = cells * to_mm
        possible = (cells_mm > span_mm[0]) & (cells_mm < span_mm[1])
        return np.where(possible & ~np.isin(cells, USUAL_NODATA), cells_mm, np.nan)

    return raster.with_cells(possible_mm)
