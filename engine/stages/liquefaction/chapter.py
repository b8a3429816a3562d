"""What the report and the closing lines say of liquefaction."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...chapters import Chapter, Listing, Plot, RasterMap
from ...liquefaction.profile import Options
from ...liquefaction.settlement import SIGNIFICANT, Assessment
from ...messages import counted
from ...results import Results
from ...study.settings import Settings
from .survey import Survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Parts = list[str | Listing | Plot | RasterMap]

_LISTED = 20
_INDEX = (
    "The index is the settlement of the top 10 m. In a serviceability (SLS) earthquake, under "
    "100 mm is minor to moderate, and more is potentially significant. LSN is the liquefaction "
    "severity number of the whole sounding. Where wet ground in the top 10 m was not tested, the "
    "index is a lower bound, marked ≥, and has no class if that ground could change it."
)
_LIMITS = (
    "The index compares sites, and is not a building's settlement. Ejecta, lateral spreading, the "
    "building's load, settlement of dry sand and thin-layer corrections are left out. Ground can "
    "change sharply between soundings. The formulas were checked against a second implementation, "
    "liquepy, and not against the original papers or guidance."
)


def headlines(summary: Mapping[str, Any], survey: Survey) -> list[str]:
    found = summary["liquefaction"]
    line = "No sounding has a liquefaction index."
    if found["worst_sounding"] is not None:
        worst = next(o for o in survey.outcomes if o.name == found["worst_sounding"])
        bound = "at least " if worst.is_lower_bound else ""
        line = (
            f"Greatest liquefaction index {bound}{summary['peaks']['index_mm']:.0f} mm, at "
            f"{worst.name}, in {survey.mapped_label}."
        )
        if lost := len(found["soundings_left_out"]) + len(found["soundings_with_no_index"]):
            line += f" There is no index for {lost:,} of the {len(survey.outcomes):,} soundings."
        if short := sum(o.has_index and o.is_lower_bound for o in survey.outcomes):
            line += f" The index is a lower bound at {counted(short, 'sounding')}."
    if "by_class" in found:
        line += (
            f" There is an index for {found['buildings_with_index']:,} of "
            f"{counted(summary['counts']['buildings'], 'building')}"
        )
        unsure = found["buildings_with_index"] - sum(found["by_class"].values())
        if survey.classed and found["buildings_with_index"]:
            line += f": {found['by_class'][SIGNIFICANT]:,} potentially significant"
            line += f", and {unsure:,} that might be" * bool(unsure)
        line += "."
    if past := found.get("past_events"):
        tested = [event["name"] for event in past if event["sufficiently_tested"]]
        by = ", ".join(tested) or "none of the past earthquakes given"
        return [line, f"The site was sufficiently tested by {by}."]
    return [line]


def liquefaction_chapter(results: Results, settings: Settings, survey: Survey) -> Chapter:
    events = [[event.name, float(event.pga_g), float(event.magnitude)] for event in survey.events]
    return Chapter(
        "Liquefaction settlement",
        [
            " ".join(headlines(results.summary, survey)),
            _method(survey.options),
            _INDEX,
            Listing("Earthquakes", ["Earthquake", "PGA (g)", "Magnitude"], events),
            *_map(results, settings, survey),
            *_buildings(results),
            *_soundings(results, survey),
            *_past_events(results.summary["liquefaction"]),
            _LIMITS,
            *(
                Plot(
                    f"Sounding {outcome.name}",
                    partial(_figure, replace(outcome.assessment, flags=outcome.flags)),
                )
                for outcome in survey.outcomes
                if outcome.assessment
            ),
        ],
    )


def _figure(assessment: Assessment) -> Figure:
    from ...plots.sounding import sounding_figure  # Matplotlib is slow to import

    return sounding_figure(assessment)


def _method(options: Options) -> str:
    weight = (
        "from each sounding, after Robertson and Cabal (2010)"
        if options.unit_weight_kn_m3 is None
        else f"{options.unit_weight_kn_m3:g} kN/m³"
    )
    text = (
        "This is free-field settlement in an earthquake, as in the MBIE worked examples for "
        "Canterbury (2015). It is a separate hazard, and is not added to construction settlement. "
        "Triggering is by Boulanger and Idriss (2014), with a probability of liquefaction of "
        f"{options.probability_pct:g}%, C_FC of {options.c_fc:g} and an Ic cut-off of "
        f"{options.ic_cutoff:g}. Strain is by Zhang, Robertson and Brachman (2002). The unit "
        f"weight is {weight}. The cone's area ratio is {options.area_ratio:g} unless a file "
        "states it."
    )
    if options.improved_to_m is not None:
        text += f" After improvement, nothing above {options.improved_to_m:.3g} m liquefies."
    return text


def _map(results: Results, settings: Settings, survey: Survey) -> Parts:
    if "liquefaction" not in results.maps:
        return ["There is no map, as no sounding has both a position and an index."]
    found = results.summary["liquefaction"]
    return [
        RasterMap(
            f"The index in {survey.mapped_label}, with contours every {found['interval_mm']:g} mm",
            "liquefaction",
        ),
        f"The map is interpolated from {counted(found['soundings_mapped'], 'sounding')} by inverse "
        f"distance. It is blank more than {settings['max_distance']:.4g} m from any of them: blank "
        "ground is untested, not safe. A building takes the value at its centre.",
    ]


def _buildings(results: Results) -> Parts:
    found, fields = results.summary["liquefaction"], results.building_fields
    if not found.get("buildings_with_index"):
        return []
    counts = [*found["by_class"].items(), ("Not classified", found["not_classified"])]
    order = np.argsort(-fields["liq_mm"])[: min(_LISTED, found["buildings_with_index"])]
    names = ("bldg_id", "liq_mm", "liq_class", "liq_imp_mm", "liq_dist_m")
    table = pd.DataFrame({name: fields[name][order] for name in names if name in fields})
    bound = results.building_flags["liq_lower_bound"][order]
    return [
        Listing("Buildings by liquefaction class", ["Class", "Buildings"], counts),
        _listing("The buildings with the highest index", table, "liq_mm", bound, results),
    ]


def _soundings(results: Results, survey: Survey) -> Parts:
    table = results.layers["soundings"].fields
    table = table[table["reached_m"].notna()]
    names = ("sounding", "event", "index_mm", "liq_class", "total_mm", "lsn", "imp_index")
    shown = table[[name for name in (*names, "imp_total") if name in table]]
    bound = (table["upper_mm"] > table["index_mm"]).to_numpy()
    parts: Parts = [_listing("Each sounding in each earthquake", shown, "index_mm", bound, results)]
    if lost := [[o.name, " ".join(o.flags)] for o in survey.outcomes if not o.assessment]:
        parts.append(Listing("Soundings that were left out", ["Sounding", "Why"], lost))
    return parts


def _listing(
    caption: str, table: pd.DataFrame, index_field: str, bound: np.ndarray, results: Results
) -> Listing:
    """Numbers to one decimal, with ≥ before each index that is a lower bound."""
    table = table.round(1)
    if bound.any():
        table[index_field] = [
            None if np.isnan(index_mm) else f"{'≥ ' if at_least else ''}{index_mm:.1f}"
            for index_mm, at_least in zip(table[index_field], bound, strict=True)
        ]
    rows = list(table.itertuples(index=False, name=None))
    return Listing(caption, [results.labels[name] for name in table], rows)


def _past_events(found: Mapping[str, Any]) -> Parts:
    if "past_events" not in found:
        return []
    headings = ["Earthquake", "Median PGA (g)", "Magnitude", "Sigma", "Scaled median (g)"]
    headings += ["Scaled tenth percentile (g)", "Sufficiently tested"]
    rows = [
        [
            event["name"],
            *(float(event[key]) for key in ("pga", "magnitude", "sigma")),
            *(round(event[key], 4) for key in ("scaled_median_g", "scaled_tenth_percentile_g")),
            "Yes" if event["sufficiently_tested"] else "No",
        ]
        for event in found["past_events"]
    ]
    return [
        "A past earthquake sufficiently tested the site at Canterbury's SLS level of 0.13 g if its "
        "shaking, scaled to magnitude 7.5, had a median of at least 1.7 times that or a tenth "
        "percentile above it.",
        Listing("Past earthquakes", headings, rows),
    ]
