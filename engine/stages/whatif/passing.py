"""The strain as a tunnel's face passes, which for a wall along the drive can exceed the final one.

Each drive near a building is swept in turn: once with the others finished, and once before they
have started, as their order is not known. Shafts and drawdown are complete throughout.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import FloatArray, IntArray, run_argmax
from ...damage.assessment import Assessment
from ...damage.buildings import Buildings
from ...progress import Progress
from ...sources.ground import Ground
from ...sources.nearest import bored, nearest_axis, pieces_within
from ...sources.variation import Face, Variation
from .trials import Trials, search, severity, strain_and_category

_SWEPT_FROM_MM = 1.0
_SWEEP_WIDTHS = 2.5  # before the building and past it
_STEP_WIDTHS = 0.5
_HALVINGS = 3
_WORSE = 1.005  # than the final strain, by more than a part-driven panel's error


@dataclass(frozen=True)
class Passing:
    """A row for each building: its worst at any time, the end included."""

    category: FloatArray
    strain_pct: FloatArray
    chainage_m: FloatArray  # of the face then; NaN where the end is the worst


def sweep_faces(
    ground: Ground, buildings: Buildings, assessed: Assessment, progress: Progress
) -> Passing:
    worst, chainage_m = (
        severity(assessed.strain_pct, assessed.slope_pct),
        np.full(len(buildings), np.nan),
    )
    moving = (assessed.settlement_mm >= _SWEPT_FROM_MM) & np.isfinite(assessed.strain_pct)
    for which, (swept, ranked, at_m) in search(ground, buildings, moving, _sweep, progress):
        swept = which[swept]
        worse = ranked > _WORSE * worst[swept]
        worst[swept[worse]], chainage_m[swept[worse]] = ranked[worse], at_m[worse]
    strain_pct, categories = strain_and_category(worst)
    return Passing(categories, strain_pct, chainage_m)


def _sweep(trials: Trials, _: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """The buildings that a face passes, the worst severity of each, and the chainage for it."""

    def try_out(building: IntArray, face: Face) -> FloatArray:
        return trials.severity(building, Variation.of(len(building), face=face))

    building, face, step_m = _stops(trials)
    ranked = try_out(building, face)
    best = run_argmax(ranked, building)
    building, face, step_m, ranked = building[best], face[best], step_m[best], ranked[best]
    for halving in range(1, _HALVINGS + 1):
        centre_m = face.along_m
        for along_m in (centre_m - step_m / 2**halving, centre_m + step_m / 2**halving):
            beside = try_out(building, replace(face, along_m=along_m))
            face = replace(face, along_m=np.where(beside > ranked, along_m, face.along_m))
            ranked = np.maximum(ranked, beside)

    chainage_m = np.full(len(building), np.nan)
    for tunnel in bored(trials.ground):
        axis = tunnel.axis
        ends_m = np.cumsum(axis.length_m)[:, None] - np.outer(axis.length_m, [1, 0])
        for drive in np.unique(face.drive[face.tunnel == tunnel.name]):
            own, part = (face.tunnel == tunnel.name) & (face.drive == drive), axis.drive == drive
            chainage_m[own] = np.interp(
                face.along_m[own], ends_m[part].ravel(), axis.chainage_m[part].ravel()
            )
    return building, ranked, chainage_m


def _stops(trials: Trials) -> tuple[IntArray, Face, FloatArray]:
    """Where to halt each face for each building, sorted by building; and the step between halts."""
    ground, footprints = trials.ground, trials.footprints
    nearest, tunnels = nearest_axis(ground, footprints.outline), bored(ground)
    narrowing = 1 - np.nan_to_num(footprints.found.depth_m) / nearest.depth_m
    step_m = _STEP_WIDTHS * nearest.width_m * narrowing.clip(nearest.radius_m / nearest.depth_m)
    within_m = np.hypot(nearest.distance_m, _SWEEP_WIDTHS * nearest.width_m)
    found = []
    for number, tunnel in enumerate(tunnels):
        pieces, _ = tunnel.pieces
        building, piece, _ = pieces_within(tunnel, footprints.outline, within_m)
        halt = np.ceil(np.cumsum(pieces.length_m)[piece] / step_m[building]).astype(int)
        found.append(
            np.column_stack([building, np.full(len(piece), number), pieces.drive[piece], halt])
        )
    building, tunnel_number, drive, halt = np.unique(np.concatenate(found), axis=0).T
    names = np.array([tunnel.name for tunnel in tunnels], dtype=object)[tunnel_number]
    several = sum(len(np.unique(tunnel.axis.drive)) for tunnel in tunnels) > 1
    row = np.repeat(np.arange(len(building)), 1 + several)
    first = np.arange(len(row)) % (1 + several) == 1
    building = building[row]
    return (
        building,
        Face(names[row], drive[row], halt[row] * step_m[building], first),
        step_m[building],
    )
