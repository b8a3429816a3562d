"""The provider, `settlement`."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..icons import icon
from .cad import ExportCad
from .contours import Contours
from .fit import Fit
from .runs import Liquefaction, Overlay, RunLayers, RunStudy, Vibration
from .steps import AssessBuildings, SettlementRaster

ALGORITHMS = (
    *(RunLayers, RunStudy),
    *(SettlementRaster, Contours, AssessBuildings, ExportCad),
    *(Overlay, Fit, Vibration, Liquefaction),
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "settlement"

    def name(self) -> str:
        return "Settlement Contours"

    def icon(self) -> QIcon:
        return icon("settlement")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
