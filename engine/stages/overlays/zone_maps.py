"""An overlay of zones, such as land damage, crossed with the prediction."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ...arrays import IntArray
from ...chapters import Chapter, Listing
from ...damage.assessment import Assessment
from ...damage.buildings import Buildings
from ...damage.categories import DAMAGE
from ...damage.screening import SCREENING_MM
from ...mapping.maps import ContourMap
from ...messages import counted
from ...progress import Progress
from ...results import Results
from ...study.settings import Settings
from .areas import areas_m2
from .classes import ZoneMap, read_zone_map
from .names import Names

OUTSIDE = "Outside the map"
_BATCH = 2000


def add_zone_map(results: Results, settings: Settings, progress: Progress) -> dict[str, Any]:
    """Returns its figures for the summary."""
    model, names = results.model, Names(settings.name)
    zones = read_zone_map(model.inputs, settings)
    order = ", ".join(zones.classes)
    figures: dict[str, Any] = {"kind": "zones", "classes": zones.classes}
    parts: list[str | Listing] = [
        f"The classes of {zones.name}, from the least to the worst, are: {order}. A building "
        "takes the worst class that it touches, and so does land where zones overlap."
    ]
    found = counted(len(zones.polygons), "zone")
    if buildings := model.buildings:
        rank = _add_field(results, names, zones, buildings, progress.part(0, 0.3))
        figures["by_class"] = {name: int((rank == n).sum()) for n, name in enumerate(zones.classes)}
        figures["outside"] = int((rank < 0).sum())
        found = f"{counted(int((rank >= 0).sum()), 'building')} on the map"
        if assessed := results.assessment:
            parts.append(_by_category(zones, rank, assessed, figures))
            parts += _doubly_exposed(zones, rank, buildings, assessed, figures)
            found = (
                f"{counted(len(figures['damaged_within_10mm']), 'building')} on damaged land and "
                f"inside the {SCREENING_MM:g} mm contour"
            )
        else:
            rows = [*figures["by_class"].items(), (OUTSIDE, figures["outside"])]
            parts.append(Listing("Buildings by class", ("Class", "Buildings"), rows))
    if drawn := results.maps.get("settlement"):
        parts.append(_by_band(zones, drawn, figures, progress.part(0.3, 1)))
    results.summary["headlines"].append(f'Overlay "{names.name}": {found}.')
    results.chapters.append(Chapter(f"Zones: {names.name}", parts))
    return figures


def _add_field(
    results: Results, names: Names, zones: ZoneMap, buildings: Buildings, progress: Progress
) -> IntArray:
    """Returns the rank of the worst class that each building touches, or -1."""
    rank, index = np.full(len(buildings), -1), shapely.STRtree(buildings.outline)
    for first in range(0, len(zones.polygons), _BATCH):
        progress.report(first / len(zones.polygons))
        zone, building = index.query(zones.polygons[first : first + _BATCH], "intersects")
        np.maximum.at(rank, building, zones.rank[first + zone])
    results.building_fields[names.class_field] = np.array([*zones.classes, None], object)[rank]
    results.labels[names.class_field] = f"{names.name}: worst class"
    results.flag_buildings(
        names.flag("outside"),
        (rank < 0) & ~shapely.is_missing(buildings.outline),
        f"It touches no zone of {zones.name}, so {names.class_field} is null.",
    )
    return rank


def _by_category(
    zones: ZoneMap, rank: IntArray, assessed: Assessment, figures: dict[str, Any]
) -> Listing:
    counts = np.zeros((len(zones.classes) + 1, len(DAMAGE) + 1), dtype=int)
    np.add.at(counts, (rank, np.nan_to_num(assessed.category, nan=-1).astype(int)), 1)
    keys = [*map(str, range(len(DAMAGE))), "not_classified"]
    figures["by_category"] = {
        name: dict(zip(keys, row, strict=True))
        for name, row in zip(zones.classes, counts.tolist(), strict=False)
    }
    return Listing(
        "Buildings by class and predicted damage category",
        ("Class", *(f"{n} {name}" for n, name in enumerate(DAMAGE)), "Not classified", "All"),
        [
            (name, *row, sum(row))
            for name, row in zip([*zones.classes, OUTSIDE], counts.tolist(), strict=True)
        ],
    )


def _doubly_exposed(
    zones: ZoneMap,
    rank: IntArray,
    buildings: Buildings,
    assessed: Assessment,
    figures: dict[str, Any],
) -> list[str | Listing]:
    damaged, surface_mm = np.isin(rank, zones.damaged), assessed.surface_mm
    both = np.flatnonzero(damaged & (surface_mm >= SCREENING_MM))
    both = both[np.lexsort((-surface_mm[both], -rank[both]))]
    unknown = np.flatnonzero(damaged & np.isnan(surface_mm))
    figures["damaged_classes"] = [zones.classes[n] for n in zones.damaged]
    figures["damaged_within_10mm"] = buildings.names[both].tolist()
    figures["damaged_settlement_unknown"] = buildings.names[unknown].tolist()
    text = (
        f"Counted as already damaged land: {', '.join(figures['damaged_classes']) or 'no class'}. "
        f"Buildings on it that reach the {SCREENING_MM:g} mm contour: {len(both):,}."
    )
    if len(unknown):
        text += f" Listed after them, as their settlement is not known: {len(unknown):,}."
    rows = [
        (
            buildings.names[n],
            zones.classes[rank[n]],
            round(float(surface_mm[n]), 1),
            None if np.isnan(assessed.category[n]) else int(assessed.category[n]),
        )
        for n in (*both, *unknown)
    ]
    caption = f"Buildings on already damaged land and inside the {SCREENING_MM:g} mm contour"
    headings = ("Building", "Class", "Surface settlement (mm)", "Damage category")
    return [text, Listing(caption, headings, rows)] if rows else [text]


def _by_band(
    zones: ZoneMap, drawn: ContourMap, figures: dict[str, Any], progress: Progress
) -> str | Listing:
    from_mm, first, band = np.unique(drawn.band_from, return_index=True, return_inverse=True)
    table_m2 = areas_m2(zones, drawn.bands, band, progress)
    rows = list(
        zip(from_mm.tolist(), drawn.band_to[first].tolist(), table_m2.tolist(), strict=True)
    )
    figures["areas"] = [
        {"from_mm": low, "to_mm": high, "area_m2": dict(zip(zones.classes, row, strict=True))}
        for low, high, row in rows
    ]
    if not table_m2.any():
        return "No zone lies inside the settlement contours."
    return Listing(
        "Area of each class in each settlement band (m²)",
        ("Settlement (mm)", *zones.classes),
        [(f"{low:g} to {high:g}", *map(round, row)) for low, high, row in rows],
    )
