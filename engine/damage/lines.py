"""Straight lines that belong to buildings. A place in plan is a complex number, east + north·j."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, PlanArray, TextArray

SHORTEST_M = 0.1  # of a line or a zone; any less is digitising, not a wall
ACROSS = 0  # the number of a line that crosses the footprint


@dataclass(frozen=True)
class Lines:
    start_m: PlanArray
    end_m: PlanArray
    building: IntArray  # sorted
    number: IntArray  # facades count from 1

    def __len__(self) -> int:
        return len(self.building)

    def __getitem__(self, which: IntArray | BoolArray) -> Lines:
        return Lines(*(column[which] for column in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence[Lines]) -> Lines:
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))

    @property
    def length_m(self) -> FloatArray:
        return np.abs(self.end_m - self.start_m)

    @property
    def direction(self) -> PlanArray:
        return (self.end_m - self.start_m) / self.length_m

    @property
    def geometry(self) -> GeometryArray:
        ends_m = np.column_stack([self.start_m, self.end_m])
        return shapely.linestrings(np.stack([ends_m.real, ends_m.imag], axis=2))

    def outside(self, holes: GeometryArray) -> Lines:
        """What is left when each building's hole, where it has one, is cut out."""
        cut = shapely.is_geometry(holes)[self.building]
        if not cut.any():
            return self
        whole = self[cut]
        left = shapely.difference(whole.geometry, holes[whole.building])
        parts, line = shapely.get_parts(left, return_index=True)
        long_enough = shapely.length(parts) >= SHORTEST_M
        parts, line = parts[long_enough], line[long_enough]
        start_m, end_m = (plan(shapely.get_point(parts, end))[0] for end in (0, -1))
        lines = Lines.join([self[~cut], replace(whole[line], start_m=start_m, end_m=end_m)])
        return lines[np.lexsort((lines.number, lines.building))]


def line_names(number: IntArray) -> TextArray:
    facades = (f"facade {n}" for n in range(1, number.max(initial=0) + 1))
    return np.array(["worst", *facades], dtype=object)[number]


def wall_paths(outlines: GeometryArray) -> tuple[GeometryArray, IntArray]:
    """Each ring of a polygon or part of a line, and the outline that it belongs to."""
    polygons, edges = shapely.get_dimensions(outlines) == 2, outlines.copy()
    edges[polygons] = shapely.boundary(outlines[polygons])
    return shapely.get_parts(edges, return_index=True)


def plan(geometries: GeometryArray) -> tuple[PlanArray, IntArray]:
    """Every vertex, and the geometry that it belongs to."""
    xy_m, owner = shapely.get_coordinates(geometries, return_index=True)
    return xy_m[:, 0] + 1j * xy_m[:, 1], owner
