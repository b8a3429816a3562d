"""The map of the index between the soundings."""

from __future__ import annotations

from dataclasses import replace
from math import inf, nan

import numpy as np
import shapely

from ...arrays import FloatArray
from ...liquefaction.interpolation import Surface
from ...liquefaction.settlement import SIGNIFICANT_MM
from ...mapping.grid import Grid, round_cell_m
from ...mapping.levels import Levels
from ...mapping.maps import draw_map
from ...palette import Ramp
from ...progress import Progress
from ...results import Results
from .survey import Survey

INTERVAL_MM = 10.0
# A surface's quantities. The index in each event follows them.
INDEX, UPPER, IMPROVED, EVENTS = range(4)
_CELLS_PER_REACH = (40, 200)
_CELLS_BETWEEN_SOUNDINGS = 20

# No class is clear: a low index must not look like ground that was never tested.
INDEX_RAMP = Ramp(
    "Liquefaction index (mm)",
    (
        (25, "#fff3c9", "Under 25"),
        (50, "#fee391", "25 to 50"),
        (75, "#fec44f", "50 to 75"),
        (SIGNIFICANT_MM, "#fe9929", "75 to 100"),
        (150, "#cc4c02", "100 to 150"),
        (inf, "#662506", "Over 150"),
    ),
)


def index_surface(survey: Survey, reach_m: float) -> Surface | None:
    """From the soundings that have both a place and an index. None if there is none."""
    places_m, values = [], []
    for outcome in survey.outcomes:
        assessed, worst = outcome.assessment, outcome.governing
        if assessed and worst and outcome.has_index and outcome.place_m and not outcome.stray:
            # Another event may govern once the top is improved.
            left_mm = [r.improved_index_mm for r in assessed.responses if r.event in survey.mapped]
            improved_mm = np.max([nan if mm is None else mm for mm in left_mm])
            by_event_mm = [response.index_mm for response in assessed.responses]
            places_m.append(outcome.place_m)
            values.append([worst.index_mm, worst.index_upper_mm, improved_mm, *by_event_mm])
    return Surface(np.array(places_m), np.array(values), reach_m) if places_m else None


def add_index_map(results: Results, survey: Survey, surface: Surface, progress: Progress) -> None:
    """Band 1 is the mapped index, and then there is one for each event."""
    site, general = results.model.site, results.model.study.general
    reach = shapely.box(
        *np.c_[surface.places_m - surface.reach_m, surface.places_m + surface.reach_m].T
    )
    cell_m = general["cell"] or round_cell_m(_largest_cell_m(surface), site)
    interval_mm = general.given.get("interval", INTERVAL_MM)
    banded = replace(surface, values=np.c_[surface.values[:, INDEX], surface.values[:, EVENTS:]])

    def sample(x_m: FloatArray, y_m: FloatArray) -> list[FloatArray]:
        return list(banded.on_grid(x_m, y_m))

    drawn = draw_map(
        Grid.covering(reach, cell_m, site, general.place),
        reach,
        sample,
        ["index", *(event.name for event in survey.events)],
        "mm",
        Levels.every(interval_mm, general.place, extras=[SIGNIFICANT_MM]),
        site,
        results.folder / "liquefaction.tif",
        progress,
        nodata=nan,
    )
    results.maps["liquefaction"], results.ramps["liquefaction"] = drawn, INDEX_RAMP
    results.layers["liquefaction_contours"] = drawn.contour_layer(site, "index_mm")
    results.summary["liquefaction"] |= {
        "soundings_mapped": len(surface.places_m),
        "cell_m": drawn.grid.cell_m,
        "interval_mm": interval_mm,
    }


def _largest_cell_m(surface: Surface) -> float:
    """Fine enough to show the edge of the reach, and what lies between close soundings."""
    points = shapely.points(surface.places_m)
    apart_m = shapely.STRtree(points).query_nearest(points, return_distance=True, exclusive=True)[1]
    spacing_m = float(np.median(apart_m)) if len(apart_m) else inf
    coarsest_m, finest_m = (surface.reach_m / cells for cells in _CELLS_PER_REACH)
    return float(np.clip(spacing_m / _CELLS_BETWEEN_SOUNDINGS, finest_m, coarsest_m))
