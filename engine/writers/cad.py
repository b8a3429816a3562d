"""Contours for CAD: a 3D shapefile, and a labelled DXF with the works and the buildings."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ..arrays import BoolArray, FloatArray, GeometryArray
from ..messages import InputError
from ..result_layer import ResultLayer
from ..study.settings import Settings
from .cad_labels import place_labels
from .cad_thinning import thinned
from .dxf import Polylines, Texts, write_dxf
from .dxf_tables import CadLayer

LABEL_ON_PAPER_M = 0.0025
THINNING_ON_PAPER_M = 0.00002  # a tenth of the finest pen
MOST_THINNING_M = 0.05  # on the ground, since a drawing can be zoomed whatever its plot scale
MOVING_MM = 1.0

ALIGNMENT = CadLayer("ALIGNMENT", 6, 0.35)
SHAFTS = CadLayer("SHAFTS", 200, 0.5)
UNASSESSED = CadLayer("BUILDINGS-NOT-ASSESSED", 122, 0.35)
CATEGORIES = tuple(
    CadLayer(f"BUILDINGS-CATEGORY-{category}", colour, 0.35 if category else 0.13)
    for category, colour in enumerate((8, 52, 30, 1, 14, 224))
)


def write_cad(
    folder: Path,
    layers: Mapping[str, ResultLayer],
    crs_wkt: str | None,
    metres_per_coordinate: float,
    settings: Settings,
    name: str = "contours",
    level_field: str = "level_mm",
    unit: str = "mm",
) -> None:
    """Write NAME.shp and NAME.dxf into `folder`. Raises OSError if they cannot be written.

    `layers` holds the contours under `name`, and may hold "tunnels", "shafts" and "buildings".
    """
    lines, level, major = _contours(layers[name], name, level_field)
    in_metres = settings["elevation"] == "negative-m" and unit == "mm"
    elevation = -level / 1000 if in_metres else level

    ground_per_paper = settings["plot_scale"]
    tolerance_m = min(THINNING_ON_PAPER_M * ground_per_paper, MOST_THINNING_M)
    drawn = thinned(lines, tolerance_m / metres_per_coordinate)
    words = np.array([f"{value:g} {unit}" for value in level], dtype=object)
    height = LABEL_ON_PAPER_M * ground_per_paper / metres_per_coordinate
    line, xy, angle_deg = place_labels(drawn, words, major, height)

    prefix = re.sub(r"[^A-Z0-9-]", "_", name.upper())
    polylines = [
        *_surroundings(layers),
        Polylines(CadLayer(f"{prefix}-MINOR", 151, 0.18), drawn[~major], elevation[~major]),
        Polylines(CadLayer(f"{prefix}-MAJOR", 150, 0.35), drawn[major], elevation[major]),
    ]
    labels = CadLayer(f"{prefix}-LABELS", 7, 0.18)
    texts = Texts(labels, words[line], np.c_[xy, elevation[line]], angle_deg, height)

    folder.mkdir(parents=True, exist_ok=True)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            pyogrio.raw.write(
                str(folder / f"{name}.shp"),
                shapely.to_wkb(shapely.force_3d(lines, elevation)),
                [level, major],
                [level_field, "major"],
                driver="ESRI Shapefile",
                geometry_type="LineString Z",
                crs=crs_wkt,
                encoding="UTF-8",
            )
            write_dxf(folder / f"{name}.dxf", polylines, texts, metres_per_coordinate)
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error)) from None
    _check_whole(folder / f"{name}.shp")


def _check_whole(shapefile: Path) -> None:
    """GDAL misses a write that fails as the file closes. The header says how long it should be."""
    with shapefile.open("rb") as file:
        stated_bytes = 2 * int.from_bytes(file.read(28)[24:], "big")
    if shapefile.stat().st_size != stated_bytes:
        raise OSError(f"{shapefile.name} was cut short. The disk may be full.")


def _contours(
    layer: ResultLayer, name: str, level_field: str
) -> tuple[GeometryArray, FloatArray, BoolArray]:
    """Single lines in plan, with the level of each and whether it is major."""
    lines, feature = shapely.get_parts(layer.geometry, return_index=True)
    real = shapely.length(lines) > 0
    lines, feature = lines[real], feature[real]
    level = _numbers(layer, level_field)[feature]
    if not np.isfinite(level).all():
        raise InputError(f"{name}: some lines have no {level_field}. Give every contour a level.")
    if (shapely.get_dimensions(lines) != 1).any():
        raise InputError(f"{name}: holds polygons. Give the contour lines, not the bands.")
    if shapely.has_z(lines).any():
        lines = shapely.force_2d(lines)
    return lines, level, _numbers(layer, "major")[feature] > 0


def _surroundings(layers: Mapping[str, ResultLayer]) -> Iterator[Polylines]:
    """In plan, since the drawing's Z is the contours' level and not a height."""
    if (buildings := layers.get("buildings")) and buildings.geometry is not None:
        category = _numbers(buildings, "category")
        still = (category == 0) & (np.abs(_numbers(buildings, "s_max_mm")) < MOVING_MM)
        still &= ~(_numbers(buildings, "contour_mm") >= MOVING_MM)
        for number, layer in enumerate(CATEGORIES):
            yield Polylines(layer, _outlines(buildings.geometry[(category == number) & ~still]))
        unassessed = ~np.isin(category, range(len(CATEGORIES)))
        yield Polylines(UNASSESSED, _outlines(buildings.geometry[unassessed]))
    for key, layer in (("tunnels", ALIGNMENT), ("shafts", SHAFTS)):
        if (works := layers.get(key)) and works.geometry is not None:
            yield Polylines(layer, _outlines(works.geometry))


def _numbers(layer: ResultLayer, field: str) -> FloatArray:
    """NaN for a null, and throughout if there is no such field."""
    if field not in layer.fields:
        return np.full(len(layer.fields), np.nan)
    return layer.fields[field].to_numpy(dtype=float, na_value=np.nan)


def _outlines(geometries: GeometryArray) -> GeometryArray:
    """Every ring and line, whatever it is part of."""
    while (shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT).any():
        geometries = shapely.get_parts(geometries)
    lines = geometries[shapely.get_dimensions(geometries) == 1]
    outlines = np.r_[shapely.get_rings(geometries), lines]
    length = shapely.length(outlines)
    return outlines[np.isfinite(length) & (length > 0)]
