"""The sum of many Gaussian bells at many places, as two small matrix products for each group.

About a group's centre, with p the place and q the source, the exponent −|p − q|²/2i² is linear
in (|p|², p, 1). The movement and its gradient are then linear in the exponentials.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import FloatArray, IntArray
from .drive import PointSources
from .ground import Movement, Places

_BLOCK = 1 << 19  # exponentials at a time: fewer keep threads waiting, and more spill the cache


class Bells:
    """Point sources, each listed once for every group of places that it moves."""

    def __init__(
        self,
        points: PointSources,
        group: IntArray,
        centre_m: FloatArray,
        peak_mm: FloatArray,
        width_m: FloatArray,
        aim_m: FloatArray,
    ) -> None:
        self._points, self._centre_m = points, centre_m.T
        self._counts = np.bincount(group, minlength=len(centre_m))
        qx, qy = points.x_m - self._centre_m[0][group], points.y_m - self._centre_m[1][group]
        per_i2 = 1 / width_m**2
        self._q_m, self._per_i2 = (qx, qy), per_i2
        u, g = peak_mm / aim_m, peak_mm * per_i2
        # Each has a last row, for padding, that adds nothing. Eight columns multiply faster than 7.
        self._exponent = _rows(
            [-0.5 * per_i2, qx * per_i2, qy * per_i2, -0.5 * (qx**2 + qy**2) * per_i2],
            [0, 0, 0, -80],
        )
        self._weights = _rows([peak_mm, u, u * qx, u * qy, g, g * qx, g * qy, g], [0] * 8)

    def add_movement(self, places: Places, total: Movement) -> None:
        px = places.x_m - self._centre_m[0][places.group]
        py = places.y_m - self._centre_m[1][places.group]
        powers = np.ones((len(px), 4))
        powers[:, 0], powers[:, 1], powers[:, 2] = px**2 + py**2, px, py
        sums, nearest = np.zeros((len(px), 8)), np.full(len(px), -1)
        counts = np.bincount(places.group, minlength=len(self._counts))
        for place, pair in _blocks(counts, self._counts):
            exponent = np.ascontiguousarray(self._exponent.take(pair, axis=0).transpose(0, 2, 1))
            table = powers.take(place, axis=0) @ exponent
            nearest[place] = pair[:, :1] + table.argmax(axis=2)
            # Single precision is three times as fast, and errs by 1e-7 of the settlement.
            np.exp(table, out=table, dtype=np.float32, casting="same_kind")
            sums[place] = table @ self._weights.take(pair, axis=0)

        w, u, u_qx, u_qy, g, g_qx, g_qy, _ = np.ascontiguousarray(sums.T)
        total.settlement_mm += w
        total.horizontal_mm[0] += u_qx - u * px
        total.horizontal_mm[1] += u_qy - u * py
        total.gradient_mm_m[0] += g_qx - g * px
        total.gradient_mm_m[1] += g_qy - g * py
        nearest = np.minimum(nearest, np.cumsum(self._counts)[places.group] - 1)  # not padding
        widths = self._widths_from(nearest, px, py)
        np.minimum(total.trough_widths, widths, out=total.trough_widths, where=nearest >= 0)

    def _widths_from(self, source: IntArray, px: FloatArray, py: FloatArray) -> FloatArray:
        """The distance to the length of tunnel that each source stands for, over its i."""
        points = self._points
        rx, ry = px - self._q_m[0][source], py - self._q_m[1][source]
        east, north = points.east[source], points.north[source]
        along_m = rx * east + ry * north
        past_m = along_m - along_m.clip(-points.behind_m[source], points.ahead_m[source])
        return np.sqrt((past_m**2 + (ry * east - rx * north) ** 2) * self._per_i2[source])


def _rows(columns: list[FloatArray], padding: list[int]) -> FloatArray:
    rows = np.empty((len(columns[0]) + 1, len(columns)))
    rows[:-1], rows[-1] = np.transpose(columns), padding
    return rows


def _blocks(places: IntArray, pairs: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
    """Groups of like size, stacked: their places, padded with the last, and their sources."""
    first_place, first_pair = np.cumsum(places) - places, np.cumsum(pairs) - pairs
    size_class = np.ceil(3 * np.log2(places.clip(1))).astype(int)
    live = (pairs > 0) & (places > 0)
    for size in np.unique(size_class[live]):
        groups = np.flatnonzero((size_class == size) & live)
        groups = groups[np.argsort(-pairs[groups], kind="stable")]
        rows = places[groups].max()
        while len(groups):
            columns = np.arange(pairs[groups[0]])
            taken = max(1, _BLOCK // (max(rows, 8) * len(columns)))
            block, groups = groups[:taken, None], groups[taken:]
            pair = np.where(columns < pairs[block], first_pair[block] + columns, -1)
            step = max(1, 2 * _BLOCK // len(columns))
            for row in range(0, rows, step):
                offset = np.minimum(np.arange(row, min(row + step, rows)), places[block] - 1)
                yield first_place[block] + offset, pair
