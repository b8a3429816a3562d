"""A run, from the study to the files."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from .damage.assessment import assess
from .model import Model, read_model
from .output import expected_files, warn_of_edits, write_results
from .progress import Progress
from .results import Results
from .site import Reprojection, by_pyproj
from .stages.assessment import add_assessment
from .stages.liquefaction.stage import add_liquefaction
from .stages.monitoring.points import add_points
from .stages.overlays.stage import add_overlays
from .stages.settlement import add_settlement_map
from .stages.vibration.stage import add_vibration
from .stages.whatif.comparison import compare_scenarios
from .stages.whatif.stage import add_what_ifs
from .study.scenarios import folder_name
from .study.settings import Study
from .writers.staging import staged
from .writers.summary import input_files


def run_study(
    study: Study,
    out_dir: Path,
    progress: Progress,
    *,
    report: bool = True,
    reprojection: Reprojection = by_pyproj,
    open_files: Iterable[Path] = (),
    before_replacing: Callable[[], object] = lambda: None,
) -> Results:
    """QGIS gives the files behind its open layers, and lets go of the old results when told."""
    with staged(out_dir) as staging:
        model = read_model(study, progress.part(0, 0.05, "Reading the inputs"), reprojection)
        # A mistake in the last scenario should not wait for all the others to be worked out.
        changed = {name: model.changed(other, progress) for name, other in study.scenarios.items()}
        staging.check_free(expected_files(study, report), [*input_files(model), *open_files])

        share = 0.95 / (1 + len(changed))
        results = work_out(model, staging.new, progress.part(0.05, 0.05 + 0.7 * share))
        for number, (name, scenario) in enumerate(changed.items()):
            start = 0.05 + (0.7 + number) * share
            stage = progress.part(start, start + share).within(f'Scenario "{name}"')
            folder = staging.new / "scenarios" / folder_name(name)
            results.scenarios[name] = work_out(scenario, folder, stage.part(0, 0.7), results)
            write_results(results.scenarios[name], report, stage.part(0.7, 1))
        if changed:
            compare_scenarios(results, progress.part(1 - 0.3 * share, 1 - 0.25 * share))

        warn_of_edits(out_dir, model.notes)
        write_results(results, report, progress.part(1 - 0.25 * share, 1))
        progress.check()
        before_replacing()
        staging.commit([*input_files(model), *open_files])
    results.folder = out_dir
    return results


def work_out(
    model: Model, folder: Path, progress: Progress, base: Results | None = None
) -> Results:
    """Every stage that the study asks for. A scenario takes from `base` what it leaves alone."""
    folder.mkdir(parents=True, exist_ok=True)
    results, study, ground = Results(model, folder), model.study, model.ground
    same_ground = base if base and base.model.ground == ground else None
    if ground.sources:
        add_settlement_map(results, same_ground, progress.part(0, 0.3, "Contouring"))
    if ground.sources and model.buildings:
        assessed = (
            same_ground.assessment
            if same_ground and same_ground.model.buildings is model.buildings
            else None
        )
        assessed = assessed or assess(
            ground, model.buildings, progress.part(0.3, 0.6, "Assessing buildings")
        )
        add_assessment(results, model.buildings, assessed)
        add_what_ifs(results, model.buildings, assessed, progress.part(0.6, 0.8))
    if settings := study.one("points"):
        add_points(results, settings, progress.part(0.8, 0.85, "Points"))
    if entries := study.every("overlay"):
        add_overlays(results, entries, progress.part(0.85, 0.9, "Overlays"))
    if settings := study.one("vibration"):
        add_vibration(results, settings, progress.part(0.9, 0.95, "Vibration"))
    if settings := study.one("liquefaction"):
        add_liquefaction(results, settings, progress.part(0.95, 1, "Liquefaction"))
    return results
