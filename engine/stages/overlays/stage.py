"""[[overlay]] as a stage of a run."""

from __future__ import annotations

from ...progress import Progress
from ...results import Results
from ...study.settings import Settings
from .elevation import add_elevation_change
from .names import check_names
from .zone_maps import add_zone_map

_FOR_ZONES = ("where", "field", "order", "damaged_from")
_FOR_RASTERS = (
    *("before_unit", "after_unit", "to_mm", "regional", "regional_to_mm"),
    *("accuracy", "margin"),
)


def add_overlays(results: Results, entries: tuple[Settings, ...], progress: Progress) -> None:
    check_names(results, entries)
    for settings in entries:
        if not any(key in settings for key in ("before", "after", "raster", "layer")):
            raise settings.error(
                "it names no map. Give before and after, or raster, or layer and field."
            )
    inputs, figures = results.model.inputs, results.summary.setdefault("overlays", {})
    for number, settings in enumerate(entries):
        part = progress.part(number / len(entries), (number + 1) / len(entries))
        if "layer" in settings:
            inputs.warn_unused(settings, _FOR_RASTERS, "this overlay is of polygons")
            figures[settings.name] = add_zone_map(results, settings, part)
        else:
            inputs.warn_unused(settings, _FOR_ZONES, "this overlay is of rasters")
            figures[settings.name] = add_elevation_change(results, settings, part)
