"""The points and polygons of shafts, boxes and wells, one for each excavation."""

from __future__ import annotations

import numpy as np
import shapely

from ..messages import InputError
from ..study.settings import Settings
from .inputs import Inputs
from .layer import Layer
from .shapes import polygons_of, read_shapes, simple_parts

_TOUCHING_M = 0.05
_MANY_CORNERS = 500


def read_outlines(
    inputs: Inputs, settings: Settings
) -> tuple[Layer, list[tuple[int, shapely.Geometry]]]:
    """The layer, and each point or outline with its feature's index. Parts that touch are one."""
    layer = read_shapes(inputs, settings)
    outlines: list[tuple[int, shapely.Geometry]] = []
    for index, shape in enumerate(shapely.force_2d(layer.geometry)):
        if shapely.get_dimensions(shape) == 0:
            outlines += [(index, point) for point in simple_parts(np.array([shape]))[0]]
            continue
        mended = polygons_of(shape)
        if mended is None:
            raise InputError(f"{layer.where(index)}: its outline has no area. Draw it again.")
        if not shape.is_valid or layer.ids[index] in layer.salvaged:
            inputs.notes.warn(
                f"{layer.where(index)}: its outline is broken, and was repaired. Check it.",
                layer.key,
                [layer.ids[index]],
            )
        if shapely.get_num_coordinates(mended) > _MANY_CORNERS:
            mended = mended.simplify(0.001)  # a CAD circle arrives with 1,800 sides
        apart = shapely.get_parts(mended.buffer(_TOUCHING_M))
        outlines += [(index, mended & blob if len(apart) > 1 else mended) for blob in apart]
    _warn_of_touching(inputs, layer, outlines)
    return layer, outlines


def _warn_of_touching(
    inputs: Inputs, layer: Layer, outlines: list[tuple[int, shapely.Geometry]]
) -> None:
    shapes = [shape for _, shape in outlines]
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", _TOUCHING_M)
    owner = np.array([index for index, _ in outlines])
    if (touching := one < other).any():
        first, second = owner[one[touching][0]], owner[other[touching][0]]
        inputs.notes.warn(
            f"{layer.where(first)}: it touches or repeats number {layer.ids[second]}, and their "
            "movements add. If they are one excavation, merge them or delete one.",
            layer.key,
            np.unique(layer.ids[owner[one[one != other]]]),
        )
