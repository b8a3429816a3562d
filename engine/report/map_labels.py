"""Where the contours' levels and the tunnels' chainages are written, clear of each other."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..arrays import FloatArray, IntArray
from ..mapping.contours import Contours
from ..progress import Progress
from ..sources.drive import Axis
from .text import plain
from .view import View

_STEP_MM = 0.4  # between the places tried along a contour
_HALF_STEPS = 5  # in half a label
_CLEAR_MM = 0.8  # a label with another contour this near could be taken for that one's
_REPEAT_MM = 55
_MOST_LINES = 300
_MOST_LABELS = 80


@dataclass(frozen=True)
class Label:
    x_mm: float
    y_mm: float
    text: str
    angle: float = 0.0  # in degrees, and never upside down


@dataclass
class Room:
    """The places in a frame that are already written on."""

    view: View
    taken_mm: list[FloatArray] = field(default_factory=list)
    spared_mm: FloatArray = field(default_factory=lambda: np.zeros((0, 2)))  # not to be covered

    def covers(self, xy_mm: FloatArray, radius_mm: float) -> int:
        return int((np.hypot(*(self.spared_mm - xy_mm).T) < radius_mm).sum())

    def claim(self, xy_mm: FloatArray, apart_mm: float) -> bool:
        if not self.view.holds(xy_mm, 4):
            return False
        if self.taken_mm and np.hypot(*(self.taken_mm - xy_mm).T).min() < apart_mm:
            return False
        self.taken_mm.append(xy_mm)
        return True


def upright(direction: FloatArray) -> float:
    return float((np.degrees(np.arctan2(direction[1], direction[0])) + 88) % 180 - 88)


def chainage_marks(axis: Axis, step_m: float) -> Iterator[tuple[float, FloatArray, FloatArray]]:
    """Each multiple of the step, with its place and the unit vector to the right of the drive."""
    pieces = axis.in_pieces(step_m / 2)
    start_m, end_m = pieces.chainage_m.T
    mark_m = np.ceil(np.minimum(start_m, end_m) / step_m - 1e-9) * step_m
    for n in np.flatnonzero((mark_m <= np.maximum(start_m, end_m) + 1e-6) & (start_m != end_m)):
        start, end = np.column_stack([pieces.x_m[n], pieces.y_m[n]])
        share = (mark_m[n] - start_m[n]) / (end_m[n] - start_m[n])
        east, north = (end - start) / np.hypot(*(end - start))
        yield float(mark_m[n]), start + share * (end - start), np.array([north, -east])


def contour_labels(
    contours: Contours, room: Room, progress: Progress, repeat_mm: float = _REPEAT_MM
) -> list[Label]:
    """On straight stretches with no other contour close by. Major contours choose first."""
    xy_mm, line, source = _along(contours, room.view, progress)
    middle = np.arange(_HALF_STEPS, len(line) - _HALF_STEPS, 3)
    middle = middle[line[middle - _HALF_STEPS] == line[middle + _HALF_STEPS]]
    chord_mm = xy_mm[middle + _HALF_STEPS] - xy_mm[middle - _HALF_STEPS]
    straight = np.hypot(*chord_mm.T) > 0.93 * 2 * _HALF_STEPS * _STEP_MM
    if len(room.spared_mm) and len(middle):
        straight &= cKDTree(room.spared_mm).query(xy_mm[middle])[0] > 2.6
    middle, chord_mm = middle[straight], chord_mm[straight]
    if not len(middle):
        return []
    level, major = contours.level[source[line]], contours.major[source[line]]
    apart_mm, near = cKDTree(xy_mm).query(xy_mm[middle], 16, distance_upper_bound=2)
    other = np.r_[level, np.nan][near] != level[middle, None]
    clear_mm = np.where(other, apart_mm, np.inf).min(axis=1).clip(max=2)

    labels: list[Label] = []
    for value in dict.fromkeys(level[middle][np.argsort(~major[middle], kind="stable")].tolist()):
        progress.check()
        spots = np.flatnonzero((level[middle] == value) & (clear_mm >= _CLEAR_MM))
        spots = spots[np.argsort(-clear_mm[spots].round(1), kind="stable")]
        while len(spots) and len(labels) < _MOST_LABELS:
            at_mm = xy_mm[middle[spots[0]]]
            placed = room.claim(at_mm, 5.5)
            if placed:
                labels.append(Label(at_mm[0], at_mm[1], plain(value), upright(chord_mm[spots[0]])))
            away_mm = np.hypot(*(xy_mm[middle[spots]] - at_mm).T)
            spots = spots[away_mm > (repeat_mm if placed else 2)]
    return labels


def _along(
    contours: Contours, view: View, progress: Progress
) -> tuple[FloatArray, IntArray, IntArray]:
    """Even steps along the lines in view: the places, the line of each, and each line's contour."""
    seen = np.flatnonzero(view.meets(contours.lines))
    lines, source = shapely.get_parts(
        shapely.clip_by_rect(contours.lines[seen], *view.bounds_m), return_index=True
    )
    longest = np.argsort(-shapely.length(lines), kind="stable")[:_MOST_LINES]
    places = [np.zeros((0, 2))]
    for shape in lines[longest]:
        progress.check()
        xy_mm = view.on_paper(shapely.get_coordinates(shape))
        along_mm = np.r_[0, np.cumsum(np.hypot(*np.diff(xy_mm, axis=0).T))]
        steps_mm = np.arange(0, along_mm[-1], _STEP_MM)
        places.append(np.column_stack([np.interp(steps_mm, along_mm, c) for c in xy_mm.T]))
    line = np.repeat(np.arange(len(longest)), [len(some) for some in places[1:]])
    return np.concatenate(places), line, seen[source[longest]]
