"""An assessment as result fields, the zones layer, counts and warnings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from ..damage.assessment import Assessment
from ..damage.buildings import Buildings
from ..damage.categories import DAMAGE, category, damage_names, rankin
from ..damage.lines import line_names
from ..damage.screening import contour_reached_mm
from ..result_layer import ResultLayer, whole_numbers
from ..results import Results


def add_assessment(results: Results, buildings: Buildings, assessed: Assessment) -> None:
    model = results.model
    results.assessment = assessed
    results.building_fields |= {
        "s_max_mm": assessed.settlement_mm,
        "slope_pct": assessed.slope_pct,
        "contour_mm": contour_reached_mm(assessed.surface_mm, model.study.general["interval"]),
        "rankin": whole_numbers(rankin(assessed.settlement_mm, assessed.slope_pct)),
        "strain_pct": assessed.strain_pct,
        "category": whole_numbers(assessed.category),
        "damage": damage_names(assessed.category),
        "special": assessed.special,
        "phase": whole_numbers(assessed.phase),
        "s_surf_mm": assessed.surface_mm,
        "beam_h_m": buildings.beams.height_m,
        "found_m": buildings.found.depth_m,
    }
    for flag, marked in assessed.flags.raised.items():
        results.flag_buildings(flag, marked)
    results.layers["zones"] = _zone_layer(results, buildings, assessed)
    results.summary["counts"] |= {
        "by_category": {str(n): int((assessed.category == n).sum()) for n in range(len(DAMAGE))},
        "by_phase": {str(n): int((assessed.phase == n).sum()) for n in (1, 2, 3)},
        "not_classified": int(np.isnan(assessed.category).sum()),
    }
    results.summary["peaks"] |= {
        "building_settlement_mm": np.nanmax(assessed.settlement_mm, initial=0),
        "building_slope_pct": np.nanmax(assessed.slope_pct, initial=0),
        "building_strain_pct": np.nanmax(assessed.strain_pct, initial=0),
    }


def _zone_layer(results: Results, buildings: Buildings, assessed: Assessment) -> ResultLayer:
    zones, lines = assessed.zones, assessed.zone_lines
    start_m, end_m = (lines.start_m + lines.direction * along_m for along_m in zones.ends_m.T)
    fields = {
        "building": buildings.names[lines.building],
        "line": line_names(lines.number),
        "mode": np.array(["sagging", "hogging"], dtype=object)[zones.hogging.astype(int)],
        "start_m": zones.ends_m[:, 0],
        "end_m": zones.ends_m[:, 1],
        "defl_pct": zones.deflection_pct,
        "eh_pct": zones.horizontal_pct,
        "eb_pct": zones.bending_pct,
        "ed_pct": zones.diagonal_pct,
        "strain_pct": zones.strain_pct,
        "category": whole_numbers(category(zones.strain_pct, assessed.slope_pct[lines.building])),
    }
    geometry = results.model.site.to_results(replace(lines, start_m=start_m, end_m=end_m).geometry)
    return ResultLayer(pd.DataFrame(fields), geometry, "LineString")
