"""A [[drawdown]] section as a source: from profiles, a raster, or Thiem's cone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import FloatArray
from ..sources.compass import Rose, faded
from ..sources.consolidation import Soil
from ..sources.patches import Consolidation, Field, FieldPatch, around
from ..study.sections.drawdown import DRAWDOWN_M
from ..study.settings import Settings, Study
from .attributes import check_values
from .bearing_tables import BearingTable, read_bearing_table
from .cones import read_cones
from .cover import gaps_in, resolving
from .inputs import Inputs
from .oedometer import read_soil
from .outlines import read_outlines
from .raster_fields import raster_patches, surveyed
from .terrain import Terrain
from .thickness import Thickness, read_thickness

_CONE_KEYS = ("radius", "diameter")


def read_drawdown(
    inputs: Inputs, settings: Settings, terrain: Terrain | None, study: Study
) -> Consolidation:
    thickness = read_thickness(inputs, settings, terrain)
    files, fields = thickness.files, [thickness.given]
    if terrain and settings["thickness"] == "terrain":
        fields.append(terrain.level_m)
    if "profile" not in settings:
        inputs.warn_unused(settings, ("extent",), "it belongs to a profile")
    if "raster" in settings:
        inputs.warn_unused(settings, _CONE_KEYS, "it belongs to at_wall")
        patches, raster = _from_raster(inputs, settings, thickness)
        fields.append(raster)
        files = (settings.file("raster").name, *files)
    elif "layer" not in settings:
        raise settings.missing("layer")
    elif "profile" in settings:
        inputs.warn_unused(settings, _CONE_KEYS, "it belongs to at_wall")
        patches = _from_profile(inputs, settings, thickness)
    else:
        patches = _from_cones(inputs, settings, thickness, study)
    spacing_m, _ = resolving(thickness.cell_m)
    patches = [replace(patch, spacing_m=min(patch.spacing_m, spacing_m)) for patch in patches]
    return Consolidation(settings.name, tuple(patches), files, gaps_in(patches, fields))


def _settling(soil: Soil, drawdown_m: Field, total_m: Field) -> Field:
    return lambda x_m, y_m: soil.settlement_mm(drawdown_m(x_m, y_m), total_m(x_m, y_m))


def _note_any_rise(inputs: Inputs, name: str, least_m: float, greatest_m: float) -> None:
    if least_m < 0:
        sign = " Drawdown is positive where the water falls: check the sign."
        inputs.notes.warn(
            f"{name}: the water rises by up to {-least_m:.3g} m. A rise gives no heave, and no "
            f"settlement.{sign if -least_m > greatest_m else ''}"
        )


def _centres(inputs: Inputs, settings: Settings) -> FloatArray:
    layer, outlines = read_outlines(inputs, settings)
    if any(shape.area for _, shape in outlines):
        inputs.notes.warn(
            f"{layer.name}: a table's distances are measured from the middle of each polygon, "
            "not from its wall."
        )
    return shapely.get_coordinates(shapely.centroid([shape for _, shape in outlines]))


def _from_raster(
    inputs: Inputs, settings: Settings, thickness: Thickness
) -> tuple[list[FieldPatch], Field]:
    raster, extremes_m = surveyed(inputs, settings, settings.metres_per_unit)
    declare = f"{DRAWDOWN_M.advice} Check too that the nodata value is declared."
    check_values(
        replace(DRAWDOWN_M, advice=declare), extremes_m, lambda _: raster.name, inputs.notes
    )
    _note_any_rise(inputs, raster.name, *extremes_m)
    soil = read_soil(inputs, settings, extremes_m[1])
    centres: FloatArray = np.zeros((1, 2))
    if not isinstance(thickness.given, Rose):
        inputs.warn_unused(settings, ("layer", "where"), "a raster needs no centre")
    elif "layer" not in settings or len(centres := _centres(inputs, settings)) != 1:
        raise settings.error("a thickness table needs one centre. Give a layer with one feature.")
    total_m = thickness.about(*centres[0])

    def settlement_mm(drawdown_m: FloatArray, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        return soil.settlement_mm(drawdown_m, total_m(x_m, y_m))

    return raster_patches(inputs, raster, settlement_mm), raster


def _from_cones(
    inputs: Inputs, settings: Settings, thickness: Thickness, study: Study
) -> list[FieldPatch]:
    cones = read_cones(inputs, settings, study)
    soil = read_soil(inputs, settings, max(cone.at_wall_m for cone in cones))
    return [
        FieldPatch(
            _settling(soil, cone.drawdown_m, thickness.about(*cone.centre_m)),
            cone.bounds_m,
            # The cone bends most at the wall, over about the shaft's radius.
            float(np.clip(cone.shaft_radius_m / 8, 0.1, 1)),
            float(np.clip(cone.shaft_radius_m / 4, cone.radius_m / 1000, cone.radius_m / 50)),
        )
        for cone in cones
    ]


def _from_profile(inputs: Inputs, settings: Settings, thickness: Thickness) -> list[FieldPatch]:
    table = read_bearing_table(inputs, settings, "profile", DRAWDOWN_M)
    values_m = np.concatenate([values for _, values in table.profiles])
    _note_any_rise(inputs, table.name, values_m.min(), values_m.max())
    soil = read_soil(inputs, settings, values_m.max())
    extent_m = _extent_m(inputs, settings, table)
    drawdown = Rose.through(
        table.bearing_deg,
        [faded(at_m, values.clip(0), extent_m) for at_m, values in table.profiles],
    )
    rows_m = np.unique(np.concatenate([[0], *(at_m for at_m, _ in table.profiles)]))
    spacing_m, cell_m = resolving(min(float(np.median(np.diff(rows_m))), extent_m / 50))
    total = thickness.given
    settlement = _along_bearings(soil, drawdown, total) if isinstance(total, Rose) else None

    def about(x0_m: float, y0_m: float) -> Field:
        def offset(rose: Rose) -> Field:
            return lambda x_m, y_m: rose.at_offset(x_m - x0_m, y_m - y0_m)

        if settlement:
            return offset(settlement)
        return _settling(soil, offset(drawdown), thickness.about(x0_m, y0_m))

    return [
        FieldPatch(about(x_m, y_m), around(x_m, y_m, extent_m), spacing_m, cell_m)
        for x_m, y_m in _centres(inputs, settings)
    ]


def _extent_m(inputs: Inputs, settings: Settings, table: BearingTable) -> float:
    last_m = max(at_m[-1] for at_m, _ in table.profiles)
    if last_m == 0:
        raise settings.error(f"{table.name} has no distance but 0. Add rows.")
    if "extent" not in settings:
        inputs.record(settings, "extent", round(1.1 * last_m / settings.metres_per_unit, 6))
        return 1.1 * last_m
    extent_m = settings["extent"]
    for at_m, values in table.profiles:
        beyond = np.r_[np.interp(extent_m, at_m, values.clip(0), right=0), values[at_m > extent_m]]
        if (beyond > 0).any():
            raise settings.error(
                f"extent is {extent_m:g} m, where {table.name} still has drawdown: it runs to "
                f"{last_m:g} m. Give an extent beyond that, or leave it out."
            )
    return extent_m


def _along_bearings(soil: Soil, drawdown: Rose, total: Rose) -> Rose:
    """Settlement on every row and bearing of either table. A single column has no bearing."""
    given = [rose.bearing_deg for rose in (drawdown, total) if len(rose.bearing_deg) > 1]
    bearing_deg = np.unique(np.concatenate(given or [np.zeros(1)]))
    distance_m = np.union1d(drawdown.distance_m, total.distance_m)
    at = [grid.ravel() for grid in np.meshgrid(distance_m, bearing_deg, indexing="ij")]
    settlement_mm = soil.settlement_mm(drawdown.at(*at), total.at(*at))
    return Rose(distance_m, bearing_deg, settlement_mm.reshape(len(distance_m), -1))
