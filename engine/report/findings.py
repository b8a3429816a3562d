"""The counts, the warnings and the flags, and the buildings that need attention."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..chapters import Listing
from ..damage.categories import CRACKS_MM, DAMAGE, STRAIN_LIMITS_PCT
from ..flags import meaning
from ..results import Results
from .ranking import for_further_work
from .text import column_texts

MOST_LISTED = 200
_LISTED_FIELDS = ("bldg_id", "s_max_mm", "slope_pct", "strain_pct", "category", "special", "phase")


def category_counts(results: Results) -> Listing | None:
    """Every building is in one row and one column."""
    assessed = results.assessment
    if assessed is None:
        return None
    clash, limits = assessed.flags["clash"], STRAIN_LIMITS_PCT
    strains = [f"< {limits[0]}", *(f"to {limit}" for limit in limits[1:]), f"> {limits[-1]}"]
    strains.append(f"> {limits[-1]}, slope > 1:50")
    groups = [
        (f"{n}  {DAMAGE[n]}", strains[n], CRACKS_MM[n], assessed.category == n)
        for n in range(len(DAMAGE))
    ]
    groups += [
        ("Clash with a bore", "", "", clash),
        ("Not classified", "", "", np.isnan(assessed.category) & ~clash),
        ("All", "", "", np.ones(len(clash), dtype=bool)),
    ]
    phases = {f"Phase {n}": assessed.phase == n for n in (1, 2, 3)}
    if (unknown := np.isnan(assessed.phase)).any():
        phases["No phase"] = unknown
    return Listing(
        "Buildings by damage category, and by the phase that they go on to",
        ["Category", "Tensile strain (%)", "Cracks (mm)", *phases, "All"],
        [
            [*names, *(int((these & phase).sum()) for phase in phases.values()), int(these.sum())]
            for *names, these in groups
        ],
    )


def needing_attention(results: Results) -> Listing | None:
    """Those that go on to phase 2 or 3, and those for which that is not known."""
    order = for_further_work(results, with_unknown=True)
    if not len(order):
        return None
    names = [*_LISTED_FIELDS, "flags"]
    fields = results.layers["buildings"].fields.iloc[order[:MOST_LISTED]]
    caption = "Buildings that go on to phase 2 or 3 or are not classified, worst first"
    if len(order) > MOST_LISTED:
        caption += f": the first {MOST_LISTED} of {len(order):,}. buildings.xlsx has them all"
    rows = list(zip(*(fields[name].tolist() for name in names), strict=True))
    return Listing(caption, [results.labels[name] for name in names], rows)


def flag_meanings(results: Results) -> list[tuple[str, int, str]]:
    """Each flag that a building or a point has, with how many have it and what it means."""
    counts = {flag: int(marked.sum()) for flag, marked in results.building_flags.raised.items()}
    if (points := results.layers.get("points")) and "flags" in points.fields:
        for text, count in points.fields["flags"].value_counts().items():
            for flag in filter(None, text.split(", ")):
                counts[flag] = counts.get(flag, 0) + int(count)
    return [(flag, count, meaning_of(results, flag)) for flag, count in counts.items()]


def meaning_of(results: Results, flag: str) -> str:
    # A stage that has a flag of its own gives the meaning only in its warning.
    for note in results.model.notes.items:
        if text := note.text.partition(f", flagged {flag}: ")[2]:
            return text
    with suppress(KeyError):
        return meaning(flag)
    return "See the warnings."


def field_text(results: Results, name: str, index: int) -> str:
    """One building's result field."""
    return column_texts([results.building_fields[name][index]])[0]
