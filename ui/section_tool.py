"""Draw a line to see the settlement along it."""

from __future__ import annotations

import shapely
from qgis.core import QgsCsException, QgsGeometry, QgsPointXY
from qgis.gui import QgisInterface, QgsMapMouseEvent
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QKeyEvent

from ..engine.palette import PICKED_COLOUR
from ..engine.section import cross_section
from .views.model_tool import GetModel, ModelTool
from .views.section_window import SectionWindow

_DRAG_PIXELS = 12
_SHORTEST_M = 0.01


class SectionTool(ModelTool):
    """Each click adds a vertex and redraws the section. A drag draws a whole straight line."""

    def __init__(self, iface: QgisInterface, get_model: GetModel) -> None:
        super().__init__(iface, get_model, SectionWindow(iface.mainWindow()))
        self.line_band = self.new_band(PICKED_COLOUR, 3)
        self.start_band = self.new_start_band()
        self._next_band = self.new_band(PICKED_COLOUR, 1)  # from the last vertex to the pointer
        self._next_band.setLineStyle(Qt.PenStyle.DashLine)
        self._vertices: list[shapely.Point] = []  # of the line being drawn, in the site's metres
        self._last = QgsPointXY()
        self._pressed = QPoint()

    def forget(self) -> None:
        super().forget()
        self._vertices = []

    def deactivate(self) -> None:
        self._finish()
        super().deactivate()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.pixelPoint()
            self._add(event.mapPoint())

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._vertices:
            ahead = QgsGeometry.fromPolylineXY([self._last, event.mapPoint()])
            self._next_band.setToGeometry(ahead, None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self._finish()
        elif (
            self._vertices and (event.pixelPoint() - self._pressed).manhattanLength() > _DRAG_PIXELS
        ):
            self._add(event.mapPoint())
            self._finish()

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        self._finish()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._finish()

    def _add(self, point: QgsPointXY) -> None:
        if not (model := self.settling_model()):
            return
        try:
            vertex = self.to_site(point, model.site)
        except QgsCsException:
            self.say("That is too far from the site. Zoom to the results, and draw the line there.")
            return
        if not self._vertices:
            self.window.close()  # it shows the line before
            self.forget()
            self.draw(self.start_band, vertex, model.site)
        elif vertex.distance(self._vertices[-1]) < _SHORTEST_M:
            return
        self._vertices.append(vertex)
        self._last = point
        if len(self._vertices) > 1:
            line = shapely.LineString(self._vertices)
            self.draw(self.line_band, line, model.site)
            self.window.show_section(cross_section(model.ground, line), model.site)
            self.show_window()

    def _finish(self) -> None:
        if len(self._vertices) == 1:
            self.forget()
        self._vertices = []
        self._next_band.reset()
