"""What is drawn over a map's colours. Each layer returns its entries for the legend."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..arrays import BoolArray, GeometryArray
from ..damage.categories import DAMAGE
from ..mapping.contours import Contours
from ..model import Model
from ..palette import (
    CATEGORY_COLOURS,
    CLASH_COLOUR,
    CONTOUR_COLOUR,
    TUNNEL_COLOUR,
    UNCLASSIFIED_COLOUR,
)
from ..results import Results
from ..sources.patches import FieldSource
from ..sources.shaft import excavations
from .legend import Entry
from .map_labels import Label, Room, chainage_marks, contour_labels, upright
from .paper import INK, Paper
from .paths import path_of
from .text import length_unit, plain, shortened
from .view import View, round_up

_MASK = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
_BATCH = 4000  # buildings drawn between chances to cancel
_SPECK_MM = 1.2  # a footprint smaller than this on paper cannot show its colour
_CLASH = {"marker": "X", "ms": 7, "mfc": CLASH_COLOUR, "mec": "white", "mew": 0.6}
_UNKNOWN = {"marker": "D", "ms": 5, "mfc": "#00c2b2", "mec": INK, "mew": 0.7}
_POINTS = {
    "points": ("Point", {"marker": "^", "ms": 3, "mfc": "#009e73", "mec": INK, "mew": 0.3}),
    "soundings": ("Sounding", {"marker": "v", "ms": 5, "mfc": "white", "mec": INK, "mew": 0.7}),
}


def tunnel_lines(results: Results) -> GeometryArray:
    """From the layer, which a study of vibration alone has too."""
    layer, scale = results.layers.get("tunnels"), results.model.site.metres_per_coordinate
    if layer is None or layer.geometry is None:
        return np.zeros(0, dtype=object)
    return shapely.transform(layer.geometry, lambda xy: xy * scale)


def shaft_outlines(model: Model) -> GeometryArray:
    dug = [patch.wall.outline for patch in excavations(model.ground)]
    return np.array(dug, dtype=object)


def points_of(results: Results, name: str) -> GeometryArray:
    """A result layer's places, in the site's metres."""
    layer = results.layers.get(name)
    if layer is None or layer.geometry is None:
        return np.zeros(0, dtype=object)
    xy = np.unique(shapely.get_coordinates(layer.geometry), axis=0)
    return shapely.points(xy * results.model.site.metres_per_coordinate)


def draw_contours(paper: Paper, view: View, contours: Contours) -> list[Entry]:
    entries = []
    fineness = _fineness(view)
    for major, label, width in ((False, "Contour", 0.4), (True, "Major contour", 1.1)):
        lines = contours.lines[contours.major == major]
        for first in range(0, len(lines), 50):
            paper.path(
                path_of(lines[first : first + 50], view), pen=CONTOUR_COLOUR, lw=width * fineness
            )
        entries += [Entry(label, line={"color": CONTOUR_COLOUR, "lw": width})] * bool(len(lines))
    return entries


def room_for_labels(view: View, results: Results) -> Room:
    """A label could hide the whole of a small building that is damaged."""
    buildings, assessed = results.model.buildings, results.assessment
    if buildings is None or assessed is None:
        return Room(view)
    harmed = buildings.outline[assessed.category != 0]
    harmed = harmed[view.meets(harmed) & _specks(harmed, view, 6)]
    return Room(view, spared_mm=view.on_paper(shapely.get_coordinates(shapely.centroid(harmed))))


def label_contours(paper: Paper, room: Room, contours: Contours) -> None:
    for label in contour_labels(contours, room, paper.progress):
        _write(paper, label, 5.5, color=CONTOUR_COLOUR, weight="bold")


def draw_works(paper: Paper, view: View, results: Results) -> list[Entry]:
    """The tunnels, the shafts, and where a source's data end."""
    model, entries = results.model, []
    if len(lines := tunnel_lines(results)):
        chain = (0, (7, 1.5, 1, 1.5))
        paper.path(path_of(lines, view), pen=TUNNEL_COLOUR, lw=0.9 * _fineness(view), ls=chain)
        entries.append(Entry("Tunnel axis", line={"color": TUNNEL_COLOUR, "lw": 0.9, "ls": chain}))
    if len(dug := shaft_outlines(model)):
        style: dict[str, Any] = {"fill": "white", "pen": INK, "lw": 0.9, "hatch": "xxxxx"}
        paper.path(path_of(dug, view), **style)
        _mark(paper, view, dug[_specks(dug, view)], marker="o", ms=3.5, mfc="white", mec=INK)
        entries.append(Entry("Shaft or box", area=style))
    edges = [p.edge for s in model.ground.of(FieldSource) for p in s.patches if p.edge is not None]
    if len(parts := shapely.get_parts(np.array(edges, dtype=object))):
        paper.path(path_of(parts, view), pen="#8c510a", lw=0.8, ls=":")
        entries.append(Entry("Edge of a source's data", line={"color": "#8c510a", "ls": ":"}))
    return entries


