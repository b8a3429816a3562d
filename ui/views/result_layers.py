"""The files of a results folder as QGIS layers, named and in drawing order."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...engine.messages import InputError
from ...engine.palette import SCENARIO_COLOUR
from ..running.sources import open_vector
from .tagged import PART

# From the top of the map down. Anything else goes below the others of its kind.
_VECTORS = {
    "points": "Points",
    "soundings": "Soundings by index (mm)",
    "allowable_vl": "Allowable volume loss",
    "shafts": "Shafts and boxes",
    "tunnels": "Tunnels",
    "zones": "Hogging and sagging zones",
    "contours": "Settlement contours",
    "envelope_contours": "Contours, worst of all scenarios",
    "vibration_contours": "Vibration contours",
    "liquefaction_contours": "Liquefaction contours",
    "buildings": "Buildings",
    "bands": "Settlement bands (mm)",
    "envelope_bands": "Bands, worst of all scenarios (mm)",
    "scenarios": "Buildings in each scenario",
}
_RASTERS = ("settlement", "envelope", "vibration", "liquefaction")
_TITLE = "settlement_contours/title"  # a custom property that the stored styles set
_OUR_STYLES = "Settlement Contours"  # their description


def design_layers(folder: Path, files: list[str], project: QgsProject) -> list[QgsMapLayer]:
    """A study of rasters alone has no GeoPackage."""
    vectors = _vectors(folder, "", project) if "results.gpkg" in files else ()
    return [*vectors, *_rasters(folder, files)]


def scenario_layers(folder: Path, place: str, project: QgsProject) -> list[QgsVectorLayer]:
    """Named and coloured so that they cannot be taken for the design's."""
    layers = list(_vectors(folder, f"{place}/", project, ("contours", "buildings")))
    for layer in layers:
        layer.setName(f"{Path(place).name}, {layer.name()}")
        if layer.customProperty(PART) == f"{place}/contours":
            _recolour(layer, QColor(SCENARIO_COLOUR))
    return layers


def apply_style(layer: QgsMapLayer, qml: str) -> None:
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)


def _vectors(
    folder: Path, place: str, project: QgsProject, only: tuple[str, ...] = ()
) -> Iterator[QgsVectorLayer]:
    path = folder.resolve() / place / "results.gpkg"
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    if not found:
        raise _unreadable(path)
    kinds = {sub.name(): sub.wkbType() for sub in found if sub.name() != "layer_styles"}

    def opened(name: str, half: str = "", style: str = "") -> QgsVectorLayer:
        title = _VECTORS.get(name, name.replace("_", " ").capitalize())
        layer = open_vector(f"{path}|layername={name}{half}", title, project)
        if not layer.isValid():
            raise _unreadable(path)
        if style:
            apply_style(layer, style)
        # A style sets custom properties, so this comes after it.
        layer.setCustomProperty(PART, place + (layer.customProperty(_TITLE) if style else name))
        if name == "buildings":
            _name_buildings(layer, bool(half))
        return layer

    for name in dict.fromkeys([*_VECTORS, *kinds]):
        if name not in kinds or (only and name not in only):
            continue
        mixed = name == "buildings" and kinds[name] == QgsWkbTypes.Type.Unknown
        halves = ("|geometrytype=LineString", "|geometrytype=Polygon") if mixed else ("",)
        layers = [opened(name, half) for half in halves]
        if name == "buildings" and not only:
            # Above the default, so that ticking one is enough to see it.
            for style in _other_styles(layers[0]):
                yield from (opened(name, half, style) for half in halves)
        yield from layers


def _other_styles(layer: QgsVectorLayer) -> list[str]:
    """Ours that are stored for this layer, but for the one that it has."""
    count, ids, names, descriptions, _ = layer.listStylesInDatabase()
    stored = list(zip(ids, names, descriptions, strict=True))[:count]
    return [
        layer.getStyleFromDatabase(number)[0]
        for number, name, description in sorted(stored, key=lambda style: int(style[0]))
        if description == _OUR_STYLES and name != layer.customProperty(_TITLE)
    ]


def _name_buildings(layer: QgsVectorLayer, mixed: bool) -> None:
    """By what colours them. Each half of a mixed layer keeps only its own symbols."""
    layer.setDisplayExpression('"bldg_id"')
    walls = mixed and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    layer.setName(layer.customProperty(_TITLE, layer.name()) + ", single walls" * walls)
    suits = QgsSymbol.symbolTypeForGeometryType(layer.geometryType())
    for rule in _rules(layer):
        if rule.symbol().type() != suits:
            rule.parent().removeChild(rule)


def _recolour(layer: QgsVectorLayer, colour: QColor) -> None:
    for rule in _rules(layer):
        rule.symbol().setColor(colour)
    if layer.labeling() is not None:
        settings = layer.labeling().settings()
        text = settings.format()
        text.setColor(colour)
        settings.setFormat(text)
        layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def _rules(layer: QgsVectorLayer) -> list[QgsRuleBasedRenderer.Rule]:
    renderer = layer.renderer()
    if not isinstance(renderer, QgsRuleBasedRenderer):  # the user has saved another style
        return []
    return [rule for rule in renderer.rootRule().children() if rule.symbol()]


def _rasters(folder: Path, files: list[str]) -> Iterator[QgsRasterLayer]:
    options = QgsRasterLayer.LayerOptions()
    options.skipCrsValidation = True
    for name in dict.fromkeys([*(f"{name}.tif" for name in _RASTERS), *files]):
        if name in files and name.endswith(".tif") and "/" not in name:
            layer = QgsRasterLayer(str(folder.resolve() / name), name, "gdal", options)
            if not layer.isValid():
                raise _unreadable(folder / name)
            layer.setName(layer.customProperty(_TITLE, name))
            layer.setCustomProperty(PART, name)
            yield layer


def _unreadable(path: Path) -> InputError:
    return InputError(f"{path} cannot be opened. Run the study again.")
