"""Array types, and arithmetic on runs of unequal length laid end to end in one array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]
PlanArray = NDArray[np.complexfloating[Any, Any]]  # east + north·j
TextArray = NDArray[Any]
GeometryArray = NDArray[Any]


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For runs of these lengths: each item's run, and its place within that run."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, np.arange(len(run)) - (np.cumsum(counts) - counts)[run]


def run_starts(run: IntArray) -> IntArray:
    """Where each run of equal numbers begins."""
    begins = np.ones(len(run), dtype=bool)
    np.not_equal(run[1:], run[:-1], out=begins[1:])
    return np.flatnonzero(begins)


def run_max(values: FloatArray, run: IntArray, count: int, empty: float = 0.0) -> FloatArray:
    """The largest value of each of `count` runs, NaN if it holds one. `run` is sorted."""
    largest = np.full(count, empty, dtype=float)
    if len(run):
        starts = run_starts(run)
        largest[run[starts]] = np.maximum.reduceat(values, starts)
    return largest


def run_min(values: FloatArray, run: IntArray, count: int, empty: float = np.inf) -> FloatArray:
    """The smallest value of each run."""
    return -run_max(-values, run, count, -empty)


def run_argmax(values: FloatArray, run: IntArray) -> IntArray:
    """Where each run that has items first reaches its largest value. NaN counts as largest."""
    if not len(run):
        return np.zeros(0, dtype=int)
    largest = run_max(values, run, int(run[-1]) + 1)
    hits = np.flatnonzero((values == largest[run]) | np.isnan(values))
    return hits[run_starts(run[hits])]


def rows_of(run: IntArray, which: IntArray) -> tuple[IntArray, IntArray]:
    """The items of the chosen runs, which may repeat, and the choice that each belongs to."""
    first = np.searchsorted(run, which)
    choice, place = expand(np.searchsorted(run, which, "right") - first)
    return first[choice] + place, choice
