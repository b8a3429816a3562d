"""[liquefaction] as a stage of a run."""

from __future__ import annotations

from ...liquefaction.events import past_shaking
from ...progress import Progress
from ...results import Results
from ...study.settings import Settings
from .buildings import add_building_index
from .chapter import headlines, liquefaction_chapter
from .index_map import add_index_map, index_surface
from .survey import assess_survey
from .table import add_sounding_table


def add_liquefaction(results: Results, settings: Settings, progress: Progress) -> None:
    survey = assess_survey(results.model.inputs, settings, progress.part(0, 0.5))
    results.summary["liquefaction"] = {
        "events": [
            {"name": event.name, "pga": event.pga_g, "magnitude": event.magnitude}
            for event in survey.events
        ],
        "mapped_events": [event.name for event in survey.mapped],
    }
    add_sounding_table(results, survey)
    surface = index_surface(survey, settings["max_distance"])
    if surface:
        add_index_map(results, survey, surface, progress.part(0.5, 0.9))
    add_building_index(results, survey, surface)
    _add_past_events(results, settings)
    results.summary["headlines"] += headlines(results.summary, survey)
    results.chapters.append(liquefaction_chapter(results, settings, survey))
    progress.report(1)


def _add_past_events(results: Results, settings: Settings) -> None:
    for row in settings.rows("past_events"):
        shaking = past_shaking(row["pga"], row["magnitude"], row["sigma"])
        results.summary["liquefaction"].setdefault("past_events", []).append(
            {key: row[key] for key in ("name", "pga", "magnitude", "sigma")}
            | {
                "scaled_median_g": shaking.median_g,
                "scaled_tenth_percentile_g": shaking.tenth_percentile_g,
                "sufficiently_tested": shaking.sufficiently_tested,
            }
        )
