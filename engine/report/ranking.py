"""The order in which people should look at the buildings."""

from __future__ import annotations

import numpy as np

from ..arrays import IntArray
from ..results import Results


def worst_first(results: Results) -> IntArray:
    """Clashes, then those with no category, then by category, strain and settlement.

    With no damage assessment, it is by the first measure that there is, such as vibration.
    """
    assessed = results.assessment
    if assessed is None:
        measures = [
            -values
            for name, values in results.building_fields.items()
            if name != "bldg_id" and isinstance(values, np.ndarray) and values.dtype.kind == "f"
        ]
        return np.lexsort([*measures[:1], ~results.building_flags["vib_in_bore"]])
    keys = (
        assessed.flags["clash"],
        np.isnan(assessed.category),
        assessed.category,
        assessed.strain_pct,
        assessed.surface_mm,
    )
    return np.lexsort([-np.nan_to_num(key.astype(float)) for key in reversed(keys)])


def for_further_work(results: Results, with_unknown: bool = False) -> IntArray:
    """Those that reach phase 2 or 3. In a list that is cut short, known failures come first."""
    assessed, buildings = results.assessment, results.model.buildings
    if assessed is None or buildings is None:
        return np.zeros(0, dtype=int)
    order = worst_first(results)
    order = order[((assessed.phase >= 2) | (with_unknown & np.isnan(assessed.category)))[order]]
    fails = assessed.flags["clash"] | (assessed.category > buildings.rules.acceptable)
    return order[np.argsort(~fails[order], kind="stable")]
