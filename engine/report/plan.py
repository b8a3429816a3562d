"""One building's plan, as the parts of a drawing that the page itself holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..arrays import FloatArray, GeometryArray
from ..damage.explain import Explanation
from ..progress import Progress
from ..results import Results
from .map_labels import Label, Room, contour_labels
from .map_layers import shaft_outlines, tunnel_lines
from .paths import svg_path
from .text import length_unit, plain
from .view import View, round_up

SIZE_MM = (66, 66)
_AROUND_M = 6


@dataclass(frozen=True)
class Plan:
    """In millimetres from the top left."""

    paths: dict[str, str]  # by the class that styles each
    labels: list[tuple[str, Label]]  # each with its class
    start: tuple[float, float] | None  # of the governing line
    bar_mm: float
    bar_text: str


class Plans:
    def __init__(self, results: Results, outline: GeometryArray, progress: Progress) -> None:
        self._results, self._outline, self._progress = results, outline, progress
        self._index = shapely.STRtree(outline)
        self._tunnels, self._shafts = tunnel_lines(results), shaft_outlines(results.model)

    def of(self, index: int, explanation: Explanation | None) -> Plan:
        outline, contours = self._outline[[index]], self._results.maps["settlement"]
        bounds_m = shapely.total_bounds(outline) + _AROUND_M * np.array([-1, -1, 1, 1])
        view = View.fitting((0, 0, *SIZE_MM), tuple(bounds_m))
        # Cut a little beyond the frame, where the cut does not show.
        beyond_m = view.bounds_m + 2 * view.m_per_mm * np.array([-1, -1, 1, 1])

        def drawn(shapes: GeometryArray) -> str:
            cut = shapely.clip_by_rect(shapes[view.meets(shapes)], *beyond_m)
            return svg_path(
                shapely.simplify(cut, 0.02 * view.m_per_mm, preserve_topology=False), view
            )

        paths = {
            "others": svg_path(self._outline[self._index.query(shapely.box(*beyond_m))], view),
            "area" if shapely.get_dimensions(outline[0]) == 2 else "wall": svg_path(outline, view),
            "minor": drawn(contours.lines[~contours.major]),
            "major": drawn(contours.lines[contours.major]),
            "shaft": svg_path(self._shafts, view),
            "axis": drawn(self._tunnels),
        }
        room, labels, start = Room(view), [], None
        if explanation:
            line = explanation.governing.geometry
            paths["governing"] = svg_path(np.array([line]), view)
            at_mm = view.on_paper(np.array(line.coords[0]))
            room.claim(at_mm, 0)
            start = (float(at_mm[0]), float(SIZE_MM[1] - at_mm[1]))
            labels += [
                ("facade", label) for label in _facade_numbers(explanation, outline[0], room)
            ]
        labels += [("level", label) for label in contour_labels(contours, room, self._progress, 99)]
        unit_m = self._results.model.site.metres_per_unit
        bar = round_up(8 * view.m_per_mm / unit_m)
        return Plan(
            {name: path for name, path in paths.items() if path},
            [
                (kind, Label(at.x_mm, SIZE_MM[1] - at.y_mm, at.text, -at.angle))
                for kind, at in labels
            ],
            start,
            bar * unit_m / view.m_per_mm,
            f"{plain(bar)} {length_unit(self._results)}",
        )


def _facade_numbers(explanation: Explanation, outline: shapely.Geometry, room: Room) -> list[Label]:
    """Just outside each wall, as far as there is room: the governing one, then the longest."""
    labels = []
    facades = [line for line in explanation.lines if line.name != "worst"]
    facades.sort(key=lambda line: (line is not explanation.governing, -line.geometry.length))
    for line in facades[:40]:
        start_m, end_m = np.array(line.geometry.coords)
        east, north = (end_m - start_m) / line.geometry.length
        aside_m: FloatArray = 2 * room.view.m_per_mm * np.array([north, -east])
        middle_m = (start_m + end_m) / 2
        inside = shapely.contains_xy(outline, *(middle_m + aside_m))
        at_mm = room.view.on_paper(middle_m - aside_m if inside else middle_m + aside_m)
        if room.claim(at_mm, 3):
            labels.append(Label(at_mm[0], at_mm[1], line.name.removeprefix("facade ")))
    return labels