def label_chainages(paper: Paper, room: Room, results: Results) -> list[Entry]:
    view, unit_m = room.view, results.model.site.metres_per_unit
    step_m = round_up(15 * view.m_per_mm / unit_m) * unit_m
    before = len(room.taken_mm)
    for tunnel in results.model.tunnels:
        for chainage_m, xy_m, right in chainage_marks(tunnel.axis, step_m):
            text, at_mm = f"Ch {plain(round(chainage_m / unit_m, 3))}", view.on_paper(xy_m)
            out_mm = 2.2 + 0.62 * len(text)
            hidden = [room.covers(at_mm + side * out_mm, out_mm - 1) for side in (right, -right)]
            right = -right if hidden[0] > hidden[1] else right
            beside_mm = at_mm + right * out_mm
            if view.holds(at_mm) and room.claim(beside_mm, 9):
                paper.line(*(at_mm + np.outer([-1.3, 1.8], right)).T, lw=0.7)
                _write(paper, Label(beside_mm[0], beside_mm[1], text, upright(right)), 5.2)
                room.taken_mm += [at_mm, 2 * beside_mm - at_mm - 3 * right]
    tick = {"marker": "|", "ms": 7, "mew": 0.7}
    entry = Entry(f"Chainage ({length_unit(results)})", marker=tick)
    return [entry] * (len(room.taken_mm) > before)


def draw_points(paper: Paper, view: View, results: Results) -> list[Entry]:
    entries = []
    for name, (label, style) in _POINTS.items():
        if len(points := points_of(results, name)):
            _mark(paper, view, points, **style | ({"ms": 1, "mew": 0} if len(points) > 999 else {}))
            entries.append(Entry(label, marker=style))
    return entries


def draw_outlines(paper: Paper, view: View, outline: GeometryArray) -> list[Entry]:
    """Buildings that leave the colours beneath them to be seen."""
    _footprints(paper, view, outline, "none", "#666666", 0.3)
    return [Entry("Building", area={"fill": "white", "pen": "#666666"})]


def draw_categories(paper: Paper, view: View, results: Results, outline: GeometryArray) -> None:
    category = results.assessment.category if results.assessment else np.zeros(0)
    _footprints(paper, view, outline[category == 0], CATEGORY_COLOURS[0], "#8f8d86", 0.25)
    draw_damaged(paper, view, results, outline, 1)


def draw_damaged(
    paper: Paper, view: View, results: Results, outline: GeometryArray, opacity: float
) -> None:
    """Every building that is not known to be in category 0, with the worst on top."""
    category = results.assessment.category if results.assessment else np.zeros(0)
    clash, unknown = _without_category(results)
    groups = [(category == n, CATEGORY_COLOURS[n]) for n in range(1, len(DAMAGE))]
    for these, colour in [*groups, (unknown, UNCLASSIFIED_COLOUR), (clash, CLASH_COLOUR)]:
        _footprints(paper, view, outline[these], f"{colour}{round(255 * opacity):02x}", INK, 0.35)


