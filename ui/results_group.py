"""A folder of results as one group of layers, which a second run replaces."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication

from ..engine.messages import InputError
from ..engine.writers.manifest import our_files
from .views.layout_contents import fill_layout, keep_off_other_layouts
from .views.tagged import FOLDER, PART, file_of, group_of, is_local, layouts_of, read_summary, tag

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
_BUILDINGS_BY = {
    "category": "Building damage category",
    "ppv_mm_s": "Buildings by vibration (mm/s)",
    "liq_mm": "Buildings by liquefaction index (mm)",
}
_ALWAYS_ON = {"points", "shafts", "tunnels", "buildings"}
# One hazard is shown at first: the earliest of these that there is.
_HAZARDS = {
    "settlement.tif": {"contours"},
    "vibration.tif": {"vibration_contours"},
    "liquefaction.tif": {"liquefaction_contours", "soundings"},
}
_TICKS = "settlement_contours/ticks"  # of a group: which of its layers were on
_CANCELLING_MS = 200


def load_results(folder: Path, project: QgsProject) -> QgsLayerTreeGroup:
    """Raises InputError, leaving the project as it was, if the results cannot be opened."""
    summary, files = read_summary(folder), list(our_files(folder))
    layers = [*_vectors(folder, "", project), *_rasters(folder, files)]
    scenarios = {
        place.name: _vectors(folder, f"{place}/", project, ("contours", "buildings"))
        for place in (PurePosixPath(n).parent for n in files if n.endswith("/results.gpkg"))
    }
    release_results(folder, project)

    group = group_of(folder, project)
    if group is None:
        group = project.layerTreeRoot().insertGroup(0, "")
        group.setCustomProperty(FOLDER, tag(folder))
    group.setName(f"{summary['title']} ({folder.resolve().name})")
    group.setItemVisibilityCheckedParentRecursive(True)
    hazard = next((name for name in _HAZARDS if name in files), "")
    shown = _ALWAYS_ON | {hazard} | _HAZARDS.get(hazard, {"soundings"})
    ticks = json.loads(group.customProperty(_TICKS, "{}"))

    def add(parent: QgsLayerTreeGroup, layer: QgsMapLayer, on: bool) -> None:
        if is_local(summary):
            layer.setCrs(QgsCoordinateReferenceSystem())  # GDAL calls it "undefined geographic"
        project.addMapLayer(layer, False)
        node = parent.addLayer(layer)
        node.setItemVisibilityChecked(on)
        node.setExpanded(on and parent is group)

    for layer in layers:
        part = layer.customProperty(PART)
        add(group, layer, ticks.get(part, part in shown))
    if scenarios:
        # On top, so that a scenario that is switched on is not hidden by the design's buildings.
        holder = _subgroup(group, 0, "Scenarios")
        for position, (name, its_layers) in enumerate(scenarios.items()):
            subgroup = _subgroup(holder, position, name)
            subgroup.setItemVisibilityChecked(False)
            for layer in its_layers:
                add(subgroup, layer, True)
    for layout in layouts_of(group, project):
        fill_layout(layout, group, summary)
    keep_off_other_layouts(group, project)
    return group


def release_results(folder: Path, project: QgsProject) -> None:
    """Remove the layers that read our files, and close those. The group keeps its place."""
    files = {tag(folder / name) for name in ("results.gpkg", *our_files(folder))}
    layers = [layer for layer in project.mapLayers().values() if file_of(layer) in files]
    ids = {layer.id() for layer in layers}
    group = group_of(folder, project)
    if group is not None and ids:
        ticks = {
            node.layer().customProperty(PART, ""): node.itemVisibilityChecked()
            for node in group.findLayers()
            if node.layerId() in ids
        }
        group.setCustomProperty(_TICKS, json.dumps(ticks))
    for layer in layers:
        # Once they are saved, the run keeps a copy of the edited file.
        if isinstance(layer, QgsVectorLayer) and layer.isModified():
            layer.commitChanges()

    # A canvas that is drawing has the files open for itself.
    canvases = [
        widget
        for widget in QApplication.allWidgets()
        if isinstance(widget, QgsMapCanvas) and ids & {layer.id() for layer in widget.layers()}
    ]
    for canvas in canvases:
        canvas.waitWhileRendering()
        canvas.stopRendering()
    project.removeMapLayers(list(ids))
    if group is not None:
        _remove_empty_subgroups(group)
    if any(canvas.previewJobsEnabled() for canvas in canvases):
        # What it draws beyond its edges can be cancelled, but not waited for.
        loop = QEventLoop()
        QTimer.singleShot(_CANCELLING_MS, loop.quit)
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if canvases:
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _subgroup(parent: QgsLayerTreeGroup, position: int, name: str) -> QgsLayerTreeGroup:
    subgroup = parent.insertGroup(position, name)
    subgroup.setCustomProperty(PART, name)
    subgroup.setExpanded(False)
    return subgroup


def _remove_empty_subgroups(group: QgsLayerTreeGroup) -> None:
    for subgroup in group.findGroups():
        _remove_empty_subgroups(subgroup)
        if subgroup.customProperty(PART) and not subgroup.children():
            group.removeChildNode(subgroup)


def _vectors(
    folder: Path, place: str, project: QgsProject, only: tuple[str, ...] = ()
) -> list[QgsVectorLayer]:
    path = folder.resolve() / place / "results.gpkg"
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(path))
    if not found:
        raise _unreadable(path)
    kinds = {sub.name(): sub.wkbType() for sub in found if sub.name() != "layer_styles"}
    options = QgsVectorLayer.LayerOptions(project.transformContext())
    options.skipCrsValidation = True
    layers = []
    for name in dict.fromkeys([*_VECTORS, *kinds]):
        if name not in kinds or (only and name not in only):
            continue
        mixed = name == "buildings" and kinds[name] == QgsWkbTypes.Type.Unknown
        for kind in ("|geometrytype=LineString", "|geometrytype=Polygon") if mixed else ("",):
            title = _VECTORS.get(name, name.replace("_", " ").capitalize())
            layer = QgsVectorLayer(f"{path}|layername={name}{kind}", title, "ogr", options)
            if not layer.isValid():
                raise _unreadable(path)
            if name == "buildings":
                _name_buildings(layer, mixed)
            layer.setCustomProperty(PART, place + name)
            layers.append(layer)
    return layers


def _name_buildings(layer: QgsVectorLayer, mixed: bool) -> None:
    """By what colours them. Each half of a mixed layer keeps only its own symbols."""
    layer.setDisplayExpression('"bldg_id"')
    renderer = layer.renderer()
    if not isinstance(renderer, QgsRuleBasedRenderer):  # the user has saved another style
        return
    root = renderer.rootRule()
    tests = " ".join(rule.filterExpression() for rule in root.children())
    title = next((t for field, t in _BUILDINGS_BY.items() if f'"{field}"' in tests), layer.name())
    walls = mixed and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
    layer.setName(f"{title}, single walls" if walls else title)
    suits = QgsSymbol.symbolTypeForGeometryType(layer.geometryType())
    for rule in root.children():
        if rule.symbol() and rule.symbol().type() != suits:
            root.removeChild(rule)


def _rasters(folder: Path, files: list[str]) -> Iterator[QgsRasterLayer]:
    options = QgsRasterLayer.LayerOptions()
    options.skipCrsValidation = True
    for name in dict.fromkeys([*(f"{name}.tif" for name in _RASTERS), *files]):
        if name in files and name.endswith(".tif") and "/" not in name:
            layer = QgsRasterLayer(str(folder.resolve() / name), name, "gdal", options)
            if not layer.isValid():
                raise _unreadable(folder / name)
            layer.setName(layer.customProperty("settlement_contours/title", name))
            layer.setCustomProperty(PART, name)
            yield layer


def _unreadable(path: Path) -> InputError:
    return InputError(f"{path} cannot be opened. Run the study again.")
