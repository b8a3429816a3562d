"""Thiem's cone of drawdown round each shaft, box or well of a layer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import FloatArray
from ..messages import InputError
from ..sources.consolidation import thiem_drawdown_m
from ..sources.patches import Bounds
from ..sources.walls import BoxWall, RoundWall, Wall
from ..study.settings import Settings, Study
from .attributes import Attributes
from .inputs import Inputs
from .outlines import read_outlines
from .shafts import read_shafts


@dataclass(frozen=True)
class Cone:
    wall: Wall
    at_wall_m: float
    radius_m: float  # of influence

    @property
    def shaft_radius_m(self) -> float:
        """For a box, that of the circle of the same area."""
        wall = self.wall
        return wall.radius_m if isinstance(wall, RoundWall) else (wall.outline.area / np.pi) ** 0.5

    @property
    def centre_m(self) -> tuple[float, float]:
        return self.wall.outline.centroid.coords[0]

    @property
    def bounds_m(self) -> Bounds:
        west, south, east, north = self.wall.outline.bounds
        reach_m = self.radius_m - self.shaft_radius_m
        return west - reach_m, south - reach_m, east + reach_m, north + reach_m

    def drawdown_m(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        distance_m, _ = self.wall.approach(x_m, y_m)
        return thiem_drawdown_m(distance_m, self.at_wall_m, self.shaft_radius_m, self.radius_m)


def read_cones(inputs: Inputs, settings: Settings, study: Study) -> list[Cone]:
    layer, outlines = read_outlines(inputs, settings)
    attributes = Attributes(inputs, settings, layer)
    if not attributes.has("at_wall"):
        raise settings.error(
            "the drawdown is missing. Give one of profile, raster, or at_wall with radius."
        )
    at_wall_m, radius_m = attributes.numbers("at_wall", True), attributes.numbers("radius", True)
    diameter_m = attributes.numbers("diameter")
    borrows = any(not shape.area and np.isnan(diameter_m[index]) for index, shape in outlines)
    entries = study.every("shaft") if borrows else ()
    shafts = [patch.wall for entry in entries for patch in read_shafts(inputs, entry).patches]
    cones = []
    for index, shape in outlines:
        if shape.area:
            wall: Wall = BoxWall(shape)
        elif np.isnan(diameter_m[index]):
            wall = _shaft_at(shape, shafts, attributes, index)
        else:
            wall = RoundWall(shape.x, shape.y, diameter_m[index] / 2)
        cone = Cone(wall, float(at_wall_m[index]), float(radius_m[index]))
        if cone.radius_m <= cone.shaft_radius_m:
            raise InputError(
                f"{layer.where(index)}: radius is {cone.radius_m:g} m, within the shaft's own "
                f"{cone.shaft_radius_m:.4g} m. Give the distance at which the drawdown ends."
            )
        cones.append(cone)
    if borrows:
        unit_m = settings.metres_per_unit
        inputs.record(settings, "diameter", [2 * cone.shaft_radius_m / unit_m for cone in cones])
    return cones


def _shaft_at(point: shapely.Point, shafts: list[Wall], attributes: Attributes, index: int) -> Wall:
    there = [wall for wall in shafts if wall.outline.intersects(point)]
    if not there:
        raise attributes.settings.error(
            f"diameter is missing for {attributes.layer.where(index)}, and no [[shaft]] is there "
            "to take it from. Give it."
        )
    return min(there, key=lambda wall: wall.outline.centroid.distance(point))
