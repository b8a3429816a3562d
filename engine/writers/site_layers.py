"""The tunnels, the shafts and the buildings, as layers of the results."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ..arrays import GeometryArray
from ..model import Model
from ..result_layer import ResultLayer, beside_inputs
from ..results import Results
from ..sources.segments import differs
from ..sources.shaft import Shafts
from ..sources.tunnel import Tunnel


def site_layers(results: Results) -> dict[str, ResultLayer]:
    model, layers = results.model, {}
    if tunnels := model.tunnels:
        layers["tunnels"] = _tunnel_layer(model, tunnels)
    if dug := [
        (shafts.name, patch) for shafts in model.ground.of(Shafts) for patch in shafts.patches
    ]:
        fields = pd.DataFrame(
            [(name, patch.depth_m) for name, patch in dug], columns=["shaft", "depth_m"]
        )
        outlines = shapely.force_2d([patch.wall.outline for _, patch in dug])
        layers["shafts"] = ResultLayer(fields, model.site.to_results(outlines), "MultiPolygon")
    if model.buildings and model.building_layer:
        ours = results.building_fields | {"flags": results.building_flags.texts()}
        outline = model.buildings.outline
        layers["buildings"] = ResultLayer(
            beside_inputs(model.building_layer.attributes, ours),
            model.site.to_results(outline),
            _type_of(outline),
        )
    return layers


def _tunnel_layer(model: Model, tunnels: list[Tunnel]) -> ResultLayer:
    tables, parts = [], []
    for tunnel in tunnels:
        axis = tunnel.axis
        step = np.r_[False, np.abs(axis.level_m[1:, 0] - axis.level_m[:-1, 1]) > 1e-6]
        lines, first, last = axis.joined(
            step | differs(axis.diameter_m, axis.volume_loss_pct, axis.k)
        )
        fields = {
            "tunnel": tunnel.name,
            "drive": axis.drive[first] + 1,
            "from_m": axis.chainage_m[first, 0],
            "to_m": axis.chainage_m[last, 1],
            "diameter_m": axis.diameter_m[first],
            "vl_pct": axis.volume_loss_pct[first],
            "k": axis.k[first] if tunnel.rule.per_height is None else np.nan,
        }
        tables.append(pd.DataFrame(fields))
        parts.append(lines)
    table, lines = (
        pd.concat(tables, ignore_index=True),
        model.site.to_results(np.concatenate(parts)),
    )
    if not all(np.isfinite(tunnel.axis.level_m).all() for tunnel in tunnels):
        return ResultLayer(table, shapely.force_2d(lines), "LineString")
    in_study_unit = np.array([1, 1, 1 / model.site.metres_per_unit])
    lines = shapely.transform(lines, lambda xyz: xyz * in_study_unit, include_z=True)
    return ResultLayer(table, lines, "LineString Z")


def _type_of(outline: GeometryArray) -> str:
    present = set(np.unique(shapely.get_type_id(outline)).tolist()) - {-1}
    kinds = {"Polygon": {3}, "MultiPolygon": {3, 6}, "LineString": {1}, "MultiLineString": {1, 5}}
    return next((name for name, ids in kinds.items() if present <= ids), "Unknown")
