"""The volume loss that each stretch of tunnel may have, for the contractor's specification."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...arrays import run_argmax
from ...damage.buildings import Buildings
from ...model import Model
from ...result_layer import ResultLayer
from ...sources.nearest import bored, nearest_axis, pieces_within
from ...sources.segments import differs
from .fixes import Fixes

# Beyond this, to each side of a building, the tunnel adds 3e-5 of what the building feels.
_INFLUENCE_WIDTHS = 4.0


def allowable_losses(model: Model, buildings: Buildings, fixes: Fixes) -> ResultLayer:
    """The design's volume loss, less wherever a building within reach needs it to be."""
    max_loss_pct = fixes.max_loss_pct.copy()
    limited = np.flatnonzero(np.isfinite(max_loss_pct))
    outline = buildings.outline[limited]
    nearest = nearest_axis(model.ground, outline)
    within_m = np.hypot(nearest.distance_m, _INFLUENCE_WIDTHS * nearest.width_m)
    tables, parts = [], []
    pairs = {tunnel: pieces_within(tunnel, outline, within_m)[:2] for tunnel in bored(model.ground)}
    for tunnel, (near, piece) in pairs.items():
        # Only a limit as low as the lowest zone's takes away the change between them.
        even = fixes.fails_by_change[limited[near]]
        np.minimum.at(
            max_loss_pct, limited[near[even]], tunnel.pieces[0].volume_loss_pct[piece[even]]
        )
    for tunnel, (near, piece) in pairs.items():
        pieces, _ = tunnel.pieces
        order = np.lexsort((near, piece))
        building, piece = limited[near[order]], piece[order]
        strictest = run_argmax(-max_loss_pct[building], piece)
        strictest = strictest[
            max_loss_pct[building[strictest]] < pieces.volume_loss_pct[piece[strictest]]
        ]
        governs, loss_pct = np.full(len(pieces.drive), -1), pieces.volume_loss_pct.copy()
        governs[piece[strictest]] = building[strictest]
        loss_pct[piece[strictest]] = max_loss_pct[building[strictest]]

        equation = np.r_[False, np.abs(pieces.chainage_m[1:, 0] - pieces.chainage_m[:-1, 1]) > 1e-3]
        lines, first, last = pieces.joined(equation | differs(governs, pieces.volume_loss_pct))
        fields = {
            "tunnel": tunnel.name,
            "drive": pieces.drive[first] + 1,
            "from_m": pieces.chainage_m[first, 0].round(2),
            "to_m": pieces.chainage_m[last, 1].round(2),
            "vl_pct": pieces.volume_loss_pct[first],
            "max_vl_pct": loss_pct[first],
            "building": pd.Series(
                [None if n < 0 else str(buildings.names[n]) for n in governs[first]], dtype=object
            ),
        }
        tables.append(pd.DataFrame(fields))
        parts.append(shapely.simplify(shapely.force_2d(lines), 0.001))
    lines = model.site.to_results(np.concatenate(parts))
    return ResultLayer(pd.concat(tables, ignore_index=True), lines, "LineString")
