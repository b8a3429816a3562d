"""An overlay of elevation change, as rasters, building fields and a chapter."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...arrays import FloatArray
from ...chapters import Chapter, Listing, RasterMap
from ...damage.buildings import Buildings
from ...messages import Notes, counted
from ...progress import Progress
from ...results import Results
from ...study.settings import Settings
from .change_maps import Tally, change_ramp, write_change_maps
from .lattice import Lattice
from .medians import medians_round
from .names import Names
from .surveys import read_surveys

_SUSPECT_MEDIAN_MM = 1000
_LEAST_SHARE = 0.25  # bare-earth LiDAR is often blank under the building itself
_LISTED = 25
_CAUTION = (
    "Change within ±{:g} mm is not significant. Differences of terrain models show an area's "
    "movement, not one house's, and include earthworks. They are never added to the prediction."
)


def add_elevation_change(
    results: Results, settings: Settings, progress: Progress
) -> dict[str, Any]:
    """Returns its figures for the summary."""
    model, names, accuracy_mm = results.model, Names(settings.name), settings["accuracy"]
    surveys = read_surveys(model.inputs, settings)
    title = f"{names.name}: observed change (mm)"
    ramps = {names.change_raster: change_ramp(title, accuracy_mm, "Up", "Down")}
    if model.ground.sources:
        title = f"{names.name}: observed minus predicted (mm)"
        ramps[names.residual_raster] = change_ramp(title, accuracy_mm, "Less by", "More by")
    results.ramps |= ramps
    paths = [results.folder / f"{stem}.tif" for stem in ramps]
    tally = write_change_maps(
        surveys, model.ground, model.site, accuracy_mm, paths, progress.part(0, 0.8)
    )
    cell_m2 = surveys.lattice.width_m * surveys.lattice.height_m
    _warn(model.notes, settings, tally, cell_m2)
    figures = {
        "kind": "elevation",
        "rasters": [path.name for path in paths],
        "accuracy_mm": accuracy_mm,
        "median_mm": tally.median_mm,
        "area_m2": tally.known * cell_m2,
        "down_m2": tally.down * cell_m2,
        "up_m2": tally.up * cell_m2,
    }
    found = "no ground has data"
    if tally.known:
        found = (
            f"of {figures['area_m2']:,.0f} m² with data, {tally.down / tally.known:.1%} went down "
            f"by more than {accuracy_mm:g} mm and {tally.up / tally.known:.1%} went up by more"
        )
    results.summary["headlines"].append(f'Overlay "{names.name}": {found}.')
    parts: list[str | Listing | RasterMap] = [
        f"{surveys.description} It is in mm, positive down: {found}.",
        _CAUTION.format(accuracy_mm),
        *(RasterMap(ramp.title, stem) for stem, ramp in ramps.items()),
    ]
    if buildings := model.buildings:
        medians_mm = _add_fields(
            results, settings, buildings, surveys.lattice, paths, progress.part(0.8, 1)
        )
        figures["buildings"] = counts = {
            "down": int((medians_mm[0] > accuracy_mm).sum()),
            "up": int((medians_mm[0] < -accuracy_mm).sum()),
            "not_significant": int((np.abs(medians_mm[0]) <= accuracy_mm).sum()),
            "no_data": int(np.isnan(medians_mm[0]).sum()),
        }
        parts += _of_buildings(settings, buildings, medians_mm, counts)
    results.chapters.append(Chapter(f"Elevation change: {names.name}", parts))
    return figures


def _warn(notes: Notes, settings: Settings, tally: Tally, cell_m2: float) -> None:
    problems = []
    if tally.beyond_regional:
        problems.append(
            f"the regional raster has no data over {tally.beyond_regional * cell_m2:,.0f} m² that "
            "were surveyed, so the change there is blank. Extend it."
        )
    if "regional_to_mm" not in settings and 0 < tally.largest_regional_mm < 5:
        problems.append(
            f"the regional raster is at most {tally.largest_regional_mm:.2g}, which looks like "
            "metres taken as mm. Give regional_to_mm: -1000 for metres, positive up, or 1 for mm."
        )
    if 0 < abs(0 if isinstance(settings["regional"], str) else settings["regional"] or 0) < 1:
        problems.append(f"regional is {settings['regional']:g}. It is in mm: write 100 for 0.1 m.")
    if (median_mm := tally.median_mm) is None:
        problems.append("no cell has data in every raster, so there is no change to give.")
    elif abs(median_mm) > _SUSPECT_MEDIAN_MM:
        problems.append(
            f"the ground as a whole has changed by {median_mm:,.0f} mm. Check the rasters' units, "
            "and that they share a height datum; give a difference of datum as regional."
        )
    for problem in problems:
        notes.warn(f"{settings.place}: {problem}")


def _add_fields(
    results: Results,
    settings: Settings,
    buildings: Buildings,
    lattice: Lattice,
    paths: list[Path],
    progress: Progress,
) -> FloatArray:
    """Returns a row of each building's change, and a row of that less the prediction."""
    names = Names(settings.name)
    medians_mm, shares = medians_round(
        buildings.outline, settings["margin"], lattice, paths, results.model.site, progress
    )
    labels = {
        names.change_field: f"{names.name}: observed change (mm)",
        names.residual_field: f"{names.name}: observed minus predicted (mm)",
    }
    for (field, label), values_mm in zip(labels.items(), medians_mm, strict=False):
        results.building_fields[field], results.labels[field] = values_mm, label
    results.flag_buildings(
        names.flag("no_data"),
        (shares[0] == 0) & ~shapely.is_missing(buildings.outline),
        f"The overlay has no data there, so {names.change_field} is null.",
    )
    results.flag_buildings(
        names.flag("sparse"),
        (shares[0] > 0) & (shares[0] < _LEAST_SHARE),
        f"Under {_LEAST_SHARE:.0%} of the ground there has data, so {names.change_field} is weak.",
    )
    results.flag_buildings(
        names.flag("no_prediction"),
        (shares[0] > 0) & (shares[-1] == 0),
        f"A source has no data there, so {names.residual_field} is null.",
    )
    return medians_mm


def _of_buildings(
    settings: Settings, buildings: Buildings, medians_mm: FloatArray, counts: dict[str, int]
) -> list[str | Listing]:
    text = (
        "A building's change is the median over its footprint and "
        f"{settings['margin']:.3g} m of ground round it. Of {counted(len(buildings), 'building')}, "
        f"{counts['down']:,} went down and {counts['up']:,} went up by more than "
        f"{settings['accuracy']:g} mm, {counts['not_significant']:,} showed no significant "
        f"change, and {counts['no_data']:,} had no data."
    )
    count = counts["down"] + counts["up"]
    rows = [
        (
            buildings.names[n],
            *(round(float(mm)) if np.isfinite(mm) else None for mm in medians_mm[:, n]),
        )
        for n in np.argsort(-np.abs(medians_mm[0]), kind="stable")[: min(count, _LISTED)]
    ]
    headings = ("Building", "Observed change (mm)", "Observed minus predicted (mm)")
    caption = "Buildings with significant change" + (
        f": the {_LISTED} largest of {count:,}" * (count > _LISTED)
    )
    return [text, Listing(caption, headings[: len(medians_mm) + 1], rows)] if rows else [text]
