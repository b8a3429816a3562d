"""Why one building has its category: everything that a plot or a calculation sheet shows."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..arrays import FloatArray
from ..sources.ground import Ground
from .beam import Beams
from .buildings import Buildings
from .conflicts import crown_conflicts, data_edges, over_gaps
from .footprints import Footprints
from .lines import line_names
from .profiles import Profiles
from .response import Response
from .zones import Zones

_PLOT_SAMPLES = 201


@dataclass(frozen=True)
class AssessedLine:
    name: str  # as in the zones layer
    geometry: shapely.LineString  # in the site's metres
    strain_pct: float
    zones: Zones  # in order along it


@dataclass(frozen=True)
class Explanation:
    beam: Beams  # of one row
    lines: tuple[AssessedLine, ...]
    governing: AssessedLine
    zone: int  # the governing line's worst
    # Along the governing line, at foundation level:
    distance_m: FloatArray
    settlement_mm: FloatArray
    along_mm: FloatArray
    horizontal_pct: FloatArray  # strain at each place, tension positive


def explain(ground: Ground, buildings: Buildings, index: int) -> Explanation | None:
    """None where there is no strain to explain: it moves less than the cut-off, or is flagged."""
    which = np.array([index])
    if buildings.outline[index] is None:
        return None
    footprints = Footprints.of(buildings, which, ground)
    response = Response.of(ground, footprints)
    clash = crown_conflicts(ground, footprints.outline, footprints.found)[0]
    unknown = clash | data_edges(ground, footprints.outline)[0] | np.isnan(response.strain_pct)
    unknown |= over_gaps(ground, footprints.outline)
    if unknown.any() or not len(response.zones):
        return None

    lines, zones, strain_pct = response.profiles.lines, response.zones, response.line_strain_pct
    names, geometry = line_names(lines.number), lines.geometry
    assessed = {
        line: AssessedLine(
            names[line], geometry[line], float(strain_pct[line]), zones[zones.line == line]
        )
        for line in np.flatnonzero(response.reported).tolist()
    }
    worst = max(assessed, key=lambda line: (assessed[line].strain_pct, len(assessed[line].zones)))
    one = replace(lines[np.array([worst])], building=np.zeros(1, dtype=int))
    fine = Profiles.sample(response.ground, one, _PLOT_SAMPLES)
    distance_m = np.arange(len(fine.line)) * fine.step_m[0]
    return Explanation(
        footprints.beams,
        tuple(assessed.values()),
        assessed[worst],
        int(assessed[worst].zones.strain_pct.argmax()),
        distance_m,
        fine.settlement_mm,
        fine.along_mm,
        np.gradient(fine.along_mm, distance_m, edge_order=2) / 10,
    )
