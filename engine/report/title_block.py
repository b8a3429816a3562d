"""The corner of the drawing that says what it is and what it rests on."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..messages import counted
from ..results import Results
from ..sources.patches import Consolidation, Surface
from ..sources.shaft import Shafts
from ..sources.tunnel import Tunnel
from ..writers.summary import GREENFIELD
from .paper import Paper
from .text import length_unit, scenario_of, shortened, span
from .view import Box

_PAD_MM = 2
_MM_PER_POINT = 0.46  # of a line of text, with its leading
_SMALL = 5.8

_Row = tuple[str, float, str]  # text, size and weight


def draw_title_block(paper: Paper, room_mm: Box, results: Results, subject: str) -> None:
    """From the foot of the room upwards. Assumptions that do not fit are left to the report."""
    left, bottom, right, top = room_mm
    summary, width_mm = results.summary, right - left - 2 * _PAD_MM

    def rows(text: str, size: float = _SMALL, most: int = 3, weight: str = "normal") -> list[_Row]:
        return [(line, size, weight) for line in paper.wrapped(text, width_mm, size, most, weight)]

    def height_mm(cell: list[_Row]) -> float:
        return sum(size for _, size, _ in cell) * _MM_PER_POINT + 1.5 * _PAD_MM

    made = f"{summary['program']} {summary['version']}, {summary['created'][:10]}"
    cells = [
        rows(f"Grid: {summary['crs']}") + rows(made),
        rows(summary["title"], 8.5, 4, "bold")
        + rows(scenario_of(results), 8, 2, "bold")
        + rows(subject, 7),
    ]
    cautions = rows(GREENFIELD, weight="bold") if "settlement" in results.maps else []
    if count := len(summary["warnings"]):
        cautions += rows(f"{counted(count, 'warning')}: see the report.", weight="bold")
    cells += [cautions] * bool(cautions)

    basis, left_out = rows("Basis", 7, weight="bold"), rows("The rest is in the report.")
    spare_mm = top - bottom - sum(map(height_mm, cells))
    for sentence in main_assumptions(results):
        if height_mm(basis + (more := rows(sentence, most=4)) + left_out) > spare_mm:
            basis += left_out
            break
        basis += more
    cells += [basis] * (len(basis) > 1)

    for cell in cells:
        y = bottom = bottom + height_mm(cell)
        paper.line([left, right], [y, y], lw=0.6)
        y -= _PAD_MM / 2
        for text, size, weight in cell:
            y -= size * _MM_PER_POINT
            paper.text(left + _PAD_MM, y, text, size, weight=weight)


def main_assumptions(results: Results) -> list[str]:
    """The values as used, whether they came from the study, a field or a table."""
    model, unit = results.model, length_unit(results)
    study, lines = model.study, []

    def lengths(values_m: FloatArray) -> str:
        return f"{span(values_m / model.site.metres_per_unit)} {unit}"

    if "settlement" in results.maps:
        peak_mm = results.summary["peaks"]["settlement_mm"]
        peak = "" if peak_mm is None else f"Greatest settlement {peak_mm:.1f} mm. "
        drawn = f"Contours at 1 mm and every {study.general['interval']:g} mm."
        lines.append(peak + (drawn if len(results.maps["settlement"].lines) else "No contours."))
    rules = {entry.name: entry["width"] for entry in study.every("tunnel")}
    for tunnel in model.ground.of(Tunnel):
        axis, name = tunnel.axis, _named(tunnel.name, "Tunnel")
        width = f"K {span(axis.k)}" if tunnel.rule.per_height is None else rules[tunnel.name]
        lines.append(
            f"{name}: diameter {lengths(axis.diameter_m)}, axis {lengths(axis.depth_m)} deep, "
            f"volume loss {span(axis.volume_loss_pct)}%, {width}."
            if len(axis.drive)
            else f"{name}: not yet driven."
        )
    curves = {entry.name: np.atleast_1d(entry["curve"]) for entry in study.every("shaft")}
    for shafts in model.ground.of(Shafts):
        depths = lengths(np.array([patch.depth_m for patch in shafts.patches]))
        curve = " + ".join(curves[shafts.name])
        lines.append(f"{_named(shafts.name, 'Shaft')}: {depths} deep, curve {curve}.")
    for drawdown in model.ground.of(Consolidation):
        lines.append(f"{_named(drawdown.name, 'Drawdown')}: primary consolidation.")
    for surface in model.ground.of(Surface):
        lines.append(f"{_named(surface.name, 'Surface')}: imported settlement.")
    if (buildings := model.buildings) and results.assessment:
        guessed = int(results.building_flags["default_height"].sum())
        lines.append(
            f"Buildings: deep beams, E/G {span(buildings.beams.e_over_g)}, foundations "
            f"{lengths(buildings.found.depth_m)} deep."
            + f" Height assumed for {guessed:,}."
            * bool(guessed)
        )
    if not model.ground.sources:
        lines += [
            f"{_named(tunnel.name, 'Tunnel')}: axis {lengths(tunnel.axis.depth_m)} deep."
            for tunnel in model.tunnels
        ]
    return lines if "settlement" in results.maps else lines + results.summary["headlines"]


def _named(name: str, kind: str) -> str:
    name = shortened(name, 30)
    return name[:1].upper() + name[1:] if kind.lower() in name.lower() else f'{kind} "{name}"'
