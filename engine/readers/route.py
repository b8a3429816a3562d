"""A tunnel's line in plan: its pieces chained into drives, with a chainage along each."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np
import shapely

from ..arrays import BoolArray, FloatArray, IntArray
from ..messages import InputError, counted
from ..sources.segments import SAME_PLACE_M, cut_at, only, stretches
from ..study.settings import Settings
from ..units import Quantity
from .attributes import Attributes
from .inputs import Inputs
from .landxml import Alignment
from .layer import Layer
from .pieces import join_pieces
from .shapes import read_shapes, simple_parts

JOIN_M = 0.25  # ends this close were meant to meet
END_SLACK_M = 1.0  # a table that stops this short of the line's end was meant to reach it
CHAINAGE_NAMES = ("chainage", "station", "ch", "sta")
_Z, _ROW = 2, 3  # a piece's columns are x, y, z and its row in the layer


@dataclass(frozen=True)
class Route:
    """Straight segments in driving order. Arrays of (n, 2) hold the value at each end."""

    x_m: FloatArray
    y_m: FloatArray
    z_m: FloatArray  # the line's own; NaN where it has none
    chainage_m: FloatArray
    row: FloatArray  # in the layer; between two rows where each row is a vertex
    drive: IntArray

    @property
    def length_m(self) -> FloatArray:
        return np.hypot(np.diff(self.x_m)[:, 0], np.diff(self.y_m)[:, 0])

    @property
    def feature(self) -> IntArray:
        return self.row[:, 0].astype(int)

    def at_ends(self, values: FloatArray) -> FloatArray:
        """A value for each of the layer's rows, at both ends of each segment."""
        below, above = np.floor(self.row).astype(int), np.ceil(self.row).astype(int)
        return values[below] + (self.row - below) * (values[above] - values[below])

    def held_within(self, first_m: float, last_m: float) -> FloatArray:
        """Chainages for a table with these ends, which a drive may just overshoot."""
        chainage_m = self.chainage_m.copy()
        for start, end in stretches(np.ones(len(self.drive), bool), self.drive):
            some_m = chainage_m[start : end + 1]
            low_m = first_m if some_m.min() >= first_m - END_SLACK_M else -np.inf
            high_m = last_m if some_m.max() <= last_m + END_SLACK_M else np.inf
            chainage_m[start : end + 1] = some_m.clip(low_m, high_m)
        return chainage_m


def chainages(chainage_m: FloatArray, drive: IntArray, chosen: BoolArray, unit_m: float) -> str:
    """For a message, in the study's unit: "chainage 0 to 35.2, 410 to 450"."""
    spans = [
        f"{round(chainage_m[first, 0] / unit_m, 1):.10g} to "
        f"{round(chainage_m[last, 1] / unit_m, 1):.10g}"
        for first, last in stretches(chosen, drive)
    ]
    return f"chainage {', '.join(spans[:6])}" + (f" and {len(spans) - 6} more" if spans[6:] else "")


def read_route(inputs: Inputs, settings: Settings) -> tuple[Route, Attributes]:
    alignment = inputs.alignment(settings)
    if "alignment" in settings and alignment is None:
        raise settings.error(
            "alignment is given, but layer is not a LandXML file. Choose lines with where."
        )
    layer = inputs.layer(settings)
    if layer.table is not None and shapely.get_dimensions(layer.geometry).max() == 0:
        route, attributes = _through_rows(inputs, settings)
    else:
        attributes = Attributes(inputs, settings, read_shapes(inputs, settings))
        route = _along_design(attributes, alignment) if alignment else _along_lines(attributes)
    route = only(route, route.length_m > 1e-6)
    if not len(route.drive):
        raise InputError(f"{layer.name}: the line has no length. Draw the tunnel's axis.")
    return route, attributes


