"""An A3 sheet of the results, as an ordinary QGIS layout that the user can edit."""

from __future__ import annotations

import base64
import itertools
import math
import re
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutItemShape,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont

from ..engine.units import METRES_PER_UNIT
from .results_group import load_results
from .views.assumptions import BOX_MM, FONT, SIZE_PT
from .views.layout_contents import fill_layout
from .views.tagged import FOLDER, PART, group_of, is_local, read_summary, tag, unit_of

Box = tuple[float, float, float, float]  # left, top, width and height, in mm

_MAP: Box = (10, 10, 332, 215)
_FRAMES: dict[str, Box] = {
    "Legend frame": (342, 10, 68, 215),
    "Title frame": (10, 225, 132, 62),
    "Assumptions frame": (142, 225, 200, 62),
    "Scale frame": (342, 225, 68, 62),
}
_SCALE = "Scale 1:[% round(map_get(item_variables('Map'), 'map_scale')) %] at A3"
# Each with its text, its box, its size in points, and whether it is bold.
_LABELS: dict[str, tuple[str, Box, float, bool]] = {
    "Title": ("[% @settlement_title %]", (13, 227.5, 126, 18), 13, True),
    "Findings": ("[% @settlement_findings %]", (13, 247, 126, 28), 9, False),
    "Basis": ("[% @settlement_basis %]", (13, 277, 126, 8), 8.5, True),
    "Assumptions heading": ("Assumptions", (145, 227, 194, 5), 8.5, True),
    "Assumptions": ("[% @settlement_assumptions %]", (145, 232, *BOX_MM), SIZE_PT, False),
    "Scale": (_SCALE, (345, 228, 48, 6), 9, True),
    "North": ("The arrow shows grid north.", (345, 234, 48, 5), 7, False),
    "Run": ("[% @settlement_crs %]\n\n[% @settlement_run %]", (345, 265, 62, 21), 7, False),
}
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10)
_NORTH_ARROW = Path(__file__).parents[1] / "resources" / "styles" / "north_arrow.svg"


def make_layout(folder: Path, project: QgsProject) -> QgsPrintLayout:
    """A new layout each time, so that nobody's edits are lost. Loads the results if need be."""
    summary, group = read_summary(folder), group_of(folder, project)
    if group is None or not group.findLayers():
        group = load_results(folder, project)
    group.setItemVisibilityCheckedParentRecursive(True)

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_free_name(summary["title"], project))
    layout.setCustomProperty(FOLDER, tag(folder))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(420, 297))
    for name, box in _FRAMES.items():
        _place(QgsLayoutItemShape(layout), name, box)
    unit, on_grid = unit_of(summary["study"]), is_local(summary)
    map_item = _add_map(layout, group, unit if on_grid else None)
    _add_legend(layout, map_item)
    _add_scale_bar(layout, map_item, unit, on_grid)
    _add_north_arrow(layout, map_item)
    for name, (text, box, size_pt, bold) in _LABELS.items():
        label = QgsLayoutItemLabel(layout)
        label.setText(text)
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        if hasattr(label, "setTextFormat"):  # QGIS 3.24 and later
            label.setTextFormat(_text_format(size_pt, bold))
        else:
            label.setFont(_font(size_pt, bold))
        _place(label, name, box)
    fill_layout(layout, group, summary)
    layout.undoStack().stack().clear()  # or Undo would take the sheet apart
    project.layoutManager().addLayout(layout)
    return layout


def _free_name(title: str, project: QgsProject) -> str:
    """QGIS offers it as the PDF's name, so it holds nothing that Windows forbids in one."""
    name = " ".join(re.sub(r'[\\/:*?"<>|]', " ", title).split())[:60].strip() or "Settlement"
    names = itertools.chain([name], (f"{name} ({n})" for n in itertools.count(2)))
    return next(name for name in names if project.layoutManager().layoutByName(name) is None)


def _place(item: QgsLayoutItem, name: str, box: Box) -> None:
    item.setId(name)
    item.layout().addLayoutItem(item)
    item.attemptResize(QgsLayoutSize(*box[2:]))
    item.attemptMove(QgsLayoutPoint(*box[:2]))


