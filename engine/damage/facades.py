"""A footprint's facades, however finely it was digitised."""

from __future__ import annotations

import numpy as np
import shapely

from ..arrays import (
    BoolArray,
    FloatArray,
    GeometryArray,
    IntArray,
    PlanArray,
    expand,
    run_max,
    run_starts,
)
from .lines import SHORTEST_M, Lines, plan, wall_paths

STRAIGHT_M = 0.2005  # edges within this of one straight line are one facade; off any round figure
_TIE_M = 1e-6


def facades_of(outlines: GeometryArray) -> tuple[Lines, PlanArray, IntArray]:
    """The facades, courtyards included; then the vertices that they pass by, and whose."""
    paths, building = wall_paths(outlines)
    at_m, path = plan(paths)
    at_m = _rings_from_a_corner(at_m, path, paths)
    corner = _corners(at_m, path)

    kept = np.flatnonzero(corner)
    start, end = kept[:-1], kept[1:]
    real = (path[start] == path[end]) & (np.abs(at_m[end] - at_m[start]) >= SHORTEST_M)
    start, end = start[real], end[real]
    owner = building[path[start]]
    number = expand(np.bincount(owner))[1] + 1
    corner[:] = False
    corner[start] = corner[end] = True
    return Lines(at_m[start], at_m[end], owner, number), at_m[~corner], building[path[~corner]]


def _rings_from_a_corner(at_m: PlanArray, path: IntArray, paths: GeometryArray) -> PlanArray:
    """Start each ring at its farthest vertex, which cannot be in the middle of a wall."""
    counts = np.bincount(path, minlength=len(paths))
    first = np.cumsum(counts) - counts
    centre_m = plan(shapely.centroid(paths))[0]
    turn = _first_of_largest(np.abs(at_m - centre_m[path]), path) - first
    place = np.arange(len(path)) - first[path]
    turned = (place + turn[path]) % (counts[path] - 1).clip(1)
    return at_m[first[path] + np.where(shapely.is_closed(paths)[path], turned, place)]


def _corners(at_m: PlanArray, path: IntArray) -> BoolArray:
    """Douglas and Peucker's. GEOS's leaves ties to rounding, which turning a site changes."""
    ends = (np.diff(path, prepend=-1) != 0) | (np.diff(path, append=-1) != 0)
    corner, undecided = ends.copy(), np.flatnonzero(~ends)
    while len(undecided):
        kept = np.flatnonzero(corner)
        span = np.searchsorted(kept, undecided) - 1
        off_m = _off_line_m(at_m[undecided], at_m[kept[span]], at_m[kept[span + 1]])
        farthest = _first_of_largest(off_m, span)
        farthest = farthest[off_m[farthest] > STRAIGHT_M]
        corner[undecided[farthest]] = True
        undecided = undecided[np.isin(span, span[farthest]) & ~corner[undecided]]

    # A wall that runs parallel to the line being split can be split at a wobble in its middle.
    kept = np.flatnonzero(corner)
    before, here, after = kept[:-2], kept[1:-1], kept[2:]
    wobble = ~ends[here] & (_off_line_m(at_m[here], at_m[before], at_m[after]) < STRAIGHT_M / 2)
    wobble[1:] &= ~wobble[:-1]
    corner[here[wobble]] = False
    return corner


def _off_line_m(at_m: PlanArray, start_m: PlanArray, end_m: PlanArray) -> FloatArray:
    span_m, offset_m = end_m - start_m, at_m - start_m
    share = (offset_m * span_m.conj()).real / (np.abs(span_m) ** 2).clip(1e-18)
    return np.abs(offset_m - share.clip(0, 1) * span_m)


def _first_of_largest(values_m: FloatArray, run: IntArray) -> IntArray:
    largest_m = run_max(values_m, run, int(run.max(initial=0)) + 1)
    ties = np.flatnonzero(values_m >= largest_m[run] - _TIE_M)
    return ties[run_starts(run[ties])]
