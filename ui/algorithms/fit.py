"""Back-analysis."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFileDestination

from ...engine.messages import InputError
from .base import CHECKS, Call
from .of_sections import OfSections


class Fit(OfSections):
    """Finds the volume loss and K that best explain measured settlements.

    Give the tunnel as designed, and the points with their readings. Shafts, drawdown and imported
    surfaces, under the advanced parameters, are taken off the readings first. The file holds the
    confidence intervals, and says if the readings cannot tell volume loss from K.
    """

    key, title, family = "fit", "Back-analyse volume loss and K", CHECKS
    shown = needed = ("tunnel", "points")
    folded = ("shaft", "drawdown", "surface")

    def add_results(self) -> None:
        self.add(QgsProcessingParameterFileDestination("OUTPUT", "Fit", "JSON files (*.json)"))
        self.addOutput(QgsProcessingOutputNumber("VOLUME_LOSS", "Volume loss (%)"))
        self.addOutput(QgsProcessingOutputNumber("K", "Trough width factor K"))

    def work(self, call: Call) -> dict[str, Any]:
        path, fitted = call.output(), self.job(call).fit(call.engine())

        from ...engine.stages.monitoring.fit import fit_lines

        for line in fit_lines(fitted):
            call.feedback.pushInfo(line)
        call.warn(fitted["warnings"])
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(fitted, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Choose another file."
            ) from None
        return {"OUTPUT": str(path), "VOLUME_LOSS": fitted["volume_loss"], "K": fitted["k"]}