def mark_categories(
    paper: Paper, view: View, results: Results, outline: GeometryArray
) -> list[Entry]:
    """Over everything else: what must be seen however small the scale."""
    entries = []
    category = results.assessment.category if results.assessment else np.zeros(0)
    small = _specks(outline, view)
    for number, (damage, colour) in enumerate(zip(DAMAGE, CATEGORY_COLOURS, strict=True)):
        these = category == number
        if number:
            dot = {"marker": "o", "ms": 1.4 + 0.45 * number, "mfc": colour, "mew": 0.15}
            _mark(paper, view, outline[these & small], mec=INK, **dot)
        entries.append(Entry(f"{number}  {damage} ({these.sum():,})", area={"fill": colour}))
    clash, unknown = _without_category(results)
    _mark(paper, view, outline[unknown], **_UNKNOWN)
    _mark(paper, view, outline[clash], **_CLASH)
    if clash.any():
        label = f"Clash with a bore ({clash.sum():,})"
        entries.append(Entry(label, area={"fill": CLASH_COLOUR}, marker=_CLASH))
    if unknown.any():
        lost = int(shapely.is_missing(outline[unknown]).sum())
        label = (
            f"Not classified ({unknown.sum():,})"
            + f", {lost:,} with no outline to draw" * bool(lost)
        )
        entries.append(Entry(label, area={"fill": UNCLASSIFIED_COLOUR}, marker=_UNKNOWN))
    return entries


def draw_detail_box(paper: Paper, room: Room, detail: View) -> None:
    (left, bottom), (right, top) = room.view.on_paper(np.reshape(detail.bounds_m, (2, 2)))
    paper.box((left, bottom, right, top), lw=0.9)
    side, x = (1, right) if left < room.view.frame_mm[0] + 16 else (-1, left)
    y = top - 4 if top > room.view.frame_mm[3] - 8 else top + 4
    paper.line([x, x + 5 * side], [top, y], lw=0.6)
    _write(paper, Label(x + 9 * side, y, "Detail"), 6.5, weight="bold")
    room.taken_mm.append(np.array([x + 9 * side, y]))


def _without_category(results: Results) -> tuple[BoolArray, BoolArray]:
    """The clashes, and the others."""
    clash = results.building_flags["clash"]
    return clash, np.isnan(results.assessment.category) & ~clash if results.assessment else clash


def _footprints(
    paper: Paper, view: View, outline: GeometryArray, fill: str, pen: str, width: float
) -> None:
    outline = outline[view.meets(outline)]
    is_area = shapely.get_dimensions(outline) == 2
    areas, width = outline[is_area], width * _fineness(view)
    for first in range(0, len(areas), _BATCH):
        paper.path(path_of(areas[first : first + _BATCH], view), fill, pen, lw=width)
    facades = path_of(outline[~is_area], view)
    paper.path(facades, pen=pen, lw=6 * width)
    paper.path(facades, pen=fill, lw=4 * width)


def _fineness(view: View) -> float:
    """Pens are finer at a small scale, where they would blot out the colours."""
    return float(np.clip(6000 / view.scale, 0.35, 1))


def _specks(shapes: GeometryArray, view: View, under_mm: float = _SPECK_MM) -> BoolArray:
    bounds_m = shapely.bounds(shapes)
    return (bounds_m[:, 2:] - bounds_m[:, :2]).max(axis=1) < under_mm * view.m_per_mm


def _mark(paper: Paper, view: View, shapes: GeometryArray, **style: Any) -> None:
    if len(shapes):
        xy_mm = view.on_paper(shapely.get_coordinates(shapely.point_on_surface(shapes)))
        paper.line(*xy_mm.T, ls="", **style)


def _write(paper: Paper, label: Label, size: float, **style: Any) -> None:
    placing = {"ha": "center", "va": "center_baseline", "rotation": label.angle, "bbox": _MASK}
    paper.text(label.x_mm, label.y_mm, shortened(label.text, 30), size, **placing | style)
