"""A sounding interpreted: everything down its depth that does not depend on the earthquake."""

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..messages import InputError
from . import soil, triggering
from .slices import Slices, slices_of
from .sounding import Sounding


@dataclass(frozen=True)
class Options:
    """The assumptions of an analysis. Defaults are those of MBIE's Canterbury worked examples."""

    probability_pct: float = 15.0
    c_fc: float = 0.0
    ic_cutoff: float = 2.6
    unit_weight_kn_m3: float | None = None  # None takes it from the sounding
    area_ratio: float = 0.8  # where a sounding states none
    water_depth_m: float | None = None  # where a sounding states none
    improved_to_m: float | None = None


@dataclass(frozen=True, eq=False)
class Profile:
    """One value for each of the sounding's readings. Ic and qc1Ncs are NaN where not `usable`."""

    depth_m: FloatArray
    slices: Slices
    usable: BoolArray
    water_depth_m: float
    total_kpa: FloatArray
    effective_kpa: FloatArray
    ic: FloatArray
    qc1ncs: FloatArray

    @property
    def tested(self) -> Slices:
        """The ground that has a usable reading."""
        return self.slices.only(self.usable)

    @property
    def end_m(self) -> float:
        return float(self.tested.bottom_m[-1])


def interpret(sounding: Sounding, options: Options) -> Profile:
    """Stresses, Ic and qc1Ncs. Raises InputError if there is no water depth or nothing to use."""
    water_depth_m = _water_depth_m(sounding, options)
    depth_m = np.maximum(sounding.depth_m, 0.001)  # at the surface σv/σ'v would be 0/0
    qc, fs = sounding.qc_kpa, sounding.fs_kpa
    qt = _corrected_resistance(sounding, options)
    measured = np.isfinite(qt) & np.isfinite(fs) & (sounding.depth_m >= sounding.predrill_m)
    _require_readings(sounding, measured)

    total = soil.total_stress(depth_m, _unit_weight(depth_m, qt, fs, measured, options))
    effective = total - soil.pore_pressure(depth_m, water_depth_m)
    # A cone that reads less than the weight of the ground above has drifted or is in a hole.
    # Ic has no value there, and calling it clay would count it as zero without saying so.
    usable = measured & (qc > 0) & (qt > total)
    _require_readings(sounding, usable)

    ic = soil.behaviour_index(np.where(usable, qt, np.nan), fs, total, effective)
    fines = triggering.fines_content_pct(ic, options.c_fc)
    qc1ncs = triggering.clean_sand_resistance(np.where(usable, qc, np.nan), effective, fines)
    slices = slices_of(sounding.depth_m).between(sounding.predrill_m, np.inf)
    return Profile(sounding.depth_m, slices, usable, water_depth_m, total, effective, ic, qc1ncs)


def _water_depth_m(sounding: Sounding, options: Options) -> float:
    for depth_m in (sounding.water_depth_m, options.water_depth_m):
        if depth_m is not None and np.isfinite(depth_m):
            return max(depth_m, 0.0)  # water standing on the ground adds no effective stress
    raise InputError(
        f"Sounding {sounding.name} states no water depth. Give water_depth under [liquefaction]."
    )


def _corrected_resistance(sounding: Sounding, options: Options) -> FloatArray:
    if sounding.u2_kpa is None:
        return sounding.qc_kpa
    stated = np.asarray(np.nan if sounding.area_ratio is None else sounding.area_ratio)
    area_ratio = np.where(np.isnan(stated), options.area_ratio, stated)
    return soil.corrected_resistance(sounding.qc_kpa, np.nan_to_num(sounding.u2_kpa), area_ratio)


def _unit_weight(
    depth_m: FloatArray, qt: FloatArray, fs: FloatArray, measured: BoolArray, options: Options
) -> FloatArray:
    if options.unit_weight_kn_m3 is not None:
        return np.full(len(depth_m), options.unit_weight_kn_m3)
    known = soil.unit_weight_kn_m3(qt[measured], fs[measured])
    unit_weight = np.interp(depth_m, depth_m[measured], known)
    unit_weight[: np.argmax(measured) + 1] = soil.PREDRILLED_KN_M3
    return unit_weight


def _require_readings(sounding: Sounding, usable: BoolArray) -> None:
    if np.count_nonzero(usable) < 2:
        raise InputError(
            f"Sounding {sounding.name} has fewer than two usable readings of qc and fs. "
            "Check their units, and the pre-drilled depth."
        )
