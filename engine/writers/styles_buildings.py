"""The ways to colour the buildings: one for each question that the study asked of them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .. import palette
from ..damage.categories import DAMAGE
from ..palette import CLASH_COLOUR, INK_COLOUR, UNCLASSIFIED_COLOUR
from ..results import Results
from . import styles_xml as qml
from .styles_xml import Class, Rule

# Each field's title, then the flag and the legend of a clash that its category has to leave out.
_CATEGORIES = {
    "category": ("Building damage category", "clash", "Clash with a bore"),
    "worst_cat": ("Category, worst of all scenarios", "clash_in_scenario", "Clash in a scenario"),
    "dev_cat": ("Category, worst within deviation", "could_clash", "Could clash with a bore"),
    "pass_cat": ("Category, worst as the face passes", "clash", "Clash with a bore"),
}
_HAZARDS = {
    "ppv_mm_s": ("Buildings by vibration (mm/s)", "vibration"),
    "liq_mm": ("Buildings by liquefaction index (mm)", "liquefaction"),
}
_HATCHES = {CLASH_COLOUR: "diagonal_x", UNCLASSIFIED_COLOUR: "f_diagonal"}


def building_looks(results: Results, fields: pd.DataFrame) -> list[tuple[str, str]]:
    """Each a title and a renderer. The first is the default."""
    kind = str(results.layers["buildings"].geometry_type)
    looks = [
        # Where footprints overlap, the worse is on top.
        (title, qml.by_rules(_rules(classes, kind), field if field in _CATEGORIES else ""))
        for field, title, classes in _colourings(results)
        if field in fields
    ]
    plain = [("ELSE", "Building", palette.CATEGORY_COLOURS[0])]
    return looks or [("Buildings", qml.by_rules(_rules(plain, kind)))]


def _colourings(results: Results) -> Iterator[tuple[str, str, list[Class]]]:
    for field, (title, flag, legend) in _CATEGORIES.items():
        yield field, title, _categories(field, flag, legend)
    for field, (title, raster) in _HAZARDS.items():
        if ramp := results.ramps.get(raster):
            yield field, title, qml.ramp_classes(field, ramp, "No value")
    for name, overlay in results.summary.get("overlays", {}).items():
        if overlay["kind"] == "zones":
            field = f"{name}_cls"
            yield field, f"{name}: buildings by worst class", _zones(field, overlay["classes"])
        else:
            field, ramp = f"{name}_mm", results.ramps[Path(overlay["rasters"][0]).stem]
            yield (
                field,
                f"{name}: buildings by change (mm)",
                qml.ramp_classes(field, ramp, "No data"),
            )


def _categories(field: str, flag: str, legend: str) -> list[Class]:
    clash = " OR ".join(
        f"""', ' || coalesce("flags", '') || ',' LIKE '%, {one},%'"""
        for one in dict.fromkeys(("clash", flag))
    )
    return [
        *(
            (f'"{field}" = {n} AND NOT ({clash})', f"{n} {DAMAGE[n]}", colour)
            for n, colour in enumerate(palette.CATEGORY_COLOURS)
        ),
        (clash, legend, CLASH_COLOUR),
        (f'"{field}" IS NULL AND NOT ({clash})', "Not classified", UNCLASSIFIED_COLOUR),
    ]


def _zones(field: str, names: list[str]) -> list[Class]:
    """From the least to the worst. With more classes than colours, neighbours share one."""
    column, colours, classes = qml.column(field), palette.ZONE_COLOURS, []
    for rank, name in enumerate(names):
        colour = colours[round(rank * (len(colours) - 1) / max(len(names) - 1, 1))]
        # Not =, by which QGIS holds "1" and "1.0" to be the same.
        classes.append((f"'#' || {column} = {qml.literal('#' + name)}", name, colour))
    return [*classes, (f"{column} IS NULL", "Outside the map", palette.NO_VALUE_COLOUR)]


def _rules(classes: list[Class], kind: str) -> list[Rule]:
    areas, walls = [], []
    for test, label, colour in classes:
        area = qml.fill(colour)  # opaque, or a colour from below would be read as a class
        wall = qml.line(INK_COLOUR, 1.4) + qml.line(colour, 1)
        if colour in _HATCHES:
            area += qml.fill(INK_COLOUR, INK_COLOUR, 0.45, _HATCHES[colour])
            wall += qml.line(INK_COLOUR, 1, "dot")
        areas.append((test, label, area))
        walls.append((test, label, wall))
    # QGIS opens a mixed layer as two with one style, and each draws the symbols that suit it.
    return areas * ("Line" not in kind) + walls * ("Polygon" not in kind)