def _segments(vertices: FloatArray, start_m: float, drive: int = 0) -> Route:
    x_m, y_m, z_m, row = (np.column_stack([v[:-1], v[1:]]) for v in vertices.T)
    along_m = start_m + np.r_[0, np.cumsum(np.hypot(*np.diff(vertices[:, :_Z], axis=0).T))]
    chainage_m = np.column_stack([along_m[:-1], along_m[1:]])
    return Route(x_m, y_m, z_m, chainage_m, row, np.full(len(x_m), drive))


def _vertices(xyz: FloatArray, row: IntArray | int, unit_m: float) -> FloatArray:
    # CAD and shapefiles give a 2D line a Z of zero.
    z_m = xyz[:, _Z] * unit_m if np.nan_to_num(xyz[:, _Z]).any() else np.full(len(xyz), np.nan)
    return np.column_stack([xyz[:, :_Z], z_m, np.broadcast_to(row, len(xyz))])


def _along_design(attributes: Attributes, alignment: Alignment) -> Route:
    station_m = alignment.station_m
    level_m = np.zeros(len(station_m)) if alignment.level_m is None else alignment.level_m
    if len(known := np.flatnonzero(~np.isnan(level_m))):
        short_m = np.abs(station_m[known[[0, -1]]] - station_m[[0, -1]])
        held_m = np.where(short_m <= END_SLACK_M, level_m[known[[0, -1]]], np.nan)
        level_m = np.interp(station_m, station_m[known], level_m[known], *held_m)
    xy_m = shapely.get_coordinates(attributes.layer.geometry)
    route = _segments(_vertices(np.column_stack([xy_m, level_m]), 0, 1.0), 0)
    route = replace(route, chainage_m=np.column_stack([station_m[:-1], station_m[1:]]))
    at_m, ahead_m = np.array(alignment.equations).reshape(-1, 2).T
    route = cut_at(route, route.chainage_m, at_m)
    shift_m = np.r_[0, ahead_m - at_m][np.searchsorted(at_m, route.chainage_m.mean(axis=1))]
    return _restarted(replace(route, chainage_m=route.chainage_m + shift_m[:, None]), attributes)


def _restarted(route: Route, attributes: Attributes) -> Route:
    start_m = attributes.numbers("start_chainage")[0]
    if np.isnan(start_m):
        return route
    return replace(route, chainage_m=route.chainage_m - route.chainage_m[0, 0] + start_m)


def _through_rows(inputs: Inputs, settings: Settings) -> tuple[Route, Attributes]:
    """A table whose rows are the line's vertices, in order of chainage if it has that column."""
    layer, stated_m = read_shapes(inputs, settings, also=("point",)), None
    if len(layer) < 2:
        raise InputError(f"{layer.name} has one row. A tunnel needs a row for each end at least.")
    if layer.table is not None and (column := layer.table.find(*CHAINAGE_NAMES)):
        stated_m = layer.table.numbers(column, Quantity.CHAINAGE, required=True)
        layer, stated_m = layer[np.argsort(stated_m, kind="stable")], np.sort(stated_m)
    xyz, row = shapely.get_coordinates(layer.geometry, include_z=True, return_index=True)
    route = _segments(_vertices(xyz, row, settings.metres_per_unit), 0)
    _refuse_doubling_back(only(route, route.length_m > JOIN_M), layer)
    if stated_m is not None:
        chainage_m = np.column_stack([stated_m[row[:-1]], stated_m[row[1:]]])
        apart_m = np.diff(chainage_m)[:, 0]
        if (off := np.abs(apart_m - route.length_m) > END_SLACK_M + 0.1 * apart_m).any():
            raise InputError(
                f"{layer.where(row[off.argmax() + 1])}: it is {route.length_m[off][0]:.1f} m from "
                f"the vertex before, but their chainages differ by {apart_m[off][0]:.1f} m. "
                "Correct it, or choose one tunnel with where."
            )
        route = replace(route, chainage_m=chainage_m)
    attributes = Attributes(inputs, settings, layer)
    return _restarted(route, attributes), attributes


