"""Every file of one set of results."""

from __future__ import annotations

from pathlib import Path

from .messages import Notes
from .progress import Progress
from .results import Results
from .study.sections.cad import CAD
from .study.settings import Study
from .writers.cad import write_cad
from .writers.geopackage import write_geopackage
from .writers.manifest import SHAPEFILE_PARTS, SUMMARY, edited_files
from .writers.site_layers import site_layers
from .writers.styles import write_styles
from .writers.summary import complete_summary, write_summary

# The contour layers that go to CAD, with the unit of their levels.
_FOR_CAD = {
    "contours": "mm",
    "envelope_contours": "mm",
    "vibration_contours": "mm/s",
    "liquefaction_contours": "mm",
}


def expected_files(study: Study, report: bool) -> list[str]:
    """Those of every run, to check for before the work is done. The rest are checked after."""
    names = ["settlement.tif", "results.gpkg", SUMMARY, "cad/contours.shp", "cad/contours.dxf"]
    return names + report * [
        "map.png",
        "report.html",
        *["buildings.xlsx"] * bool(study.one("buildings")),
    ]


def warn_of_edits(out_dir: Path, notes: Notes) -> None:
    for name in edited_files(out_dir):
        if not name.endswith(SHAPEFILE_PARTS[1:]):
            notes.warn(
                f"{name} had been edited since the last run. "
                'A copy is kept, with "(edited)" in its name.'
            )


def write_results(results: Results, report: bool, progress: Progress) -> None:
    site, folder = results.model.site, results.folder
    results.layers |= site_layers(results)
    layers, cad = results.layers, results.model.study.settings(CAD)
    write_geopackage(
        folder / "results.gpkg", layers, site.crs_wkt, progress.part(0, 0.3, "Writing the layers")
    )
    write_styles(results)
    progress.part(0.3, 0.4, "Writing for CAD")
    for name in (name for name in _FOR_CAD if name in layers):
        progress.check()
        level_field = str(layers[name].fields.columns[0])
        write_cad(
            folder / "cad",
            layers,
            site.crs_wkt,
            site.metres_per_coordinate,
            cad,
            name,
            level_field,
            _FOR_CAD[name],
        )
    complete_summary(results, progress)
    if report:
        from .report.people import write_for_people  # Matplotlib is slow to import

        write_for_people(results, progress.part(0.4, 1, "Writing the report"))
    write_summary(results)
