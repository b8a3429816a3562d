"""The soundings layer: a row for each sounding and each earthquake."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...liquefaction.events import Event
from ...liquefaction.settlement import index_class
from ...result_layer import ResultLayer
from ...results import Results
from .survey import Outcome, Survey

_LABELS = {
    "sounding": "Sounding",
    "event": "Earthquake",
    "index_mm": "Liquefaction index (mm)",
    "total_mm": "Whole sounding (mm)",
    "lsn": "LSN",
    "liq_class": "Liquefaction class",
    "upper_mm": "Index at most (mm)",
    "imp_index": "Index after improvement (mm)",
    "imp_total": "Whole sounding after improvement (mm)",
    "governs": "Governing earthquake",
    "pga_g": "PGA (g)",
    "magnitude": "Magnitude",
    "water_m": "Depth to water (m)",
    "reached_m": "Depth reached (m)",
    "file": "File",
}


def add_sounding_table(results: Results, survey: Survey) -> None:
    pairs = [(outcome, event) for outcome in survey.outcomes for event in survey.events]
    table = pd.DataFrame([_row(*pair) for pair in pairs], columns=[*_LABELS, "flags"])
    if survey.options.improved_to_m is None:
        table = table.drop(columns=["imp_index", "imp_total"])
    points = np.array([shapely.Point(o.place_m) if o.place_m else None for o, _ in pairs], object)
    results.layers["soundings"] = ResultLayer(table, results.model.site.to_results(points), "Point")
    results.labels |= _LABELS

    governing = table[table["governs"]]
    worst = governing.sort_values("index_mm", ascending=False).iloc[0]
    results.summary["counts"]["soundings"] = len(survey.outcomes)
    results.summary["peaks"]["index_mm"] = float(worst["index_mm"])
    results.summary["liquefaction"] |= {
        "worst_sounding": None if math.isnan(worst["index_mm"]) else worst["sounding"],
        "soundings_left_out": [o.name for o in survey.outcomes if not o.assessment],
        "soundings_with_no_index": [
            o.name for o in survey.outcomes if o.assessment and not o.has_index
        ],
    }


def _row(outcome: Outcome, event: Event) -> dict[str, Any]:
    row: dict[str, Any] = {
        "sounding": outcome.name,
        "event": event.name,
        "liq_class": None,
        "governs": False,
        "pga_g": float(event.pga_g),
        "magnitude": float(event.magnitude),
        "file": outcome.file,
        "flags": " ".join(outcome.flags),
    }
    if (assessed := outcome.assessment) is None:
        return row
    response = assessed.worst_of([event])
    index_mm, upper_mm = response.index_mm, response.index_upper_mm
    return row | {
        "index_mm": index_mm,
        "total_mm": response.total_mm,
        "lsn": response.lsn,
        "liq_class": index_class(index_mm, upper_mm) if event.is_sls else None,
        "upper_mm": upper_mm,
        "imp_index": response.improved_index_mm,
        "imp_total": response.improved_total_mm,
        "governs": response is outcome.governing,
        "water_m": float(assessed.profile.water_depth_m),
        "reached_m": assessed.profile.end_m,
    }
