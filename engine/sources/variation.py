"""Changes to the tunnels that differ from building to building, so that searches run together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray, TextArray
from .drive import PointSources


@dataclass(frozen=True)
class Face:
    """One drive that has got only so far."""

    tunnel: TextArray  # its name
    drive: IntArray
    along_m: FloatArray  # as PointSources counts it
    first: BoolArray  # whether the other drives have yet to start; otherwise they are finished

    def __getitem__(self, which: IntArray | BoolArray) -> Face:
        return Face(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True)
class Variation:
    """A row for each foundation. Every tunnel is changed alike."""

    shift_m: FloatArray  # (n, 2): east and north
    raise_m: FloatArray
    volume_loss_pct: FloatArray | None = None  # in place of the design's
    face: Face | None = None
    rough: bool = (
        False  # good to about 1%, and several times as quick: for searching, not reporting
    )

    @classmethod
    def of(cls, count: int, **changes: Any) -> Variation:
        return replace(cls(np.zeros((count, 2)), np.zeros(count)), **changes)

    def __getitem__(self, which: IntArray | BoolArray) -> Variation:
        face, loss_pct = self.face, self.volume_loss_pct
        return Variation(
            self.shift_m[which],
            self.raise_m[which],
            None if loss_pct is None else loss_pct[which],
            face[which] if face else None,
            self.rough,
        )

    def applied(self, points: PointSources, row: IntArray, tunnel: str) -> PointSources:
        """The point sources as each one's row has them in plan, in length and in volume."""
        east_m, north_m = self.shift_m.T
        points = replace(points, x_m=points.x_m + east_m[row], y_m=points.y_m + north_m[row])
        if self.volume_loss_pct is not None:
            points = replace(points, volume_loss_pct=self.volume_loss_pct[row])
        return _up_to_face(points, self.face, row, tunnel) if self.face else points


def _up_to_face(points: PointSources, face: Face, row: IntArray, tunnel: str) -> PointSources:
    length_m = points.behind_m + points.ahead_m
    own = (face.tunnel == tunnel)[row] & (face.drive[row] == points.drive)
    driven_m = (face.along_m[row] - points.along_m + points.behind_m).clip(0, length_m)
    driven_m = np.where(own, driven_m, length_m * ~face.first[row])
    share = driven_m / length_m
    back_m = points.behind_m * (1 - share)
    return replace(
        points,
        x_m=points.x_m - back_m * points.east,
        y_m=points.y_m - back_m * points.north,
        behind_m=points.behind_m * share,
        ahead_m=points.ahead_m * share,
    )
