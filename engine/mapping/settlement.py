"""The map of surface settlement: the sum of the sources, or the worst of several scenarios."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path

import numpy as np
import shapely

from ..arrays import FloatArray
from ..messages import Notes
from ..progress import Progress
from ..site import Site
from ..sources.ground import Ground, Source
from ..study.settings import Settings
from .grid import Grid, round_cell_m
from .levels import Levels
from .maps import ContourMap, draw_map

KINDS = ("tunnel", "shaft", "drawdown", "surface")  # the order of the bands
# At this many times the cell that a tunnel asks for, contours may be 0.5 mm out.
COARSE = 4

Total = Callable[[Sequence[Source]], FloatArray]  # the settlement that some sources add up to


def map_settlement(
    ground: Ground, general: Settings, site: Site, path: Path, notes: Notes, progress: Progress
) -> ContourMap:
    """Band 1 is the total in mm, and then there is one for each kind of source present."""
    by_kind = {
        kind: some
        for kind in dict.fromkeys([*KINDS, *(source.kind for source in ground.sources)])
        if (some := [source for source in ground.sources if source.kind == kind])
    }

    def bands(total: Total) -> list[FloatArray]:
        return [total(sources) for sources in (ground.sources, *by_kind.values())]

    return _draw(ground.sources, bands, ["total", *by_kind], general, site, path, notes, progress)


def map_envelope(
    grounds: Sequence[Ground],
    general: Settings,
    site: Site,
    path: Path,
    notes: Notes,
    progress: Progress,
) -> ContourMap:
    """One band: each cell's greatest settlement. A gap in any of the grounds is a gap in it."""

    def bands(total: Total) -> list[FloatArray]:
        return [reduce(np.maximum, (total(ground.sources) for ground in grounds))]

    sources = {id(source): source for ground in grounds for source in ground.sources}
    return _draw(list(sources.values()), bands, ["total"], general, site, path, notes, progress)


def _draw(
    sources: Sequence[Source],
    bands: Callable[[Total], list[FloatArray]],
    band_names: Sequence[str],
    general: Settings,
    site: Site,
    path: Path,
    notes: Notes,
    progress: Progress,
) -> ContourMap:
    sources = [source for source in sources if len(source.reach)]
    reach = np.concatenate([np.empty(0, dtype=object), *(source.reach for source in sources)])
    owner = np.repeat(np.arange(len(sources)), [len(source.reach) for source in sources])
    index = shapely.STRtree(reach)
    grid = Grid.covering(reach, _cell_m(sources, general, site, notes), site, general.place)
    gaps: list[list[tuple[float, float, int]]] = [[] for _ in sources]

    def sample(x_m: FloatArray, y_m: FloatArray) -> list[FloatArray]:
        near_mm = {}
        for n in np.unique(owner[index.query(shapely.box(x_m[0], y_m[-1], x_m[-1], y_m[0]))]):
            near_mm[id(sources[n])] = settlement_mm = sources[n].settlement_on_grid(x_m, y_m)
            if (blank := ~np.isfinite(settlement_mm)).any():
                row, column = divmod(int(blank.argmax()), len(x_m))
                gaps[n].append((-y_m[row], x_m[column], int(blank.sum())))

        def total(some: Sequence[Source]) -> FloatArray:
            parts = [near_mm[id(source)] for source in some if id(source) in near_mm]
            return reduce(np.add, parts) if parts else np.zeros((len(y_m), len(x_m)), np.float32)

        return bands(total)

    levels = Levels.every(general["interval"], general.place)
    drawn = draw_map(grid, reach, sample, band_names, "mm", levels, site, path, progress)
    for source, found in zip(sources, gaps, strict=True):
        if found:
            south_m, x_m, _ = min(found)
            area_m2 = sum(cells for _, _, cells in found) * grid.cell_m**2
            _warn_of_gap(source, float(x_m), -float(south_m), area_m2, site, notes)
    return drawn


def _cell_m(sources: Sequence[Source], general: Settings, site: Site, notes: Notes) -> float:
    finest = min(sources, key=lambda source: source.cell_m, default=None)
    cell_m = general["cell"] or round_cell_m(finest.cell_m if finest else np.inf, site)
    if finest and cell_m > COARSE * finest.cell_m:
        notes.warn(
            f'{general.place}: a cell of {cell_m:g} m is coarse for {finest.kind} "{finest.name}", '
            "so the raster and the contours may miss its peak. No building's result depends on "
            f"it. To draw it faithfully, give a cell of about {finest.cell_m:.1g} m."
        )
    return cell_m


def _warn_of_gap(
    source: Source, x_m: float, y_m: float, area_m2: float, site: Site, notes: Notes
) -> None:
    files = " or ".join(getattr(source, "files", ())) or "its data"
    notes.warn(
        f'{source.kind} "{source.name}": a gap in {files} leaves the settlement unknown over '
        f"{max(area_m2, 1):,.0f} m², starting at {site.describe(x_m, y_m)}. The raster is blank "
        "there and the contours stop. Fill the gap, or extend the data to cover it.",
        place=site.place(x_m, y_m),
    )
