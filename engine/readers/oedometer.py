"""The soil layers of a [[drawdown]], with any missing mv picked from oedometer results."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..messages import InputError
from ..sources.consolidation import Soil, effective_stress_kpa, ranges_in_play
from ..study.sections.drawdown import MV, TEST_DEPTH, TEST_PRESSURE
from ..study.settings import Settings
from .columns import checked_column
from .inputs import Inputs

_DEPTH = ("depth", "sample_depth", "test_depth")
_FROM = ("from", "pressure_from", "from_pressure", "stress_from")
_TO = ("to", "pressure_to", "to_pressure", "stress_to")


def read_soil(inputs: Inputs, settings: Settings, greatest_drawdown_m: float) -> Soil:
    rows = settings.rows("soil")
    thickness_m = np.array([row["thickness"] for row in rows], float)
    mv = np.array([row["mv"] for row in rows], float)
    if not np.isnan(mv).any():
        inputs.warn_unused(settings, ("oedometer",), "every soil layer has its mv")
    elif "oedometer" not in settings:
        raise rows[np.isnan(mv).argmax()].error("mv is missing. Give it, or an oedometer table.")
    else:
        mv = _picked(inputs, settings, thickness_m, mv, greatest_drawdown_m)
        inputs.record(settings, "mv", mv.tolist())
    return Soil(thickness_m, mv, settings["water_unit_weight"])


def _picked(
    inputs: Inputs, settings: Settings, thickness_m: FloatArray, mv: FloatArray, drawdown_m: float
) -> FloatArray:
    """The largest mv of a layer's tests, over the ranges that their effective stress passes."""
    notes, table = inputs.notes, inputs.table(settings, "oedometer", (*_DEPTH, *_FROM, *_TO, "mv"))
    depth_m = checked_column(table, table.require(*_DEPTH), TEST_DEPTH, notes, required=True)
    from_kpa, to_kpa = (
        checked_column(table, table.require(*names), TEST_PRESSURE, notes, required=True)
        for names in (_FROM, _TO)
    )
    tested = checked_column(table, table.require("mv"), MV, notes)
    water_kn_m3 = settings["water_unit_weight"]
    before_kpa = effective_stress_kpa(
        depth_m, settings["water_depth"], settings["soil_unit_weight"], water_kn_m3
    )
    after_kpa = before_kpa + water_kn_m3 * max(drawdown_m, 0)
    loading = (from_kpa < to_kpa) & ~np.isnan(tested)
    in_play = loading & ranges_in_play(from_kpa, to_kpa, before_kpa, after_kpa)

    mv, bounds_m = mv.copy(), np.r_[0, np.cumsum(thickness_m)]
    for layer in np.flatnonzero(np.isnan(mv)):
        top_m, base_m = bounds_m[layer : layer + 2]
        within = (depth_m >= top_m - 1e-9) & (depth_m <= base_m + 1e-9)
        name, cure = f"soil row {layer + 1}", f"Add results, or give soil row {layer + 1} its mv."
        if not within.any():
            raise InputError(
                f"{table.name} has no test in {name}, from {top_m:g} to {base_m:g} m deep. {cure}"
            )
        for test_m in np.unique(depth_m[within]):
            test = depth_m == test_m
            first, held = int(test.argmax()), test & in_play
            low_kpa, high_kpa = before_kpa[first], after_kpa[first]
            if (from_kpa[held] <= low_kpa).any() and (to_kpa[held] >= high_kpa).any():
                continue
            problem = (
                f"{table.where(first)}: the test at {test_m:g} m does not span its effective "
                f"stress, {low_kpa:.1f} to {high_kpa:.1f} kPa."
            )
            if not (within & in_play).any():
                raise InputError(f"{problem} {cure}")
            notes.warn(f"{problem} The mv of {name} is from the ranges that there are.")
        mv[layer] = tested[within & in_play].max()
    return mv
