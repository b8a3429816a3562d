"""Volume-loss movement over a bored tunnel, as the sum of Gaussian point sources.

A length ds that loses a volume V per metre moves a point at height h above it, and at r in plan, by

    settlement  w = V ds / (2π i²) · exp(−|r|² / 2i²)        horizontal  u = −w r / h

Along a straight drive this integrates to Attewell and Woodman's (1982) closed form.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, run_max, run_min
from .drive import Axis, PointSources, WidthRule, point_sources, take
from .ground import Foundations, Movement, Places, Source

REACH_WIDTHS = 6.0  # a source this far away adds 1.5e-8 of its peak
SAMPLES_PER_WIDTH = 8
_BLOCK = 1 << 17  # exponentials worked out at a time, to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Tunnel(Source):
    kind = "tunnel"
    name: str
    axis: Axis
    rule: WidthRule
    _refined: dict[int, tuple[PointSources, shapely.STRtree]] = field(
        default_factory=dict, init=False, repr=False
    )

    def sources(self, refinement: int = 1) -> tuple[PointSources, shapely.STRtree]:
        """The point sources and their index. Deep foundations see narrow troughs, and need more."""
        if refinement not in self._refined:
            points = point_sources(self.axis, self.rule, refinement)
            self._refined[refinement] = (
                points,
                shapely.STRtree(shapely.points(points.x_m, points.y_m)),
            )
        return self._refined[refinement]

    @cached_property
    def _surface_width_m(self) -> FloatArray:
        points, _ = self.sources()
        return self.rule.width_m(points.k, points.depth_m, points.depth_m)

    @cached_property
    def reach(self) -> GeometryArray:
        points, _ = self.sources()
        # Three points make a panel, and one rectangle serves each panel.
        x_m, y_m = points.x_m.reshape(-1, 3), points.y_m.reshape(-1, 3)
        reach_m = REACH_WIDTHS * self._surface_width_m.reshape(-1, 3)
        west, south = (x_m - reach_m).min(axis=1), (y_m - reach_m).min(axis=1)
        return shapely.box(west, south, (x_m + reach_m).max(axis=1), (y_m + reach_m).max(axis=1))

    @cached_property
    def cell_m(self) -> float:
        # Contouring is linear between cells, so it errs by cell² w″/8, and w″ is at most peak/i².
        points, _ = self.sources()
        width_m = self._surface_width_m
        area_m2 = points.volume_m3 / (points.behind_m + points.ahead_m)
        peak_mm = np.maximum(1000 * area_m2 / (np.sqrt(2 * np.pi) * width_m), 1e-9)
        return float((width_m * np.minimum(1 / 8, np.sqrt(8 * 0.03 / peak_mm))).min())

    def settlement_on_grid(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        """exp(−|r|²/2i²) is a function of x times a function of y, so this is one matrix product."""
        points, _ = self.sources()
        tile = shapely.box(x_m.min(), y_m.min(), x_m.max(), y_m.max())
        near = (3 * np.sort(self.reach_index.query(tile))[:, None] + np.arange(3)).ravel()
        width_m = self._surface_width_m[near]

        def bell(grid_m: FloatArray, source_m: FloatArray) -> FloatArray:
            # Single precision is ample once the large coordinates have been taken off.
            table = np.subtract.outer(
                (source_m - grid_m[0]).astype(np.float32), (grid_m - grid_m[0]).astype(np.float32)
            )
            table *= table
            table *= (-0.5 / width_m**2).astype(np.float32)[:, None]
            np.maximum(table, -30, out=table)  # products of smaller numbers underflow, slowly
            return np.exp(table, out=table)

        across = bell(x_m, points.x_m[near])
        across *= (self._surface_peak_mm[near]).astype(np.float32)[:, None]
        return bell(y_m, points.y_m[near]).T @ across

    @cached_property
    def _surface_peak_mm(self) -> FloatArray:
        return _peak_mm(self.sources()[0], self._surface_width_m)

    def spacing_under(self, bounds_m: FloatArray, found: Foundations) -> FloatArray:
        near = self._near(bounds_m, found, 1)
        return run_min(near.width_m, near.group, len(bounds_m)) / SAMPLES_PER_WIDTH

    def add_movement(self, places: Places, total: Movement) -> None:
        found, bounds_m = places.found, places.bounds_m
        near = self._near(bounds_m, found, 1)
        narrowing = run_max(
            self._surface_width_m[near.point] / near.width_m, near.group, len(bounds_m), 1
        )
        refinement = 2 ** np.ceil(np.log2(0.8 * narrowing)).clip(0, 7).astype(int)
        for level in np.unique(refinement):
            chosen_m = np.where((refinement == level)[:, None], bounds_m, np.nan)
            only = (
                near.of(refinement == 1) if level == 1 else self._near(chosen_m, found, int(level))
            )
            _add_point_sources(places, only, self.rule, total)

    def _near(self, bounds_m: FloatArray, found: Foundations, refinement: int) -> _Near:
        """The point sources within reach of each rectangle, as its foundation sees them."""
        points, index = self.sources(refinement)
        margin_m = REACH_WIDTHS * self._surface_width_m.max() * np.array([-1, -1, 1, 1])
        group, point = index.query(shapely.box(*(bounds_m + margin_m).T))
        height_m = height_above_axis_m(found[group], points.depth_m[point], points.level_m[point])
        # The method ends at the crown. What lies deeper is flagged, and moves as the crown's level does.
        height_m = np.fmax(height_m, points.radius_m[point])
        width_m = self.rule.width_m(points.k[point], points.depth_m[point], height_m)
        west, south, east, north = bounds_m[group].T
        x_m, y_m = points.x_m[point], points.y_m[point]
        apart_m2 = (x_m - x_m.clip(west, east)) ** 2 + (y_m - y_m.clip(south, north)) ** 2
        keep = apart_m2 < (REACH_WIDTHS * width_m) ** 2
        return _Near(points, group[keep], point[keep], height_m[keep], width_m[keep])


def height_above_axis_m(found: Foundations, depth_m: FloatArray, level_m: FloatArray) -> FloatArray:
    """h: the foundation's level less the axis's where it has one, else the difference of depths."""
    by_level_m = found.level_m - level_m
    return np.where(np.isnan(by_level_m), depth_m - found.depth_m, by_level_m)


@dataclass(frozen=True)
class _Near:
    """Pairs of a group of places and a point source that moves it, sorted by group."""

    points: PointSources
    group: IntArray
    point: IntArray
    height_m: FloatArray
    width_m: FloatArray

    def of(self, groups: BoolArray) -> _Near:
        keep = groups[self.group]
        return _Near(
            self.points, self.group[keep], self.point[keep], self.height_m[keep], self.width_m[keep]
        )


def _peak_mm(points: PointSources, width_m: FloatArray) -> FloatArray:
    return 1000 * points.volume_m3 / (2 * np.pi * width_m**2)


def _add_point_sources(places: Places, near: _Near, rule: WidthRule, total: Movement) -> None:
    """Sum the sources over each group's places, as two small matrix products a group.

    About the group's centre, with p the place and q the source, the exponent −|p − q|²/2i² is
    linear in (|p|², p, 1). The movement and the gradient are then linear in the exponentials.
    """
    if not len(near.group):
        return
    points = take(near.points, near.point)
    centre_m = (places.bounds_m[:, :2] + places.bounds_m[:, 2:]) / 2
    qx, qy = points.x_m - centre_m[near.group, 0], points.y_m - centre_m[near.group, 1]
    per_i2 = 1 / near.width_m**2
    exponent = np.column_stack(
        [-0.5 * per_i2, qx * per_i2, qy * per_i2, -0.5 * (qx**2 + qy**2) * per_i2]
    )
    w = _peak_mm(points, near.width_m)
    u, g = w / (near.height_m + rule.focus_m(points.depth_m)), w * per_i2
    weights = np.column_stack([w, u, u * qx, u * qy, g, g * qx, g * qy])

    px, py = places.x_m - centre_m[places.group, 0], places.y_m - centre_m[places.group, 1]
    powers = np.column_stack([px**2 + py**2, px, py, np.ones(len(px))])
    sums = np.zeros((len(px), 7))
    nearest = np.full(len(px), -1)
    for place, pair, real in _blocks(places.group, near.group, len(centre_m)):
        table = powers[place] @ exponent[pair].transpose(0, 2, 1)
        nearest[place] = np.take_along_axis(pair, table.argmax(axis=2), axis=1)
        sums[place] = np.exp(table, out=table) @ (weights[pair] * real[:, :, None])

    w, u, u_qx, u_qy, g, g_qx, g_qy = sums.T
    total.settlement_mm += w
    total.horizontal_mm += [u_qx - u * px, u_qy - u * py]
    total.gradient_mm_m += [g_qx - g * px, g_qy - g * py]

    rx, ry = px - qx[nearest], py - qy[nearest]
    east, north = points.east[nearest], points.north[nearest]
    along_m = rx * east + ry * north
    past_m = along_m - along_m.clip(-points.behind_m[nearest], points.ahead_m[nearest])
    widths = np.sqrt((past_m**2 + (ry * east - rx * north) ** 2) * per_i2[nearest])
    np.minimum(total.trough_widths, widths, out=total.trough_widths, where=nearest >= 0)


def _blocks(
    place_group: IntArray, pair_group: IntArray, group_count: int
) -> Iterator[tuple[IntArray, IntArray, BoolArray]]:
    """Stack groups of like size into blocks of places by sources, padded by repeating the last."""
    places, pairs = (np.bincount(g, minlength=group_count) for g in (place_group, pair_group))
    first_place, first_pair = np.cumsum(places) - places, np.cumsum(pairs) - pairs
    size_class = np.ceil(3 * np.log2(places.clip(1))).astype(int)
    for size in np.unique(size_class[pairs > 0]):
        groups = np.flatnonzero((size_class == size) & (pairs > 0))
        groups = groups[np.argsort(-pairs[groups], kind="stable")]
        rows = places[groups].max()
        while len(groups):
            columns = pairs[groups[0]]
            taken = max(1, _BLOCK // (max(rows, 8) * columns))
            block, groups = groups[:taken, None], groups[taken:]
            pair = first_pair[block] + np.minimum(np.arange(columns), pairs[block] - 1)
            step = max(1, 8 * _BLOCK // columns)
            for row in range(0, rows, step):
                offset = np.minimum(np.arange(row, min(row + step, rows)), places[block] - 1)
                yield first_place[block] + offset, pair, np.arange(columns) < pairs[block]
