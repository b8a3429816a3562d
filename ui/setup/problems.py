"""What is wrong with the set-up, key by key, as far as can be told without reading the data."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from qgis.core import QgsRasterLayer

from ...engine.messages import InputError, Notes, suggest
from ...engine.study.checking import check_value
from ...engine.study.parameter import Parameter, Section, Takes
from ...engine.study.references import FileReference
from ...engine.study.settings import Settings
from ...engine.units import METRES_PER_UNIT
from ..running.sources import raster_file
from .choices import field_named, fields_of, rivals_of
from .document import ProjectLayer, is_path, listed
from .state import State


class Level(IntEnum):
    DOUBT = 1
    NEEDED = 2  # the data may yet supply it, so the engine has the last word
    ERROR = 3


@dataclass(frozen=True)
class Problem:
    level: Level
    text: str


# One of each group is needed. The readers enforce this; the panel only says so sooner.
_ONE_OF = {
    "tunnel": (("axis_depth", "axis_level", "profile"), ("k", "width", "zones")),
    "drawdown": (("profile", "raster", "at_wall"), ("layer", "raster")),
    "surface": (("raster", "layer"),),
    "overlay": (("before", "raster", "layer"), ("after", "raster", "layer")),
    "liquefaction": (("soundings", "layer"),),
}
_FOR_MODEL = {
    "rahman-orr": ("frequency", "shear_wave_velocity", "source_ppv"),
    "power-law": ("source_ppv", "exponent"),
}
_IN_ZONES = ("diameter", "volume_loss")


def problems_of(section: Section, entry: dict[str, Any], state: State) -> dict[str, Problem]:
    problems = {}
    fields = fields_of(entry.get("layer"), state.project, state.folder)

    def has(key: str) -> bool:
        by_name = Takes.FIELD in section[key].takes and field_named(key, fields)
        return key in entry or bool(by_name)

    for parameter in section.parameters:
        key = parameter.key
        if rivals := [other for other in rivals_of(section, key) if {key, other} <= set(entry)]:
            text = f"{section[rivals[0]].label} is given too. Keep one."
            problems[key] = Problem(Level.ERROR, text)
        elif key in entry:
            if problem := value_problem(parameter, entry[key], entry.get("layer"), state):
                problems[key] = problem
        elif not has(key) and not _excused(section, key, entry, state):
            groups = [group for group in _ONE_OF.get(section.key, ()) if group[0] == key]
            required = parameter.required or key in _FOR_MODEL.get(str(entry.get("model")), ())
            if required or any(not any(map(has, group)) for group in groups):
                help = parameter.help.partition(" Needed when")[0]
                problems[key] = Problem(Level.NEEDED, f"Needed. {help}")
    return problems


def _excused(section: Section, key: str, entry: dict[str, Any], state: State) -> bool:
    if section.key != "tunnel":
        return False
    in_landxml = key == "axis_depth" and str(entry.get("layer")).lower().endswith("xml")
    only_vibration = "vibration" in state.study and "volume_loss" not in entry
    return (
        in_landxml
        or (key in _IN_ZONES and "zones" in entry)
        or (key in (*_IN_ZONES, "k") and only_vibration)
    )


def value_problem(parameter: Parameter, value: Any, layer: Any, state: State) -> Problem | None:
    """`layer` is the one whose fields the value may name."""
    notes, key = Notes(), parameter.key
    section = Section("", "", "", (parameter,))
    settings = Settings(section, {key: value}, "", "", state.folder, METRES_PER_UNIT[state.unit])
    try:
        if isinstance(value, ProjectLayer):
            return _layer_problem(value, state)
        for item in listed(check_value(settings, key, notes)):
            _check_names(parameter, item, layer, state)
    except InputError as error:
        return Problem(Level.ERROR, _beside(parameter, str(error)))
    return Problem(Level.DOUBT, _beside(parameter, notes.items[0].text)) if notes.items else None


def _layer_problem(chosen: ProjectLayer, state: State) -> Problem | None:
    layer = chosen.layer(state.project)
    if isinstance(layer, QgsRasterLayer):
        raster_file(layer)
    elif chosen.selected and not layer.selectedFeatureCount():
        return Problem(Level.ERROR, "Nothing is selected. Select some features, or clear the tick.")
    elif layer.featureCount() == 0 and next(layer.getFeatures(), None) is None:
        return Problem(Level.ERROR, f"{layer.name()} has no features. Check any filter on it.")
    if not layer.crs().isValid() and "crs" not in state.study:
        cure = "Set it on the layer, or under Study settings > Advanced."
        return Problem(Level.DOUBT, f"{layer.name()} has no coordinate system. {cure}")
    return None


def _check_names(parameter: Parameter, value: Any, layer: Any, state: State) -> None:
    if not isinstance(value, str) or value in parameter.choices:
        return
    if parameter.takes & Takes.FILE:
        path = FileReference.parse(value, state.folder).path
        is_pattern = parameter.several and re.search(r"[*?\[]", value)
        if not is_pattern and not _exists(path):
            if is_path(parameter, value):
                raise InputError(f"{path} does not exist. Browse for it.")
            raise InputError(f'"{value}" is neither a number nor a file. Check it.')
    elif Takes.FIELD in parameter.takes and isinstance(layer, ProjectLayer):
        fields = fields_of(layer, state.project, state.folder)
        if state.project.mapLayer(layer.id) is not None and not field_named(value, fields):
            what = "neither a number nor a" if Takes.NUMBER in parameter.takes else "not a"
            raise InputError(f'"{value}" is {what} field of {layer.name}. {suggest(value, fields)}')


def _exists(path: Any) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _beside(parameter: Parameter, message: str) -> str:
    """The engine's message without its place, since it is shown at that place."""
    message = message.lstrip(":, ")
    if message.startswith(f"{parameter.key} row"):
        return "R" + message.removeprefix(f"{parameter.key} r")
    if message.startswith(f"{parameter.key} is"):
        return "This" + message.removeprefix(parameter.key)
    return message
