"""The scenarios side by side: their table, each building's worst, and the envelope."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...chapters import Chapter, Listing, RasterMap
from ...damage.assessment import Assessment
from ...damage.categories import DAMAGE
from ...mapping.settlement import map_envelope
from ...messages import Notes, counted
from ...palette import SETTLEMENT_RAMP
from ...progress import Progress
from ...result_layer import ResultLayer, whole_numbers
from ...results import Results
from ...study.scenarios import folder_name
from .stage import building_listing
from .trials import severity

_PEAKS = {
    "settlement_mm": "Greatest settlement (mm)",
    "ppv_mm_s": "Greatest PPV (mm/s)",
    "index_mm": "Greatest liquefaction index (mm)",
}


def compare_scenarios(results: Results, progress: Progress) -> None:
    base = "base"
    while base in map(str.casefold, results.scenarios):
        base += " study"
    cases = {base: results} | results.scenarios
    _gather_warnings(results)
    results.summary["scenarios"] = {
        name: {
            "folder": f"scenarios/{folder_name(name)}",
            "peaks": scenario.summary["peaks"],
            "counts": scenario.summary["counts"],
        }
        for name, scenario in results.scenarios.items()
    }
    parts: list[Any] = [
        f'"{base}" is the study as it stands. Each scenario has full results in its own folder.',
        Listing("What each scenario changes", ["Scenario", "Changes"], _changes(results)),
        _overview(cases),
    ]
    assessed = {name: case.assessment for name, case in cases.items() if case.assessment}
    if len(assessed) == len(cases):
        parts += _add_worst(results, assessed)
    if "settlement" in results.maps:
        _add_envelope(results, list(cases.values()), progress.part(0, 1, "Contouring the envelope"))
        parts.append(
            RasterMap("The greatest settlement of the study and all its scenarios", "envelope")
        )
    results.chapters.insert(0, Chapter("Scenarios", parts))


def _gather_warnings(results: Results) -> None:
    """Those of a scenario that the study itself does not have."""
    notes, study = results.model.notes, results.model.study.name
    known = {note.text for note in notes.items}
    for name, scenario in results.scenarios.items():
        for note in scenario.model.notes.items:
            text = note.text.replace(scenario.model.study.name, study)
            if text not in known:
                notes.extend([replace(note, text=f'Scenario "{name}": {text}')])


def _changes(results: Results) -> list[tuple[str, str]]:
    def spelt(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {spelt(item)}" for key, item in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(spelt, value)) + "]"
        return f'"{value}"' if isinstance(value, str) else str(getattr(value, "name", value))

    written = results.model.study.document["scenario"]
    return [
        (
            name,
            "; ".join(f"{key} = {spelt(value)}" for key, value in changes.items() if key != "name"),
        )
        for name, changes in zip(
            results.scenarios, written if isinstance(written, list) else [written], strict=True
        )
    ]


def _overview(cases: dict[str, Results]) -> Listing:
    peaks = [key for key in _PEAKS if any(key in case.summary["peaks"] for case in cases.values())]
    headings, rows = ["Scenario", *(_PEAKS[key] for key in peaks)], []
    if any(case.assessment for case in cases.values()):
        headings += [*(f"{n} {name}" for n, name in enumerate(DAMAGE)), "Not classified", "Phase 3"]
    for name, case in cases.items():
        row, counts = [name, *map(case.summary["peaks"].get, peaks)], case.summary["counts"]
        if case.assessment:
            row += [
                *counts["by_category"].values(),
                counts["not_classified"],
                counts["by_phase"]["3"],
            ]
        rows.append(row + [None] * (len(headings) - len(row)))
    return Listing("The scenarios' peaks, and their counts of buildings", headings, rows)


def _add_worst(results: Results, assessed: dict[str, Assessment]) -> list[Listing]:
    names, each = np.array(list(assessed), dtype=object), list(assessed.values())
    ranked = np.array([severity(case.strain_pct, case.slope_pct) for case in each])
    categories = np.array([case.category for case in each])
    worst = ranked.argmax(axis=0)
    worst_category = categories[worst, np.arange(len(worst))]
    results.building_fields |= {
        "worst_cat": whole_numbers(worst_category),
        "worst_case": np.where(np.isnan(worst_category), np.array(None), names[worst]),
    }
    clashes = np.array([case.flags["clash"] for case in each])
    results.flag_buildings("clash_in_scenario", clashes[1:].max(axis=0))
    unknown = (np.isnan(categories) & ~clashes)[1:].any(axis=0) & ~np.isnan(worst_category)
    results.flag_buildings("unknown_in_scenario", unknown)

    tables = []
    for name, scenario in results.scenarios.items():
        own = {
            key: scenario.building_fields[key]
            for key in ("s_max_mm", "strain_pct", "category", "phase")
        }
        labels = {"building": scenario.building_fields["bldg_id"], "scenario": name}
        tables.append(pd.DataFrame(labels | own | {"flags": assessed[name].flags.texts()}))
    results.layers["scenarios"] = ResultLayer(pd.concat(tables, ignore_index=True))

    worse = (worst_category > categories[0]) | (clashes[1:].any(axis=0) & ~clashes[0])
    results.summary["counts"]["worse_in_a_scenario"] = worse.sum()
    results.summary["headlines"].append(
        "In at least one scenario, "
        f"{counted(int(worse.sum()), 'building')} would be in a worse category, or be hit."
    )
    rank = np.where(clashes.any(axis=0), np.inf, ranked.max(axis=0))
    fields = ["category", "worst_cat", "worst_case"]
    return building_listing(
        results, "Buildings that a scenario makes worse", worse, rank, fields, "clash_in_scenario"
    )


def _add_envelope(results: Results, cases: list[Results], progress: Progress) -> None:
    model, site = results.model, results.model.site
    grounds = list(dict.fromkeys(case.model.ground for case in cases))
    # Each case has warned of its own gaps and cells already.
    drawn = map_envelope(
        grounds, model.study.general, site, results.folder / "envelope.tif", Notes(), progress
    )
    results.maps["envelope"] = drawn
    results.ramps["envelope"] = replace(SETTLEMENT_RAMP, title="Settlement envelope (mm)")
    results.layers["envelope_contours"] = drawn.contour_layer(site)
    results.layers["envelope_bands"] = drawn.band_layer(site)
    results.summary["peaks"]["envelope_mm"] = drawn.peak
