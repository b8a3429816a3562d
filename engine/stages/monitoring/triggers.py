"""Amber and red trigger levels, as shares of the prediction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray, TextArray
from ...study.settings import Settings

COLOURS = {"green": "#009e73", "amber": "#e69f00", "red": "#a50f15"}
STATES = tuple(COLOURS)


@dataclass(frozen=True)
class Triggers:
    amber_pct: float
    red_pct: float
    accuracy_mm: float

    def levels_mm(self, predicted_mm: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Never below the accuracy, or noise would turn every distant point red."""
        amber_mm, red_mm = (
            np.maximum(share_pct / 100 * np.abs(predicted_mm), self.accuracy_mm)
            for share_pct in (self.amber_pct, self.red_pct)
        )
        return amber_mm, red_mm

    def states(self, measured_mm: FloatArray, predicted_mm: FloatArray) -> TextArray:
        """The highest level that the movement, up or down, is over. None if either is unknown."""
        amber_mm, red_mm = self.levels_mm(predicted_mm)
        passed = (np.abs(measured_mm) > amber_mm).astype(int) + (np.abs(measured_mm) > red_mm)
        states = np.array(STATES, dtype=object)[passed]
        states[np.isnan(measured_mm - predicted_mm)] = None
        return states


def read_triggers(settings: Settings) -> Triggers:
    if settings["amber"] > settings["red"]:
        raise settings.error(
            f"amber is {settings['amber']:g}% and red is {settings['red']:g}%. "
            "Give a red that is at least the amber."
        )
    return Triggers(settings["amber"], settings["red"], settings["accuracy"])
