"""A map of zones, read as polygons with a rank of severity."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from ...arrays import GeometryArray, IntArray
from ...messages import InputError, and_others, suggest
from ...readers.attributes import Attributes
from ...readers.headers import cell_text
from ...readers.inputs import Inputs
from ...readers.layer import Layer
from ...readers.shapes import polygons_of, read_shapes
from ...study.settings import Settings

MAX_CLASSES = 50
_NO_DAMAGE = re.compile(
    r"undamaged|none|nil|no|no (\w+ )*damage|(none|nil|no) (observed|visible).*"
)
_SEVERITY = (
    "none",
    *("negligible", "very low", "very slight", "low", "slight", "minor", "medium", "moderate"),
    *("high", "major", "very high", "severe", "very severe", "extreme"),
)


@dataclass(frozen=True, eq=False)
class ZoneMap:
    name: str
    polygons: GeometryArray
    rank: IntArray  # of each polygon, in `classes`
    classes: list[str]  # from the least to the worst
    damaged: list[int]  # the ranks that count as damaged land


def read_zone_map(inputs: Inputs, settings: Settings) -> ZoneMap:
    layer = read_shapes(inputs, settings)
    attributes = Attributes(inputs, settings, layer)
    field = attributes.field("field")
    if field is None:
        raise attributes.missing("field", 0)
    texts = np.array(["" if pd.isna(c) is True else cell_text(c) for c in layer.attributes[field]])
    polygons = shapely.force_2d(layer.geometry)
    broken = ~shapely.is_valid(polygons)
    for index in np.flatnonzero(broken):
        polygons[index] = polygons_of(polygons[index])
    kept = (texts != "") & ~shapely.is_missing(polygons)
    if not kept.any():
        raise settings.error(f'no zone of {layer.name} has an area and a "{field}". Check field.')
    for marked, what in (
        (broken & kept, "the outline was broken, and has been mended. Check it."),
        (~kept, f'it has no "{field}" or no area, and is left out. Complete it.'),
    ):
        if count := int(marked.sum()):
            text = f"{and_others(layer.where(marked.argmax()), count)}: {what}"
            inputs.notes.warn(text, layer.key, layer.ids[marked])
    layer, found = layer[kept], texts[kept].tolist()
    classes = _in_order(settings, layer, found)
    damaged = _damaged(settings, classes)
    _warn_of_guesses(inputs, settings, classes, damaged)
    inputs.record(settings, "order", classes)
    ranks = {_plain(name): rank for rank, name in enumerate(classes)}
    rank = np.array([ranks[_plain(text)] for text in found])
    return ZoneMap(layer.name, polygons[kept], rank, classes, damaged)


def _plain(name: str) -> str:
    return " ".join(name.replace("_", " ").casefold().split())


def _in_order(settings: Settings, layer: Layer, texts: list[str]) -> list[str]:
    spelt = {_plain(text): text for text in reversed(texts)}
    if len(spelt) > MAX_CLASSES:
        raise settings.error(
            f"field has {len(spelt):,} different values in {layer.name}, and the limit is "
            f"{MAX_CLASSES}. Choose the field that holds the class."
        )
    if "order" not in settings:
        return sorted(spelt.values(), key=_severity if all(map(_severity, spelt)) else _by_name)
    # A dialog gives one text, and a class may itself hold a comma.
    given = settings["order"] if isinstance(settings["order"], list) else [settings["order"]]
    if len(given) == 1 and _plain(given[0]) not in spelt:
        given = given[0].split(";" if ";" in given[0] else ",")
    order = [name.strip() for name in given if name.strip()]
    known = set(map(_plain, order))
    if len(known) < len(order):
        raise settings.error("order names a class twice. Give each once, the least first.")
    for index, text in enumerate(texts):
        if _plain(text) not in known:
            raise InputError(
                f'{layer.where(index)}: its class, "{text}", is not in order. Add it there, or '
                f"leave it out with where. The map's classes are: {', '.join(spelt.values())}."
            )
    return [spelt.get(_plain(name), name) for name in order]


def _severity(name: str) -> list[int]:
    """Where a word of severity, or each end of "minor to moderate", stands. Empty for others."""
    if _NO_DAMAGE.fullmatch(_plain(name)):
        return [0]
    ends = re.split(" to | ?[-–/] ?", re.sub("( land)? damage$", "", _plain(name)))
    return [*map(_SEVERITY.index, ends)] if set(ends) <= set(_SEVERITY) else []


def _by_name(name: str) -> tuple[bool, list[str | float]]:
    """No damage first, and TC2 before TC10."""
    parts = re.split(r"((?:^-)?\d+(?:\.\d+)?)", _plain(name))
    return _severity(name) != [0], [float(p) if n % 2 else p for n, p in enumerate(parts)]


def _damaged(settings: Settings, classes: list[str]) -> list[int]:
    names = [*map(_plain, classes)]
    if "damaged_from" not in settings:
        first = int(names[0] == "0")  # a scale of numbers starts at no damage
        return [rank for rank in range(first, len(names)) if _severity(names[rank]) != [0]]
    least = settings["damaged_from"]
    if _plain(least) not in names:
        raise settings.error(
            f'damaged_from is "{least}", which is not a class. {suggest(least, classes)}'
        )
    return list(range(names.index(_plain(least)), len(names)))


def _warn_of_guesses(
    inputs: Inputs, settings: Settings, classes: list[str], damaged: list[int]
) -> None:
    if len(classes) == 1 or all(map(_severity, classes)):
        return
    if "order" not in settings:
        inputs.notes.warn(
            f"{settings.place}: the classes are taken to run from the least to the worst as "
            f"{', '.join(classes)}. Give order to confirm or correct that."
        )
    if "damaged_from" not in settings and len(damaged) == len(classes):
        inputs.notes.warn(
            f'{settings.place}: every class counts as damaged land, even "{classes[0]}". '
            "Give damaged_from to confirm or correct that."
        )
