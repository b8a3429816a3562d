"""The vertical alignment: straight grades between intersection points, rounded by curves."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import FloatArray
from ...messages import Notes
from .document import Node
from .file_units import FileUnits
from .plan import CLOSURE_M, MAX_VERTICES, SAG_M, too_many_vertices

END_ROUNDING_M = 0.05
VERTICAL_TAGS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")


@dataclass(frozen=True)
class _Curve:
    """A vertical curve, which leaves its grades `before_m` and `after_m` from their meeting."""

    before_m: float = 0.0
    after_m: float = 0.0
    grade_in: float = 0.0
    grade_out: float = 0.0
    radius_m: float = 0.0  # 0 for parabolas

    def offset_m(self, x_m: FloatArray | float) -> FloatArray:
        """Height above the grades, at a distance past their meeting."""
        x_m = np.clip(x_m, -self.before_m, self.after_m)
        if not (self.before_m and self.after_m):
            return np.zeros_like(x_m)
        change = self.grade_out - self.grade_in
        from_end_m = np.where(x_m < 0, self.before_m + x_m, self.after_m - x_m)
        if not self.radius_m:
            # e = L1 L2 (g2 − g1) / 2(L1 + L2) at the meeting, falling off as the square.
            middle_m = self.before_m * self.after_m * change / (2 * (self.before_m + self.after_m))
            return middle_m * (from_end_m / np.where(x_m < 0, self.before_m, self.after_m)) ** 2
        # Along a circle, sin(slope) changes by x/R and the level by −R Δcos(slope).
        radius_m = math.copysign(self.radius_m, change)
        grade = np.where(x_m < 0, self.grade_in, -self.grade_out)
        slope = np.arctan(grade)
        reached = np.arcsin(np.clip(np.sin(slope) + from_end_m / radius_m, -1, 1))
        return radius_m * (np.cos(slope) - np.cos(reached)) - grade * from_end_m


def read_profile(node: Node, units: FileUnits, notes: Notes) -> tuple[FloatArray, FloatArray]:
    """Stations and levels in metres, close enough together to be joined by straight lines."""
    nodes, station_m, level_m = _intersections(node, units)
    grades = (np.diff(level_m) / np.diff(station_m)).tolist()
    room_m = np.diff(station_m).tolist()
    curves = [_Curve()] * len(nodes)
    for i in range(1, len(nodes) - 1):
        curves[i] = _curve(nodes[i], grades[i - 1 : i + 1], room_m[i - 1 : i + 1], units, notes)
    for end in (nodes[0], nodes[-1]):
        if end.number("length") or end.number("lengthIn") or end.number("lengthOut"):
            notes.warn(
                f"{end.where}: the profile ends on a {end.tag}, which has only one grade and is "
                "read as a plain point. Check the levels near it."
            )
    for i, (first, second) in enumerate(pairwise(curves)):
        # Rounding makes curves that touch overlap a little: harmless, if it moves no level.
        moved_m = abs(first.offset_m(room_m[i] - second.before_m)) + abs(
            second.offset_m(first.after_m - room_m[i])
        )
        if moved_m > CLOSURE_M:
            raise nodes[i + 1].error(
                f"and the {nodes[i].tag} before it overlap by "
                f"{first.after_m + second.before_m - room_m[i]:,.3f} m",
                "Shorten the vertical curve in the design package, and export it again.",
            )

    fine_m = _fine_stations(node, station_m, curves)
    fine_level_m = np.interp(fine_m, station_m, level_m)
    for at_m, curve in zip(station_m, curves, strict=True):
        span = slice(*np.searchsorted(fine_m, [at_m - curve.before_m, at_m + curve.after_m]))
        fine_level_m[span] += curve.offset_m(fine_m[span] - at_m)
    return fine_m, fine_level_m


def levels_at(station_m: FloatArray, profile_m: FloatArray, level_m: FloatArray) -> FloatArray:
    """NaN beyond the ends of the profile."""
    beyond_m = np.maximum(profile_m[0] - station_m, station_m - profile_m[-1])
    return np.where(beyond_m > END_ROUNDING_M, np.nan, np.interp(station_m, profile_m, level_m))


def _intersections(node: Node, units: FileUnits) -> tuple[list[Node], FloatArray, FloatArray]:
    nodes: list[Node] = []
    points: list[tuple[float, float]] = []
    for child in node.children:
        if child.tag not in VERTICAL_TAGS:
            raise child.error("cannot be read", "Export parabolic or circular vertical curves.")
        values = child.numbers()
        if len(values) != 2:
            raise child.error("is not a station and a level")
        point = values[0] * units.metres_per_unit, values[1] * units.metres_per_level
        if points and math.dist(point, points[-1]) < 0.001:  # one point, written twice
            nodes[-1] = nodes[-1] if child.tag == "PVI" else child
            continue
        if points and point[0] < points[-1][0] + 1e-6:
            raise child.error("is not at a later station than the point before it")
        nodes.append(child)
        points.append(point)
    if len(points) < 2:
        raise node.error("has fewer than two points")
    station_m, level_m = np.array(points).T
    return nodes, station_m, level_m


def _curve(
    node: Node, grades: list[float], room_m: list[float], units: FileUnits, notes: Notes
) -> _Curve:
    def metres(value: float | None) -> float:
        return abs(value or 0.0) * units.metres_per_unit

    if node.tag == "PVI":
        return _Curve()
    if node.tag == "UnsymParaCurve":
        return _Curve(metres(node.require("lengthIn")), metres(node.require("lengthOut")), *grades)
    if node.tag == "ParaCurve":
        half_m = metres(node.require("length")) / 2
        return _Curve(half_m, half_m, *grades)

    slope_in, slope_out = map(math.atan, grades)
    turn = abs(slope_out - slope_in)
    if turn < 1e-7:
        return _Curve()

    def circle(radius_m: float) -> _Curve:
        tangent_m = radius_m * math.tan(turn / 2)
        before_m, after_m = tangent_m * math.cos(slope_in), tangent_m * math.cos(slope_out)
        return _Curve(before_m, after_m, grades[0], grades[1], radius_m)

    radius_m, length_m = metres(node.number("radius")), metres(node.number("length"))
    if not (radius_m and length_m):
        return circle(radius_m or metres(node.require("length")) / turn)
    by_radius, by_length = circle(radius_m), circle(length_m / turn)
    # The length may be along the arc or in plan.
    plan_m = by_radius.before_m + by_radius.after_m
    differ_m = min(abs(length_m - radius_m * turn), abs(length_m - plan_m)) * turn / 8
    if differ_m <= CLOSURE_M:
        return by_radius
    fits = by_radius.before_m <= room_m[0] and by_radius.after_m <= room_m[1]
    notes.warn(
        f"{node.where}: the CircCurve's radius and length disagree, by {differ_m:.3f} m in level. "
        f"Its {'radius' if fits else 'length'} is used: check the profile."
    )
    return by_radius if fits else by_length


def _fine_stations(node: Node, station_m: FloatArray, curves: list[_Curve]) -> FloatArray:
    """A parabola with offset e at its end, cut in n chords, sags e/4n² from each."""
    stations = [station_m]
    count = len(station_m)
    for at_m, curve in zip(station_m, curves, strict=True):
        steps = math.ceil(math.sqrt(abs(curve.offset_m(0.0)) / (4 * SAG_M)))
        count += 2 * steps
        if count > MAX_VERTICES:
            raise too_many_vertices(node)
        stations.append(at_m - np.linspace(0, curve.before_m, steps + 1))
        stations.append(at_m + np.linspace(0, curve.after_m, steps + 1))
    return np.unique(np.clip(np.concatenate(stations), station_m[0], station_m[-1]))
