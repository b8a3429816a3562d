"""One sounding against depth: qc, Ic, and each event's factor of safety and settlement."""

import math
import textwrap
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arrays import FloatArray
from ..liquefaction.flags import INDEX_DEPTH_M
from ..liquefaction.settlement import Assessment, Response

# Okabe and Ito's colours, which readers who are colour-blind can tell apart.
EVENT_COLOURS = ("#0072b2", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#56b4e9")
INK, WATER, UNTESTED = "#222222", "#3b8fd0", "#dddddd"
SAFE = 2.0  # from this factor of safety there is no strain


def sounding_figure(assessment: Assessment) -> Figure:
    """A page-wide figure, with the sounding's flags under it."""
    sounding, profile = assessment.sounding, assessment.profile
    notes = [line for flag in assessment.flags for line in textwrap.wrap(flag, 140, max_lines=3)]
    legend_rows = math.ceil((len(assessment.responses) + 3) / 3)
    notes_in = 0.1 + 0.15 * len(notes)
    foot_in = notes_in + 0.15 + 0.21 * legend_rows
    height_in = 6.4 + foot_in
    figure = Figure(figsize=(9.5, height_in), dpi=120)
    figure.subplots_adjust(0.07, foot_in / height_in, 0.98, 1 - 0.95 / height_in, wspace=0.13)
    qc, ic, safety, settlement = axes = figure.subplots(1, 4, sharey=True)

    _trace(qc, assessment, sounding.qc_kpa / 1000, INK)
    _trace(ic, assessment, profile.ic, INK)
    ic.axvline(assessment.options.ic_cutoff, color=INK, linewidth=0.7)
    safety.axvline(1, color=INK, linewidth=0.7)
    handles = []
    for response, colour in zip(assessment.responses, cycle(EVENT_COLOURS)):
        # Dots, as a line would streak across the panel at every seam of clay.
        shown = response.factor_of_safety < SAFE
        safety.plot(response.factor_of_safety[shown], profile.depth_m[shown], ".", c=colour, ms=2.5)
        _trace(settlement, assessment, response.settlement_mm, colour, width=1.5)
        handles.append(Line2D([], [], color=colour, label=_label(response, assessment)))

    titles = (
        "Cone resistance qc (MPa)",
        "Behaviour index Ic",
        "Factor of safety",
        "Settlement (mm)",
    )
    for panel, title in zip(axes, titles, strict=True):
        guides = _dress(panel, title, assessment)
    qc.set_xlim(left=0)
    ic.set_xlim(1, 4.2)
    safety.set_xlim(0, SAFE)
    widest_mm = max(settlement.get_xlim()[1], 10)
    settlement.set_xlim(-0.02 * widest_mm, widest_mm)
    qc.set_ylabel("Depth (m)")

    legend = figure.legend(
        handles=handles + guides,
        loc="lower left",
        bbox_to_anchor=(0.06, notes_in / height_in),
        ncol=3,
        frameon=False,
        fontsize=8.5,
    )
    title = figure.text(0.07, 1 - 0.3 / height_in, sounding.name[:80], size=13, weight="bold")
    flags = figure.text(0.07, 0.1 / height_in, "\n".join(notes), size=8, va="bottom")
    for text in (title, flags, *legend.get_texts()):
        text.set_parse_math(False)  # names are the user's, and may hold $
    return figure


def _trace(
    panel: Axes, assessment: Assessment, values: FloatArray, colour: str, width: float = 0.8
) -> None:
    """A line down the sounding, broken wherever the ground was not tested."""
    profile = assessment.profile
    breaks = np.flatnonzero(profile.slices.top_m[1:] > profile.slices.bottom_m[:-1] + 1e-9) + 1
    shown = np.insert(np.where(profile.usable, values, np.nan), breaks, np.nan)
    panel.plot(shown, np.insert(profile.depth_m, breaks, np.nan), color=colour, linewidth=width)


def _dress(panel: Axes, title: str, assessment: Assessment) -> list[Line2D | Patch]:
    """What the four panels share. Returns its entries for the legend."""
    profile = assessment.profile
    bottom_m = 1.02 * max(profile.end_m, INDEX_DEPTH_M)
    gaps = profile.tested.gaps()
    spans = [*zip(gaps.top_m, gaps.thickness_m, strict=True), (profile.end_m, bottom_m)]
    panel.barh(
        [top_m for top_m, _ in spans],
        1,
        [thickness_m for _, thickness_m in spans],
        align="edge",
        color=UNTESTED,
        transform=panel.get_yaxis_transform(),
    )
    water_m = profile.water_depth_m
    water = panel.axhline(water_m, color=WATER, ls="--", lw=1, label=f"Water, {water_m:g} m")
    index = panel.axhline(INDEX_DEPTH_M, color=INK, ls=":", lw=1, label="Depth of the index")
    panel.set_ylim(bottom_m, 0)
    panel.set_xlabel(title)
    panel.xaxis.set_label_position("top")
    panel.xaxis.tick_top()
    panel.tick_params(labelsize=9)
    panel.grid(color="#eeeeee", linewidth=0.6)
    panel.set_axisbelow(True)
    return [water, index, Patch(color=UNTESTED, label="Not tested")]


def _label(response: Response, assessment: Assessment) -> str:
    event = response.event
    index = f"index {'≥ ' if assessment.untested_m else ''}{response.index_mm:.0f} mm"
    if math.isnan(response.index_mm):
        index = "no index"
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    return f"{event.name[:20].lstrip('_')}, {event.pga_g:g} g, M{event.magnitude:g}: {index}"
