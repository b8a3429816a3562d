"""Cutting straight segments. Arrays of (n, 2) hold a value at each end; others, one for each."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, expand

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Segments = TypeVar("Segments", bound="DataclassInstance")

SAME_PLACE_M = 1e-3  # a cut this near an end would leave a stub that could point any way


def only(segments: Segments, which: IntArray | BoolArray) -> Segments:
    return replace(segments, **{f.name: getattr(segments, f.name)[which] for f in fields(segments)})


def cut(segments: Segments, which: IntArray, share: FloatArray) -> Segments:
    """Cut segment `which[i]` at `share[i]` of its length, for every i."""
    count = len(getattr(segments, fields(segments)[0].name))
    owner, start = np.r_[np.arange(count), which], np.r_[np.zeros(count), share]
    order = np.lexsort((start, owner))
    owner, start = owner[order], start[order]
    end = np.where(np.diff(owner, append=count) == 0, np.roll(start, -1), 1.0)
    shares = np.column_stack([start, end])

    def between(ends: FloatArray) -> FloatArray:
        first, last = ends[:, :1], ends[:, 1:]
        return np.where(shares == 1, last, first + shares * (last - first))

    pieces = only(segments, owner)
    columns = {f.name: getattr(pieces, f.name) for f in fields(pieces)}
    return replace(pieces, **{name: between(v) for name, v in columns.items() if v.ndim == 2})


def cut_at(segments: Segments, along_m: FloatArray, marks_m: FloatArray) -> Segments:
    """Cut wherever `along_m`, which rises along each segment, passes a mark."""
    marks_m = np.unique(marks_m[np.isfinite(marks_m)])
    marks_m = marks_m[np.diff(marks_m, prepend=-np.inf) > SAME_PLACE_M]
    first = np.searchsorted(marks_m, along_m[:, 0] + SAME_PLACE_M)
    last = np.searchsorted(marks_m, along_m[:, 1] - SAME_PLACE_M)
    which, place = expand((last - first).clip(0))
    start_m, end_m = along_m[which].T
    return cut(segments, which, (marks_m[first[which] + place] - start_m) / (end_m - start_m))


def cut_evenly(segments: Segments, parts: FloatArray) -> Segments:
    """Cut each segment into at least this many equal parts."""
    counts = np.ceil(parts).astype(int).clip(1)
    which, place = expand(counts - 1)
    return cut(segments, which, (place + 1) / counts[which])


def stretches(chosen: BoolArray, drive: IntArray) -> list[tuple[int, int]]:
    """The first and last segment of each unbroken stretch of chosen ones."""
    carries_on = chosen[1:] & chosen[:-1] & (np.diff(drive) == 0)
    first = np.flatnonzero(chosen & ~np.r_[False, carries_on])
    last = np.flatnonzero(chosen & ~np.r_[carries_on, False])
    return list(zip(first.tolist(), last.tolist(), strict=True))


def differs(*columns: np.ndarray) -> BoolArray:
    """Where any of them is not what it was in the row before."""
    known = np.nan_to_num(columns)  # one unknown is the same as the next
    return np.r_[True, (known[:, 1:] != known[:, :-1]).any(axis=0)]
