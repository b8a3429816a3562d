"""CAD export."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputFile,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFolderDestination,
)

from ...engine.study.sections.cad import CAD
from ..running.cad_export import CAD_FILES, export_cad
from .base import STEPS, Algorithm, Call
from .keys import add_section, read_section

_LINE = QgsProcessing.SourceType.TypeVectorLine
_POLYGON = QgsProcessing.SourceType.TypeVectorPolygon
_DRAWN_WITH = {
    "buildings": ("BUILDINGS", "Assessed buildings", [_POLYGON, _LINE]),
    "tunnels": ("TUNNEL", "Alignment", [_LINE]),
    "shafts": ("SHAFT", "Shaft outlines", [_POLYGON]),
}


class ExportCad(Algorithm):
    """Writes contours for CAD: contours.dxf, with labels, and contours.shp, with 3D lines.

    Both are in the contours' coordinate system. The alignment, the shafts and the assessed
    buildings may be drawn in the DXF too, each on layers of its own.
    """

    key, title, family = "export_cad", "Export contours to CAD", STEPS

    def initAlgorithm(self, config: Any = None) -> None:
        self.add(QgsProcessingParameterFeatureSource("INPUT", "Contours", [_LINE]))
        level = ("LEVEL_FIELD", "Level (mm)", "level_mm", "INPUT")
        # QGIS 3.22 lets a script leave out a field only if it is optional, default or no.
        self.add(QgsProcessingParameterField(*level, optional=True))
        for name, label, types in _DRAWN_WITH.values():
            self.add(QgsProcessingParameterFeatureSource(name, label, types, optional=True))
        add_section(self, CAD, False, False)
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", "CAD folder"))
        self.addOutput(QgsProcessingOutputFile("DXF", "Drawing"))
        self.addOutput(QgsProcessingOutputVectorLayer("SHAPEFILE", "Shapefile"))

    def work(self, call: Call) -> dict[str, Any]:
        sources = {"contours": call.source("INPUT")} | {
            key: call.source(name) for key, (name, _, _) in _DRAWN_WITH.items() if call.given(name)
        }
        folder, level_field = call.output(), call.read("String", "LEVEL_FIELD")
        keys = read_section(call, CAD)
        export_cad(call.engine(), sources, level_field, keys, call.reprojection(), folder)
        drawing, shapefile = (str(folder / name) for name in CAD_FILES)
        return {"OUTPUT": str(folder), "DXF": drawing, "SHAPEFILE": shapefile}
