"""CAD files from layers of contours, and of what is to be drawn with them."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...engine.messages import InputError, Notes
from ...engine.study.checking import check_settings
from ...engine.study.sections.cad import CAD
from ...engine.study.settings import Settings
from .engine_thread import EngineThread
from .features import Features
from .reprojection import ProjectReprojection
from .sources import Source

CAD_FILES = ("contours.dxf", "contours.shp")


def export_cad(
    engine: EngineThread,
    sources: Mapping[str, Source],
    level_field: str,
    keys: Mapping[str, Any],
    reprojection: ProjectReprojection,
    folder: Path,
    site_grid_unit_m: float = 1.0,
) -> None:
    """`sources` holds "contours", and any of "tunnels", "shafts" and "buildings"."""
    settings = check_settings(Settings(CAD, keys, "CAD export", "cad", folder, 1.0), Notes())
    _check(sources, level_field, folder)
    read = {name: Features.read(source, engine.cancelled) for name, source in sources.items()}
    if not read["contours"].ids:
        raise InputError(f"{sources['contours'].name} has no contours. Check any selection.")

    def work() -> None:
        import pandas as pd

        from ...engine.result_layer import ResultLayer
        from ...engine.site import horizontal_crs, moved
        from ...engine.writers.cad import write_cad

        engine.progress.part(0.1, 1, "Writing for CAD")
        crs_wkt, layers = read["contours"].crs_wkt, {}
        for name, features in read.items():
            layer = features.as_layer()
            geometry, fields = layer.geometry, layer.attributes
            if crs_wkt and layer.crs_wkt and layer.crs_wkt != crs_wkt:
                geometry = moved(geometry, reprojection(layer.crs_wkt, crs_wkt))
            if name == "contours":
                fields = fields.assign(level_mm=pd.to_numeric(fields[level_field], errors="coerce"))
            layers[name] = ResultLayer(fields, geometry)
        crs = horizontal_crs(crs_wkt, sources["contours"].name)
        unit_m = crs.axis_info[0].unit_conversion_factor if crs else site_grid_unit_m
        with TemporaryDirectory() as aside:
            write_cad(Path(aside), layers, crs_wkt, unit_m, settings)
            engine.before_replacing()
            folder.mkdir(parents=True, exist_ok=True)
            for stale in ("contours.prj", "contours.qix"):
                (folder / stale).unlink(missing_ok=True)
            for path in Path(aside).iterdir():
                shutil.copyfile(path, folder / path.name)

    try:
        engine.run(work)
    except OSError as error:
        raise InputError(
            f"{folder}: the CAD files cannot be written ({error}). Close any program that has "
            "them open, or choose another folder."
        ) from None


def _check(sources: Mapping[str, Source], level_field: str, folder: Path) -> None:
    contours = sources["contours"]
    if level_field not in contours.fields.names():
        raise InputError(
            f'{contours.name} has no field "{level_field}". Choose the one that holds the level.'
        )
    if contours.crs.isGeographic():
        raise InputError(
            f"{contours.name} is in degrees, which CAD cannot use. Reproject it to the site's grid."
        )
    written = [(folder / name).resolve() for name in CAD_FILES]
    for source in sources.values():
        if source.file and source.file.resolve() in written:
            raise InputError(
                f"{source.file} is an input, and would be replaced. Choose another folder."
            )
