"""The report's chapter on monitoring."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from ...chapters import Chapter, Listing, Plot
from ...messages import counted
from .comparison import Comparison
from .plots import history, measured_against_predicted
from .wording import overall_lines, with_interval, zone_name

_LISTED = 50


def monitoring_chapter(compared: Comparison, fit: Mapping[str, Any] | None) -> Chapter:
    figures, triggers = compared.figures(), compared.triggers
    if not figures["compared"]:
        return Chapter("Monitoring", ["No point has both a reading and a prediction."])
    dated = f" on {figures['date']}" if figures["date"] else ""
    states, missing = figures["by_trigger"], figures["not_compared"]
    parts: list[str | Listing | Plot] = [
        f"{compared.layer.name} has {counted(figures['compared'], 'reading')}{dated} to compare: "
        f"{states['red']:,} red, {states['amber']:,} amber and {states['green']:,} green. "
        + (
            f"It has {counted(missing, 'other point')}, with no reading or no prediction. "
            * bool(missing)
        )
        + f"Measured minus predicted is {figures['mean_resid_mm']:+.1f} mm on average, with a "
        f"root mean square of {figures['rms_resid_mm']:.1f} mm.",
        f"A point is amber once it has moved, up or down, more than {triggers.amber_pct:g}% of "
        f"its predicted settlement, and red at more than {triggers.red_pct:g}%. No level is "
        f"below {triggers.accuracy_mm:g} mm, the accuracy of a reading.",
        Plot(
            "Measured against predicted settlement", partial(measured_against_predicted, compared)
        ),
    ]
    if len(compared.readings.dates) > 1:
        caption = "Readings by date, at the points that are highest against their red level"
        parts.append(Plot(caption, partial(history, compared)))
    if count := states["red"] + states["amber"]:
        parts.append(_triggered(compared, count))
    return Chapter("Monitoring", parts + (_back_analysis(fit) if fit else []))


def _triggered(compared: Comparison, count: int) -> Listing:
    columns_mm = (
        compared.measured_mm,
        compared.predicted_mm,
        *compared.triggers.levels_mm(compared.predicted_mm),
    )
    rest = f": {_LISTED} of {count:,}. The points layer has them all" * (count > _LISTED)
    return Listing(
        f"Points over a trigger level, worst first{rest}",
        ("Point", "Trigger", "Measured (mm)", "Predicted (mm)", "Amber (mm)", "Red (mm)"),
        [
            (compared.name(n), compared.states[n], *(round(float(c[n]), 1) for c in columns_mm))
            for n in compared.worst_first[: min(count, _LISTED)]
        ],
    )


def _back_analysis(fit: Mapping[str, Any]) -> list[str | Listing | Plot]:
    parts: list[str | Listing | Plot] = [
        " ".join(
            ["Back-analysis, which changes no other result in this report.", *overall_lines(fit)]
        ),
        *fit["warnings"],
    ]
    if len(fit["zones"]) > 1:
        rows = [
            (zone_name(zone, fit), zone["readings"], None, None, zone["reason"])
            if zone["reason"]
            else (
                zone_name(zone, fit),
                zone["readings"],
                with_interval(zone, "volume_loss"),
                with_interval(zone, "k"),
                None,
            )
            for zone in fit["zones"]
        ]
        headings = ("Zone", "Readings", "Volume loss (%)", "K", "Not fitted because")
        parts.append(Listing("Back-analysis by zone", headings, rows))
    return parts
