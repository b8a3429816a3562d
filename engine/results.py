"""What a run has worked out so far. Each stage adds to it, and the writers read it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .arrays import BoolArray
from .chapters import Chapter
from .damage.assessment import Assessment
from .flags import Flags
from .labels import LABELS
from .mapping.maps import ContourMap
from .messages import Note
from .model import Model
from .palette import Ramp
from .readers.layer import warn_of_flag
from .result_layer import ResultLayer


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
