"""A study once its files have been read: the ground that moves, and what stands on it."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any

from .damage.buildings import Buildings
from .messages import Note, Notes
from .progress import Progress
from .readers.bare_tunnels import settling
from .readers.buildings import read_buildings
from .readers.inputs import Inputs
from .readers.layer import Layer
from .readers.sources import check_together, read_source
from .readers.terrain import Terrain, read_terrain
from .site import Reprojection, Site, by_pyproj
from .sources.ground import Ground
from .sources.tunnel import Tunnel
from .study.sections import SOURCE_SECTIONS
from .study.settings import Settings, Study


@dataclass(frozen=True)
class _Reading:
    """What a section was read as, and all that this depended on."""

    given: object
    value: Any
    notes: list[Note]
    found: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Model:
    inputs: Inputs
    terrain: Terrain | None
    ground: Ground
    buildings: Buildings | None
    building_layer: Layer | None
    _readings: list[_Reading]

    @property
    def study(self) -> Study:
        return self.inputs.study

    @property
    def site(self) -> Site:
        return self.inputs.site

    @property
    def notes(self) -> Notes:
        return self.inputs.notes

    @property
    def tunnels(self) -> list[Tunnel]:
        """Those with any length driven, whether or not their settlement is worked out."""
        read = (reading.value for reading in self._readings)
        return [value for value in read if isinstance(value, Tunnel) and len(value.axis.drive)]

    def changed(self, study: Study, progress: Progress) -> Model:
        """The model of a scenario, on the same grid. Only what it changes is read again."""
        inputs = copy(self.inputs)
        inputs.study, inputs.notes, inputs.found = study, Notes(list(study.notes)), {}
        return _read(inputs, progress, self._readings)


def read_model(study: Study, progress: Progress, reprojection: Reprojection = by_pyproj) -> Model:
    return _read(Inputs(study, reprojection), progress, [])


def _read(inputs: Inputs, progress: Progress, earlier: list[_Reading]) -> Model:
    study, readings = inputs.study, []
    inputs.site  # noqa: B018 (settled first, so that its warnings belong to no one section)

    def once(settings: Settings, read: Callable[[], Any], *depends_on: object) -> Any:
        progress.check()
        ground_level = study.general["ground_level"]
        given = (settings.section.key, settings.name, settings.given, ground_level, depends_on)
        reading = next((reading for reading in earlier if reading.given == given), None)
        if reading is None:
            before = len(inputs.notes.items)
            value = read()
            reading = _Reading(
                given, value, inputs.notes.items[before:], inputs.found.get(settings.place, {})
            )
        inputs.notes.extend(reading.notes)
        inputs.found[settings.place] = reading.found
        readings.append(reading)
        return reading.value

    terrain = read_terrain(inputs, study.general)
    entries = [entry for section in SOURCE_SECTIONS for entry in study.every(section.key)]
    # A Thiem cone may take its diameter from a shaft.
    needs = {"drawdown": [shaft.given for shaft in study.every("shaft")]}
    sources = [
        once(e, partial(read_source, inputs, e, terrain, study), needs.get(e.section.key))
        for e in entries
    ]
    ground = Ground(settling(inputs, sources))
    buildings, building_layer, others = None, None, {}
    if settings := study.one("buildings"):
        settles = bool(ground.sources)
        read = partial(read_buildings, inputs, settings, terrain, settles)
        buildings, building_layer = once(settings, read, settles)
        others[building_layer.name] = buildings.outline
    if settings := study.one("points"):
        others[inputs.layer(settings).name] = inputs.layer(settings).geometry
    if ground.sources:
        check_together(inputs, ground, others)
    return Model(inputs, terrain, ground, buildings, building_layer, readings)
