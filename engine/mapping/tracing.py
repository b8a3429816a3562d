"""Contours traced a tile at a time, and joined into whole lines.

Points here are (column, row), with cell centres on whole numbers. Four centres make a square, and
a contour's vertices lie on the sides of squares. Higher values are on a line's left.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator

from ..arrays import FloatArray, IntArray, expand, run_argmax
from ..messages import InputError
from .grid import HALO
from .levels import Levels

MAX_VERTICES = 25_000_000
# Of a cell. Vertices keep this far from cell centres, where lines could otherwise touch.
_CLEARANCE = 1e-5


@dataclass(frozen=True, eq=False)
class Chains:
    """Lines laid end to end."""

    points: FloatArray  # (n, 2)
    counts: IntArray  # of each line's points
    level: IntArray  # each line's number among the levels

    @property
    def first(self) -> IntArray:
        return np.cumsum(self.counts) - self.counts

    @property
    def last(self) -> IntArray:
        return np.cumsum(self.counts) - 1


class Tracer:
    """Takes a raster's tiles, of 32-bit floats, in reading order, and keeps only their hems.

    Tiles that are left out hold `elsewhere`, 0 or NaN, as must the cells within a halo of them.
    """

    def __init__(self, rows: int, columns: int, size: int, levels: Levels, elsewhere: float):
        self._shape, self._size = (rows, columns), size
        self._levels, self._elsewhere = levels, elsewhere
        self._hems: dict[tuple[int, int], tuple[FloatArray, FloatArray]] = {}
        self._pieces = [Chains(np.zeros((0, 2)), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
        self._rims = [np.zeros((0, 2, 3))]
        self._vertices = 0

    def add(self, row: int, column: int, values: FloatArray) -> None:
        window = self._with_halo(row, column, values)
        low, high = np.fmin.reduce(window, axis=None), np.fmax.reduce(window, axis=None)
        if np.isnan(low):
            return
        crossed = self._levels.between(low, high)
        if not crossed and crossed.start == self._levels.still_band:
            return
        if np.isnan(window).any():
            self._rims.append(np.add(_rim(window), [column - HALO, row - HALO, 0]))
        if crossed:
            self._trace(window[1:, 1:], row - 1, column - 1, crossed)

    def lines(self) -> Chains:
        """Whole lines, in an order and from starting points that do not depend on the tiles."""
        pieces = Chains(
            np.concatenate([piece.points for piece in self._pieces]),
            np.concatenate([piece.counts for piece in self._pieces]),
            np.concatenate([piece.level for piece in self._pieces]),
        )
        return _in_order(_joined(pieces))

    def rim(self) -> FloatArray:
        """Sides of squares where the data end, data on the left: (n, 2) of column, row, value."""
        return np.concatenate(self._rims)

    def _with_halo(self, row: int, column: int, values: FloatArray) -> FloatArray:
        """The tile after the hems of those before it. Beyond the raster is NaN."""
        (rows, columns), size = values.shape, self._size
        at_foot, at_end = row + rows == self._shape[0], column + columns == self._shape[1]
        window = np.full((HALO + rows + at_foot, HALO + columns + at_end), np.nan, np.float32)
        known = window[: HALO + rows, : HALO + columns]
        known[0 if row else HALO :, 0 if column else HALO :] = self._elsewhere
        known[HALO:, HALO:] = values
        if corner := self._hems.pop((row - size, column - size), None):
            known[:HALO, :HALO] = corner[0][:, -HALO:]
        if above := self._hems.get((row - size, column)):
            known[:HALO, HALO:] = above[0]
        if before := self._hems.get((row, column - size)):
            known[HALO:, :HALO] = before[1]
        self._hems[row, column] = values[-HALO:].copy(), values[:, -HALO:].copy()
        return window

    def _trace(self, values: FloatArray, row: int, column: int, crossed: range) -> None:
        # contourpy visits every cell for every level, so leave out the rows and columns that lie
        # wholly below the lowest.
        high = values >= np.float32(self._levels.traced[crossed.start])
        rows, columns = (np.flatnonzero(high.any(axis=axis)) for axis in (1, 0))
        if not len(rows) or min(values.shape) < 2:
            return
        top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
        values = values[top : rows[-1] + 2, left : columns[-1] + 2]
        generator = contour_generator(
            z=values, name="serial", line_type="ChunkCombinedOffset", corner_mask=False
        )
        for level in crossed:
            (points,), (offsets,) = generator.lines(self._levels.traced[level])
            if points is not None:
                counts = np.diff(offsets).astype(int)
                points = np.add(_on_sides(points), [column + left, row + top])
                self._pieces.append(Chains(points, counts, np.full(len(counts), level)))
                self._vertices += len(points)
            if self._vertices > MAX_VERTICES:
                raise InputError(
                    f"{self._levels.place}: the contours have over {MAX_VERTICES:,} vertices, "
                    "the limit. Give a larger interval or a larger cell."
                )


def side_number(points: FloatArray) -> IntArray:
    """Of the side on which each vertex lies, counting in reading order."""
    doubled = (np.floor(points) + np.ceil(points)).astype(np.int64)
    return (doubled[:, 1] << 32) + doubled[:, 0]


def _on_sides(points: FloatArray) -> FloatArray:
    """Put vertices exactly on their sides and clear of the ends, keeping their order along each."""
    nearest, start = np.rint(points), np.floor(points)
    off = np.abs(points - nearest)
    on_row = off[:, 0] > off[:, 1]
    inside = start + _CLEARANCE + (points - start) * (1 - 2 * _CLEARANCE)
    return np.where(np.column_stack([on_row, ~on_row]), inside, nearest)


def _rim(window: FloatArray) -> FloatArray:
    """Sides between a whole square and one with a NaN, but for those of the tiles before."""
    known = ~np.isnan(window)
    whole = known[1:, 1:] & known[1:, :-1] & known[:-1, 1:] & known[:-1, :-1]
    own, above, before = whole[1:, 1:], whole[:-1, 1:], whole[1:, :-1]
    sides = []
    for found, ends in (
        (own & ~above, [[0, 0], [1, 0]]),
        (above & ~own, [[1, 0], [0, 0]]),
        (own & ~before, [[0, 1], [0, 0]]),
        (before & ~own, [[0, 0], [0, 1]]),
    ):
        sides.append(np.argwhere(found)[:, None, ::-1] + 1 + np.array(ends))
    points = np.concatenate(sides)
    return np.dstack([points, window[points[..., 1], points[..., 0]]])


def _joined(pieces: Chains) -> Chains:
    """Each piece carries on as the one that starts, at its level, on the side where it ends."""
    first, level = pieces.first, pieces.level.tolist()
    starts, ends = (side_number(pieces.points[at]).tolist() for at in (first, pieces.last))
    starting = {key: piece for piece, key in enumerate(zip(level, starts, strict=True))}
    following = [starting.get(key, -1) for key in zip(level, ends, strict=True)]
    heads = sorted(set(range(len(level))) - set(following))
    order: list[int] = []
    line_starts, waiting = [], [True] * len(level)
    for piece in (*heads, *range(len(level))):  # open lines, and then what is left is rings
        if waiting[piece]:
            line_starts.append(len(order))
        while piece >= 0 and waiting[piece]:
            order.append(piece)
            waiting[piece], piece = False, following[piece]
    if not order:
        return pieces
    repeats = np.ones(len(order), dtype=int)  # the point that a piece shares with the one before
    repeats[line_starts] = 0
    counts = pieces.counts[order] - repeats
    run, place = expand(counts)
    points = pieces.points.take((first[order] + repeats)[run] + place, axis=0)
    return Chains(points, np.add.reduceat(counts, line_starts), pieces.level[order][line_starts])


def _in_order(lines: Chains) -> Chains:
    """Start each ring at its first side in reading order, and sort by level and then by start."""
    first, sides = lines.first, side_number(lines.points)
    closed = sides[first] == sides[lines.last]
    start = np.where(closed, run_argmax(-sides.astype(float), expand(lines.counts)[0]), first)
    order = np.lexsort((sides[start], lines.level))
    run, place = expand(lines.counts[order])
    place = (place + (start - first)[order][run]) % (lines.counts - closed)[order][run]
    points = lines.points.take(first[order][run] + place, axis=0)
    return Chains(points, lines.counts[order], lines.level[order])
