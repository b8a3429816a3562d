"""Where contour labels go: on straight stretches, upright, and clear of each other."""

from __future__ import annotations

from collections import defaultdict
from itertools import product

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray, IntArray, TextArray, expand

SPACING_HEIGHTS = 60  # along a line: 150 mm on paper
MAX_LABELS = 20_000  # they are spaced more widely to keep near this
LETTER_WIDTH = 0.9  # of the height, generously
TRIES = 12  # places tried for each label
STRAIGHT, TOO_BENT = 0.995, 0.85  # the chord under a label, over the label's width


def place_labels(
    lines: GeometryArray, words: TextArray, major: BoolArray, height: float
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Each label's line, its centre on that line, and its angle in degrees, from -90 to 90."""
    length = shapely.length(lines)
    width = np.array([len(word) for word in words]) * LETTER_WIDTH * height
    spacing = max(SPACING_HEIGHTS * height, length.sum() / MAX_LABELS)
    wanted = np.where(length > 1.5 * width, np.rint(length / spacing).clip(1), 0).astype(int)
    if not wanted.any():
        return np.zeros(0, dtype=int), np.zeros((0, 2)), np.zeros(0)

    line, slot = expand(wanted)
    # Outwards from the middle of each label's share of its line.
    steps = np.arange(TRIES)
    shift = 0.8 * np.ceil(steps / 2) * (-1) ** steps / TRIES
    room = ((length - width) / wanted.clip(1))[line, None]
    half = width[line, None] / 2
    along = half + (slot[:, None] + 0.5 + shift) * room
    before, centre, after = _along(lines, line, np.stack([along - half, along, along + half]))
    straightness = np.abs(after - before) / (2 * half)
    preference = np.argsort(-np.minimum(straightness, STRAIGHT), axis=1, kind="stable")

    # Short lines have the least choice, so they go first.
    order = np.lexsort((length[line], ~major[line]))
    places = np.take_along_axis(np.where(straightness > TOO_BENT, centre, np.nan), preference, 1)
    label, choice = _first_clear(places[order], float(width.max()) + height)
    label = order[label]
    chosen = label, preference[label, choice]
    angle_deg = (np.degrees(np.angle((after - before)[chosen])) + 89) % 180 - 89
    return line[label], np.c_[centre[chosen].real, centre[chosen].imag], angle_deg.clip(max=90)


def _along(lines: GeometryArray, line: IntArray, distance: FloatArray) -> FloatArray:
    """Points as complex numbers, at distances along each row's line."""
    points, owner = shapely.get_coordinates(lines, return_index=True)
    path = points.view(complex).ravel()
    travelled = np.r_[0, np.cumsum(np.abs(np.diff(path)))]
    return np.interp(travelled[np.searchsorted(owner, line), None] + distance, travelled, path)


def _first_clear(places: FloatArray, apart: float) -> tuple[IntArray, IntArray]:
    """Row by row, the first place that is this far from all those taken. A row may have none."""
    taken: dict[tuple[float, float], list[complex]] = defaultdict(list)
    chosen = []
    for row, options in enumerate((places / apart).tolist()):
        for column, place in enumerate(options):
            if place != place:  # NaN
                break
            x, y = place.real // 1, place.imag // 1
            if all(abs(place - other) >= 1 for other in taken[x, y]):
                for square in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
                    taken[square].append(place)
                chosen.append((row, column))
                break
    rows, columns = np.array(chosen, dtype=int).reshape(-1, 2).T
    return rows, columns
