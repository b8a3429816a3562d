"""Which layers and fields a key could take, and which of them is the likely one."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...engine.study.parameter import Parameter, Section, Takes
from ...engine.study.references import FileReference
from ..running.sources import file_behind, open_vector
from ..views.tagged import PART
from .document import ProjectLayer

_GEOMETRY = {
    "point": QgsWkbTypes.GeometryType.PointGeometry,
    "line": QgsWkbTypes.GeometryType.LineGeometry,
    "polygon": QgsWkbTypes.GeometryType.PolygonGeometry,
}
_LAYER_NAMES = {
    "tunnel": r"tunnel|align|axis|route|bore|drive|cent(re|er).?line|metro|subway|rail",
    "shaft": r"shaft|box|excavat|station",
    "drawdown": r"shaft|well|dewater|drawdown",
    "buildings": r"build|bldg|footprint|house|structure",
    "points": r"stud|monitor|insar|levell?ing|reading",
}


def layers_for(parameter: Parameter, project: QgsProject) -> list[Any]:
    """By name. Our own results are left out, as a run would replace them."""
    shapes = [_GEOMETRY[kind] for kind in parameter.geometry or _GEOMETRY]

    def suits(layer: Any) -> bool:
        if isinstance(layer, QgsVectorLayer):
            return Takes.LAYER in parameter.takes and layer.geometryType() in shapes
        is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
        return is_file and Takes.RASTER in parameter.takes

    layers = [one for one in project.mapLayers().values() if not one.customProperty(PART)]
    return sorted(filter(suits, layers), key=lambda layer: layer.name().casefold())


def title_of(layer: Any) -> str:
    """Its name, and its source too if another layer has that name."""
    namesakes = QgsProject.instance().mapLayersByName(layer.name())
    if not any(other is not layer and not other.customProperty(PART) for other in namesakes):
        return layer.name()
    return f"{layer.name()} ({file_behind(layer) or layer.id()[-4:]})"


def likely_layer(section: Section, project: QgsProject, used: Iterable[Any]) -> ProjectLayer | None:
    """One with a telling name; else the only one of its shape, where the section must have one."""
    if section.key not in _LAYER_NAMES:
        return None
    parameter, taken = section["layer"], [u.id for u in used if isinstance(u, ProjectLayer)]
    layers = [layer for layer in layers_for(parameter, project) if layer.id() not in taken]

    def named_as(key: str, layer: Any) -> bool:
        return bool(re.search(_LAYER_NAMES[key], layer.name(), re.IGNORECASE))

    named = [layer for layer in layers if named_as(section.key, layer)]
    shaped = [
        layer
        for layer in layers
        if layer.geometryType() == _GEOMETRY[parameter.geometry[0]]
        and not any(named_as(key, layer) for key in _LAYER_NAMES)
    ]
    found = named or (shaped if len(shaped) == 1 and parameter.required else [])
    return ProjectLayer.of(found[0]) if found else None


def fields_of(layer: Any, project: QgsProject, folder: Path) -> list[str]:
    """Of a file, they are only suggestions: the engine may find its header on another row."""
    if isinstance(layer, ProjectLayer):
        found = project.mapLayer(layer.id)
        return found.fields().names() if isinstance(found, QgsVectorLayer) else []
    if not isinstance(layer, str):
        return []
    file = FileReference.parse(layer, folder)
    try:
        return _fields_in(str(file), file.path.stat().st_mtime)
    except (OSError, ValueError):
        return []


@lru_cache(maxsize=32)
def _fields_in(source: str, modified: float) -> list[str]:
    return open_vector(source).fields().names()


def field_named(name: str, fields: list[str]) -> str | None:
    """As the engine matches them: in any letter case, and as a shapefile shortens them."""
    if name in fields:
        return name
    wanted = name.strip().lower().replace(" ", "_")
    spelt = {field.strip().lower().replace(" ", "_"): field for field in reversed(fields)}
    return spelt.get(wanted) or spelt.get(wanted[:10])


def likely_fields(section: Section, entry: dict[str, Any], fields: list[str]) -> dict[str, str]:
    """For the keys in plain view that are still empty, so that every guess is seen."""
    guesses: dict[str, str] = {}
    for parameter in section.parameters:
        rivals = {parameter.key, *rivals_of(section, parameter.key)}
        if Takes.FIELD in parameter.takes and not parameter.advanced:
            names = (field_named(name, fields) for name in (parameter.key, *parameter.field_hints))
            field = next((name for name in names if name and name not in guesses.values()), None)
            if field and not rivals & {*entry, *guesses}:
                guesses[parameter.key] = field
    return guesses


def rivals_of(section: Section, key: str) -> list[str]:
    groups = [group for group in section.rivals if key in group]
    return list(dict.fromkeys(other for group in groups for other in group if other != key))
