"""The algorithms that write a whole folder of results."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from ...engine.messages import InputError
from ...engine.study.loading import read_document
from ..running.gui_thread import on_gui_thread
from ..running.job import Job
from ..running.on_map import is_on_map, load, release
from .base import CHECKS, HAZARDS, WHOLE_JOB, Algorithm, Call
from .of_sections import OfSections

# By output: what it is called, and the file or the layer of results.gpkg that it is.
_RASTERS = {
    "SETTLEMENT": ("Settlement raster", "settlement.tif"),
    "VIBRATION": ("Vibration raster", "vibration.tif"),
    "LIQUEFACTION": ("Liquefaction raster", "liquefaction.tif"),
}
_LAYERS = {
    "CONTOURS": ("Contours", "contours"),
    "BANDS": ("Bands", "bands"),
    "ASSESSED": ("Assessed buildings", "buildings"),
    "VIBRATION_CONTOURS": ("Vibration contours", "vibration_contours"),
    "LIQUEFACTION_CONTOURS": ("Liquefaction contours", "liquefaction_contours"),
    "SOUNDINGS": ("Soundings", "soundings"),
}


class WritesFolder(Algorithm):
    outputs: tuple[str, ...] = ("SETTLEMENT", "CONTOURS", "BANDS", "ASSESSED")
    _to_load: Path | None = None

    def add_results(self) -> None:
        self.add(
            QgsProcessingParameterBoolean("REPORT", "Write the report", True),
            "map.png, report.html and buildings.xlsx.",
        )
        self.add(
            QgsProcessingParameterBoolean("LOAD", "Add the results to the map", True),
            "As one styled group, in place of any earlier one from the same folder.",
        )
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", "Results folder"))
        self.addOutput(QgsProcessingOutputFile("SUMMARY", "Summary"))
        for name in self.outputs:
            if name in _RASTERS:
                self.addOutput(QgsProcessingOutputRasterLayer(name, _RASTERS[name][0]))
            else:
                self.addOutput(QgsProcessingOutputVectorLayer(name, _LAYERS[name][0]))

    def work(self, call: Call) -> dict[str, Any]:
        folder, project, cancelled = call.output(), call.context.project(), call.feedback.isCanceled
        on_show = project is not None and is_on_map(folder, project)
        released = []

        def let_go() -> None:
            if on_show:
                on_gui_thread(lambda: release(folder, project), cancelled)
                released.append(folder)

        try:
            results = self.job(call).run(
                call.engine(let_go), folder, call.read("Boolean", "REPORT")
            )
        except Exception:
            if released:
                on_gui_thread(lambda: load(folder, project), cancelled)
            raise
        has_map = project is not None and QgsApplication.platform() != "qgis_process"
        if released or (has_map and call.read("Boolean", "LOAD")):
            self._to_load = folder

        from ...engine.writers.summary import headlines

        call.warn(results.summary["warnings"])
        for line in headlines(results.summary):
            call.feedback.pushInfo(line)
        outputs = {"OUTPUT": str(folder), "SUMMARY": str(folder / "summary.json")}
        for name in self.outputs:
            if name in _RASTERS and _RASTERS[name][1] in results.summary["files"]:
                outputs[name] = str(folder / _RASTERS[name][1])
            elif name in _LAYERS and _LAYERS[name][1] in results.layers:
                outputs[name] = f"{folder / 'results.gpkg'}|layername={_LAYERS[name][1]}"
        return outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        if folder := self._to_load:  # within a model, this is not called on the GUI thread
            cancelled = feedback.isCanceled if feedback else lambda: False
            try:
                on_gui_thread(lambda: load(folder, context.project()), cancelled)
            except InputError as error:
                raise QgsProcessingException(str(error)) from None
        return {}


class RunStudy(WritesFolder):
    """Runs a study file, as the settlement-contours command does.

    A study file can hold everything: several sources, scenarios, limits of deviation and the
    other hazards. The panel exports one. The results are a raster, a GeoPackage of contours and
    buildings, CAD files and a report. Earlier results in the folder are replaced.
    """

    key, title, family = "run_study", "Run a study file", WHOLE_JOB

    def initAlgorithm(self, config: Any = None) -> None:
        self.add(
            QgsProcessingParameterFile("STUDY", "Study file", fileFilter="Studies (*.toml)"),
            "Paths within it are relative to the file.",
        )
        self.add_results()

    def job(self, call: Call) -> Job:
        path = Path(call.read("File", "STUDY")).absolute()
        return Job(read_document(path), path.name, path.parent, call.reprojection(), path)


class RunLayers(WritesFolder, OfSections):
    """Works out settlement from tunnels and shafts, contours it, and classifies each building.

    Give an alignment, shafts, or both. A value that is not set comes from a field of the same name,
    or else its default; diameter, depth, volume loss and K have no default. To take a value from
    another field, or to add drawdown or an imported surface, open the advanced parameters.

    Settlement is in mm, positive down. The movements are greenfield.
    """

    key, title, family = "run_layers", "Settlement and building damage", WHOLE_JOB
    shown = ("tunnel", "shaft", "buildings")
    folded = ("drawdown", "surface", "points", "deviation", "cad")


class Overlay(WritesFolder, OfSections):
    """Gives each building the ground change, or the class of land, that was observed there.

    Give a before and an after terrain model, or a raster of their difference, or polygons with a
    class field. To compare with a prediction, add its sources under the advanced parameters.
    """

    key, title, family = "overlay", "Overlay LiDAR or land damage", CHECKS
    shown, needed = ("overlay", "buildings"), ("overlay",)
    folded = ("tunnel", "shaft", "drawdown", "surface")
    outputs = ("ASSESSED",)


class Vibration(WritesFolder, OfSections):
    """Maps the greatest peak particle velocity as the boring machine passes, in mm/s.

    Each building gets the velocity at its nearest point, and its class for perception and for
    damage. Vibration is never added to settlement.
    """

    key, title, family = "vibration", "Vibration from tunnelling", HAZARDS
    shown, needed = ("tunnel", "vibration", "buildings"), ("tunnel", "vibration")
    folded = ("cad",)
    outputs = ("VIBRATION", "VIBRATION_CONTOURS", "ASSESSED")


class Liquefaction(WritesFolder, OfSections):
    """Works out liquefaction settlement from CPT soundings, and maps it.

    Triggering follows Boulanger and Idriss (2014), and settlement Zhang and others (2002), for
    each earthquake. It is never added to construction settlement.

    For many soundings, type their folder, or a pattern such as cpt/*.gef, in place of one file.
    """

    key, title, family = "liquefaction", "Liquefaction settlement", HAZARDS
    shown, needed = ("liquefaction", "buildings"), ("liquefaction",)
    folded = ("cad",)
    outputs = ("SOUNDINGS", "ASSESSED")
