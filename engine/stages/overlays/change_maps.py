"""The rasters of observed change and of observed minus predicted, written a window at a time."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import shapely

from ...arrays import FloatArray
from ...palette import Ramp
from ...progress import Progress
from ...raster_files import create_geotiff
from ...site import Site
from ...sources.ground import Ground
from .lattice import Window
from .surveys import Surveys

_SAMPLED_CELLS = 1_000_000  # for the median of a larger raster


@dataclass
class Tally:
    """Counts of cells, and what is needed to notice a wrong unit."""

    known: int = 0
    down: int = 0  # by more than the accuracy
    up: int = 0
    beyond_regional: int = 0  # surveyed, but with no regional movement to take off
    largest_regional_mm: float = 0.0
    samples_mm: list[FloatArray] = field(default_factory=list)

    @property
    def median_mm(self) -> float | None:
        samples_mm = np.concatenate([[], *self.samples_mm])
        return float(np.median(samples_mm)) if len(samples_mm) else None


def write_change_maps(
    surveys: Surveys,
    ground: Ground,
    site: Site,
    accuracy_mm: float,
    paths: list[Path],
    progress: Progress,
) -> Tally:
    """The change goes to the first path; and less the prediction, to the second if there is one."""
    lattice, tally = surveys.lattice, Tally()
    step = math.ceil(lattice.rows * lattice.columns / _SAMPLED_CELLS)
    windows, layout = lattice.windows(), lattice.layout(site)
    with ExitStack() as files:
        writers = [
            files.enter_context(create_geotiff(path, layout, [band], "mm", np.nan))
            for path, band in zip(paths, ("change", "observed minus predicted"), strict=False)
        ]
        for number, window in enumerate(windows):
            progress.report(number / len(windows))
            change_mm, corner = _local_mm(surveys, window, tally), (window[0][0], window[1][0])
            known_mm = change_mm[np.isfinite(change_mm)]
            if not len(known_mm):
                continue
            tally.known += len(known_mm)
            tally.down += int((known_mm > accuracy_mm).sum())
            tally.up += int((known_mm < -accuracy_mm).sum())
            tally.samples_mm.append(known_mm[::step].copy())
            writers[0](1, *corner, change_mm)
            for write in writers[1:]:
                progress.check()
                x_m, y_m = lattice.x_m(window[1]), lattice.y_m(window[0])
                write(1, *corner, change_mm - _predicted_mm(ground, x_m, y_m, progress))
    return tally


def _local_mm(surveys: Surveys, window: Window, tally: Tally) -> FloatArray:
    change_mm, regional_mm = surveys.change_mm(window), surveys.regional_mm(window)
    if isinstance(regional_mm, np.ndarray):
        tally.beyond_regional += int((np.isnan(regional_mm) & np.isfinite(change_mm)).sum())
        largest_mm = np.nanmax(np.abs(regional_mm), initial=tally.largest_regional_mm)
        tally.largest_regional_mm = float(largest_mm)
    return change_mm - regional_mm


def _predicted_mm(
    ground: Ground, x_m: FloatArray, y_m: FloatArray, progress: Progress
) -> FloatArray:
    """From the sources themselves, so that it does not depend on the settlement map's cell."""
    total_mm, box = np.zeros((len(y_m), len(x_m))), shapely.box(x_m[0], y_m[-1], x_m[-1], y_m[0])
    for source in ground.sources:
        progress.check()
        if len(source.reach_index.query(box)):
            total_mm += source.settlement_on_grid(x_m, y_m)
    return total_mm


def change_ramp(title: str, accuracy_mm: float, less: str, more: str) -> Ramp:
    """Grey within the accuracy, so that no significant change differs from no data."""
    one, two, five = (f"{times * accuracy_mm:g}" for times in (1, 2, 5))
    return Ramp(
        title,
        (
            (-2 * accuracy_mm, "#a6611a", f"{less} over {two}"),
            # A class holds its top, and exactly the accuracy is still within it.
            (-accuracy_mm * (1 + 1e-6), "#dfc27d", f"{less} {one} to {two}"),
            (accuracy_mm, "#eeeeee", f"Not significant (within {one})"),
            (2 * accuracy_mm, "#b2abd2", f"{more} {one} to {two}"),
            (5 * accuracy_mm, "#8073ac", f"{more} {two} to {five}"),
            (math.inf, "#3f1d78", f"{more} over {five}"),
        ),
    )
