"""What the map tools share: the last run's model, its coordinates, a window and rubber bands."""

from __future__ import annotations

from collections.abc import Callable

import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgisInterface, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor, QCursor
from qgis.PyQt.QtWidgets import QDialog

from ...engine.model import Model
from ...engine.palette import PICKED_COLOUR
from ...engine.site import Site
from .tagged import PART

GetModel = Callable[[], Model | None]


class ModelTool(QgsMapTool):
    def __init__(self, iface: QgisInterface, get_model: GetModel, window: QDialog) -> None:
        super().__init__(iface.mapCanvas())
        self.window = window
        self._iface, self._get_model = iface, get_model
        self._bands: list[QgsRubberBand] = []
        self._placed = False
        self.setCursor(Qt.CursorShape.CrossCursor)
        window.setWindowFlag(Qt.WindowType.Tool)
        window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        window.finished.connect(self.forget)
        self.canvas().destinationCrsChanged.connect(self._close)
        QgsProject.instance().layersWillBeRemoved.connect(self._close_with_results)

    def unload(self) -> None:
        self.canvas().unsetMapTool(self)
        self.canvas().destinationCrsChanged.disconnect(self._close)
        QgsProject.instance().layersWillBeRemoved.disconnect(self._close_with_results)
        self._close()
        for band in self._bands:
            self.canvas().scene().removeItem(band)
        self._bands.clear()
        self.window.finished.disconnect(self.forget)
        self.window.deleteLater()
        self.deleteLater()

    def forget(self) -> None:
        """Clear the map of what the window showed."""
        for band in self._bands:
            band.reset()

    def settling_model(self) -> Model | None:
        """The last run's model, or None once the user has been told why there is none."""
        model = self._get_model()
        if model is None:
            self.say("Run the study first.")
        elif not model.ground.sources:
            self.say("This study has no tunnel, shaft, drawdown or surface, so nothing settles.")
            return None
        return model

    def say(self, text: str) -> None:
        self._iface.messageBar().pushMessage("Settlement Contours", text, Qgis.MessageLevel.Info, 6)

    def show_window(self) -> None:
        if not self._placed:
            # In the bottom corner that is farther from where the user has clicked.
            canvas, size = self.canvas(), self.window.size()
            on_left = canvas.mapFromGlobal(QCursor.pos()).x() > canvas.width() / 2
            left = 8 if on_left else max(8, canvas.width() - size.width() - 8)
            corner = canvas.mapToGlobal(QPoint(left, canvas.height() - size.height() - 40))
            self.window.move(corner.x(), max(corner.y(), canvas.window().y()))
            self._placed = True
        self.window.show()

    def new_band(self, colour: str, width: int) -> QgsRubberBand:
        band = QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.LineGeometry)
        band.setStrokeColor(QColor(colour))
        band.setSecondaryStrokeColor(QColor("white"))
        band.setFillColor(QColor(0, 0, 0, 0))
        band.setWidth(width)
        self._bands.append(band)
        return band

    def new_start_band(self) -> QgsRubberBand:
        """A dot, where a plot's distances start."""
        band = self.new_band(PICKED_COLOUR, 4)
        band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        band.setIconSize(8)
        return band

    def to_site(self, point: QgsPointXY, site: Site) -> shapely.Point:
        """From the canvas to the site's metres. Raises QgsCsException far from the site."""
        canvas_crs = self.canvas().mapSettings().destinationCrs()
        point = _transform(canvas_crs, _crs_of(site)).transform(point)
        scale = site.metres_per_coordinate
        return shapely.Point(point.x() * scale, point.y() * scale)

    def draw(self, band: QgsRubberBand, shape_m: shapely.Geometry, site: Site) -> None:
        shape = shapely.transform(shape_m, lambda xy: xy / site.metres_per_coordinate)
        geometry = QgsGeometry.fromWkt(shapely.to_wkt(shape, -1, output_dimension=2))
        geometry.transform(_transform(_crs_of(site), self.canvas().mapSettings().destinationCrs()))
        band.setToGeometry(geometry, None)

    def _close(self) -> None:
        self.window.close()
        self.forget()

    def _close_with_results(self, layer_ids: list[str]) -> None:
        """Numbers from the run before must not stay beside the new map."""
        layers = map(QgsProject.instance().mapLayer, layer_ids)
        if any(layer is not None and layer.customProperty(PART) for layer in layers):
            self._close()


def _crs_of(site: Site) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(site.crs_wkt or "")


def _transform(
    source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
) -> QgsCoordinateTransform:
    """It changes nothing where either has no system, which is how the canvas draws them."""
    return QgsCoordinateTransform(source, target, QgsProject.instance())
