"""The readings beside the prediction."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import FloatArray, GeometryArray, IntArray, TextArray
from ...readers.headers import cell_text
from ...readers.layer import Layer
from .readings import Readings
from .triggers import STATES, Triggers

_NAME_FIELDS = ("id", "name", "point", "point_id", "pnt_id", "pid", "stud", "ref", "label")


@dataclass(frozen=True, eq=False)
class Comparison:
    layer: Layer
    points: GeometryArray
    depth_m: FloatArray
    readings: Readings
    predicted_mm: FloatArray  # NaN where the method gives none
    triggers: Triggers

    @property
    def measured_mm(self) -> FloatArray:
        return self.readings.settlement_mm

    @cached_property
    def residual_mm(self) -> FloatArray:
        return self.measured_mm - self.predicted_mm

    @cached_property
    def states(self) -> TextArray:
        return self.triggers.states(self.measured_mm, self.predicted_mm)

    @cached_property
    def worst_first(self) -> IntArray:
        """The points that can be compared: red, amber, green, and then by how far over red."""
        known = np.flatnonzero(np.isfinite(self.residual_mm))
        over_mm = np.abs(self.measured_mm) - self.triggers.levels_mm(self.predicted_mm)[1]
        rank = np.array([STATES.index(state) for state in self.states[known]], dtype=int)
        return known[np.lexsort((-over_mm[known], -rank))]

    def name(self, index: int) -> str:
        """What the surveyor calls a point, or else its row."""
        by_lower = {str(field).lower(): field for field in self.layer.attributes}
        field = next((by_lower[name] for name in _NAME_FIELDS if name in by_lower), None)
        cells = self.layer.attributes[field].iloc[[index]].dropna() if field else ()
        return next(map(cell_text, cells), "") or self.layer.where(index).rpartition(", ")[2]

    def figures(self) -> dict[str, Any]:
        residual_mm = self.residual_mm[np.isfinite(self.residual_mm)]
        some = len(residual_mm) > 0
        return {
            "date": self.readings.dates[-1].isoformat() if self.readings.dates else None,
            "compared": len(residual_mm),
            "not_compared": len(self.layer) - len(residual_mm),
            "by_trigger": {state: int((self.states == state).sum()) for state in STATES},
            "mean_resid_mm": float(residual_mm.mean()) if some else None,
            "rms_resid_mm": float(np.sqrt((residual_mm**2).mean())) if some else None,
        }
