"""How the output of a single step looks, if Processing is going to put it on the map."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProcessingLayerPostProcessorInterface,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...engine.palette import CONTOUR_COLOUR
from .base import Call

if TYPE_CHECKING:
    from ...engine.results import Results

Look = Callable[[Any], object]


class _Styler(QgsProcessingLayerPostProcessorInterface):
    waiting: ClassVar[list[_Styler]] = []  # QGIS silently drops one that Python does not hold

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._look(layer)
        layer.triggerRepaint()


def style_on_loading(call: Call, destination: str | None, look: Look) -> None:
    if destination and call.context.willLoadLayerOnCompletion(destination):
        call.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Styler(look))


def as_in_a_run(results: Results) -> dict[str, Look]:
    """By the name of each raster and layer. Call it on the engine's thread."""
    from ...engine.progress import Progress
    from ...engine.writers.geopackage import write_geopackage
    from ...engine.writers.styles import write_styles

    folder = results.folder
    write_geopackage(folder / "results.gpkg", results.layers, None, Progress())
    write_styles(results)
    styles = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.qml")}
    if results.layers:
        with closing(sqlite3.connect(folder / "results.gpkg")) as database:
            styles |= dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    return {name: _from_qml(qml) for name, qml in styles.items()}


def _from_qml(qml: str) -> Look:
    def look(layer: Any) -> None:
        document = QDomDocument()
        document.setContent(qml)
        layer.importNamedStyle(document)

    return look


def labelled_contours(layer: QgsVectorLayer) -> None:
    symbol = QgsLineSymbol.createSimple({"line_color": CONTOUR_COLOUR, "line_width": "0.16"})
    symbol.symbolLayer(0).setDataDefinedProperty(
        QgsSymbolLayer.Property.PropertyStrokeWidth,
        QgsProperty.fromExpression('if("major", 0.5, 0.16)'),
    )
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = "\"level_mm\" || ' mm'", True
    labels.placement = QgsPalLayerSettings.Placement.Curved
    text = labels.format()
    text.setSize(8)
    text.setColor(QColor(CONTOUR_COLOUR))
    text.buffer().setEnabled(True)
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
