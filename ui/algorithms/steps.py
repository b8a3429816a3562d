"""The settlement raster alone, and the buildings alone."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from ...engine.messages import InputError
from ..running.job import Job, found_in
from ..running.sources import Source
from .base import STEPS, Call
from .looks import as_in_a_run, style_on_loading
from .of_sections import OfSections
from .sinks import Rows, refuse_to_replace, write_sink

if TYPE_CHECKING:
    from ...engine.model import Model
    from ...engine.results import Results


def _files_of(job: Job) -> list[Path]:
    layers = [source.file for source in found_in(job.document, Source) if source.file]
    return layers + [Path(text) for text in found_in(job.document, str)]


class SettlementRaster(OfSections):
    """Works out the settlement raster alone, in mm, positive down.

    Band 1 is the total, and there is a further band for each kind of source. Give an alignment,
    shafts, or both; drawdown and imported surfaces are under the advanced parameters.
    """

    key, title, family = "raster", "Settlement raster", STEPS
    shown, folded = ("tunnel", "shaft"), ("drawdown", "surface")

    def add_results(self) -> None:
        self.add(QgsProcessingParameterRasterDestination("OUTPUT", "Settlement"))
        self.addOutput(QgsProcessingOutputNumber("PEAK_MM", "Greatest settlement (mm)"))

    def work(self, call: Call) -> dict[str, Any]:
        destination, job, engine = call.read("OutputLayer", "OUTPUT"), self.job(call), call.engine()
        path = Path(destination)
        if path.suffix.lower() not in (".tif", ".tiff"):
            raise InputError(f"{path.name}: the raster is a GeoTIFF. End its name with .tif.")
        refuse_to_replace(call, ("OUTPUT",), _files_of(job))

        def draw(model: Model) -> tuple[Results, str]:
            from ...engine.run import work_out

            with TemporaryDirectory() as aside:
                results = work_out(model, Path(aside), engine.progress.part(0.05, 1))
                engine.before_replacing()
                path.parent.mkdir(parents=True, exist_ok=True)
                for stale in (".aux.xml", ".ovr"):
                    path.with_name(path.name + stale).unlink(missing_ok=True)
                shutil.copyfile(Path(aside) / "settlement.tif", path)
                results.layers.clear()
                return results, as_in_a_run(results)["settlement"]

        try:
            results, look = job.with_model(engine, draw)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error}). Close it elsewhere, or choose another file."
            ) from None
        call.warn(note.text for note in results.model.notes.items)
        style_on_loading(call, destination, look)
        return {"OUTPUT": destination, "PEAK_MM": results.summary["peaks"]["settlement_mm"]}


class AssessBuildings(OfSections):
    """Classifies the risk of damage to each building, from 0 (negligible) to 5 (very severe).

    Buildings sample the sources directly, so no category depends on a cell size. To assess them on
    a settlement raster from another program, give it as an imported surface, under the advanced
    parameters. Every building comes out: one that cannot be assessed has nulls, and the reason in
    its flags.
    """

    key, title, family = "assess_buildings", "Assess buildings", STEPS
    shown, needed = ("buildings", "tunnel", "shaft"), ("buildings",)
    folded = ("drawdown", "surface", "deviation")

    def add_results(self) -> None:
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Assessed buildings"))
        lines = QgsProcessing.SourceType.TypeVectorLine
        self.add(
            QgsProcessingParameterFeatureSink(
                "ZONES", "Hogging and sagging zones", lines, optional=True, createByDefault=False
            )
        )

    def work(self, call: Call) -> dict[str, Any]:
        job, engine = self.job(call), call.engine()
        refuse_to_replace(call, ("OUTPUT", "ZONES"), _files_of(job))

        def assess(model: Model) -> tuple[Model, dict[str, Rows], dict[str, str]]:
            from ...engine.run import work_out
            from ...engine.writers.site_layers import site_layers

            with TemporaryDirectory() as aside:
                results = work_out(model, Path(aside), engine.progress.part(0.05, 0.9))
                layers = results.layers | site_layers(results)
                results.layers = {name: layers[name] for name in ("buildings", "zones")}
                crs = model.site.crs_wkt
                rows = {name: Rows.of(layer, crs) for name, layer in results.layers.items()}
                return model, rows, as_in_a_run(results)

        model, rows, looks = job.with_model(engine, assess)
        call.warn(note.text for note in model.notes.items)
        outputs: dict[str, Any] = {}
        for output, name in (("OUTPUT", "buildings"), ("ZONES", "zones")):
            outputs |= write_sink(call, output, rows[name])
            style_on_loading(call, outputs.get(output), looks[name])
        return outputs
