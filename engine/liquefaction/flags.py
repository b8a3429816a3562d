"""What a sounding did not test, measured and put into words."""

import numpy as np

from ..messages import counted
from .profile import Profile
from .slices import Slices
from .sounding import Sounding

INDEX_DEPTH_M = 10.0
DEEPEST_RD_M = 34.0  # the sines in rd turn back up below this


def untested_m(profile: Profile, top_m: float, bottom_m: float) -> float:
    """Thickness below the water and between these depths that has no usable reading.

    The ground below the sounding's end counts only as far as the depth of the index.
    """
    bottom_m = min(bottom_m, max(profile.end_m, INDEX_DEPTH_M))
    top_m = min(max(top_m, profile.water_depth_m), bottom_m)
    return max(round(bottom_m - top_m - profile.tested.between(top_m, bottom_m).total_m, 6), 0.0)


def flags_of(sounding: Sounding, profile: Profile) -> tuple[str, ...]:
    """Each is a sentence to follow the sounding's name."""
    flags = list(sounding.remarks)
    if sounding.water_depth_m is None:
        flags.append(f"States no water depth: the study's {profile.water_depth_m:g} m is used.")
    if profile.water_depth_m >= INDEX_DEPTH_M:
        flags.append(
            f"The water is {profile.water_depth_m:g} m down, so the index is zero. "
            "Check that this is a depth below the ground, not a level or the depth of the sea."
        )
    if sounding.predrill_m > 0:
        flags.append(f"Pre-drilled to {sounding.predrill_m:g} m.")
    gaps = profile.tested.gaps().between(sounding.predrill_m, np.inf)
    # Most files open with a void row or two, which matter only if they are under water.
    thinnest_m = np.where(gaps.bottom_m > profile.water_depth_m, 1e-9, 0.05)
    gaps = gaps.only(gaps.thickness_m > thinnest_m)
    if gaps.total_m > 0:
        flags.append(
            f"Left out, with no usable readings: {gaps.total_m:.3g} m, at {_listed(gaps)}."
        )
    if profile.end_m < INDEX_DEPTH_M:
        flags.append(f"Stops at {profile.end_m:.2f} m, short of 10 m.")
    flags += _effect_on_index(profile)
    if count := int(np.count_nonzero(profile.usable & (sounding.fs_kpa <= 0))):
        flags.append(f"Zero or negative fs in {counted(count, 'reading')}: F is taken as 0.1%.")
    if profile.end_m > DEEPEST_RD_M:
        flags.append(
            f"The total and the LSN include ground below {DEEPEST_RD_M:g} m, "
            "where the stress reduction factor does not hold."
        )
    return tuple(flags)


def _effect_on_index(profile: Profile) -> list[str]:
    missing_m = untested_m(profile, 0, INDEX_DEPTH_M)
    if missing_m == 0:
        return []
    if profile.tested.between(profile.water_depth_m, INDEX_DEPTH_M).total_m == 0:
        return ["No index: nothing below the water in the top 10 m was tested."]
    return [
        f"The index is a lower bound: {missing_m:.3g} m below the water "
        "in the top 10 m was not tested."
    ]


def _listed(gaps: Slices, shown: int = 3) -> str:
    """The thickest stretches, from the top down."""
    thickest = np.sort(np.argsort(-gaps.thickness_m, kind="stable")[:shown])
    listed = ", ".join(f"{gaps.top_m[i]:.2f} to {gaps.bottom_m[i]:.2f} m" for i in thickest)
    more = len(gaps.top_m) - shown
    return f"{listed} and {more} more" if more > 0 else listed
