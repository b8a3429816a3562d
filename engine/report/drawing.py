"""The map as a drawing on A4, and the smaller maps within the report."""

from __future__ import annotations

import numpy as np
import shapely

from ..progress import Progress
from ..results import Results
from . import map_layers as layers
from .frame import BELOW_MM, LEFT_MM, draw_frame, draw_scale
from .legend import Legend, draw_legend
from .paper import Paper
from .ranking import worst_first
from .shading import raster_bounds_m, shade
from .text import length_unit
from .title_block import draw_title_block
from .view import Box, View

A4_MM = (297, 210)
_BORDER_MM = (7, 7, 290, 203)
_PANEL_LEFT_MM = 226
_SMALLEST_ALONE = 5000  # beyond this scale no building can be made out, so a detail is added
_DETAIL_SCALE = 1500
_DETAIL_SHARE = 0.38


def site_drawing(results: Results, progress: Progress) -> Paper:
    """Of the settlement; or, in a study that has none, of its first other map."""
    name = next(
        (n for n in ("settlement", *results.maps, *results.ramps) if n in results.ramps), ""
    )
    paper = Paper(*A4_MM, 200, progress)
    left, bottom, right, top = _BORDER_MM
    views = map_views(results, name, (left + 1, bottom, _PANEL_LEFT_MM - 3, top - 3))
    legend: Legend = {}
    for number, view in enumerate(views):
        # The detail shows a part of what the whole does, so the whole's legend serves both.
        entries = _draw_view(paper, view, results, name, name == "settlement", views[number + 1 :])
        legend = legend or entries
        caption = f"{'Detail' if number else 'Scale'} 1:{view.scale:,.0f} at A4"
        draw_scale(paper, view, results.model.site.metres_per_unit, length_unit(results), caption)
        progress.report(0.5 * (number + 1) / len(views))
    paper.box(_BORDER_MM, lw=1.2)
    paper.line([_PANEL_LEFT_MM] * 2, [bottom, top], lw=0.8)
    foot = draw_legend(paper, legend, _PANEL_LEFT_MM + 2, right - 2, top)
    subject = results.ramps[name].title if name else "Site plan"
    if name == "settlement":
        subject = "Surface settlement" + " and building damage" * bool(results.assessment)
    draw_title_block(paper, (_PANEL_LEFT_MM, bottom, right, foot), results, subject)
    return paper


def raster_map(results: Results, name: str, progress: Progress) -> Paper:
    """To fit across an upright page."""
    paper = Paper(186, 122, 170, progress)
    view = View.fitting((LEFT_MM, BELOW_MM, 140, 121), _subject_m(results, name))
    legend = _draw_view(paper, view, results, name, False, [])
    draw_scale(paper, view, results.model.site.metres_per_unit, length_unit(results), "")
    draw_legend(paper, legend, 143, 186, 122)
    return paper


def map_views(results: Results, name: str, room_mm: Box) -> list[View]:
    """The whole site; and, where that is large, the worst place at a scale that can be read."""

    def frame(left: float, bottom: float, right: float, top: float) -> Box:
        return left + LEFT_MM, bottom + BELOW_MM, right, top

    bounds_m = _subject_m(results, name)
    whole, focus_m = View.fitting(frame(*room_mm), bounds_m), _worst_place_m(results)
    if whole.scale <= _SMALLEST_ALONE or name != "settlement" or focus_m is None:
        return [whole]
    left, bottom, right, top = room_mm
    x, y = right - _DETAIL_SHARE * (right - left), bottom + _DETAIL_SHARE * (top - bottom)
    splits = (
        (frame(left, bottom, x - 2, top), frame(x, bottom, right, top)),
        (frame(left, y + 2, right, top), frame(left, bottom, right, y)),
    )
    main, beside = min(splits, key=lambda split: View.fitting(split[0], bounds_m).scale)
    return [View.fitting(main, bounds_m), View(beside, focus_m, _DETAIL_SCALE)]


def _draw_view(
    paper: Paper, view: View, results: Results, name: str, by_category: bool, details: list[View]
) -> Legend:
    model, contours = results.model, results.maps.get(name)
    room = layers.room_for_labels(view, results)
    outline = model.buildings.outline if model.buildings else None
    by_category = by_category and results.assessment is not None
    paper.clip_mm = view.frame_mm
    colours = shade(paper, view, results, name) if name else []
    site, categories = [], []
    if outline is not None and by_category:
        layers.draw_categories(paper, view, results, outline)
    elif outline is not None:
        site += layers.draw_outlines(paper, view, outline)
    if contours:
        colours += layers.draw_contours(paper, view, contours)
    if outline is not None and by_category:
        layers.draw_damaged(paper, view, results, outline, 0.7)  # or close contours would hide them
    site += layers.draw_works(paper, view, results) + layers.draw_points(paper, view, results)
    for detail in details:
        layers.draw_detail_box(paper, room, detail)
    site += layers.label_chainages(paper, room, results)
    if contours:
        layers.label_contours(paper, room, contours)
    if outline is not None and by_category:
        categories = layers.mark_categories(paper, view, results, outline)
    paper.clip_mm = None
    draw_frame(paper, view, model.site.metres_per_coordinate)
    return {
        results.ramps[name].title if name else "": colours,
        "Damage category (buildings in the study)": categories,
        "Site": site,
    }


def _subject_m(results: Results, name: str) -> Box:
    """The works, the contours and every building of concern. The rest of a city is left out."""
    model, contours = results.model, results.maps.get(name)
    if name and contours is None:
        return raster_bounds_m(results, name)
    shapes = [layers.tunnel_lines(results), layers.shaft_outlines(model)]
    if contours:
        shapes += [contours.lines, contours.bands]
    if name != "settlement":
        shapes.append(layers.points_of(results, "soundings"))
    elif model.buildings and (assessed := results.assessment):
        shapes.append(model.buildings.outline[(assessed.category != 0) | (assessed.phase > 1)])
    others = [model.buildings.outline] if model.buildings else []
    others += [source.reach for source in model.ground.sources]
    for some in (np.concatenate(shapes), np.concatenate([[], *others])):
        if len(some := some[shapely.is_geometry(some) & ~shapely.is_empty(some)]):
            return tuple(shapely.total_bounds(some))
    return raster_bounds_m(results, name) if name else (0, 0, 100, 100)


def _worst_place_m(results: Results) -> tuple[float, float] | None:
    buildings, assessed = results.model.buildings, results.assessment
    if buildings and assessed:
        order = worst_first(results)
        harmed = order[(assessed.flags["clash"] | (assessed.category > 0))[order]]
        if len(harmed):
            return buildings.outline[harmed[0]].centroid.coords[0]
    settlement = results.maps.get("settlement")
    return settlement.peak_place_m if settlement and len(settlement.lines) else None
