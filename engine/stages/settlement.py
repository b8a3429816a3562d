"""The settlement map as a stage of a run."""

from __future__ import annotations

import shutil

from ..mapping.settlement import map_settlement
from ..palette import SETTLEMENT_RAMP
from ..progress import Progress
from ..results import Results

_FILE = "settlement.tif"


def add_settlement_map(results: Results, same_ground: Results | None, progress: Progress) -> None:
    """`same_ground` is an earlier result for the same sources, whose map may serve again."""
    model, general, site = results.model, results.model.study.general, results.model.site
    earlier = same_ground.model.study.general if same_ground else None
    if (
        same_ground
        and earlier
        and all(general[key] == earlier[key] for key in ("cell", "interval"))
    ):
        shutil.copyfile(same_ground.folder / _FILE, results.folder / _FILE)
        drawn = same_ground.maps["settlement"]
        model.notes.extend(same_ground.map_notes)
    else:
        before = len(model.notes.items)
        drawn = map_settlement(
            model.ground, general, site, results.folder / _FILE, model.notes, progress
        )
        results.map_notes = model.notes.items[before:]
    results.maps["settlement"], results.ramps["settlement"] = drawn, SETTLEMENT_RAMP
    results.layers |= {"contours": drawn.contour_layer(site), "bands": drawn.band_layer(site)}
    results.summary["cell_m"] = drawn.grid.cell_m
    results.summary["peaks"] |= {
        "settlement_mm": drawn.peak,
        "settlement_at": site.place(*drawn.peak_place_m),
        "volume_m3": drawn.volume_m3,
    }
    results.summary["counts"]["contours"] = len(drawn.lines)
