"""How the output of a single step looks, if Processing is going to put it on the map."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsProcessingLayerPostProcessorInterface,
)

from ..views.result_layers import apply_style
from .base import Call

if TYPE_CHECKING:
    from ...engine.results import Results

_DEFAULT_STYLES = "SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"


class _Styler(QgsProcessingLayerPostProcessorInterface):
    waiting: ClassVar[list[_Styler]] = []  # QGIS silently drops one that Python does not hold

    def __init__(self, qml: str) -> None:
        super().__init__()
        self._qml = qml
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply_style(layer, self._qml)
        layer.triggerRepaint()


def style_on_loading(call: Call, destination: str | None, qml: str) -> None:
    if destination and call.context.willLoadLayerOnCompletion(destination):
        call.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_Styler(qml))


def as_in_a_run(results: Results) -> dict[str, str]:
    """The style, by the name of each raster and layer. Call it on the engine's thread."""
    from ...engine.progress import Progress
    from ...engine.writers.geopackage import write_geopackage
    from ...engine.writers.styles import write_styles

    folder = results.folder
    write_geopackage(folder / "results.gpkg", results.layers, None, Progress())
    write_styles(results)
    styles = {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.qml")}
    if results.layers:
        with closing(sqlite3.connect(folder / "results.gpkg")) as database:
            styles |= dict(database.execute(_DEFAULT_STYLES))
    return styles
