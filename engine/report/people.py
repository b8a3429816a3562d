"""The three files for people: map.png, report.html and buildings.xlsx."""

from __future__ import annotations

from ..progress import Progress
from ..results import Results
from .drawing import site_drawing
from .page import write_page
from .workbook import write_workbook


def write_for_people(results: Results, progress: Progress) -> None:
    folder = results.folder
    map_png = site_drawing(results, progress.part(0, 0.2, "Drawing the map")).png()
    (folder / "map.png").write_bytes(map_png)
    write_page(
        folder / "report.html", results, map_png, progress.part(0.2, 0.85, "Writing the report")
    )
    if "buildings" in results.layers:
        write_workbook(
            folder / "buildings.xlsx", results, progress.part(0.85, 1, "Writing the schedule")
        )
    progress.report(1)
