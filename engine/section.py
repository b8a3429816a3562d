"""Surface settlement along a line, source by source."""

from __future__ import annotations

import csv
import io
import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from .arrays import FloatArray
from .site import Site
from .sources.ground import Foundations, Ground, Places, Source

FEWEST_STEPS = 200
MOST_STEPS = 50_000
_NEIGHBOURS = 32  # samples that look for their sources together


@dataclass(frozen=True)
class Share:
    label: str
    settlement_mm: FloatArray


@dataclass(frozen=True)
class CrossSection:
    """NaN is a gap in a source's data, and so in the total."""

    distance_m: FloatArray
    x_m: FloatArray
    y_m: FloatArray
    bends_m: FloatArray  # the distance to each vertex between the ends
    shares: tuple[Share, ...]
    total_mm: FloatArray


def cross_section(ground: Ground, line: shapely.LineString) -> CrossSection:
    """At a round step and at each vertex of a line of some length, in the site's metres."""
    vertices_m = shapely.get_coordinates(line)
    vertex_m = np.r_[0, np.hypot(*np.diff(vertices_m, axis=0).T).cumsum()]
    steps_m = np.arange(0, vertex_m[-1], _step_m(ground, line))
    distance_m = np.unique(np.r_[steps_m, vertex_m].round(6))
    x_m, y_m = (np.interp(distance_m, vertex_m, along) for along in vertices_m.T)
    group = np.arange(len(x_m)) // _NEIGHBOURS
    places = Places(x_m, y_m, group, Foundations.at_depth(np.zeros(group[-1] + 1)))
    shares = tuple(
        Share(_label(source), replace(ground, sources=(source,)).movement(places).settlement_mm)
        for source in ground.sources
    )
    total_mm = sum((share.settlement_mm for share in shares), np.zeros(len(x_m)))
    return CrossSection(distance_m, x_m, y_m, vertex_m[1:-1], shares, total_mm)


def section_csv(section: CrossSection, site: Site) -> str:
    """x and y are in the results' coordinates. A gap is an empty cell."""
    columns = {
        "distance_m": section.distance_m,
        "x": section.x_m / site.metres_per_coordinate,
        "y": section.y_m / site.metres_per_coordinate,
        "total_mm": section.total_mm,
    }
    rows = np.column_stack([*columns.values(), *(s.settlement_mm for s in section.shares)])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*columns, *(f"{share.label} (mm)" for share in section.shares)])
    writer.writerows(
        ["" if math.isnan(value) else f"{value:.3f}" for value in row]
        for row in (rows.round(3) + 0.0).tolist()
    )
    return text.getvalue()


def _step_m(ground: Ground, line: shapely.LineString) -> float:
    """1, 2 or 5 times a power of ten, and no coarser than a map of the sources that it meets."""
    cells_m = [source.cell_m for source in ground.sources if len(source.reach_index.query(line))]
    wanted_m = max(min([line.length / FEWEST_STEPS, *cells_m]), line.length / MOST_STEPS, 0.001)
    decade = 10.0 ** math.floor(math.log10(wanted_m))
    return max((n * decade for n in (2, 5) if n * decade <= wanted_m), default=decade)


def _label(source: Source) -> str:
    """It starts with the kind, so a spreadsheet never takes a name for a formula."""
    name = " ".join(source.name.split())
    return name if name.lower().startswith(source.kind) else f"{source.kind.title()}: {name}"
