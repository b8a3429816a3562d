"""Sources made of local patches, which move every foundation as they move the surface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray, run_min
from .ground import Foundations, Local, Movement, Places, Source

Field = Callable[[FloatArray, FloatArray], FloatArray]  # a value at each x and y
Bounds = tuple[float, float, float, float]  # west, south, east, north


class Patch(ABC):
    bounds_m: Bounds
    spacing_m: float  # how closely a line over it must be sampled
    cell_m: float  # the largest cell that draws it faithfully

    @abstractmethod
    def settlement_mm(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray: ...

    def movement(
        self, x_m: FloatArray, y_m: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Settlement, horizontal movement and gradient. By default the ground only goes down."""
        step_m = 1e-3
        here_mm = self.settlement_mm(x_m, y_m)
        ahead_mm = np.array(
            [self.settlement_mm(x_m + step_m, y_m), self.settlement_mm(x_m, y_m + step_m)]
        )
        # Stepping over the edge of the data is not a slope.
        gradient = np.where((ahead_mm == 0) | (here_mm == 0), 0, (ahead_mm - here_mm) / step_m)
        return here_mm, np.zeros_like(gradient), gradient


@dataclass(frozen=True, eq=False)
class FieldPatch(Patch):
    """Settlement that a function gives."""

    field_mm: Field
    bounds_m: Bounds
    spacing_m: float
    cell_m: float
    edge: shapely.Geometry | None = None  # where its data stop while the ground is still moving

    def settlement_mm(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        return self.field_mm(x_m, y_m)


PatchType = TypeVar("PatchType", bound=Patch)


@dataclass(frozen=True, eq=False)
class PatchedSource(Source, Generic[PatchType]):
    name: str
    patches: tuple[PatchType, ...]

    @cached_property
    def reach(self) -> GeometryArray:
        return shapely.box(*np.array([patch.bounds_m for patch in self.patches]).reshape(-1, 4).T)

    @property
    def cell_m(self) -> float:
        return min((patch.cell_m for patch in self.patches), default=np.inf)

    def under(self, bounds_m: FloatArray, found: Foundations) -> Local:
        rectangle, near = self.reach_index.query(shapely.box(*bounds_m.T))
        spacing_m = np.array([patch.spacing_m for patch in self.patches])

        def add_movement(places: Places, total: Movement) -> None:
            x_m, y_m = places.x_m, places.y_m
            for patch in (self.patches[index] for index in np.unique(near)):
                west, south, east, north = patch.bounds_m
                at = np.flatnonzero((x_m >= west) & (x_m <= east) & (y_m >= south) & (y_m <= north))
                if len(at):
                    settlement_mm, horizontal_mm, gradient = patch.movement(x_m[at], y_m[at])
                    total.settlement_mm[at] += settlement_mm
                    total.horizontal_mm[:, at] += horizontal_mm
                    total.gradient_mm_m[:, at] += gradient

        return Local(run_min(spacing_m[near], rectangle, len(bounds_m)), add_movement)

    def settlement_on_grid(self, x_m: FloatArray, y_m: FloatArray) -> FloatArray:
        total_mm = np.zeros((len(y_m), len(x_m)), dtype=np.float32)
        for patch in self._near(x_m, y_m):
            west, south, east, north = patch.bounds_m
            columns = np.flatnonzero((x_m >= west) & (x_m <= east))
            rows = np.flatnonzero((y_m >= south) & (y_m <= north))
            if len(columns) and len(rows):
                x, y = np.meshgrid(x_m[columns], y_m[rows])
                window = total_mm[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
                window += patch.settlement_mm(x.ravel(), y.ravel()).reshape(x.shape)
        return total_mm

    def _near(self, x_m: FloatArray, y_m: FloatArray) -> list[PatchType]:
        around = shapely.box(x_m.min(), y_m.min(), x_m.max(), y_m.max())
        return [self.patches[index] for index in np.sort(self.reach_index.query(around))]


@dataclass(frozen=True, eq=False)
class FieldSource(PatchedSource[FieldPatch]):
    """Settlement that comes from the user's data, which may have edges and gaps."""

    files: tuple[str, ...] = ()  # to name when a gap is found
    gaps: GeometryArray | None = None  # points just within the rim of each


class Consolidation(FieldSource):
    kind = "drawdown"


class Surface(FieldSource):
    kind = "surface"


def around(x_m: float, y_m: float, radius_m: float) -> Bounds:
    return x_m - radius_m, y_m - radius_m, x_m + radius_m, y_m + radius_m