def _refuse_doubling_back(route: Route, layer: Layer) -> None:
    heading = (np.diff(route.x_m) + 1j * np.diff(route.y_m))[:, 0]
    if (back := np.abs(np.angle(heading[1:] / heading[:-1], deg=True)) > 120).any():
        raise InputError(
            f"{layer.where(route.feature[back.argmax() + 1])}: the line through the rows doubles "
            "back here. Put the rows in order, or choose one tunnel with where."
        )


def _along_lines(attributes: Attributes) -> Route:
    settings, layer = attributes.settings, attributes.layer
    parts, owner = simple_parts(layer.geometry)
    pieces = [
        _vertices(shapely.get_coordinates(part, include_z=True), row, settings.metres_per_unit)
        for part, row in zip(parts, owner, strict=True)
        if part.length > 0
    ]
    by_chainage = any(key in settings for key in ("profile", "zones")) or attributes.has("face")
    own_start = attributes.field("start_chainage") is not None
    start_m = np.nan_to_num(attributes.numbers("start_chainage", own_start and by_chainage))
    groups: dict[float, list[FloatArray]] = {}
    for piece in pieces:
        groups.setdefault(piece[0, _ROW] if own_start else 0, []).append(piece)
    # Ends that touch come first, so that a curve exploded into short pieces is not all slivers.
    runs = [
        run for group in groups.values() for run in _chained(_chained(group, SAME_PLACE_M), JOIN_M)
    ]
    slivers = sum(_is_sliver(run) for run in runs)
    runs = [run for run in runs if not _is_sliver(run)]
    if not runs:
        raise InputError(
            f"{layer.name}: no line is longer than {JOIN_M} m. Check the layer's coordinate "
            "system: its coordinates may be degrees."
        )
    if slivers:
        attributes.inputs.notes.warn(
            f"{layer.name}: left out {counted(slivers, 'loose piece')} shorter than {JOIN_M} m."
        )
    drives = [_segments(run, start_m[int(run[0, _ROW])], n) for n, run in enumerate(runs)]
    if by_chainage and (len(runs) > len(groups) or len(pieces) > len(runs)):
        _say_where_chainage_starts(attributes, runs, pieces, len(runs) > len(groups))
    return Route(*(np.concatenate([getattr(d, f.name) for d in drives]) for f in fields(Route)))


def _is_sliver(run: FloatArray) -> bool:
    return bool(np.hypot(*np.ptp(run[:, :_Z], axis=0)) <= JOIN_M)


def _chained(pieces: list[FloatArray], tolerance_m: float) -> list[FloatArray]:
    runs = []
    for run in join_pieces(pieces, tolerance_m):
        parts = [pieces[index][:: -1 if backwards else 1].copy() for index, backwards in run]
        for before, after in pairwise(parts):
            after[0, :_Z] = before[-1, :_Z]  # so that no ground is lost twice, or not at all
        runs.append(np.concatenate(parts))
    return runs


def _say_where_chainage_starts(
    attributes: Attributes, runs: list[FloatArray], pieces: list[FloatArray], restarts: bool
) -> None:
    inputs, layer = attributes.inputs, attributes.layer
    starts = ", ".join(inputs.site.describe(*run[0, :_Z]) for run in runs[:4])
    if restarts:
        inputs.notes.warn(
            f"{layer.name} makes {len(runs)} separate lines, and the chainage starts afresh on "
            f"each, at {starts}{', ...' if runs[4:] else ''}. If they are one tunnel, join their "
            "ends or give start_chainage as a field.",
            layer.key,
        )
    # Pieces that follow on never share a first point or a last one.
    ends = [shapely.points([piece[end, :_Z] for piece in pieces]) for end in (0, -1)]
    if any(shapely.STRtree(e).query(e, "dwithin", JOIN_M).shape[1] > len(e) for e in ends):
        inputs.notes.warn(
            f"{layer.name}: its pieces are drawn in both directions. Chainage follows the first "
            f"feature, and starts at {starts}. Reverse that feature if this is the wrong end.",
            layer.key,
        )
