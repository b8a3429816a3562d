"""The alignment in plan: each element built from its parameters and checked against its End.

Points are complex, easting + i northing, in metres. Headings are anticlockwise from east.
"""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray
from .document import Node
from .file_units import FileUnits, angle_rad
from .transitions import SPIRAL_TYPES, Points, Shape, arc, spirals

CLOSURE_M = 0.005
SAG_M = 0.0015  # of a chord from its curve; it leaves room for rounding within 2 mm
MAX_VERTICES = 2_000_000
MAX_ELEMENTS = 50_000
_NO_LENGTH_M = 1e-4


@dataclass(frozen=True)
class Element:
    node: Node
    points: Points
    along_m: FloatArray  # from the element's start, as the file measures it
    end_heading: float | None


def too_many_vertices(node: Node) -> Exception:
    return node.error(
        f"takes the alignment past the limit of {MAX_VERTICES:,} vertices",
        "Check its length and radius, or export a shorter alignment.",
    )


class PlanReader:
    """Reads the elements of one alignment, in order."""

    def __init__(self, units: FileUnits, named_points: dict[str, list[Node]]):
        self.units = units
        self.named_points = named_points
        self.heading: float | None = None  # where the last element left off

    def elements(self, nodes: list[Node]) -> list[Element]:
        readers = {
            "Line": self._line,
            "IrregularLine": self._irregular_line,
            "Curve": self._curve,
            "Spiral": self._spiral,
        }
        if len(nodes) > MAX_ELEMENTS:
            raise nodes[MAX_ELEMENTS].error(
                f"is past the limit of {MAX_ELEMENTS:,} elements", "Export a shorter alignment."
            )
        elements: list[Element] = []
        vertex_count = 0
        for node in nodes:
            if node.tag not in readers:
                raise node.error("cannot be read", "Export it as lines, curves and spirals.")
            element = readers[node.tag](node)
            gap_m = abs(element.points[0] - elements[-1].points[-1]) if elements else 0
            if gap_m > CLOSURE_M:
                raise node.error(
                    f"starts {gap_m:,.3f} m from the end of the {elements[-1].node.tag} before it",
                    "Close the gap to within 5 mm in the design package, and export it again.",
                )
            vertex_count += len(element.points)
            if vertex_count > MAX_VERTICES:
                raise too_many_vertices(node)
            self.heading = element.end_heading
            elements.append(element)
        return elements

    def _line(self, node: Node) -> Element:
        start, end = self._ends(node)
        chord_m = abs(end - start)
        length_m = self._length(node, "length") or chord_m
        _check_closure(node, abs(length_m - chord_m))
        heading = cmath.phase(end - start) if chord_m > CLOSURE_M else self.heading
        return Element(node, np.array([start, end]), np.array([0, length_m]), heading)

    def _irregular_line(self, node: Node) -> Element:
        listed = node.first("PntList2D", "PntList3D")
        width = 3 if listed and listed.tag == "PntList3D" else 2
        values = np.array(listed.numbers() if listed else []) * self.units.metres_per_unit
        if not len(values) or len(values) % width:
            raise node.error("has no list of whole points")
        # Writers differ on whether the list repeats the Start and the End.
        start, end = self._point(node, "Start"), self._point(node, "End")
        points = np.concatenate(
            [
                [] if start is None else [start],
                values[1::width] + 1j * values[0::width],
                [] if end is None else [end],
            ]
        )
        along_m = np.append(0, np.cumsum(np.abs(np.diff(points))))
        _check_closure(node, abs((self._length(node, "length") or along_m[-1]) - along_m[-1]))
        return Element(node, points, along_m, None)

    def _curve(self, node: Node) -> Element:
        start, end = self._ends(node)
        length_m = self._length(node, "length")
        if not length_m and abs(end - start) <= CLOSURE_M:
            return self._line(node)
        centre, side = self._point(node, "Center"), _side(node)
        radius_m = self._length(node, "radius") or (0 if centre is None else abs(start - centre))
        if radius_m < _NO_LENGTH_M:
            raise node.error("has neither a radius nor a Center")
        length_m = length_m or radius_m * self._sweep(node, centre, radius_m, side)
        lengths_m = [length_m]
        # By the chord definition, an arc is measured in chords of 100 feet.
        if node.get("crvType") == "chord" and (sine := 15.24 / radius_m) < 1:
            lengths_m.append(length_m * math.asin(sine) / sine)
        steps = _steps(node, length_m, 1 / radius_m)
        shapes = [arc(arc_m, 1 / radius_m, steps) for arc_m in lengths_m]
        if centre is None:
            return self._place(node, shapes, length_m, self._headings(node))
        return self._place(node, shapes, length_m, [cmath.phase((start - centre) * 1j * side)])

    def _sweep(self, node: Node, centre: complex | None, radius_m: float, side: int) -> float:
        """The angle of an arc that states no length."""
        start, end = self._ends(node)
        if centre is not None:
            return side * (cmath.phase(end - centre) - cmath.phase(start - centre)) % math.tau
        minor = 2 * math.asin(min(abs(end - start) / (2 * radius_m), 1))
        return abs(angle_rad(node, "delta", self.units.angle) or minor)

    def _spiral(self, node: Node) -> Element:
        start, end = self._ends(node)
        length_m = self._length(node, "length")
        if length_m < _NO_LENGTH_M and abs(end - start) <= CLOSURE_M:
            return self._line(node)
        kind = "".join(filter(str.isalpha, node.get("spiType").lower())) or "clothoid"
        if kind not in SPIRAL_TYPES:
            raise node.error(
                f'has spiType="{node.get("spiType")}", which cannot be read',
                "Export it with clothoids, or as a 3D polyline.",
            )
        k0, k1 = self._curvature(node, "radiusStart"), self._curvature(node, "radiusEnd")
        length_m = length_m or self._length(node, "constant") ** 2 * abs(k1 - k0)  # L = A² Δk
        if length_m < _NO_LENGTH_M:
            raise node.error("has no length")
        shapes = spirals(kind, length_m, k0, k1, _steps(node, length_m, max(k0, k1)))
        return self._place(node, shapes, length_m, self._headings(node))

    def _headings(self, node: Node) -> list[float]:
        """The headings that the file may mean an element to start with."""
        start, end = self._ends(node)
        headings = [] if self.heading is None else [self.heading]
        corner = self._point(node, "PI")
        if corner is not None and corner not in (start, end):
            return [cmath.phase(corner - start), *headings]
        stated = angle_rad(node, "dirStart", self.units.direction)
        if stated is not None:  # writers measure it from any axis, and either way round
            headings += [way * stated + axis * math.pi / 2 for way in (1, -1) for axis in range(4)]
        return headings

    def _place(
        self, node: Node, shapes: Iterable[Shape], length_m: float, headings: list[float]
    ) -> Element:
        """Lay from the Start the shape that ends nearest the End, if that is near enough."""
        start, end = self._ends(node)
        side = _side(node)
        sided = [(points if side > 0 else np.conj(points), side * turn) for points, turn in shapes]
        chord = end - start
        trials = [
            (abs(points[-1] * cmath.rect(1, heading) - chord), heading, points, turn)
            for points, turn in sided
            for heading in headings or [cmath.phase(chord) - cmath.phase(points[-1])]
        ]
        miss_m, heading, points, turn = min(trials, key=lambda trial: trial[0])
        _check_closure(node, miss_m)
        share = np.linspace(0, 1, len(points))
        points = start + points * cmath.rect(1, heading)
        # The miss is spread along the element, which leaves no step at its end.
        return Element(node, points + share * (end - points[-1]), share * length_m, heading + turn)

    def _length(self, node: Node, key: str) -> float:
        """In metres; 0 where it is absent. Some writers sign a radius by its side."""
        return abs(node.number(key) or 0.0) * self.units.metres_per_unit

    def _curvature(self, node: Node, key: str) -> float:
        """A straight's radius is written as INF, 1.#INF, 0, a huge number, or not at all."""
        text = node.get(key).lower()
        try:
            straight = abs(float(text)) > 1e9
        except ValueError:
            straight = "inf" in text or text == "∞"
        radius_m = 0.0 if straight else self._length(node, key)
        return 1 / radius_m if radius_m > _NO_LENGTH_M else 0.0

    def _ends(self, node: Node) -> tuple[complex, complex]:
        start, end = self._point(node, "Start"), self._point(node, "End")
        if start is None or end is None:
            raise node.error(f"has no {'Start' if start is None else 'End'}")
        return start, end

    def _point(self, node: Node, tag: str) -> complex | None:
        point = node.first(tag)
        if point is None or not (point.words() or point.get("pntRef")):
            return None
        if point.words():
            return self._coordinates(point)
        name = point.get("pntRef")
        places = {self._coordinates(found) for found in self.named_points.get(name, [])}
        if len(places) != 1:
            raise node.error(
                f'refers to the point "{name}", which the file '
                + ("gives in several places" if places else "does not hold"),
                "Export the alignment with its points.",
            )
        return places.pop()

    def _coordinates(self, point: Node) -> complex:
        words = point.words()
        if len(words) not in (2, 3):
            raise point.error("is not a northing and an easting")
        # Only these two are read: the level of a 2D point may be NaN.
        northing, easting = (point.finite(word) for word in words[:2])
        return complex(easting, northing) * self.units.metres_per_unit


def _side(node: Node) -> int:
    """1 for a turn to the left, −1 for one to the right."""
    rotation = node.get("rot").lower()
    if rotation not in ("cw", "ccw"):
        raise node.error('has neither rot="cw" nor rot="ccw"')
    return 1 if rotation == "ccw" else -1


def _steps(node: Node, length_m: float, curvature: float) -> int:
    """A chord c sags kc²/8 from its curve."""
    steps = length_m * math.sqrt(curvature / (8 * SAG_M))
    if steps > MAX_VERTICES / 10:  # several shapes of this size may be tried
        raise node.error(
            f"alone needs more than the limit of {MAX_VERTICES // 10:,} vertices",
            "Check its length and radius.",
        )
    return max(math.ceil(steps), 2)


def _check_closure(node: Node, miss_m: float) -> None:
    if not miss_m <= CLOSURE_M:
        raise node.error(
            f"ends {miss_m:,.3f} m from its stated End when built from its start and parameters",
            "The limit is 5 mm. Check it in the design package, and export with more decimals.",
        )
