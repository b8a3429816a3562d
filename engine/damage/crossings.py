"""Lines through a footprint, across the contours, among which its worst line is sought."""

from __future__ import annotations

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, PlanArray, expand, rows_of, run_max, run_min
from .lines import ACROSS, SHORTEST_M, Lines
from .profiles import Profiles

# Each is off a round figure, so that rounding never decides for a building of round dimensions.
GAP_M = 5.03  # between the evenly spaced lines
THROUGH_M, THROUGH_SHARE = 5.03, 0.47  # shorter than both, of the longest, only clips a corner
MOST_LINES = 101
WAYS = 8  # directions in a half turn
STEEP_SHARE = 0.25  # of a building's steepest slope, for another direction to be tried
_LEVEL_MM_M = 0.01
_NUDGE_M = 0.002  # to each side of a corner


def fall_line(facades: Profiles, count: int) -> PlanArray:
    """The direction in which each building's ground slopes most, on average round its walls."""
    lines = facades.lines
    building, weight_m = lines.building[facades.line], facades.step_m[facades.line]
    weight_m[facades.first] /= 2
    weight_m[facades.last] /= 2
    # Squaring makes opposite slopes, on the two sides of a trough, add instead of cancel.
    squared = np.nan_to_num(facades.gradient_mm_m**2) * weight_m
    # Where nothing slopes at the walls, the first facade decides.
    squared[facades.first] += 1e-30 * (lines.number == 1) * lines.direction**2
    real, imaginary = (np.bincount(building, part, count) for part in (squared.real, squared.imag))
    return np.exp(0.5j * np.arctan2(imaginary, real))


def other_falls(profiles: Profiles, direction: PlanArray) -> tuple[IntArray, PlanArray]:
    """Buildings under which the contours turn, once for each other way that the ground falls."""
    count, building = len(direction), profiles.lines.building[profiles.line]
    turned = np.nan_to_num(profiles.gradient_mm_m) * direction.conj()[building]
    askew = np.flatnonzero(np.abs(turned.imag) > np.tan(np.pi / 2 / WAYS) * np.abs(turned.real))
    slope, steepest = np.abs(turned), np.full(count, _LEVEL_MM_M)
    line_slope = run_max(slope, profiles.line, len(profiles.lines))
    np.maximum.at(steepest, profiles.lines.building, line_slope)
    askew = askew[slope[askew] > STEEP_SHARE * steepest[building[askew]]]
    way = np.round(np.angle(turned[askew]) * WAYS / np.pi).astype(int) % WAYS
    building, way = np.divmod(np.unique(building[askew] * WAYS + way), WAYS)
    return building, direction[building] * np.exp(1j * np.pi * way / WAYS)


def lines_across(facades: Lines, which: IntArray, direction: PlanArray) -> Lines:
    """For each building and direction: evenly spaced lines, the longest and farthest reaching."""
    wall, owner = rows_of(facades.building, which)
    count, rings = len(which), facades[wall]
    origin_m = np.zeros(count, dtype=complex)
    origin_m[owner] = rings.start_m
    start_m, end_m = (
        (at - origin_m[owner]) / direction[owner] for at in (rings.start_m, rings.end_m)
    )
    low_m, high_m = run_min(start_m.imag, owner, count, 0), run_max(start_m.imag, owner, count)

    evenly = (np.ceil((high_m - low_m) / GAP_M).astype(int) | 1).clip(max=MOST_LINES)
    building, place = expand(np.where(high_m > low_m, evenly, 0))
    offset_m = low_m[building] + (place + 0.5) * ((high_m - low_m) / evenly)[building]
    offset_m = np.r_[offset_m, start_m.imag - _NUDGE_M, start_m.imag + _NUDGE_M]
    is_even = np.arange(len(offset_m)) < len(building)
    building = np.r_[building, owner, owner]

    line, from_m, to_m = _inside(start_m, end_m, owner, offset_m, building)
    building, length_m = building[line], to_m - from_m
    through_m = np.minimum(THROUGH_M, THROUGH_SHARE * run_max(length_m, building, count))
    real = length_m >= np.maximum(through_m, SHORTEST_M)[building]

    def best(merit_m: FloatArray) -> BoolArray:
        """All that tie, as a symmetrical building's do."""
        merit_m = np.where(real, merit_m, -np.inf)
        return real & (merit_m >= run_max(merit_m, building, count)[building] - 1e-6)

    chosen = real & is_even[line] | best(0.01 * length_m + to_m) | best(0.01 * length_m - from_m)
    longer = length_m > 1.013 * run_max(length_m * chosen, building, count)[building]
    chosen |= longer & best(length_m)

    building, across_m = building[chosen], 1j * offset_m[line[chosen]]
    ends_m = [
        origin_m[building] + (at[chosen] + across_m) * direction[building] for at in (from_m, to_m)
    ]
    return Lines(ends_m[0], ends_m[1], which[building], np.full(len(building), ACROSS))


def _inside(
    start_m: PlanArray, end_m: PlanArray, owner: IntArray, offset_m: FloatArray, building: IntArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The stretches of lines y = offset that lie within their building's walls, by building."""
    # Complex numbers sort by their real part first, so one search serves every building.
    order = np.lexsort((offset_m, building))
    keys = (building + 1j * offset_m)[order]
    first, stop = (
        np.searchsorted(keys, owner + 1j * side(start_m.imag, end_m.imag))
        for side in (np.minimum, np.maximum)
    )
    wall, place = expand(stop - first)
    rank = first[wall] + place
    span_m = (end_m - start_m)[wall]
    x_m = start_m.real[wall] + (keys.imag[rank] - start_m.imag[wall]) * span_m.real / span_m.imag
    by_line = np.lexsort((x_m, rank))
    rank, x_m = rank[by_line], x_m[by_line]
    enters = np.flatnonzero(expand(np.bincount(rank))[1][:-1] % 2 == 0)
    enters = enters[rank[enters] == rank[enters + 1]]
    return order[rank[enters]], x_m[enters], x_m[enters + 1]
