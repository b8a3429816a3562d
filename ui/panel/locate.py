"""Moving the map to the results, or to what a warning is about."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...engine.messages import InputError, Note
from ...engine.study.references import FileReference
from ..running.job import found_in
from ..running.sources import SELECTED
from ..setup.document import ProjectLayer
from ..setup.state import State

_CLOSEST_SCALE = 1000
_MOST_FLASHED = 500


def can_locate(note: Note) -> bool:
    is_table = FileReference.parse(note.layer, Path()).is_table  # its ids are row numbers
    return bool(note.place or (note.layer and note.feature_ids and not is_table))


def locate(
    note: Note, results_crs: QgsCoordinateReferenceSystem, state: State, canvas: QgsMapCanvas
) -> None:
    layer_id, ids = note.layer.removesuffix(SELECTED), list(note.feature_ids)
    layer = state.project.mapLayer(layer_id)
    # A selection that is an input must not be changed by looking at a warning.
    is_input = ProjectLayer(layer_id, "", True) in found_in(state.study, ProjectLayer)
    if layer is not None and ids and not is_input:
        layer.selectByIds(ids)
    if layer is None and ids and not FileReference.parse(note.layer, Path()).is_table:
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsVectorLayer(note.layer, "", "ogr", options)
    features = layer.getFeatures(QgsFeatureRequest().setFilterFids(ids)) if layer and ids else ()
    shapes = [feature.geometry() for feature in features if feature.hasGeometry()]
    if note.place:
        shapes, crs = [QgsGeometry.fromPointXY(QgsPointXY(*note.place))], results_crs
    elif shapes:
        crs = layer.crs()
    else:
        raise InputError("They have no shape on the map. Look in the layer's attribute table.")
    extent = QgsRectangle(shapes[0].boundingBox())
    for shape in shapes:
        extent.combineExtentWith(shape.boundingBox())
    _zoom(canvas, _on_canvas(extent, crs, canvas))
    canvas.flashGeometries(shapes[:_MOST_FLASHED], crs)


def bring_into_view(group: QgsLayerTreeGroup, canvas: QgsMapCanvas, always: bool) -> None:
    """The view is left alone if the results can be seen in it, so that runs can be compared."""
    layers = [node.layer() for node in group.findLayers() if node.isVisible()]
    extents = [
        _on_canvas(layer.extent(), layer.crs(), canvas)
        for layer in layers
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial() and layer.featureCount() > 0
        if "contours" in layer.source().rpartition("|")[2]
    ]
    if extents:
        view, extent = canvas.extent(), extents[0]
        is_speck = max(extent.width(), extent.height()) < view.width() / 10
        if always or is_speck or not view.intersects(extent):
            _zoom(canvas, extent)


def _on_canvas(
    extent: QgsRectangle, crs: QgsCoordinateReferenceSystem, canvas: QgsMapCanvas
) -> QgsRectangle:
    settings = canvas.mapSettings()
    transform = QgsCoordinateTransform(crs, settings.destinationCrs(), settings.transformContext())
    with suppress(QgsCsException):
        return transform.transformBoundingBox(extent)
    return canvas.extent()


def _zoom(canvas: QgsMapCanvas, extent: QgsRectangle) -> None:
    is_point = not (extent.width() or extent.height())
    if is_point:
        canvas.setCenter(extent.center())
    else:
        canvas.setExtent(extent.buffered(0.08 * max(extent.width(), extent.height())))
    if is_point or canvas.scale() < _CLOSEST_SCALE:
        canvas.zoomScale(_CLOSEST_SCALE)
    canvas.refresh()
