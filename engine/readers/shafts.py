"""A [[shaft]] section as a source."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import shapely

from ..arrays import FloatArray
from ..messages import InputError
from ..sources.compass import faded
from ..sources.curves import PRESETS, Curve, new_bowers, straight_between
from ..sources.shaft import Excavation, Shafts
from ..sources.walls import BoxWall, RoundWall
from ..study.sections.shaft import CURVE_MOVEMENT, CURVE_X
from ..study.settings import Settings
from .attributes import Attributes
from .columns import checked_column, in_order, warn_of_unused
from .inputs import Inputs
from .outlines import read_outlines

_X = ("x", "d/h")
_VERTICAL = ("vertical", "settlement")
_OF_DEPTH = re.compile(r"d/h$|(?<=%) ?(of )?(h|depth)$", re.IGNORECASE)


def read_shafts(inputs: Inputs, settings: Settings) -> Shafts:
    layer, outlines = read_outlines(inputs, settings)
    attributes = Attributes(inputs, settings, layer)
    is_point = shapely.get_dimensions(layer.geometry) == 0
    diameter_m = attributes.numbers("diameter", is_point) if is_point.any() else np.zeros(0)
    depth_m = attributes.numbers("depth")
    rock_depth_m = np.fmin(attributes.numbers("rock_depth"), depth_m)
    horizontal_ratio = attributes.numbers("horizontal_ratio")
    curves = _curves(attributes)
    return Shafts(
        settings.name,
        tuple(
            Excavation(
                RoundWall(shape.x, shape.y, diameter_m[i] / 2) if is_point[i] else BoxWall(shape),
                float(depth_m[i]),
                curves[i],
                float(horizontal_ratio[i]),
                float(rock_depth_m[i]),
            )
            for i, shape in outlines
        ),
    )


def _curves(attributes: Attributes) -> list[tuple[Curve, ...]]:
    """Those of each feature."""
    inputs, settings = attributes.inputs, attributes.settings
    names = settings["curve"] if isinstance(settings["curve"], list) else [settings["curve"]]
    if len(set(names)) < len(names):
        raise settings.error("curve lists one curve twice, which would double it. Keep one.")
    shared = tuple(
        PRESETS.get(name) or _read_curve(inputs, settings, name)
        for name in names
        if name != "new-bowers"
    )
    if "new-bowers" in names:
        own = zip(attributes.numbers("alpha"), attributes.numbers("reach"), strict=True)
        return [(new_bowers(float(alpha_pct), float(reach)), *shared) for alpha_pct, reach in own]
    inputs.warn_unused(settings, ("alpha", "reach"), 'it belongs to the curve "new-bowers"')
    if all(curve.horizontal_pct for curve in shared):
        inputs.warn_unused(settings, ("horizontal_ratio",), "the curve has a horizontal part")
    return [shared] * len(attributes.layer)


def _read_curve(inputs: Inputs, settings: Settings, path: str) -> Curve:
    notes, table = inputs.notes, inputs.table(settings, "curve", (*_X, *_VERTICAL), path)
    table = replace(table, units=[_OF_DEPTH.sub("", unit) for unit in table.units])
    along = table.require(*_X)
    columns = {"vertical": table.require(*_VERTICAL), "horizontal": table.find("horizontal")}
    warn_of_unused(table, [along, *columns.values()], "x, vertical and horizontal", notes)
    x = checked_column(table, along, CURVE_X, notes, required=True)
    parts: list[tuple[FloatArray, FloatArray]] = []
    for key, column in columns.items():
        if column is None:
            continue
        parameter = replace(CURVE_MOVEMENT, key=key)
        at, pct = in_order(table, x, checked_column(table, column, parameter, notes))
        if len(at) < 2:
            raise InputError(f"{table.name} needs {key} at two values of x or more. Add rows.")
        if 0 < pct.max() < 0.01:
            notes.warn(f"{table.name}: {key} is at most {pct.max():g}. {parameter.advice}")
        if pct[-1] > 0:
            notes.warn(
                f"{table.name}: {key} does not end at zero, so it is faded out between x = "
                f"{at[-1]:g} and {1.1 * at[-1]:g}. Add a row where the movement ends."
            )
            at, pct = faded(at, pct, 1.1 * at[-1])
        parts.append((at, pct))
    x = np.unique(np.concatenate([at for at, _ in parts]))
    return straight_between(x, *(np.interp(x, at, pct) for at, pct in parts))
