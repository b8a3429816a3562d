"""Click a building to see why it has its category."""

from __future__ import annotations

import numpy as np
import shapely
from qgis.core import QgsCsException, QgsPointXY
from qgis.gui import QgisInterface, QgsMapMouseEvent
from qgis.PyQt.QtCore import QPoint, Qt

from ..engine.arrays import GeometryArray
from ..engine.damage.buildings import Buildings
from ..engine.damage.explain import explain
from ..engine.model import Model
from ..engine.palette import INK_COLOUR, PICKED_COLOUR
from .views.building_text import describe
from .views.building_window import BuildingWindow
from .views.model_tool import GetModel, ModelTool

_NEAR_PIXELS = 6


class InspectTool(ModelTool):
    def __init__(self, iface: QgisInterface, get_model: GetModel) -> None:
        super().__init__(iface, get_model, BuildingWindow(iface.mainWindow()))
        self.outline_band = self.new_band(INK_COLOUR, 2)
        self.line_band = self.new_band(PICKED_COLOUR, 4)
        self.start_band = self.new_start_band()
        self._shown: int | None = None

    def forget(self) -> None:
        super().forget()
        self._shown = None

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not (model := self.settling_model()):
            return
        if not model.buildings:
            self.say("This study has no buildings. Add them, and run it again.")
            return
        beside = self.toMapCoordinates(event.pixelPoint() + QPoint(_NEAR_PIXELS, 0))
        found = self._buildings_at(model, model.buildings, event.mapPoint(), beside)
        if not found:
            self.say("None of the study's buildings is there. Click inside one.")
            return
        turn = (found.index(self._shown) + 1) % len(found) if self._shown in found else 0
        self._show(model, model.buildings, found[turn], len(found))

    def _buildings_at(
        self, model: Model, buildings: Buildings, click: QgsPointXY, beside: QgsPointXY
    ) -> list[int]:
        try:
            at, near = self.to_site(click, model.site), self.to_site(beside, model.site)
        except QgsCsException:
            return []
        return _picked(buildings.outline, at, at.distance(near))

    def _show(self, model: Model, buildings: Buildings, index: int, overlapping: int) -> None:
        self.forget()
        self._shown = index
        explanation = explain(model.ground, buildings, index)
        verdict, numbers = describe(model.ground, buildings, index, explanation)
        if model.study.document.get("scenario") or model.study.one("deviation"):
            verdict += "<p><i>This is the design, and not a scenario or a deviation.</i></p>"
        if overlapping > 1:
            verdict += f"<p><i>{overlapping} buildings are here. Click again for the next.</i></p>"
        self.draw(self.outline_band, buildings.outline[index], model.site)
        if explanation:
            line = explanation.governing.geometry
            self.draw(self.line_band, line, model.site)
            self.draw(self.start_band, shapely.get_point(line, 0), model.site)
        self.window.show_building(verdict, numbers, explanation)
        self.show_window()


def _picked(outline: GeometryArray, at: shapely.Point, near_m: float) -> list[int]:
    """Walls close by and footprints under the point, smallest first; or else the nearest."""
    west, south, east, north = shapely.bounds(outline).T
    off_m = np.max([west - at.x, at.x - east, south - at.y, at.y - north], axis=0)
    close = np.flatnonzero(off_m <= near_m)
    apart_m, area_m2 = shapely.distance(outline[close], at), shapely.area(outline[close])
    hit = apart_m <= np.where(area_m2 > 0, 0, near_m)
    if hit.any():
        return close[hit][np.lexsort((apart_m[hit], area_m2[hit]))].tolist()
    return [int(close[apart_m.argmin()])] if (apart_m <= near_m).any() else []
