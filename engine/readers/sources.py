"""A study's source sections as sources, and the checks that need all of them at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely

from ..arrays import GeometryArray
from ..messages import InputError
from ..sources.ground import Ground, Source
from ..sources.tunnel import Tunnel
from ..study.references import OpenLayer
from ..study.settings import Settings, Study
from .inputs import Inputs
from .shafts import read_shafts
from .shapes import finite
from .terrain import Terrain
from .tunnels import read_tunnel
from .twice import warn_of_tunnels_drawn_twice

FAR_APART_M = 50_000


def read_source(
    inputs: Inputs, settings: Settings, terrain: Terrain | None, study: Study
) -> Source:
    """One entry of `study`, which for a scenario is not the study that `inputs` was made for."""
    kind = settings.section.key
    if kind == "tunnel":
        return read_tunnel(inputs, settings, terrain)
    if kind == "shaft":
        return read_shafts(inputs, settings)
    # These two need parts of SciPy that are slow to import.
    if kind == "drawdown":
        from .drawdown import read_drawdown

        return read_drawdown(inputs, settings, terrain, study)
    from .surfaces import read_surface

    return read_surface(inputs, settings)


def check_together(inputs: Inputs, ground: Ground, others: Mapping[str, GeometryArray]) -> None:
    """`others` holds the buildings and the points, in the site's metres, by their layer's name."""
    others = {name: shapes[finite(shapes)] for name, shapes in others.items()}
    sources = [(_label(inputs, source), source.reach) for source in ground.sources]
    _refuse_far_apart(inputs, [*sources, *others.items()])
    for name, shapes in others.items():
        if not ground.reaches(shapes).any():
            inputs.notes.warn(
                f"{name}: nothing in it is within reach of any source, so nothing in it moves. "
                "If that is a surprise, check its coordinate system."
            )
    warn_of_tunnels_drawn_twice(inputs, ground.of(Tunnel))


def _label(inputs: Inputs, source: Source) -> str:
    label = f'[[{source.kind}]] "{source.name}"'
    for settings in inputs.study.every(source.kind):
        if settings.name == source.name:
            key = "raster" if "raster" in settings else "layer"
            given = settings[key]
            return (
                f"{(given if isinstance(given, OpenLayer) else settings.file(key)).name} ({label})"
            )
    return label


def _refuse_far_apart(inputs: Inputs, layers: list[tuple[str, GeometryArray]]) -> None:
    """Each must be near another, in one chain: two shafts may be far apart on a long tunnel."""
    placed = [(n, s) for n, s in layers if shapely.get_num_coordinates(s).any()]
    if not placed:
        return
    boxes = np.array([shapely.box(*shapely.total_bounds(shapes)) for _, shapes in placed])
    apart_m = np.nan_to_num(shapely.distance(boxes[:, None], boxes))
    linked = np.arange(len(boxes)) == 0
    for _ in boxes:
        linked = (apart_m[linked] <= FAR_APART_M).any(axis=0)
    if linked.all():
        return
    stray = int(linked.argmin())
    near = int(np.where(linked, apart_m[stray], np.inf).argmin())
    one, other = (
        f"{placed[i][0]}, near {inputs.site.describe(*np.reshape(boxes[i].bounds, (2, 2)).mean(0))}"
        for i in (stray, near)
    )
    raise InputError(
        f"{one}, is {apart_m[stray, near] / 1000:,.0f} km from {other}, in "
        f"{inputs.site.crs_label}. One of them probably has the wrong coordinate system, or has "
        "x and y swapped: correct it."
    )
