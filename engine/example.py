"""The example: the published Tawariki Street drawdown, under an invented tunnel and town."""

from __future__ import annotations

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.affinity import rotate, translate

from .arrays import GeometryArray
from .messages import InputError
from .progress import Progress
from .result_layer import ResultLayer
from .writers.geopackage import write_geopackage

_RESOURCES = Path(__file__).parents[1] / "resources" / "example"
_SITE = "site.gpkg"
_SHAFT_M = (1_754_800.0, 5_920_400.0)  # roughly Grey Lynn, Auckland
_STREET_GRID_DEG = 18


def write_example(folder: Path) -> Path:
    """Write the study and its inputs, and return the study's path. Nothing is overwritten."""
    sources = sorted(_RESOURCES.iterdir())
    for name in (*(source.name for source in sources), _SITE):
        if (folder / name).exists():
            raise InputError(f"{folder / name} is already there. Choose a new or empty folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            shutil.copyfile(source, folder / source.name)
        write_geopackage(folder / _SITE, _layers(), CRS.from_epsg(2193).to_wkt(), Progress())
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error}). Choose another folder.") from None
    return folder / "study.toml"


def _layers() -> dict[str, ResultLayer]:
    along_m = np.arange(-440, 1, 10.0)
    axis = shapely.LineString(np.column_stack([along_m, 150 * np.sin(along_m / 280) ** 3]))
    outlines, fields = _town()
    shaft = pd.DataFrame({"name": ["Invented shaft"], "diameter": [12.0], "depth": [28.0]})
    return {
        "tunnel": ResultLayer(
            pd.DataFrame({"name": ["Invented drive"]}), _placed([axis]), "LineString"
        ),
        "shaft": ResultLayer(shaft, _placed([shapely.Point(0, 0)]), "Point"),
        "buildings": ResultLayer(fields, _placed(outlines), "Polygon"),
    }


def _town() -> tuple[list[shapely.Geometry], pd.DataFrame]:
    """Rows of houses back to back, with a larger building here and there."""
    draw = np.random.default_rng(2018)
    outlines, storeys = [], []
    for row in range(-8, 9):
        north_m, east_m = 35 * row - 6 * (row % 2), -560.0
        while east_m < 260:
            large = draw.random() < 0.12
            width_m, depth_m = (
                draw.uniform((22, 16), (34, 21)) if large else draw.uniform((9, 11), (15, 17))
            )
            outline = shapely.box(
                east_m, north_m - depth_m / 2, east_m + width_m, north_m + depth_m / 2
            )
            if draw.random() < 0.35:
                outline -= translate(outline, 0.6 * width_m, (-1) ** (row + 1) * 0.6 * depth_m)
            outline = rotate(outline, _STREET_GRID_DEG, origin=(0, 0))
            east_m += width_m + (22 if draw.random() < 0.14 else draw.uniform(5, 9))
            centre = outline.centroid
            if (
                -460 < centre.x < 190
                and -215 < centre.y < 165
                and outline.distance(shapely.Point(0, 0)) > 13
            ):
                outlines.append(outline)
                storeys.append(int(draw.integers(3, 6) if large else draw.integers(1, 3)))
    count, floors = len(outlines), np.array(storeys)
    fields = {
        "ref": [f"B{number:03}" for number in range(1, count + 1)],
        "height": (floors * draw.uniform(2.8, 3.3, count)).round(1),
        "basement": np.where(floors > 3, 3.0, 0.5),
        "listed": np.where(draw.random(count) < 0.04, "yes", "no").astype(object),
    }
    return outlines, pd.DataFrame(fields)


def _placed(shapes: list[shapely.Geometry]) -> GeometryArray:
    return shapely.transform(np.array(shapes), lambda xy_m: (xy_m + _SHAFT_M).round(3))
