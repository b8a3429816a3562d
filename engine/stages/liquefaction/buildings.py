"""Each building's index and class, interpolated at its centre from the soundings themselves."""

from __future__ import annotations

import numpy as np
import shapely

from ...liquefaction.interpolation import Surface
from ...liquefaction.settlement import MINOR, SIGNIFICANT, index_class
from ...results import Results
from .index_map import EVENTS, IMPROVED, INDEX, UPPER
from .survey import Survey

_NEGLIGIBLE_MM = 3.0  # as close as two implementations of the method agree
_LABELS = {
    "liq_mm": "Liquefaction index (mm)",
    "liq_imp_mm": "Index after improvement (mm)",
    "liq_dist_m": "Nearest sounding (m)",
}


def add_building_index(results: Results, survey: Survey, surface: Surface | None) -> None:
    buildings, layer = results.model.buildings, results.model.building_layer
    if not (buildings and layer):
        return
    drawn = shapely.is_geometry(buildings.outline)
    values_mm = np.full((EVENTS + len(survey.events), len(buildings)), np.nan)
    nearest_m = np.full(len(buildings), np.nan)
    if surface:
        x_m, y_m = shapely.get_coordinates(shapely.centroid(buildings.outline[drawn])).T
        values_mm[:, drawn], nearest_m[drawn] = surface.at(x_m, y_m)
    index_mm, upper_mm = values_mm[INDEX], values_mm[UPPER]
    known = np.isfinite(index_mm)
    classes = np.full(len(buildings), None, dtype=object)
    if survey.classed:
        classes[known] = list(map(index_class, index_mm[known], upper_mm[known]))
    classed = (classes == MINOR) | (classes == SIGNIFICANT)

    results.labels |= _LABELS
    results.building_fields |= {"liq_mm": index_mm, "liq_class": classes, "liq_dist_m": nearest_m}
    if survey.options.improved_to_m is not None:
        results.building_fields["liq_imp_mm"] = values_mm[IMPROVED]
        results.flag_buildings("liq_untested_below", known & np.isnan(values_mm[IMPROVED]))
    undecided = known & ~classed & survey.classed
    results.flag_buildings("liq_no_sounding", drawn & ~known)
    results.flag_buildings("liq_lower_bound", (upper_mm - index_mm > _NEGLIGIBLE_MM) | undecided)
    results.flag_buildings("liq_not_sls", known & (not survey.classed))
    if surface and not known.any():
        results.model.notes.warn(
            f"{layer.name}: the nearest building is {np.nanmin(nearest_m):,.0f} m from a sounding. "
            "Give a larger max_distance or, if that is a surprise, check the coordinate systems."
        )
    results.summary["liquefaction"] |= {
        "building_index_mm": float(np.fmax.reduce(index_mm)),
        "buildings_with_index": int(known.sum()),
        "by_class": {name: int((classes == name).sum()) for name in (MINOR, SIGNIFICANT)},
        "not_classified": int((~classed).sum()),
    }