def _add_map(
    layout: QgsPrintLayout, group: QgsLayerTreeGroup, grid_unit: str | None
) -> QgsLayoutItemMap:
    layers = [node.layer() for node in group.findLayers() if node.layer().customProperty(PART)]
    layers = [layer for layer in layers if layer.isSpatial()]
    # The works and their contours; the buildings may cover a whole city.
    wanted = ("contours", "tunnels", "shafts", "soundings")
    shown = [layer for layer in group.checkedLayers() if layer in layers]
    subject = [x for x in shown if x.customProperty(PART).endswith(wanted) and x.featureCount()]
    extent = QgsRectangle((subject or layers)[0].extent())
    for layer in subject:
        extent.combineExtentWith(layer.extent())

    map_item = QgsLayoutItemMap(layout)
    _place(map_item, "Map", _MAP)
    map_item.setFrameEnabled(True)
    # In the results' own system, which is true to scale whatever the project's is.
    map_item.setCrs(_site_grid(grid_unit) if grid_unit else layers[0].crs())
    map_item.zoomToExtent(extent.buffered(0.02 * max(extent.width(), extent.height()) + 5))
    decade = 10 ** math.floor(math.log10(map_item.scale()))
    map_item.setScale(min(n * decade for n in _ROUND_SCALES if n * decade >= map_item.scale()))
    layout.setReferenceMap(map_item)
    return map_item


def _site_grid(unit: str) -> QgsCoordinateReferenceSystem:
    """It gives the map its unit. Layers with no system are drawn on it as they are."""
    name = {"m": "metre", "ft": "foot", "us-ft": "US survey foot"}[unit]
    return QgsCoordinateReferenceSystem.fromWkt(
        f'LOCAL_CS["Site grid",UNIT["{name}",{METRES_PER_UNIT[unit]}],'
        'AXIS["Easting",EAST],AXIS["Northing",NORTH]]'
    )


def _add_legend(layout: QgsPrintLayout, map_item: QgsLayoutItemMap) -> None:
    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(map_item)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    legend.setLegendFilterByMapEnabled(True)
    # QGIS would otherwise wait for Refresh to list a layer that has been switched on.
    layout.project().layerTreeRoot().visibilityChanged.connect(layout.refresh)
    legend.setBackgroundEnabled(False)
    legend.setSymbolHeight(3.5)
    styles = QgsLegendStyle.Style
    legend.rstyle(styles.Symbol).setMargin(QgsLegendStyle.Side.Top, 1.5)
    for part, bold in ((styles.Group, True), (styles.Subgroup, True), (styles.SymbolLabel, False)):
        style = legend.rstyle(part)
        if hasattr(style, "setTextFormat"):  # QGIS 3.30 and later
            style.setTextFormat(_text_format(8, bold))
        else:
            style.setFont(_font(8, bold))
    _place(legend, "Legend", (343, 11, 66, 213))


def _add_scale_bar(
    layout: QgsPrintLayout, map_item: QgsLayoutItemMap, unit: str, on_grid: bool
) -> None:
    bar, units = QgsLayoutItemScaleBar(layout), QgsUnitTypes.DistanceUnit
    bar.setStyle("Single Box")
    bar.setLinkedMap(map_item)
    bar.setTextFormat(_text_format(7))
    # A site grid has no ellipsoid to be measured on, so the bar counts its coordinates.
    on_earth = units.DistanceMeters if unit == "m" else units.DistanceFeet
    bar.setUnits(units.DistanceUnknownUnit if on_grid else on_earth)
    bar.setUnitLabel("m" if unit == "m" else "ft")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(25)
    bar.setMaximumBarWidth(52)
    bar.setHeight(2)
    bar.setLabelBarSpace(1.5)
    _place(bar, "Scale bar", (344, 250, 62, 10))
    bar.resizeToMinimumWidth()


def _add_north_arrow(layout: QgsPrintLayout, map_item: QgsLayoutItemMap) -> None:
    arrow = QgsLayoutItemPicture(layout)
    # Held in the project, for a colleague who has no plugin.
    picture = "base64:" + base64.b64encode(_NORTH_ARROW.read_bytes()).decode()
    arrow.setPicturePath(picture, QgsLayoutItemPicture.Format.FormatSVG)
    arrow.setLinkedMap(map_item)
    _place(arrow, "North arrow", (397, 228, 9, 18))


def _font(size_pt: float, bold: bool) -> QFont:
    font = QFont(FONT)
    font.setPointSizeF(size_pt)
    font.setBold(bold)
    return font


def _text_format(size_pt: float, bold: bool = False) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(_font(size_pt, bold))
