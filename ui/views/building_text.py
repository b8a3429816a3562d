"""Why a building has its category, in words and numbers, as Qt's rich text."""

from __future__ import annotations

import math
from dataclasses import replace
from html import escape

import numpy as np

from ...engine.damage.assessment import Assessment, assess
from ...engine.damage.buildings import Buildings
from ...engine.damage.categories import CRACKS_MM, DAMAGE, STRAIN_LIMITS_PCT, VERY_SEVERE_SLOPE_PCT
from ...engine.damage.explain import Explanation
from ...engine.damage.screening import SPECIAL_CASES
from ...engine.flags import Flags, meaning
from ...engine.palette import CATEGORY_COLOURS, CLASH_COLOUR, UNCLASSIFIED_COLOUR
from ...engine.plots.line import line_title
from ...engine.progress import Progress
from ...engine.sources.ground import Ground
from ...engine.writers.summary import GREENFIELD

_COLUMNS = ("Zone", "L (m)", "Δ (mm)", "Δ/L (%)", "εh (%)", "εb (%)", "εd (%)", "Strain (%)")
# A number that is broken over two lines, or touches the next, would be misread.
_CELL = "font-weight: normal; white-space: pre; padding-right: 6px"


def describe(
    ground: Ground, buildings: Buildings, index: int, explanation: Explanation | None
) -> tuple[str, str]:
    """The verdict, which goes above the plot, and the numbers, which go below it."""
    assessed = assess(ground, _only(buildings, index), Progress())
    flags = [flag for flag, marked in buildings.flags.raised.items() if marked[index]]
    flags += assessed.flags.raised
    verdict = _heading(buildings.names[index], assessed) + _reason(buildings, assessed, explanation)
    parts = [_facts(buildings, index, assessed)]
    parts += [f"<b>{flag}</b>: {escape(meaning(flag))}" for flag in flags]
    cases = filter(None, assessed.special[0].split(","))
    parts += [f"<b>Special case {case}</b>: {SPECIAL_CASES[case]}." for case in cases]
    parts.append(f"<i>{GREENFIELD}</i>")
    paragraphs = "".join(f'<div style="margin-top: 6px">{part}</div>' for part in parts)
    return verdict, (_zones(explanation) if explanation else "") + paragraphs


def _only(buildings: Buildings, index: int) -> Buildings:
    one = np.array([index])
    rows = ("names", "outline", "beams", "found", "protected", "sensitive")
    return replace(buildings, flags=Flags(1), **{r: getattr(buildings, r)[one] for r in rows})


def _heading(name: str, assessed: Assessment) -> str:
    if assessed.flags["clash"][0]:
        colour, verdict = CLASH_COLOUR, "clash with a bore"
    elif math.isnan(assessed.category[0]):
        colour, verdict = UNCLASSIFIED_COLOUR, "not classified"
    else:
        category = int(assessed.category[0])
        colour = CATEGORY_COLOURS[category]
        verdict = f"category {category}, {DAMAGE[category].lower()}"
    swatch = f'<span style="background-color: {colour}">{"&nbsp;" * 4}</span>'
    return f"<h3>{swatch} Building {escape(str(name))}: {verdict}</h3>"


def _reason(buildings: Buildings, assessed: Assessment, explanation: Explanation | None) -> str:
    if math.isnan(assessed.category[0]):
        causes = ("clash", "data_gap", "raster_edge", "over_excavation")
        cause = next((flag for flag in causes if assessed.flags[flag][0]), None)
        return escape(meaning(cause)) if cause else "Its strain cannot be worked out."
    if explanation is None:
        return (
            f"No length of wall moves as much as the cut-off, {buildings.rules.cutoff_mm:g} mm, "
            "so there is no strain to explain."
        )
    category, limits = int(assessed.category[0]), STRAIN_LIMITS_PCT
    if category == 0:
        span = f"under {limits[0]:g}%"
    elif category < len(limits):
        span = f"between {limits[category - 1]:g}% and {limits[category]:g}%"
    else:
        span = f"over {limits[-1]:g}%"
        span += f", with a slope over {VERY_SEVERE_SLOPE_PCT:g}%" * (category > len(limits))
    return (
        f"The tensile strain is <b>{explanation.governing.strain_pct:.4f}%</b>, in zone "
        f"{explanation.zone + 1} of {line_title(explanation.governing.name)}. That is {span}: "
        f"typical cracks are {escape(CRACKS_MM[category])} mm."
    )


def _zones(explanation: Explanation) -> str:
    zones = explanation.governing.zones
    strains_pct = (zones.horizontal_pct, zones.bending_pct, zones.diagonal_pct, zones.strain_pct)
    rows = [_row(_COLUMNS, "th")]
    for n in range(len(zones)):
        cells = (
            f"{n + 1} {'hogging' if zones.hogging[n] else 'sagging'}",
            f"{zones.ends_m[n, 1] - zones.ends_m[n, 0]:.2f}",
            f"{zones.deflection_mm[n]:.2f}",
            *(f"{column[n]:z.4f}" for column in (zones.deflection_pct, *strains_pct)),
        )
        worst = n == explanation.zone
        rows.append(_row(tuple(f"<b>{cell}</b>" if worst else cell for cell in cells), "td"))
    return f'<table width="99%" cellspacing="0">{"".join(rows)}</table>'


def _row(cells: tuple[str, ...], tag: str) -> str:
    inner = "".join(
        f'<{tag} align="{"right" if n else "left"}" style="{_CELL}">{cell}</{tag}>'
        for n, cell in enumerate(cells)
    )
    return f"<tr>{inner}</tr>"


def _facts(buildings: Buildings, index: int, assessed: Assessment) -> str:
    beams = buildings.beams
    facts = (
        ("Greatest foundation settlement", assessed.settlement_mm[0], "{:z.1f} mm"),
        ("slope", assessed.slope_pct[0], "{:.3f}%"),
        ("surface settlement", assessed.surface_mm[0], "{:z.1f} mm"),
        ("foundation depth", buildings.found.depth_m[index], "{:.2f} m"),
        ("beam height H", beams.height_m[index], "{:.2f} m"),
        ("E/G", beams.e_over_g[index], "{:g}"),
        ("Poisson's ratio", beams.poisson[index], "{:g}"),
        ("next phase", assessed.phase[0], "{:g}"),
    )
    texts = (
        f"{name} <b>{'not known' if math.isnan(value) else form.format(value)}</b>"
        for name, value, form in facts
    )
    return ", ".join(text.replace(" ", "&nbsp;") for text in texts) + "."
