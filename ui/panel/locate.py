"""Moving the map to the results, or to what a warning is about."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsPointXY,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas

from ...engine.messages import InputError, Note
from ...engine.study.references import FileReference
from ..running.job import found_in
from ..running.sources import SELECTED, open_vector
from ..setup.document import ProjectLayer
from ..setup.state import State
from ..views.tagged import PART

_CLOSEST_SCALE = 1000


def can_locate(note: Note) -> bool:
    is_table = FileReference.parse(note.layer, Path()).is_table  # its ids are row numbers
    return bool(note.place or (note.layer and note.feature_ids and not is_table))


def locate(
    note: Note,
    turn: int,
    results_crs: QgsCoordinateReferenceSystem,
    state: State,
    canvas: QgsMapCanvas,
) -> str:
    """Each turn goes to the next of its features, which may be far apart. Returns what to say."""
    layer_id, ids = note.layer.removesuffix(SELECTED), list(note.feature_ids)
    layer = state.project.mapLayer(layer_id)
    # A selection that is an input must not be changed by looking at a warning.
    is_input = ProjectLayer(layer_id, "", True) in found_in(state.study, ProjectLayer)
    if layer is not None and ids and not is_input:
        layer.selectByIds(ids)
    if note.place:
        _show(QgsGeometry.fromPointXY(QgsPointXY(*note.place)), results_crs, canvas)
        return ""
    if layer is None:
        layer = open_vector(note.layer)
    if not layer.isValid():
        raise InputError("That layer is no longer in the project. Run the study again.")
    number = turn % len(ids)
    shape, said = layer.getFeature(ids[number]).geometry(), f"Feature {ids[number]}"
    if shape.isEmpty():
        said += " has no shape: find it in the attribute table."
    else:
        said += " is in the middle of the map."
        _show(shape, layer.crs(), canvas)
    more = f" It is {number + 1:,} of {len(ids):,}: click again for the next."
    return said + more if len(ids) > 1 else said


def _show(shape: QgsGeometry, crs: QgsCoordinateReferenceSystem, canvas: QgsMapCanvas) -> None:
    _zoom(canvas, _on_canvas(shape.boundingBox(), crs, canvas))
    canvas.flashGeometries([shape], crs)


def bring_into_view(group: QgsLayerTreeGroup, canvas: QgsMapCanvas, always: bool) -> None:
    """The view is left alone if the results can be seen in it, so that runs can be compared."""
    layers = [layer for layer in group.checkedLayers() if layer.customProperty(PART)]
    drawn = [layer for layer in layers if layer.isSpatial() and not layer.extent().isEmpty()]
    # The contours, or failing those the lowest layer, which is a raster if there is one.
    subject = [x for x in drawn if x.customProperty(PART).endswith("contours")] or drawn[-1:]
    if subject:
        view, extent = canvas.extent(), _on_canvas(subject[0].extent(), subject[0].crs(), canvas)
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
