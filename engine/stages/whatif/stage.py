"""The searches as a stage of a run: their fields, flags, counts and chapters of the report."""

from __future__ import annotations

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...chapters import Chapter, Listing
from ...damage.assessment import Assessment
from ...damage.buildings import Buildings
from ...messages import counted
from ...progress import Progress
from ...result_layer import whole_numbers
from ...results import Results
from ...sources.nearest import bored
from ...study.sections.buildings import BUILDINGS
from ...study.settings import Settings
from .allowable import allowable_losses
from .deviation import Limits, worst_deviation
from .fixes import find_fixes
from .passing import sweep_faces
from .trials import near_portals

_LISTED = 100  # buildings in one table of the report


def add_what_ifs(
    results: Results, buildings: Buildings, assessed: Assessment, progress: Progress
) -> None:
    study = results.model.study
    settings = study.settings(BUILDINGS)
    if not bored(results.model.ground):
        return
    if limits := study.one("deviation"):
        _add_deviation(
            results, buildings, assessed, limits, progress.part(0, 0.6, "Searching the deviation")
        )
    if settings["fixes"]:
        _add_fixes(results, buildings, assessed, progress.part(0.6, 0.7, "Finding fixes"))
    searched = bool(limits) | np.isfinite(results.building_fields.get("lower_by_m", np.nan))
    results.flag_buildings("near_portal", searched & near_portals(results.model.ground, buildings))
    if settings["face_sweep"]:
        _add_passing(results, buildings, assessed, progress.part(0.7, 1, "Sweeping the face"))


def _add_deviation(
    results: Results,
    buildings: Buildings,
    assessed: Assessment,
    settings: Settings,
    progress: Progress,
) -> None:
    limits = Limits(settings["up"], settings["down"], settings["sideways"])
    worst = worst_deviation(results.model.ground, buildings, assessed, limits, progress)
    fields = {
        "dev_cat": whole_numbers(worst.category),
        "dev_strain": worst.strain_pct,
        "dev_up_m": worst.up_m.round(3),
        "dev_side_m": worst.right_m.round(3),
    }
    results.building_fields |= fields
    results.flag_buildings("could_clash", worst.could_clash)
    worse = worst.category > assessed.category
    above = int((worst.category > buildings.rules.acceptable).sum())
    results.summary["counts"] |= {
        "worse_within_deviation": worse.sum(),
        "unacceptable_within_deviation": above,
    }
    finding = (
        f"Within the limits of deviation, {counted(int(worse.sum()), 'building')} can be in a "
        f"worse category, {above:,} above the acceptable one, and {worst.could_clash.sum():,} "
        "could be hit."
    )
    results.summary["headlines"].append(finding)
    method = (
        f"The tunnels are moved together by up to {limits.up_m:g} m up, {limits.down_m:g} m down "
        f"and {limits.sideways_m:g} m to either side, square to the one nearest each building. "
        "Right is as seen looking up the chainage. Where a bore could hit a foundation, only "
        "positions at least 1 m clear of it are assessed."
    )
    rank = (
        np.nan_to_num(worst.category)
        + 10 * worst.could_clash
        + np.tanh(np.nan_to_num(worst.strain_pct))
    )
    listing = building_listing(
        results,
        "Buildings that deviation makes worse",
        worse | worst.could_clash,
        rank,
        ["category", *fields],
        "could_clash",
    )
    results.chapters.append(Chapter("Limits of deviation", [method, finding, *listing]))


def _add_fixes(
    results: Results, buildings: Buildings, assessed: Assessment, progress: Progress
) -> None:
    fixes = find_fixes(results.model.ground, buildings, assessed, progress)
    results.building_fields |= {"max_vl_pct": fixes.max_loss_pct, "lower_by_m": fixes.lower_by_m}
    results.flag_buildings("fails_without_tunnel", fixes.fails_without_tunnels)
    results.flag_buildings("fails_by_zones", fixes.fails_by_change)
    no_help = fixes.needed & ~fixes.fails_without_tunnels & np.isnan(fixes.lower_by_m)
    results.flag_buildings("lowering_no_help", no_help)
    if not fixes.needed.any():
        return
    layer = results.layers["allowable_vl"] = allowable_losses(results.model, buildings, fixes)
    method = (
        f"For each building above category {buildings.rules.acceptable}, or that a bore would "
        "hit: the largest volume loss that, given to every tunnel, keeps it acceptable; and how "
        "far every tunnel must be lowered instead. No volume loss cures a clash, and neither "
        "change cures a building that the other sources alone are enough to fail."
    )
    caution = (
        "Each stretch takes the least allowable volume loss of the buildings within its influence, "
        "and otherwise the design's. A change made for one building moves the ground under others, "
        "so confirm it by running the study again."
    )
    listing = building_listing(
        results,
        "What would fix each building",
        fixes.needed,
        np.nan_to_num(assessed.strain_pct, nan=np.inf),
        ["category", "strain_pct", "max_vl_pct", "lower_by_m"],
        "clash",
        "fails_without_tunnel",
    )
    headings = [results.labels[field] for field in layer.fields]
    by_chainage = Listing(
        "Allowable volume loss by chainage", headings, layer.fields.to_numpy(object).tolist()
    )
    results.chapters.append(Chapter("What would fix it", [method, *listing, caution, by_chainage]))


def _add_passing(
    results: Results, buildings: Buildings, assessed: Assessment, progress: Progress
) -> None:
    passing = sweep_faces(results.model.ground, buildings, assessed, progress)
    fields = {
        "pass_pct": passing.strain_pct,
        "pass_cat": whole_numbers(passing.category),
        "pass_ch_m": passing.chainage_m.round(2),
    }
    results.building_fields |= fields
    worse = passing.category > assessed.category
    results.flag_buildings("worse_in_passing", worse)
    results.summary["counts"]["worse_in_passing"] = worse.sum()
    finding = (
        f"As the face passes, {counted(int(worse.sum()), 'building')} can be in a worse category."
    )
    results.summary["headlines"].append(finding)
    method = (
        "Each face is swept past every building that settles 1 mm, with the other drives "
        "finished and again with them not started. Shafts and drawdown are complete throughout. "
        "The category and the phase elsewhere in this report are those of the finished works."
    )
    listing = building_listing(
        results,
        "Buildings that are worse in passing",
        worse,
        passing.strain_pct,
        ["strain_pct", "category", *fields],
    )
    results.chapters.append(Chapter("The advancing face", [method, finding, *listing]))


def building_listing(
    results: Results,
    caption: str,
    chosen: BoolArray,
    rank: FloatArray,
    fields: list[str],
    *flags: str,
) -> list[Listing]:
    """A table of the chosen buildings, highest rank first; none if none is chosen."""
    index = np.flatnonzero(chosen)
    if len(index) > _LISTED:
        caption += f" (the worst {_LISTED} of {len(index):,}; buildings.xlsx has them all)"
    index = index[np.argsort(-rank[index], kind="stable")][:_LISTED]
    names, *values = (results.building_fields[field][index] for field in ("bldg_id", *fields))
    columns = [map(str, names), *(np.asarray(column, dtype=object) for column in values)]
    headings = [results.labels[field] for field in ("bldg_id", *fields)]
    if raised := [flag for flag in flags if results.building_flags[flag][index].any()]:
        columns.append(
            [", ".join(f for f in raised if results.building_flags[f][n]) for n in index]
        )
        headings.append(results.labels["flags"])
    return [Listing(caption, headings, list(zip(*columns, strict=True)))] if len(index) else []
