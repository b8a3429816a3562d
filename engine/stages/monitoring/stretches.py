"""The stretches of tunnel that may each have a volume loss and a K of their own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...model import Model
from ...readers.route import Route
from ...readers.zones import read_zones
from ...sources.drive import Axis
from ...sources.segments import only
from ...sources.tunnel import Tunnel


@dataclass(frozen=True)
class Stretch:
    """A row of a tunnel's zones table, or else all of the tunnel that is in no row."""

    tunnel: str
    span: tuple[float, float] | None  # chainages, in the study's unit
    given: dict[str, float]  # what the row holds, in the study's unit
    axis: Axis  # as far as it has been driven


def stretches_of(model: Model) -> list[Stretch]:
    stretches = []
    for settings, tunnel in zip(model.study.every("tunnel"), model.ground.of(Tunnel), strict=True):
        axis, unit_m = tunnel.axis, settings.metres_per_unit
        zones, zone = read_zones(model.inputs, settings), np.full(len(axis.drive), np.nan)
        if zones:
            numbered = replace(zones, values={"zone": np.arange(len(zones.from_m), dtype=float)})
            unused = np.zeros_like(axis.x_m)
            route = Route(axis.x_m, axis.y_m, unused, axis.chainage_m, unused, axis.drive)
            zone = numbered.along(route, "zone") if len(zone) else zone
            for n, ends_m in enumerate(zip(zones.from_m, zones.to_m, strict=True)):
                start, end = (round(float(end_m / unit_m), 6) for end_m in ends_m)
                given = {
                    key: round(float(values[n] / (unit_m if key == "diameter" else 1)), 9)
                    for key, values in zones.values.items()
                    if np.isfinite(values[n])
                }
                stretches.append(Stretch(tunnel.name, (start, end), given, only(axis, zone == n)))
        if np.isnan(zone).any() or not zones:
            stretches.append(Stretch(tunnel.name, None, {}, only(axis, np.isnan(zone))))
    return stretches


def design_k(tunnels: list[Tunnel]) -> float:
    """The trough's width over its depth that most of the driven length has, by any rule."""
    ratios, lengths_m = [], []
    for tunnel in tunnels:
        depth_m = tunnel.axis.depth_m.mean(axis=1)
        ratios.append(tunnel.rule.width_m(tunnel.axis.k, depth_m, depth_m) / depth_m)
        lengths_m.append(tunnel.axis.length_m)
    ratio, length_m = np.concatenate(ratios), np.concatenate(lengths_m)
    order = np.argsort(ratio)
    return float(ratio[order][np.searchsorted(np.cumsum(length_m[order]), length_m.sum() / 2)])
