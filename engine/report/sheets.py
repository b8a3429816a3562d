"""A building's calculation sheet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..arrays import IntArray
from ..damage import screening
from ..damage.assessment import Assessment
from ..damage.buildings import Buildings
from ..damage.categories import DAMAGE
from ..damage.conflicts import headroom_m
from ..damage.explain import Explanation, explain
from ..plots.line import draw_line, line_title
from ..progress import Progress
from ..results import Results
from ..sources.tunnel import height_above_axis_m
from .findings import field_text, meaning_of
from .paper import embedded
from .plan import Plan, Plans
from .text import DASH, fixed, plain
from .working import Working, working

_MOST_LINES = 16
_CLASSES = ("contour_mm", "rankin")
_PRINTED_ELSEWHERE = {"bldg_id", "category", "damage", "phase", "special", "strain_pct"}
_PRINTED_ELSEWHERE |= {"s_max_mm", "s_surf_mm", "slope_pct", "beam_h_m", "found_m"}

Facts = list[tuple[str, str]]


@dataclass(frozen=True)
class CalculationSheet:
    name: str
    verdict: str
    kind: str  # the category's number, "clash" or "unknown"
    phase: int
    reasons: list[str]
    flags: Facts
    facts: dict[str, Facts]
    others: Facts
    plan: Plan
    no_strain: str = ""  # why there is nothing below
    plot: str = ""
    governing: str = ""
    working: Working | None = None
    lines: str = ""


def calculation_sheets(
    results: Results, which: IntArray, progress: Progress
) -> Iterator[CalculationSheet]:
    """One at a time, so that two thousand take no more memory than twenty."""
    buildings, assessed = results.model.buildings, results.assessment
    if buildings is None or assessed is None or not len(which):
        return
    plans = Plans(results, buildings.outline, progress)
    for done, index in enumerate(which.tolist()):
        progress.report(done / len(which))
        kind, verdict = _verdict(assessed, index)
        explanation = explain(results.model.ground, buildings, index) if kind.isdigit() else None
        flags = [flag for flag, marked in results.building_flags.raised.items() if marked[index]]
        yield CalculationSheet(
            str(buildings.names[index]),
            verdict,
            kind,
            int(assessed.phase[index]),
            list(_reasons(buildings, assessed, index)),
            [(flag, meaning_of(results, flag)) for flag in flags],
            {
                "Building": _beam(buildings, index),
                "Nearest tunnel, in plan": _nearest_tunnel(results, buildings, index),
                "Results": _outcome(results, assessed, index),
            },
            _other_results(results, index),
            plans.of(index, explanation),
            **_strain(results, explanation, progress) if explanation else {},
            no_strain="" if explanation else _why_no_strain(results, buildings, index, kind),
        )


def _verdict(assessed: Assessment, index: int) -> tuple[str, str]:
    if assessed.flags["clash"][index]:
        return "clash", "Clash with a bore"
    if np.isnan(assessed.category[index]):
        return "unknown", "Not classified"
    category = int(assessed.category[index])
    return str(category), f"Category {category}, {DAMAGE[category].lower()}"


def _strain(results: Results, explanation: Explanation, progress: Progress) -> dict[str, Any]:
    figure = Figure(figsize=(5.6, 3.3), dpi=130)
    draw_line(figure, explanation)
    progress.check()
    line, site = explanation.governing, results.model.site
    start, end = ("({:.2f}, {:.2f})".format(*site.place(*xy_m)) for xy_m in line.geometry.coords)
    ranked = sorted(explanation.lines, key=lambda other: -other.strain_pct)
    strains = [
        f"{'across' if other.name == 'worst' else other.name}: {other.strain_pct:.4f}"
        for other in ranked[:_MOST_LINES]
    ]
    if len(ranked) > _MOST_LINES:
        strains.append(f"and {len(ranked) - _MOST_LINES:,} less strained, in the zones layer")
    return {
        "plot": embedded(figure),
        "governing": f"{line_title(line.name)}, {line.geometry.length:.2f} m from {start} to {end}",
        "working": working(explanation),
        "lines": "; ".join(strains),
    }


def _reasons(buildings: Buildings, assessed: Assessment, index: int) -> Iterator[str]:
    if assessed.flags["clash"][index]:
        yield "a bore would hit its foundation"
    if assessed.category[index] > buildings.rules.acceptable:
        yield f"it is above category {buildings.rules.acceptable}, the highest acceptable"
    if assessed.surface_mm[index] >= screening.SCREENING_MM:
        yield f"it reaches the {screening.SCREENING_MM:g} mm contour"
    elif (
        assessed.flags["uphill"][index] and assessed.settlement_mm[index] >= screening.SCREENING_MM
    ):
        yield f"it settles {screening.SCREENING_MM:g} mm, uphill of the tunnel"
    if assessed.slope_pct[index] > screening.SCREENING_SLOPE_PCT:
        yield f"the ground slopes more than 1:{100 / screening.SCREENING_SLOPE_PCT:g}"
    for letter in filter(None, assessed.special[index].split(",")):
        yield f"it is special case {letter} ({screening.SPECIAL_CASES[letter].lower()})"


def _beam(buildings: Buildings, index: int) -> Facts:
    beams, found = buildings.beams, buildings.found
    facts = [
        ("H, foundation to eaves (m)", fixed(beams.height_m[index], 4)),
        ("E/G", plain(beams.e_over_g[index])),
        ("ν, Poisson's ratio", plain(beams.poisson[index])),
        ("Foundation depth (m)", fixed(found.depth_m[index], 3)),
    ]
    if np.isfinite(found.level_m[index]):
        facts.append(("Foundation level (m)", fixed(found.level_m[index], 3)))
    rules = buildings.rules
    return [*facts, ("Cut-off (mm)", plain(rules.cutoff_mm)), ("Trough limit", rules.trough_limit)]


def _nearest_tunnel(results: Results, buildings: Buildings, index: int) -> Facts:
    """With the trough of a long straight drive, as a check on the settlement in the sum."""
    outline, near = buildings.outline[index], []
    for tunnel in results.model.tunnels:
        tree = tunnel.pieces[1]
        pieces, apart_m = tree.query_nearest(outline, return_distance=True)
        piece = min(pieces, key=lambda n: tree.geometries[n].distance(outline.centroid))
        near.append((float(apart_m[0]), tunnel, piece))
    if not near:
        return []
    apart_m, tunnel, piece = min(near, key=lambda one: one[0])
    axis = tunnel.pieces[0]
    depth_m, diameter_m, k = axis.depth_m[piece].mean(), axis.diameter_m[piece], axis.k[piece]
    level_m, loss_pct = axis.level_m[piece].mean(), axis.volume_loss_pct[piece]
    (height_m,) = height_above_axis_m(buildings.found, np.array([index]), depth_m, level_m)
    width_m = tunnel.rule.width_m(k, depth_m, height_m) if height_m > diameter_m / 2 else np.nan
    peak_mm = 10 * loss_pct * np.pi * diameter_m**2 / 4 / (np.sqrt(2 * np.pi) * width_m)
    rule = f"K = {plain(k)}" if tunnel.rule.per_height is None else "by its rule"
    chainage = axis.chainage_m[piece].mean() / results.model.site.metres_per_unit
    return [
        (tunnel.name, f"drive {axis.drive[piece] + 1}, ch {chainage:.0f}"),
        ("Axis to footprint (m)", fixed(apart_m, 2)),
        ("D (m); volume loss (%)", f"{diameter_m:.3f}; {plain(loss_pct)}"),
        ("Axis depth (m)", fixed(depth_m, 3)),
        ("h, foundation to axis (m)", fixed(height_m, 3)),
        (f"Trough width i, {rule} (m)", fixed(width_m, 3)),
        ("Peak if alone and straight (mm)", fixed(peak_mm, 2)),
    ]


def _outcome(results: Results, assessed: Assessment, index: int) -> Facts:
    slope_pct = assessed.slope_pct[index]
    one_in = f" (1:{100 / slope_pct:.0f})" if slope_pct > 1e-3 else ""
    return [
        ("Tensile strain (%)", fixed(assessed.strain_pct[index], 5)),
        ("Settlement at foundation (mm)", fixed(assessed.settlement_mm[index], 2)),
        ("Settlement at surface (mm)", fixed(assessed.surface_mm[index], 2)),
        ("Slope (%)", fixed(slope_pct, 3) + one_in),
        *((results.labels[name], field_text(results, name, index)) for name in _CLASSES),
    ]


def _other_results(results: Results, index: int) -> Facts:
    return [
        (results.labels.get(name, name), text)
        for name in results.building_fields
        if name not in (*_PRINTED_ELSEWHERE, *_CLASSES)
        and (text := field_text(results, name, index)) not in (DASH, "")
    ]


def _why_no_strain(results: Results, buildings: Buildings, index: int, kind: str) -> str:
    if kind == "clash":
        one = np.array([index])
        (room_m,) = headroom_m(results.model.ground, buildings.outline[one], buildings.found[one])
        return (
            f"The foundation is over a bore, and reaches {abs(room_m):.2f} m below its crown. The "
            "settlement trough holds only above the crown, so no movement at the foundation, no "
            "strain and no category can be worked out. That does not mean no damage: the building "
            "needs an assessment of its own, or the tunnel must move."
        )
    if kind == "unknown":
        return "No strain could be worked out, for the reason in its flags. It is not zero."
    return (
        f"No line of it settles more than the cut-off of {plain(buildings.rules.cutoff_mm)} mm at "
        "foundation level, so there is no zone to assess, and the strain is taken as zero."
    )
