"""Lines split into hogging and sagging zones, and the strain in each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, run_max, run_min
from .beam import Beams, bending_strain, diagonal_strain, tensile_strain
from .inflections import Inflections
from .lines import SHORTEST_M
from .profiles import Profiles

TROUGH_LIMIT_WIDTHS = 2.5


@dataclass(frozen=True)
class Zones:
    """Arrays of (n, 2) hold the value at each end."""

    line: IntArray
    hogging: BoolArray
    ends_m: FloatArray  # along the line
    settlement_mm: FloatArray
    along_mm: FloatArray  # horizontal movement
    deflection_mm: FloatArray  # Δ, the largest departure from the chord
    deflection_at_m: FloatArray
    deflection_pct: FloatArray  # Δ/L
    horizontal_pct: FloatArray
    bending_pct: FloatArray
    diagonal_pct: FloatArray
    strain_pct: FloatArray

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, which: IntArray | BoolArray) -> Zones:
        return Zones(*(column[which] for column in vars(self).values()))

    @classmethod
    def join(cls, parts: Sequence[Zones]) -> Zones:
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))


def zones_along(profiles: Profiles, beams: Beams, cutoff_mm: float, trough_limit: str) -> Zones:
    """In order along each line. `beams` has a row for each line."""
    line, start, end = _moving_stretches(profiles, cutoff_mm)
    inflections = Inflections.along(profiles)
    line, start, end, _ = _split(profiles, line, start, end, inflections.line, inflections.position)
    hogging = inflections.hogging_at(line, (start + end) / 2)
    whole = _strained(profiles, beams, line, start, end, hogging)
    if trough_limit == "none":
        return whole

    hogs = np.flatnonzero(hogging)
    line, start, end, parent = _split(
        profiles, line[hogs], start[hogs], end[hogs], *_trough_edges(profiles)
    )
    cut = np.bincount(parent)[parent] > 1
    parent = hogs[parent[cut]]
    pieces = _strained(profiles, beams, line[cut], start[cut], end[cut], hogging[parent])
    to_beat_pct = whole.strain_pct if trough_limit == "worst" else -1
    replaced = run_max(pieces.strain_pct, parent, len(whole), -np.inf) > to_beat_pct
    zones = Zones.join([whole[~replaced], pieces[replaced[parent]]])
    return zones[np.lexsort((zones.ends_m[:, 0], zones.line))]


def _strained(
    profiles: Profiles,
    beams: Beams,
    line: IntArray,
    start: FloatArray,
    end: FloatArray,
    hogging: BoolArray,
) -> Zones:
    step_m, beam = profiles.step_m[line], beams[line]
    length_m = (end - start) * step_m
    settlement_mm = np.column_stack([profiles.settlement_at(line, at) for at in (start, end)])
    along_mm = np.column_stack([profiles.along_at(line, at) for at in (start, end)])

    # A zone bends one way, so it is farthest from its chord where it runs parallel to it.
    chord_mm = (settlement_mm[:, 1] - settlement_mm[:, 0]) / (end - start)
    apex = _bisect(lambda at: (profiles.rise_at(line, at) > chord_mm) == hogging, start, end)
    on_chord_mm = settlement_mm[:, 0] + chord_mm * (apex - start)
    deflection_mm = np.abs(profiles.settlement_at(line, apex) - on_chord_mm)

    ratio = deflection_mm / (1000 * length_m)
    horizontal = (along_mm[:, 1] - along_mm[:, 0]) / (1000 * length_m)
    bending = bending_strain(ratio, length_m, hogging, beam)
    diagonal = diagonal_strain(ratio, length_m, hogging, beam)
    strain = tensile_strain(horizontal, bending, diagonal, beam.poisson)
    ends_m = np.column_stack([start, end]) * step_m[:, None]
    in_pct = (100 * value for value in (ratio, horizontal, bending, diagonal, strain))
    return Zones(
        line, hogging, ends_m, settlement_mm, along_mm, deflection_mm, apex * step_m, *in_pct
    )


def _moving_stretches(
    profiles: Profiles, cutoff_mm: float
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Each line without the ends that move less than the cut-off. One over a gap is left out."""
    count, size_mm = len(profiles.lines), np.abs(profiles.settlement_mm)
    moving = np.flatnonzero((size_mm >= cutoff_mm) & (size_mm > 0))
    start = run_min(moving.astype(float), profiles.line[moving], count) - profiles.first
    end = run_max(moving.astype(float), profiles.line[moving], count) - profiles.first
    line = np.flatnonzero(np.isfinite(start + run_max(size_mm, profiles.line, count)))
    start, end = start[line], end[line]
    for position, outwards, short in (
        (start, -1, start > 0),
        (end, 1, end < profiles.counts[line] - 1),
    ):

        def still(at: FloatArray, of: IntArray = line[short]) -> BoolArray:
            return np.abs(profiles.settlement_at(of, at)) < cutoff_mm

        position[short] = _bisect(still, position[short], position[short] + outwards)
    real = (end - start) * profiles.step_m[line] >= SHORTEST_M - 1e-9
    return line[real], start[real], end[real]


def _trough_edges(profiles: Profiles) -> tuple[IntArray, FloatArray]:
    """Where lines pass 2.5 trough widths from the tunnels."""
    beyond, line = profiles.trough_widths - TROUGH_LIMIT_WIDTHS, profiles.line
    # A wall that runs along the limit itself must not be cut up by rounding.
    count = len(profiles.lines)
    crosses = np.minimum(run_max(beyond, line, count), run_max(-beyond, line, count)) > 0.002
    k = np.flatnonzero(((beyond[1:] > 0) != (beyond[:-1] > 0)) & (line[1:] == line[:-1]))
    k = k[crosses[line[k]]]
    return line[k], k - profiles.first[line[k]] + beyond[k] / (beyond[k] - beyond[k + 1])


def _split(
    profiles: Profiles,
    line: IntArray,
    start: FloatArray,
    end: FloatArray,
    cut_line: IntArray,
    cut_at: FloatArray,
) -> tuple[IntArray, FloatArray, FloatArray, IntArray]:
    """Stretches cut in pieces, with the stretch that each came from. No cut leaves a sliver."""
    if not len(line):
        return line, start, end, line
    cut_key = profiles.first[cut_line] + cut_at
    parent = (np.searchsorted(profiles.first[line] + start, cut_key) - 1).clip(0)
    least = SHORTEST_M / profiles.step_m[cut_line]
    real = (
        (line[parent] == cut_line)
        & (cut_at > start[parent] + least)
        & (cut_at < end[parent] - least)
    )
    real[1:] &= (np.diff(cut_key) > least[1:]) | (np.diff(cut_line) != 0)
    parent, cut_at = parent[real], cut_at[real]
    start, end = np.insert(start, parent + 1, cut_at), np.insert(end, parent, cut_at)
    parent = np.insert(np.arange(len(line)), parent, parent)
    return line[parent], start, end, parent


def _bisect(
    is_past: Callable[[FloatArray], BoolArray], start: FloatArray, end: FloatArray
) -> FloatArray:
    """Where a test turns from false to true, to one part in 8,000 of the way."""
    at, stride = (start + end) / 2, (end - start) / 4
    for _ in range(12):
        at = at + np.where(is_past(at), -stride, stride)
        stride = stride / 2
    return at
