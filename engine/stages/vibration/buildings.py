"""Each building's peak particle velocity (PPV), its two classes, and the days that it is felt."""

from __future__ import annotations

import numpy as np
import shapely

from ...arrays import FloatArray
from ...progress import Progress
from ...results import Results
from ...study.settings import Settings
from ...vibration.attenuation import Attenuation
from ...vibration.effects import (
    NO_DAMAGE,
    NOT_FELT,
    NOTICED_MM_S,
    PERCEPTION_MM_S,
    damage_class,
    damage_thresholds_mm_s,
    perception_class,
)
from ...vibration.slant import MachinePath

_BATCH = 1000
_OUT_OF_REACH_M = 1000.0
_LABELS = {
    "vib_dist_m": "Slant distance to the machine (m)",
    "vib_felt": "Vibration for people",
    "vib_damage": "Vibration damage",
    "vib_days": "Days that the machine is felt",
}


def add_building_vibration(
    results: Results,
    settings: Settings,
    law: Attenuation,
    path: MachinePath,
    frequency_hz: float,
    progress: Progress,
) -> None:
    buildings, layer = results.model.buildings, results.model.building_layer
    if not (buildings and layer):
        return
    felt_m, advance_m = float(law.distance_m(NOTICED_MM_S)), settings["advance_rate"]

    def measure(batch: slice) -> FloatArray:
        outline, found = buildings.outline[batch], buildings.found[np.r_[batch]]
        least_m, radius_m = path.from_buildings_m(outline, found)
        length_m = path.length_within_m(outline, found, felt_m) if advance_m else least_m * np.nan
        return np.array([least_m, radius_m, length_m])

    count = len(buildings)
    batches = [slice(first, min(first + _BATCH, count)) for first in range(0, count, _BATCH)]
    slant_m, radius_m, length_m = np.hstack(list(progress.map(measure, batches)))
    struck = slant_m <= np.fmax(radius_m, 0.001)
    unknown = np.isnan(slant_m) & shapely.is_geometry(buildings.outline)
    slant_m[struck] = np.nan
    ppv_mm_s = law.ppv_mm_s(slant_m)
    felt, damage = perception_class(ppv_mm_s), damage_class(ppv_mm_s, frequency_hz)
    results.labels |= _LABELS
    results.building_fields |= {
        "ppv_mm_s": ppv_mm_s,
        "vib_dist_m": slant_m,
        "vib_felt": felt,
        "vib_damage": damage,
    }
    if advance_m:
        days = np.where(np.isnan(slant_m), np.nan, length_m / advance_m)
        results.building_fields["vib_days"] = days

    results.flag_buildings("vib_in_bore", struck)
    results.flag_buildings("vib_no_depth", unknown)
    results.flag_buildings("vib_extrapolated", law.outside_range(slant_m))
    if (slant_m > _OUT_OF_REACH_M).any() and not (slant_m <= _OUT_OF_REACH_M).any():
        results.model.notes.warn(
            f"{layer.name}: the nearest building is {np.nanmin(slant_m) / 1000:,.1f} km from a "
            "tunnel. If that is a surprise, check its coordinate system."
        )
    results.summary["vibration"] |= {
        "building_ppv_mm_s": float(np.fmax.reduce(ppv_mm_s)),
        "by_perception": {name: int((felt == name).sum()) for name in (NOT_FELT, *PERCEPTION_MM_S)},
        "by_damage": {
            name: int((damage == name).sum())
            for name in (NO_DAMAGE, *damage_thresholds_mm_s(frequency_hz))
        },
        "not_classified": int(np.isnan(ppv_mm_s).sum()),
    }
