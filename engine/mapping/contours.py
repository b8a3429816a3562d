"""Contour lines and the bands between them, as geometry and as layers."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd
import shapely

from ..arrays import BoolArray, FloatArray, GeometryArray
from ..progress import Progress
from ..raster_files import Transform
from ..result_layer import ResultLayer
from ..site import Site
from .bands import chained, fill_bands, placed
from .levels import Levels
from .tracing import Tracer


@dataclass(frozen=True, eq=False)
class Contours:
    lines: GeometryArray  # single LineStrings, lowest first; open only where the data end
    level: FloatArray
    major: BoolArray
    bands: GeometryArray  # Polygons, lowest first
    band_from: FloatArray
    band_to: FloatArray  # NaN above the last of a list of levels

    def contour_layer(self, site: Site | None, field: str = "level_mm") -> ResultLayer:
        """Without a site, coordinates are left as they are."""
        fields = pd.DataFrame({field: self.level, "major": self.major})
        return ResultLayer(
            fields, site.to_results(self.lines) if site else self.lines, "LineString"
        )

    def band_layer(self, site: Site | None, unit: str = "mm") -> ResultLayer:
        fields = pd.DataFrame({f"from_{unit}": self.band_from, f"to_{unit}": self.band_to})
        return ResultLayer(fields, site.to_results(self.bands) if site else self.bands, "Polygon")


def finish_contours(
    tracer: Tracer, levels: Levels, transform: Transform, progress: Progress
) -> Contours:
    """What the tracer has gathered, in the coordinates that the transform leads to."""
    chains = tracer.lines()
    progress.report(0.2)
    lines = chained(shapely.linestrings, placed(chains.points, transform), chains.counts)
    bands, band = fill_bands(chains, tracer.rim(), levels, transform, progress.part(0.3, 1))
    level = chains.level
    return Contours(lines, levels.values[level], levels.major[level], bands, *levels.limits(band))
