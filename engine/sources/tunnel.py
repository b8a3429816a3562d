"""Volume-loss movement over a bored tunnel, as the sum of Gaussian point sources.

A length ds that loses a volume V per metre moves a point at height h above it, and at r in plan, by

    settlement  w = V ds / (2π i²) · exp(−|r|² / 2i²)        horizontal  u = −w r / h

Along a straight drive this integrates to Attewell and Woodman's (1982) closed form.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, run_max, run_min
from .bells import Bells
from .drive import Axis, PointSources, WidthRule, point_sources
from .ground import Foundations, Local, Movement, Places, Source
from .segments import only
from .variation import Variation

REACH_WIDTHS = 6.0  # a source this far away adds 1.5e-8 of its peak
_ROUGH_REACH_WIDTHS = 4.2
SAMPLES_PER_WIDTH = 8
_PIECE_M = 2.0


@dataclass(frozen=True, eq=False)
class Tunnel(Source):
    kind = "tunnel"
    name: str
    axis: Axis
    rule: WidthRule
    uncovered: Axis | None = None  # what was left out at its portals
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
    def pieces(self) -> tuple[Axis, shapely.STRtree]:
        """The axis in pieces short enough to have one depth each, and their index."""
        pieces = self.axis.in_pieces(_PIECE_M)
        return pieces, shapely.STRtree(pieces.lines)

    @cached_property
    def _surface_width_m(self) -> FloatArray:
        points, _ = self.sources()
        depth_m = np.fmax(points.depth_m, points.radius_m)
        return self.rule.width_m(points.k, depth_m, depth_m)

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
        return float((width_m * np.minimum(1 / 8, np.sqrt(8 * 0.03 / peak_mm))).min(initial=np.inf))

    def settlement_on_grid(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        """exp(−|r|²/2i²) is a function of x times a function of y: one matrix product."""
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

    def under(self, bounds_m: FloatArray, found: Foundations) -> Local:
        count, variation = len(bounds_m), found.variation
        near = self._near(bounds_m, found, 1)
        spacing_m = run_min(near.width_m, near.group, count) / SAMPLES_PER_WIDTH
        narrowing = run_max(self._surface_width_m[near.point] / near.width_m, near.group, count, 1)
        narrowing *= 0.6 if found.rough else 0.8  # the share of it that the panels cannot absorb
        refinement = 2 ** np.ceil(np.log2(narrowing)).clip(0, 7).astype(int)
        if variation and variation.face:
            refinement *= 2  # a face cuts a panel short, which costs the quadrature its accuracy
        sums = []
        for level in np.unique(refinement).tolist():
            chosen = refinement == level
            if level == 1:
                pairs = near if chosen.all() else near[chosen[near.group]]
            else:
                pairs = self._near(np.where(chosen[:, None], bounds_m, np.nan), found, level)
            if bells := self._bells(pairs, level, bounds_m, variation):
                sums.append(bells)

        def add_movement(places: Places, total: Movement) -> None:
            for bells in sums:
                bells.add_movement(places, total)

        return Local(spacing_m, add_movement)

    def _near(self, bounds_m: FloatArray, found: Foundations, refinement: int) -> _Near:
        """The point sources within reach of each rectangle, as its foundation sees them."""
        points, index = self.sources(refinement)
        raise_m: FloatArray = np.zeros(len(bounds_m))
        if found.variation:
            raise_m = found.variation.raise_m
            bounds_m = bounds_m - np.tile(found.variation.shift_m, 2)
        widths = _ROUGH_REACH_WIDTHS if found.rough else REACH_WIDTHS
        reach_m = widths * self.widest_m(found.level_m, raise_m)
        group, point = index.query(shapely.box(*(bounds_m + np.outer(reach_m, [-1, -1, 1, 1])).T))

        radius_m, depth_m = points.radius_m[point], points.depth_m[point]
        height_m = height_above_axis_m(found, group, depth_m, points.level_m[point])
        depth_m = depth_m - raise_m[group]
        covered, depth_m = depth_m >= radius_m - 1e-6, np.maximum(depth_m, radius_m)
        # The method ends at the crown. What lies deeper is flagged, and moves as that level does.
        height_m = np.maximum(height_m, radius_m)
        known_m = np.where(np.isnan(height_m), depth_m, height_m)
        width_m = self.rule.width_m(points.k[point], depth_m, known_m)
        west, south, east, north = (side[group] for side in bounds_m.T)
        x_m, y_m = points.x_m[point], points.y_m[point]
        apart_m2 = (x_m - x_m.clip(west, east)) ** 2 + (y_m - y_m.clip(south, north)) ** 2
        near = _Near(group, point, height_m + self.rule.focus_m(depth_m), width_m)
        return near[covered & (apart_m2 < (widths * width_m) ** 2)]

    def widest_m(self, level_m: FloatArray, raise_m: FloatArray | float = 0.0) -> FloatArray:
        """The widest trough that foundations at these levels could see. Uphill, it is wider."""
        axis = self.axis
        depth_m = axis.depth_m.max(initial=0) - raise_m + np.zeros(len(level_m))
        lowest_m = np.fmin.reduce(axis.level_m, axis=None, initial=np.inf) + raise_m
        return self.rule.width_m(
            axis.k.max(initial=0), depth_m, np.fmax(depth_m, level_m - lowest_m)
        )

    def _bells(
        self, near: _Near, refinement: int, bounds_m: FloatArray, variation: Variation | None
    ) -> Bells | None:
        points = only(self.sources(refinement)[0], near.point)
        if variation:
            points = variation.applied(points, near.group, self.name)
        peak_mm = _peak_mm(points, near.width_m) + 0 * near.aim_m  # NaN at an unknown height
        # A length that is not driven, or loses no ground, has no trough to set a limit by.
        if not (moves := peak_mm != 0).all():
            points, near, peak_mm = only(points, moves), near[moves], peak_mm[moves]
        if not len(peak_mm):
            return None
        centre_m = (bounds_m[:, :2] + bounds_m[:, 2:]) / 2
        return Bells(points, near.group, centre_m, peak_mm, near.width_m, near.aim_m)


def height_above_axis_m(
    found: Foundations, which: IntArray, depth_m: FloatArray | float, level_m: FloatArray | float
) -> FloatArray:
    """h: the foundation's level less the axis's where it has one, else the difference of depths."""
    by_level_m = found.level_m[which] - level_m
    height_m = np.where(np.isnan(by_level_m), depth_m - found.depth_m[which], by_level_m)
    return height_m - found.variation.raise_m[which] if found.variation else height_m


@dataclass(frozen=True)
class _Near:
    """Pairs of a rectangle and a point source that moves it, sorted by rectangle."""

    group: IntArray
    point: IntArray
    aim_m: FloatArray  # how far below the foundation the movement aims
    width_m: FloatArray

    def __getitem__(self, keep: BoolArray) -> _Near:
        return _Near(self.group[keep], self.point[keep], self.aim_m[keep], self.width_m[keep])


def _peak_mm(points: PointSources, width_m: FloatArray) -> FloatArray:
    return 1000 * points.volume_m3 / (2 * np.pi * width_m**2)
