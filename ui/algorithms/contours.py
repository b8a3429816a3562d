"""Contours of a settlement raster from anywhere."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from ...engine.messages import InputError
from ...engine.study.sections import GENERAL, SECTIONS
from ..running.sources import raster_file, wkt_of
from ..setup.typed import label_of
from .base import STEPS, Algorithm, Call
from .looks import style_on_loading
from .sinks import Rows, refuse_to_replace, write_sink


class Contours(Algorithm):
    """Contours any settlement raster, and fills the bands between the contours.

    The 1 mm screening contour is drawn as well as those at the interval, and heave has negative
    levels. Lines stop at cells that have no data.
    """

    key, title, family = "contours", "Contours from a settlement raster", STEPS

    def initAlgorithm(self, config: Any = None) -> None:
        self.add(QgsProcessingParameterRasterLayer("INPUT", "Settlement raster"))
        self.add(QgsProcessingParameterBand("BAND", "Band", 1, "INPUT", optional=True))
        double, types = QgsProcessingParameterNumber.Type.Double, QgsProcessing.SourceType
        for key, default in ((GENERAL["interval"], 5), (SECTIONS["surface"]["to_mm"], 1)):
            number = QgsProcessingParameterNumber(key.key.upper(), label_of(key), double, default)
            self.add(number, key.help)
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Contours", types.TypeVectorLine))
        self.add(
            QgsProcessingParameterFeatureSink(
                "BANDS", "Bands", types.TypeVectorPolygon, optional=True, createByDefault=False
            )
        )

    def work(self, call: Call) -> dict[str, Any]:
        if (layer := call.read("RasterLayer", "INPUT")) is None:
            raise InputError(self.invalidRasterError(call.parameters, "INPUT"))
        path, crs, engine = Path(raster_file(layer)), wkt_of(layer.crs()), call.engine()
        band = call.read("Int", "BAND") if call.given("BAND") else 1
        interval_mm, to_mm = call.read("Double", "INTERVAL"), call.read("Double", "TO_MM")
        refuse_to_replace(call, ("OUTPUT", "BANDS"), [path])

        def trace() -> tuple[Rows, Rows, str]:
            from ...engine.stages.raster_contours import contour_raster
            from ...engine.writers.styles import contour_style

            stage = engine.progress.part(0, 0.9, "Contouring")
            lines, bands, _ = contour_raster(path, band, interval_mm, to_mm, stage)
            return Rows.of(lines, crs), Rows.of(bands, crs), contour_style()

        lines, bands, look = engine.run(trace)
        if not lines.wkb:
            call.warn([f"{path.name} crosses no contour level. Check the band and the factor."])
        outputs = write_sink(call, "OUTPUT", lines) | write_sink(call, "BANDS", bands)
        style_on_loading(call, outputs.get("OUTPUT"), look)
        return outputs
