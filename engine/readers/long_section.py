"""How deep a tunnel's axis is, and at what level, from whichever of the two is given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..messages import InputError
from ..study.sections import GENERAL
from ..study.settings import Settings
from ..units import Quantity
from .attributes import Attributes
from .columns import checked_column, in_order, warn_of_unused
from .inputs import Inputs
from .route import CHAINAGE_NAMES, Route, chainages
from .tables import Table
from .terrain import Terrain

_NAMES = {
    "axis_level": ("axis_level", "axis_elevation", "level"),
    "axis_depth": ("axis_depth", "depth_to_axis", "depth"),
    "ground_level": ("ground_level", "ground_elevation", "surface_level", "ground"),
}
_ROUNDING_M = 0.15  # three figures, each printed to 0.1 m
_STEEPEST_GRADE = 0.6  # an escalator shaft


@dataclass(frozen=True)
class Profile:
    name: str
    lines: dict[str, tuple[FloatArray, FloatArray]]  # by key: rising chainages, and values

    @property
    def chainage_m(self) -> FloatArray:
        return np.concatenate([at_m for at_m, _ in self.lines.values()])

    def along(self, route: Route, key: str) -> FloatArray:
        """At both ends of each segment of a route that is cut at the rows; NaN beyond them."""
        if key not in self.lines:
            return np.full(route.x_m.shape, np.nan)
        at_m, values_m = self.lines[key]
        chainage_m = route.held_within(at_m[0], at_m[-1])
        middle_m = chainage_m.mean(axis=1, keepdims=True)
        inside = (middle_m >= at_m[0]) & (middle_m <= at_m[-1])
        return np.where(inside, np.interp(chainage_m, at_m, values_m), np.nan)


def read_profile(inputs: Inputs, settings: Settings) -> Profile | None:
    if "profile" not in settings:
        return None
    table = inputs.table(settings, "profile", (*CHAINAGE_NAMES, *_NAMES))
    along = table.require(*CHAINAGE_NAMES)
    chainage_m = table.numbers(along, Quantity.CHAINAGE, required=True)
    columns = {key: table.find(*names) for key, names in _NAMES.items()}
    values = {
        key: checked_column(
            table, column, (GENERAL if key in GENERAL else settings.section)[key], inputs.notes
        )
        for key, column in columns.items()
        if column
    }
    values = {key: cells for key, cells in values.items() if not np.isnan(cells).all()}
    if not values:
        raise InputError(
            f"{table.name} has no values of axis_level, axis_depth or ground_level. Its columns "
            f"are: {', '.join(table.headers[:20])}. Fill one in, or rename one."
        )
    known = "chainage, axis_level or axis_depth, and ground_level"
    warn_of_unused(table, [along, *columns.values()], known, inputs.notes)
    if "axis_level" in values and "axis_depth" in values:
        values["ground_level"] = _agreed_ground_m(table, values)
        del values["axis_depth"]
    lines = {key: in_order(table, chainage_m, cells) for key, cells in values.items()}
    for key, (at_m, _) in lines.items():
        if len(at_m) < 2:
            raise InputError(f"{table.name} gives {key} at one chainage. Give it at two or more.")
    return Profile(table.name, lines)


def _agreed_ground_m(table: Table, values: dict[str, FloatArray]) -> FloatArray:
    """A level and a depth together fix the ground, and must not contradict it."""
    level_m, depth_m = values["axis_level"], values["axis_depth"]
    ground_m = values.get("ground_level", level_m + depth_m)
    wrong = np.isnan(level_m) != np.isnan(depth_m)
    wrong |= np.abs(level_m + depth_m - ground_m) > _ROUNDING_M
    if wrong.any():
        raise InputError(
            f"{table.where(int(wrong.argmax()))}: axis_depth is not the ground level less "
            "axis_level. Correct the row, or keep just one of the two columns."
        )
    return np.where(np.isnan(ground_m), level_m + depth_m, ground_m)


def depth_and_level_m(
    attributes: Attributes, route: Route, profile: Profile | None, terrain: Terrain | None
) -> tuple[FloatArray, FloatArray]:
    """At both ends of each segment. The level is NaN where the ground's is not known."""
    depth_m, level_m, ground_m = np.full((3, *route.x_m.shape), np.nan)
    if profile:
        depth_m, level_m, ground_m = (
            profile.along(route, key) for key in ("axis_depth", "axis_level", "ground_level")
        )
    if (left := _unknown(depth_m) & _unknown(level_m)).any():
        own_depth_m, own_level_m = _of_the_line(attributes, route)
        depth_m[left], level_m[left] = own_depth_m[left], own_level_m[left]
    if (left := _unknown(depth_m) & _unknown(level_m)).any():
        raise _no_depth(attributes, route, profile, left)
    if terrain:
        left = _unknown(ground_m)
        found_m = terrain.level_m(route.x_m[left].ravel(), route.y_m[left].ravel())
        ground_m[left] = found_m.reshape(-1, 2)
    by_level = _unknown(depth_m)
    _check_ground(attributes, route, terrain, _unknown(ground_m), by_level)
    depth_m = np.where(by_level[:, None], ground_m - level_m, depth_m)
    depth_m -= route.at_ends(attributes.numbers("axis_offset") + attributes.numbers("raise_by"))
    return depth_m, np.where(_unknown(ground_m)[:, None], np.nan, ground_m - depth_m)


