"""Where the method does not hold: in a bore, over an excavation, at the edge of the data."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, run_min
from ..sources.ground import Foundations, Ground, Places
from ..sources.nearest import bored, pieces_within
from ..sources.patches import FieldSource
from ..sources.segments import only
from ..sources.shaft import excavations
from ..sources.tunnel import height_above_axis_m
from ..sources.walls import RoundWall
from .lines import wall_paths

_TOUCHING_M = 0.01  # a wall drawn this far over an excavation's only abuts it
_PAST_EDGE_M = 100.0  # ground this near to where the data stop was probably moving too
_AT_CROWN_M = 1e-9
_STEP_M, _STEP_MM = 0.25, 1.0  # a change of horizontal movement this sudden is a step


def headroom_m(
    ground: Ground, outline: GeometryArray, found: Foundations, beside_m: FloatArray | float = 0.0
) -> FloatArray:
    """How far each foundation is above the crown of any bore under it, or this far to its side.

    It is infinite where there is none, and zero or less for a clash.
    """
    least_m = np.full(len(outline), np.inf)
    beside_m = beside_m + np.zeros(len(outline))
    if found.variation and found.variation.shift_m.any():
        xy_m, owner = shapely.get_coordinates(outline, return_index=True)
        outline = shapely.set_coordinates(outline.copy(), xy_m - found.variation.shift_m[owner])
    for tunnel in bored(ground):
        pieces, _ = tunnel.pieces
        radius_m = pieces.diameter_m / 2
        building, piece, apart_m = pieces_within(tunnel, outline, beside_m + radius_m.max())
        under = apart_m <= radius_m[piece] + beside_m[building]
        building, near = building[under], only(pieces, piece[under])
        height_m = height_above_axis_m(
            found, building, near.depth_m.min(axis=1), near.level_m.max(axis=1)
        )
        least_m = np.fmin(least_m, run_min(height_m - near.diameter_m / 2, building, len(outline)))
    return least_m - _AT_CROWN_M


def reaches_crown(ground: Ground, found: Foundations, above_m: float = 0.0) -> BoolArray:
    """A quick test of whether each foundation comes within this of the highest crown's level."""
    every = np.arange(len(found.depth_m))
    reaches = np.zeros(len(every), dtype=bool)
    for axis in (tunnel.axis for tunnel in bored(ground)):
        radius_m = axis.diameter_m[:, None] / 2
        depth_m, level_m = (axis.depth_m - radius_m).min(), (axis.level_m + radius_m).max()
        reaches |= ~(height_above_axis_m(found, every, depth_m, level_m) > above_m + _AT_CROWN_M)
    return reaches


def crown_conflicts(
    ground: Ground, outline: GeometryArray, found: Foundations
) -> tuple[BoolArray, BoolArray]:
    """Foundations that a bore would hit; and those that are beside one, and below its crown."""
    clash, below = np.zeros(len(outline), dtype=bool), np.zeros(len(outline), dtype=bool)
    deep = np.flatnonzero(reaches_crown(ground, found))
    if len(deep):
        clash[deep] = headroom_m(ground, outline[deep], found[deep]) <= 0
        for tunnel in bored(ground):
            alone, beside_m = replace(ground, sources=(tunnel,)), 3 * tunnel.axis.diameter_m.max()
            below[deep] |= headroom_m(alone, outline[deep], found[deep], beside_m) <= 0
    return clash, below & ~clash


def excavations_under(ground: Ground, outline: GeometryArray) -> GeometryArray:
    """What must be cut out of each building's lines, or None."""
    walls = [dug.wall for dug in excavations(ground)]
    # A circle's outline lies just inside it.
    shapes = np.array(
        [
            w.outline.buffer(1e-4 * w.radius_m) if isinstance(w, RoundWall) else w.outline
            for w in walls
        ],
        dtype=object,
    )
    building, wall = _touching(outline, shapes)
    holes = np.full(len(outline), None)
    for index in np.unique(building):
        holes[index] = shapely.union_all(shapes[wall[building == index]])
    return holes


def over_excavation(outline: GeometryArray, holes: GeometryArray) -> BoolArray:
    return shapely.intersects(outline, shapely.buffer(holes, -_TOUCHING_M))


def data_edges(ground: Ground, outline: GeometryArray) -> tuple[BoolArray, BoolArray]:
    """Buildings across the edge of a source's data; and those just beyond, which miss its share."""
    across, beyond = np.zeros(len(outline), dtype=bool), np.zeros(len(outline), dtype=bool)
    for source in ground.of(FieldSource):
        edges = shapely.get_parts([patch.edge for patch in source.patches])
        if not len(edges):
            continue
        across[_touching(outline, edges)[0]] = True
        near = np.unique(shapely.STRtree(edges).query(outline, "dwithin", _PAST_EDGE_M)[0])
        x_m, y_m = shapely.get_coordinates(shapely.point_on_surface(outline[near])).T
        moved = replace(ground, sources=(source,)).movement(Places.apart(x_m, y_m))
        beyond[near[moved.settlement_mm == 0]] = True
    return across, beyond & ~across


def over_gaps(ground: Ground, outline: GeometryArray) -> BoolArray:
    """Buildings with a gap in a source's data under them, though no line may cross it."""
    over = np.zeros(len(outline), dtype=bool)
    for gaps in (source.gaps for source in ground.of(FieldSource) if source.gaps is not None):
        over[_touching(outline, gaps)[0]] = True
    return over


def between_walls(ground: Ground, outline: GeometryArray) -> BoolArray:
    """Buildings in a box's inside corner, across the line where the nearest wall changes."""
    between = np.zeros(len(outline), dtype=bool)
    for dug in excavations(ground):
        shape = dug.wall.outline
        if shape.convex_hull.area - shape.area < 1e-6 * shape.area:
            continue
        near = np.flatnonzero(shapely.intersects(outline, shapely.box(*dug.bounds_m)))
        paths, building = wall_paths(outline[near])
        at_m, path = shapely.get_coordinates(shapely.segmentize(paths, _STEP_M), return_index=True)
        distance_m, towards = dug.wall.approach(*at_m.T)
        # Round a convex outline, the nearest point never moves farther than the place itself.
        jump_m = np.hypot(*np.diff(at_m.T + distance_m * towards))
        step_mm = np.hypot(*np.diff(dug.movement(*at_m.T)[1]))
        outside = (distance_m[1:] > 0) & (distance_m[:-1] > 0) & (np.diff(path) == 0)
        stepped = path[1:][outside & (jump_m > 1.2 * _STEP_M) & (step_mm > _STEP_MM)]
        between[near[building[stepped]]] = True
    return between


def _touching(outline: GeometryArray, shapes: GeometryArray) -> tuple[IntArray, IntArray]:
    building, shape = shapely.STRtree(shapes).query(outline)
    touching = shapely.intersects(outline[building], shapes[shape])
    return building[touching], shape[touching]
