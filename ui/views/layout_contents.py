"""The parts of a print layout that follow the results: its words, its legend and its layers."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
)

from ...engine.writers.summary import headlines
from .assumptions import assumptions
from .tagged import PART, layouts_of, result_groups

_TITLE_LENGTH = 130  # what the title block has room for


def fill_layout(layout: QgsPrintLayout, group: QgsLayerTreeGroup, summary: dict[str, Any]) -> None:
    """Called again after each run, so that a new map never sits over old assumptions."""
    # Labels read variables, whose text is never taken for an expression, and stay editable.
    for name, text in _words(summary).items():
        QgsExpressionContextUtils.setLayoutVariable(layout, f"settlement_{name}", text)
    for item in layout.items():
        if isinstance(item, QgsLayoutItemMap) and item.id() == "Map":
            _choose_layers(item, group)
        elif isinstance(item, QgsLayoutItemLegend) and not item.autoUpdateModel():
            _list_layers(item, group)
    layout.refresh()


def keep_off_other_layouts(group: QgsLayerTreeGroup, project: QgsProject) -> None:
    """A map that follows the project would draw these results over another study's title."""
    for other in result_groups(project.layerTreeRoot()):
        for layout in layouts_of(other, project) if other is not group else ():
            map_item = layout.itemById("Map")
            if isinstance(map_item, QgsLayoutItemMap) and not map_item.keepLayerSet():
                _choose_layers(map_item, other)


def _words(summary: dict[str, Any]) -> dict[str, str]:
    title = " ".join(summary["title"].split())
    # The stages' own headlines could run to any length, and are of layers that start switched off.
    settles = "settlement_mm" in summary["peaks"]
    findings = headlines(summary | {"headlines": []} if settles else summary)
    if settles and summary["study"].keys() & {"scenario", "deviation"}:
        findings[0] = f"In the design: {findings[0]}"  # the map may be showing another case
    study = {key: value for key, value in summary["study"].items() if settles or key != "interval"}
    return {
        "title": title[:_TITLE_LENGTH] + "…" * (len(title) > _TITLE_LENGTH),
        "findings": "\n".join(line for line in findings if line != summary["basis"]),
        "basis": summary["basis"] * settles,
        "assumptions": assumptions(study),
        "crs": summary["crs"],
        "run": f"{summary['program']} {summary['version']}, "
        f"run {summary['created'][:16].replace('T', ' ')} UTC",
    }


def _choose_layers(map_item: QgsLayoutItemMap, group: QgsLayerTreeGroup) -> None:
    """The map follows the project's layers, unless they include another study's results."""
    root = map_item.layout().project().layerTreeRoot()
    others = {
        layer.id()
        for other in result_groups(root)
        if other is not group
        for layer in other.checkedLayers()
    }
    if others or map_item.keepLayerSet():
        shown = {layer.id() for layer in root.checkedLayers()} - others
        map_item.setKeepLayerSet(True)
        map_item.setLayers([layer for layer in root.layerOrder() if layer.id() in shown])


def _list_layers(legend: QgsLayoutItemLegend, group: QgsLayerTreeGroup) -> None:
    """All of ours: the legend itself leaves out what is not on the map. The user's are kept."""
    root = legend.model().rootGroup()
    for node in root.findLayers():
        if node.customProperty(PART):
            node.parent().removeChildNode(node)
    ours = [node for node in group.findLayers() if node.layer().customProperty(PART)]
    # An entry with no heading of its own would seem to belong to the heading above it.
    ours.sort(key=lambda node: node.layer().customProperty(PART) not in ("tunnels", "shafts"))
    for position, source in enumerate(node for node in ours if node.layer().isSpatial()):
        layer = source.layer()
        node = root.insertLayer(position, layer)
        node.setCustomProperty(PART, layer.customProperty(PART))
        if isinstance(layer, QgsRasterLayer):
            _drop_band_name(legend, node)


def _drop_band_name(legend: QgsLayoutItemLegend, node: QgsLayerTreeLayer) -> None:
    """QGIS heads a raster's classes with "Band 1: total (Gray)"."""
    entries = legend.model().layerOriginalLegendNodes(node)
    classes = [n for n, entry in enumerate(entries) if not entry.inherits("QgsSimpleLegendNode")]
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, classes)
    QgsLegendRenderer.setNodeLegendStyle(node, QgsLegendStyle.Style.Subgroup)
    legend.model().refreshLayerLegend(node)
