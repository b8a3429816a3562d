"""The one question that every source answers, and the sum of their answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeVar

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, run_max, run_min
from .variation import Variation

SourceType = TypeVar("SourceType", bound="Source")


@dataclass(frozen=True)
class Foundations:
    depth_m: FloatArray  # below the ground
    level_m: FloatArray  # NaN unless it was given as a level
    variation: Variation | None = None  # of the tunnels, as each foundation is to see them

    @classmethod
    def at_depth(cls, depth_m: FloatArray) -> Foundations:
        return cls(depth_m, np.full(len(depth_m), np.nan))

    @property
    def rough(self) -> bool:
        return self.variation is not None and self.variation.rough

    def __getitem__(self, which: IntArray | BoolArray) -> Foundations:
        variation = self.variation[which] if self.variation else None
        return Foundations(self.depth_m[which], self.level_m[which], variation)


@dataclass(frozen=True)
class Places:
    """Points in plan, in groups that lie close together and share a foundation."""

    x_m: FloatArray
    y_m: FloatArray
    group: IntArray  # of each point, sorted
    found: Foundations  # of each group

    @classmethod
    def apart(cls, x_m: FloatArray, y_m: FloatArray, depth_m: FloatArray | float = 0.0) -> Places:
        """Points that are each a group of their own."""
        count = len(x_m)
        return cls(x_m, y_m, np.arange(count), Foundations.at_depth(depth_m + np.zeros(count)))

    @cached_property
    def bounds_m(self) -> FloatArray:
        """West, south, east and north of each group; NaN for one with no points."""
        count = len(self.found.depth_m)
        return np.column_stack(
            [
                extreme(values, self.group, count, np.nan)
                for extreme in (run_min, run_max)
                for values in (self.x_m, self.y_m)
            ]
        )


@dataclass
class Movement:
    """How the ground moves at some places. NaN is a gap in a source's data."""

    settlement_mm: FloatArray
    horizontal_mm: FloatArray  # (2, n): east and north
    gradient_mm_m: FloatArray  # (2, n): of the settlement
    trough_widths: FloatArray  # distance to the nearest tunnel over its i; large if none is near

    @classmethod
    def still(cls, count: int) -> Movement:
        return cls(
            np.zeros(count), np.zeros((2, count)), np.zeros((2, count)), np.full(count, 99.0)
        )

    @property
    def slope_pct(self) -> FloatArray:
        return np.sqrt((self.gradient_mm_m**2).sum(axis=0)) / 10


@dataclass(frozen=True)
class Local:
    """A source as it is under some rectangles, each with its own foundation."""

    spacing_m: FloatArray  # how closely a line in each must be sampled; infinite beyond reach
    add_movement: Callable[[Places, Movement], None]  # at places grouped by those rectangles


@dataclass(frozen=True)
class LocalGround:
    """The sum of the sources under some rectangles, ready to be sampled again and again."""

    found: Foundations
    parts: tuple[Local, ...]

    @property
    def spacing_m(self) -> FloatArray:
        beyond_m = np.full(len(self.found.depth_m), np.inf)
        return np.min([beyond_m, *(part.spacing_m for part in self.parts)], axis=0)

    def movement(self, x_m: FloatArray, y_m: FloatArray, rectangle: IntArray) -> Movement:
        places, total = Places(x_m, y_m, rectangle, self.found), Movement.still(len(x_m))
        if len(x_m):
            for part in self.parts:
                part.add_movement(places, total)
        return total


class Source(ABC):
    """Something that moves the ground. All lengths are metres in the site's grid."""

    kind: ClassVar[str]  # its section in the study, and its band in the raster
    name: str

    @property
    @abstractmethod
    def reach(self) -> GeometryArray:
        """Rectangles, outside all of which it moves nothing."""

    @property
    @abstractmethod
    def cell_m(self) -> float:
        """The largest cell that draws it faithfully."""

    @abstractmethod
    def under(self, bounds_m: FloatArray, found: Foundations) -> Local:
        """Its movement within rectangles of west, south, east and north."""

    @abstractmethod
    def settlement_on_grid(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        """Surface settlement in mm, with a row for each y and a column for each x."""

    @cached_property
    def reach_index(self) -> shapely.STRtree:
        return shapely.STRtree(self.reach)


@dataclass(frozen=True)
class Ground:
    """The sum of the sources."""

    sources: tuple[Source, ...]

    def of(self, kind: type[SourceType]) -> list[SourceType]:
        return [source for source in self.sources if isinstance(source, kind)]

    def under(self, bounds_m: FloatArray, found: Foundations) -> LocalGround:
        return LocalGround(found, tuple(source.under(bounds_m, found) for source in self.sources))

    def movement(self, places: Places) -> Movement:
        local = self.under(places.bounds_m, places.found)
        return local.movement(places.x_m, places.y_m, places.group)

    def reaches(self, geometries: GeometryArray) -> BoolArray:
        """Whether each geometry is near enough to any source to be worth sampling."""
        reached = np.zeros(len(geometries), dtype=bool)
        reached[self._reach_index.query(geometries)[0]] = True
        return reached

    @cached_property
    def _reach_index(self) -> shapely.STRtree:
        return shapely.STRtree(np.concatenate([[], *(source.reach for source in self.sources)]))