def _unknown(ends_m: FloatArray) -> BoolArray:
    return np.isnan(ends_m.sum(axis=1))


def _takes_z(attributes: Attributes) -> bool:
    settings = attributes.settings
    stated = "axis_depth" in settings or "axis_level" in settings
    is_design = attributes.inputs.alignment(settings) is not None
    return settings["axis_level"] == "z" or (is_design and not stated)


def _of_the_line(attributes: Attributes, route: Route) -> tuple[FloatArray, FloatArray]:
    """Depth and level from the study's keys, the line's own Z, or fields of those names."""
    settings, nothing = attributes.settings, np.full(route.x_m.shape, np.nan)
    if _takes_z(attributes):
        _warn_of_stray_z(attributes, route)
        return nothing, route.z_m
    keys = ("axis_depth", "axis_level")
    used = [key for key in keys if key in settings] or [key for key in keys if attributes.has(key)]
    if len(used) == 2:
        attributes.inputs.notes.warn(
            f"{attributes.layer.name} has fields for both axis_depth and axis_level. The level is "
            "used only where the depth is empty. Name one in the study to choose."
        )
    depth_m, level_m = (
        route.at_ends(attributes.numbers(key)) if key in used else nothing for key in keys
    )
    return depth_m, level_m


def _warn_of_stray_z(attributes: Attributes, route: Route) -> None:
    rise_m = np.abs(np.diff(route.z_m)[:, 0])
    # A vertex added without snapping is given a Z of zero.
    limit = np.where((route.z_m == 0).any(axis=1), _STEEPEST_GRADE / 6, _STEEPEST_GRADE)
    if (steep := rise_m > np.maximum(1, limit * route.length_m)).any():
        first, site, layer = int(steep.argmax()), attributes.inputs.site, attributes.layer
        x_m, y_m = route.x_m[first, 0], route.y_m[first, 0]
        attributes.inputs.notes.warn(
            f"{layer.where(route.feature[first])}: Z changes by {rise_m[first]:.1f} m in "
            f"{route.length_m[first]:.1f} m from {site.describe(x_m, y_m)}. Check for a vertex "
            "with no level.",
            layer.key,
            np.unique(layer.ids[route.feature[steep]]),
            site.place(x_m, y_m),
        )


def _no_depth(
    attributes: Attributes, route: Route, profile: Profile | None, gap: BoolArray
) -> InputError:
    settings, layer, first = attributes.settings, attributes.layer, int(gap.argmax())
    span = chainages(route.chainage_m, route.drive, gap, settings.metres_per_unit)
    if profile and set(profile.lines) != {"ground_level"}:
        return InputError(
            f"{profile.name} gives no axis level or depth for {span}, and there is none to fall "
            "back on. Add rows, give axis_depth or axis_level, or check start_chainage."
        )
    if _takes_z(attributes):
        return InputError(
            f"{layer.where(route.feature[first])}: the line has no levels for {span}: it is 2D, "
            "its Z is all 0, or its profile stops short. Give axis_depth, axis_level or a profile."
        )
    keys = ("axis_depth", "axis_level")
    for key in sorted(keys, key=lambda key: key not in settings):
        if attributes.has(key):
            empty_end = np.isnan(route.at_ends(attributes.given(key))[first, 0])
            row = route.feature[first] if empty_end else int(np.ceil(route.row[first, 1]))
            return attributes.missing(key, row)
    hint = ' The line has a Z: to use it, write axis_level = "z".'
    return settings.error(
        f"axis_depth is missing, and {layer.name} has no field of that name. Give axis_depth, "
        f"axis_level or a profile.{'' if np.isnan(route.z_m).all() else hint}"
    )


def _check_ground(
    attributes: Attributes,
    route: Route,
    terrain: Terrain | None,
    unknown: BoolArray,
    by_level: BoolArray,
) -> None:
    settings, site, needed = attributes.settings, attributes.inputs.site, unknown & by_level
    gap = needed if needed.any() else unknown
    if not gap.any() or (terrain is None and not needed.any()):
        return
    span = chainages(route.chainage_m, route.drive, gap, settings.metres_per_unit)
    if terrain is None:
        raise settings.error(
            f"the axis is given as a level, and ground_level is missing for {span}. Give it at "
            "the top of the study, or as a column of the profile."
        )
    x_m, y_m = route.x_m[gap.argmax(), 1], route.y_m[gap.argmax(), 1]
    problem = f"{terrain.name} has no ground level for {span}, from {site.describe(x_m, y_m)}."
    if needed.any():
        raise settings.error(
            f"{problem} Fill the gap, check its coordinate system, or give ground_level there in "
            "a profile."
        )
    attributes.inputs.notes.warn(
        f"{settings.place}: {problem} The axis has a depth there, but no level.",
        place=site.place(x_m, y_m),
    )
