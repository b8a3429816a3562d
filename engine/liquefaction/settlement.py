"""Settlement of one sounding in each earthquake: the 10 m index, the total and the LSN."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import FloatArray
from . import triggering
from .events import Event
from .flags import INDEX_DEPTH_M, flags_of, untested_m
from .profile import Options, Profile, interpret
from .sounding import Sounding
from .strain import LARGEST_STRAIN_PCT, volumetric_strain_pct

SIGNIFICANT_MM = 100.0
MINOR, SIGNIFICANT = "Minor to moderate", "Potentially significant"


@dataclass(frozen=True, eq=False)
class Response:
    """One sounding in one event. Sums are over tested ground, and NaN if they had none to use."""

    event: Event
    factor_of_safety: FloatArray  # infinite in clay and above the water; NaN with no reading
    strain_pct: FloatArray
    settlement_mm: FloatArray  # of the ground at each reading: the sum from the bottom up
    index_mm: float
    index_upper_mm: float  # if all untested wet ground in the top 10 m were the loosest sand
    total_mm: float
    lsn: float
    improved_index_mm: float | None  # None unless an improved depth was given
    improved_total_mm: float | None


@dataclass(frozen=True, eq=False)
class Assessment:
    sounding: Sounding
    options: Options
    profile: Profile
    responses: tuple[Response, ...]
    untested_m: float  # wet ground in the top 10 m with no reading: the index is a lower bound
    flags: tuple[str, ...]

    def worst_of(self, events: Collection[Event]) -> Response:
        """The response to whichever of these gives the largest index."""
        chosen = (response for response in self.responses if response.event in events)
        return max(chosen, key=lambda response: response.index_upper_mm)


def assess(sounding: Sounding, events: Iterable[Event], options: Options) -> Assessment:
    """Raises InputError, naming the sounding, if it has no water depth or no usable readings."""
    profile = interpret(sounding, options)
    responses = tuple(_respond(profile, event, options) for event in events)
    untested = untested_m(profile, 0, INDEX_DEPTH_M)
    return Assessment(sounding, options, profile, responses, untested, flags_of(sounding, profile))


def index_class(index_mm: float, upper_mm: float) -> str | None:
    """MBIE's class of an index at SLS. None where untested ground could change the answer."""
    if index_mm >= SIGNIFICANT_MM:
        return SIGNIFICANT
    return MINOR if upper_mm < SIGNIFICANT_MM else None


def factor_of_safety(profile: Profile, event: Event, options: Options) -> FloatArray:
    """CRR / CSR, where the soil is wet and Ic is within the cut-off."""
    demand = triggering.cyclic_stress_ratio(
        profile.depth_m, profile.total_kpa, profile.effective_kpa, event.pga_g, event.magnitude
    )
    resistance = triggering.cyclic_resistance_ratio(
        profile.qc1ncs, profile.effective_kpa, event.magnitude, options.probability_pct
    )
    dry = profile.slices.bottom_m <= profile.water_depth_m
    immune = profile.usable & (dry | (profile.ic > options.ic_cutoff))
    return np.where(immune, np.inf, resistance / demand)


def _respond(profile: Profile, event: Event, options: Options) -> Response:
    safety = factor_of_safety(profile, event, options)
    strain_pct = volumetric_strain_pct(safety, profile.qc1ncs)

    def settlement_mm(top_m: float, bottom_m: float) -> float:
        """S = Σ εv Δz."""
        wet = profile.tested.between(max(top_m, profile.water_depth_m), bottom_m)
        if wet.total_m == 0 and untested_m(profile, top_m, bottom_m) > 0:
            return math.nan
        return float(10 * strain_pct[profile.usable] @ wet.thickness_m)

    wet = profile.slices.between(profile.water_depth_m, math.inf)
    slice_mm = 10 * np.nan_to_num(strain_pct) * wet.thickness_m
    index_mm, total_mm = settlement_mm(0, INDEX_DEPTH_M), settlement_mm(0, math.inf)
    unknown_mm = 10 * LARGEST_STRAIN_PCT * untested_m(profile, 0, INDEX_DEPTH_M)
    # LSN = 1000 Σ εv Δz / z
    middle_m = np.maximum((wet.top_m + wet.bottom_m) / 2, 1e-9)
    improved_m = options.improved_to_m
    return Response(
        event,
        safety,
        strain_pct,
        settlement_mm=np.where(profile.usable, np.cumsum(slice_mm[::-1])[::-1], np.nan),
        index_mm=index_mm,
        index_upper_mm=float(np.nan_to_num(index_mm)) + unknown_mm,
        total_mm=total_mm,
        lsn=math.nan if math.isnan(total_mm) else float(np.sum(slice_mm / middle_m)),
        improved_index_mm=None if improved_m is None else settlement_mm(improved_m, INDEX_DEPTH_M),
        improved_total_mm=None if improved_m is None else settlement_mm(improved_m, math.inf),
    )
