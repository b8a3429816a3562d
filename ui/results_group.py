"""A folder of results as one group of layers, which a second run replaces."""

from __future__ import annotations

import json
from pathlib import Path, PurePosixPath

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication

from ..engine.writers.manifest import our_files
from .views.layout_contents import fill_layout, keep_off_other_layouts
from .views.result_layers import design_layers, scenario_layers
from .views.tagged import (
    FOLDER,
    PART,
    file_of,
    files_of,
    group_of,
    is_local,
    layouts_of,
    read_summary,
    tag,
)

_ALWAYS_ON = {"points", "shafts", "tunnels", "buildings"}
# One hazard is shown at first: the earliest of these that there is, or else an overlay.
_HAZARDS = {
    "settlement.tif": {"contours"},
    "vibration.tif": {"vibration_contours"},
    "liquefaction.tif": {"liquefaction_contours", "soundings"},
}
_TICKS = "settlement_contours/ticks"  # of a group: which of its layers were on
_HAZARD = "settlement_contours/hazard"  # of a group: the raster that it led with
_CANCELLING_MS = 200


def load_results(folder: Path, project: QgsProject) -> QgsLayerTreeGroup:
    """Raises InputError, leaving the project as it was, if the results cannot be opened."""
    summary, files = read_summary(folder), list(our_files(folder))
    layers = design_layers(folder, files, project)
    places = [PurePosixPath(name).parent for name in files if name.endswith("/results.gpkg")]
    scenarios = {place.name: scenario_layers(folder, str(place), project) for place in places}
    release_results(folder, project)

    group = group_of(folder, project)
    if group is None:
        group = project.layerTreeRoot().insertGroup(0, "")
        group.setCustomProperty(FOLDER, tag(folder))
    group.setName(f"{summary['title']} ({folder.resolve().name})")
    group.setItemVisibilityCheckedParentRecursive(True)
    overlays = [name for name in files if name.startswith("overlay_") and name.endswith(".tif")]
    hazard = next((name for name in (*_HAZARDS, *overlays) if name in files), "")
    shown = _ALWAYS_ON | {hazard} | _HAZARDS.get(hazard, {"soundings"})
    ticks = json.loads(group.customProperty(_TICKS, "{}"))
    fresh = group.customProperty(_HAZARD, hazard) != hazard  # the ticks were for another study
    group.setCustomProperty(_HAZARD, hazard)

    def add(parent: QgsLayerTreeGroup, layer: QgsMapLayer, on: bool) -> None:
        if is_local(summary):
            layer.setCrs(QgsCoordinateReferenceSystem())  # GDAL calls it "undefined geographic"
        project.addMapLayer(layer, False)
        node = parent.addLayer(layer)
        node.setItemVisibilityChecked(on)
        node.setExpanded(on and parent is group)

    for layer in layers:
        part = layer.customProperty(PART)
        add(group, layer, part in shown if fresh else ticks.get(part, part in shown))
    if scenarios:
        # On top, so that a scenario that is switched on is not hidden by the design's buildings.
        holder = _subgroup(group, 0, "Scenarios")
        for position, (name, its_layers) in enumerate(scenarios.items()):
            subgroup = _subgroup(holder, position, name)
            subgroup.setItemVisibilityChecked(False)
            for layer in its_layers:
                add(subgroup, layer, True)
        holder.setIsMutuallyExclusive(True)
    for layout in layouts_of(group, project):
        fill_layout(layout, group, summary)
    keep_off_other_layouts(group, project)
    return group


def release_results(folder: Path, project: QgsProject) -> None:
    """Remove the layers that read our files, and close those. The group keeps its place."""
    files = files_of(folder)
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
