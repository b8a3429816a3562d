"""What a run has worked out so far. Each stage adds to it, and the writers read it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .arrays import BoolArray, GeometryArray
from .chapters import Chapter
from .flags import Flags, warn_of_flag
from .labels import LABELS
from .messages import Note
from .palette import Ramp

if TYPE_CHECKING:
    from .damage.assessment import Assessment
    from .mapping.maps import ContourMap
    from .model import Model


@dataclass(frozen=True, eq=False)
class ResultLayer:
    """A layer of the GeoPackage, in the results' coordinates. NaN and None become null."""

    fields: pd.DataFrame
    geometry: GeometryArray | None = None  # None for a plain table
    geometry_type: str | None = None  # as GDAL names it: "LineString", "MultiPolygon", "Point Z"


@dataclass(eq=False)
class Results:
    model: Model
    folder: Path  # where files are written: aside until the run is complete
    maps: dict[str, ContourMap] = field(default_factory=dict)  # by the raster's name, without .tif
    map_notes: list[Note] = field(default_factory=list)  # of the settlement map, to go with it
    ramps: dict[str, Ramp] = field(default_factory=dict)  # for every raster, by that name
    layers: dict[str, ResultLayer] = field(default_factory=dict)  # of results.gpkg, by name
    assessment: Assessment | None = None
    building_fields: dict[str, Any] = field(default_factory=dict)  # an array for each, in order
    summary: dict[str, Any] = field(
        default_factory=lambda: {"peaks": {}, "counts": {}, "headlines": []}
    )
    labels: dict[str, str] = field(default_factory=LABELS.copy)
    chapters: list[Chapter] = field(default_factory=list)
    scenarios: dict[str, Results] = field(default_factory=dict)  # by name
    building_flags: Flags = field(init=False)

    def __post_init__(self) -> None:
        buildings = self.model.buildings
        self.building_flags = Flags(0)
        if buildings:
            self.building_flags = buildings.flags.copy()
            self.building_fields["bldg_id"] = buildings.names
            self.summary["counts"]["buildings"] = len(buildings)

    def flag_buildings(self, flag: str, marked: BoolArray, meaning: str = "") -> None:
        """Flag them, and warn once of them all. A stage may give its own flag's meaning."""
        self.building_flags.add(flag, marked)
        if self.model.building_layer:
            warn_of_flag(self.model.notes, self.model.building_layer, flag, marked, meaning)


def whole_numbers(values: Any) -> Any:
    """Floats as an integer field, with NaN as null."""
    values = np.asarray(values, dtype=float)
    missing = np.isnan(values)
    return pd.arrays.IntegerArray(np.where(missing, 0, values).astype(np.int32), missing)


def beside_inputs(attributes: pd.DataFrame, ours: Mapping[str, Any]) -> pd.DataFrame:
    """An input's fields, then ours. One whose name is taken is kept, with `_in` added."""
    taken = {name.lower() for name in (*ours, "fid", "geom")}
    spoken_for = taken | {str(name).lower() for name in attributes}
    names = []
    for name in map(str, attributes):
        if name.lower() in taken:
            while name.lower() in spoken_for:
                name += "_in"
        taken.add(name.lower())
        spoken_for.add(name.lower())
        names.append(name)
    kept = attributes.set_axis(names, axis=1).reset_index(drop=True)
    return pd.concat([kept, pd.DataFrame(dict(ours), index=kept.index)], axis=1)
