"""What a peak particle velocity (PPV) means for people and for buildings."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import TextArray

NOT_FELT, NO_DAMAGE = "Not felt", "No damage"
LOWEST_FREQUENCY_HZ = 4.0  # that BS 7385 gives a velocity for

# People notice 0.2 to 0.3 mm/s; the lower figure is used. The middle two are BS 6472's for homes.
NOTICED_MM_S = 0.2
PERCEPTION_MM_S = {
    "May be felt": NOTICED_MM_S,
    "Above the lower residential threshold": 0.282,
    "Above the upper residential threshold": 0.564,
    "Serious complaints likely": 3.0,
}


def damage_thresholds_mm_s(frequency_hz: float) -> dict[str, float]:
    """The PPV at which each class of damage becomes possible, after BS 7385.

    Cosmetic: 15 mm/s at 4 Hz, 20 at 15 Hz and 50 from 40 Hz, straight between; halved for
    continuous vibration, which a boring machine's is. Minor is twice that, major four times.
    Below 4 Hz the displacement at 4 Hz is held, so the velocity falls with the frequency.
    """
    cosmetic = float(np.interp(frequency_hz, [0, 4, 15, 40], [0, 15, 20, 50])) / 2
    return {"Cosmetic": cosmetic, "Minor": 2 * cosmetic, "Major": 4 * cosmetic}


def perception_class(ppv_mm_s: ArrayLike) -> TextArray:
    """The highest threshold for people that each PPV reaches. None where the PPV is NaN."""
    return _classify(ppv_mm_s, NOT_FELT, PERCEPTION_MM_S)


def damage_class(ppv_mm_s: ArrayLike, frequency_hz: float) -> TextArray:
    """The highest threshold for buildings that each PPV reaches. None where the PPV is NaN."""
    return _classify(ppv_mm_s, NO_DAMAGE, damage_thresholds_mm_s(frequency_hz))


def _classify(ppv_mm_s: ArrayLike, lowest: str, thresholds: Mapping[str, float]) -> TextArray:
    ppv = np.atleast_1d(np.asarray(ppv_mm_s, dtype=float))
    names = np.array([lowest, *thresholds], dtype=object)
    classes = names[np.searchsorted(list(thresholds.values()), ppv, side="right")]
    classes[np.isnan(ppv)] = None
    return classes
