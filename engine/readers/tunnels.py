"""A [[tunnel]] section as a source."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..sources.drive import WIDTH_RULES, Axis
from ..sources.segments import SAME_PLACE_M, cut, cut_at, cut_evenly, only
from ..sources.tunnel import Tunnel
from ..study.settings import Settings
from .attributes import Attributes
from .bare_tunnels import BareTunnel
from .inputs import Inputs
from .long_section import Profile, depth_and_level_m, read_profile
from .route import END_SLACK_M, Route, chainages, read_route
from .terrain import Terrain
from .zones import Zones, read_zones, zoned

MAX_LENGTH_KM = 2000
_FINEST_TERRAIN_STEP_M = 0.5
_THINNEST_BORE_M = 0.01  # finds the portals of a tunnel whose diameter is not given
_DEPTH_STEP = 0.1  # of the depth: point sources are spaced for a segment's shallower end


def read_tunnel(inputs: Inputs, settings: Settings, terrain: Terrain | None) -> Tunnel:
    route, attributes = read_route(inputs, settings)
    if (length_km := route.length_m.sum() / 1000) > MAX_LENGTH_KM:
        raise settings.error(
            f"layer holds {length_km:,.0f} km of tunnel, over the limit of {MAX_LENGTH_KM:,} km. "
            "Check its coordinate system, or choose the site's lines with where."
        )
    profile, zones = read_profile(inputs, settings), read_zones(inputs, settings)
    face_m = attributes.numbers("face")
    route = _cut_where_things_change(attributes, route, profile, zones, face_m)
    if terrain:
        route = cut_evenly(route, route.length_m / max(terrain.cell_m, _FINEST_TERRAIN_STEP_M))

    def given(key: str) -> bool:
        return attributes.has(key) or bool(zones and key in zones.values)

    bare = bool(inputs.study.one("vibration")) and not given("volume_loss")
    unknown, sized = np.full(len(route.drive), np.nan), not bare or given("diameter")
    thinnest_m = np.full(len(route.drive), _THINNEST_BORE_M)
    diameter_m = zoned(attributes, route, zones, "diameter") if sized else thinnest_m
    depth_m, level_m = depth_and_level_m(attributes, route, profile, terrain)
    axis = Axis(
        x_m=route.x_m,
        y_m=route.y_m,
        chainage_m=route.chainage_m,
        depth_m=depth_m,
        level_m=level_m,
        diameter_m=diameter_m,
        volume_loss_pct=unknown if bare else zoned(attributes, route, zones, "volume_loss"),
        k=unknown if bare else _k(attributes, route, zones),
        drive=route.drive,
    )
    _check_depth(inputs, settings, axis)
    axis, uncovered = _by_cover(inputs, settings, only(axis, _driven(attributes, route, face_m)))
    change = np.abs(np.diff(axis.depth_m)[:, 0]) / axis.depth_m.min(axis=1)
    axis = cut_evenly(axis, (change / _DEPTH_STEP).clip(max=200))
    if not sized:
        axis = replace(axis, diameter_m=axis.diameter_m * np.nan)
    return (BareTunnel if bare else Tunnel)(
        settings.name, axis, WIDTH_RULES[settings["width"]], uncovered
    )


def _cut_where_things_change(
    attributes: Attributes,
    route: Route,
    profile: Profile | None,
    zones: Zones | None,
    face_m: FloatArray,
) -> Route:
    notes, settings = attributes.inputs.notes, attributes.settings
    tables = [(profile.name, profile.chainage_m)] if profile else []
    tables += [(zones.name, np.r_[zones.from_m, zones.to_m])] if zones else []
    marks_m = np.concatenate([face_m, *(at_m for _, at_m in tables)])
    for name, at_m in tables:
        if at_m.min() >= route.chainage_m.max() or at_m.max() <= route.chainage_m.min():
            notes.warn(
                f"{settings.place}: {name} is not used, as it lies wholly off the tunnel's "
                f"{_whole_span(route, settings)}. Check start_chainage."
            )
    if np.isfinite(marks_m).any() and (back := _steps_back(route)).any():
        notes.warn(
            f"{settings.place}: a station equation repeats the chainages after "
            f"{route.chainage_m[back.argmax(), 0] / settings.metres_per_unit:.1f}. A profile or "
            "a zone there applies to both stretches, and a face is on the first."
        )
    return cut_at(route, route.chainage_m, marks_m)


def _whole_span(route: Route, settings: Settings) -> str:
    everything = np.ones(len(route.drive), bool)
    return chainages(route.chainage_m, route.drive, everything, settings.metres_per_unit)


def _steps_back(route: Route) -> BoolArray:
    lower = route.chainage_m[1:, 0] < route.chainage_m[:-1, 1] - SAME_PLACE_M
    return np.r_[False, lower & (np.diff(route.drive) == 0)]


def _k(attributes: Attributes, route: Route, zones: Zones | None) -> FloatArray:
    settings = attributes.settings
    if settings["width"] == "k":
        return zoned(attributes, route, zones, "k")
    if "k" in settings or (zones and "k" in zones.values):
        attributes.inputs.notes.warn(
            f'{settings.place}: k is not used, as width is "{settings["width"]}".'
        )
    return np.zeros(len(route.drive))


def _driven(attributes: Attributes, route: Route, face_m: FloatArray) -> BoolArray:
    """The segments behind the face."""
    notes, settings = attributes.inputs.notes, attributes.settings
    driven = ~(route.chainage_m.mean(axis=1) > face_m[route.feature])
    if _steps_back(route).any():
        driven = np.logical_and.accumulate(driven)
    if not driven.any():
        notes.warn(
            f"{settings.place}: face is at or before the start of {_whole_span(route, settings)}, "
            "so the tunnel moves nothing. Check face and start_chainage."
        )
    if (face_m > route.chainage_m.max() + END_SLACK_M).any():
        notes.warn(
            f"{settings.place}: face is past the end of {_whole_span(route, settings)}, so the "
            "tunnel is taken as finished. Check face and start_chainage."
        )
    return driven


def _check_depth(inputs: Inputs, settings: Settings, axis: Axis) -> None:
    deepest = int(axis.depth_m.max(axis=1).argmax())
    depth_m = float(axis.depth_m[deepest].max())
    if not (axis.depth_m > axis.diameter_m[:, None] / 2).any():
        raise settings.error(
            f"the tunnel has no cover anywhere: its axis depth is at most {depth_m:.4g} m, and its "
            f"radius is {axis.diameter_m[deepest] / 2:.4g} m. Check for a level given as "
            "axis_depth, or a depth given as axis_level."
        )
    parameter = settings.section["axis_depth"]
    if depth_m == settings["axis_depth"]:
        return  # it was checked with the study
    parameter = replace(parameter, advice="Check that levels share one datum and one unit.")
    if problem := parameter.impossible(depth_m):
        raise settings.error(f"at its deepest, {problem}")
    if doubt := parameter.unlikely(depth_m):
        inputs.notes.warn(f"{settings.place}: at its deepest, {doubt}")


def _by_cover(inputs: Inputs, settings: Settings, axis: Axis) -> tuple[Axis, Axis | None]:
    """What is under the ground; and any stretches whose crown is above it, as at a portal."""
    start_m, end_m = (axis.depth_m - axis.diameter_m[:, None] / 2).T
    crosses = np.flatnonzero(start_m * end_m < 0)
    share = start_m[crosses] / (start_m - end_m)[crosses]
    clear = np.minimum(share, 1 - share) * axis.length_m[crosses] > SAME_PLACE_M
    axis = cut(axis, crosses[clear], share[clear])
    bare = axis.depth_m.mean(axis=1) <= axis.diameter_m / 2
    if bare.any():
        x_m, y_m = axis.x_m[bare.argmax(), 0], axis.y_m[bare.argmax(), 0]
        span = chainages(axis.chainage_m, axis.drive, bare, settings.metres_per_unit)
        inputs.notes.warn(
            f"{settings.place}: the tunnel has no cover at {span}, from "
            f"{inputs.site.describe(x_m, y_m)}. That is left out: give any cutting or "
            "cut and cover there as a [[shaft]].",
            place=inputs.site.place(x_m, y_m),
        )
    return only(axis, ~bare), only(axis, bare) if bare.any() else None
