"""Small invented sites, written to a folder and read back as a run reads them."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from settlement_contours.engine.readers.inputs import Inputs
from settlement_contours.engine.readers.sources import check_together, read_source
from settlement_contours.engine.readers.terrain import read_terrain
from settlement_contours.engine.site import by_pyproj
from settlement_contours.engine.sources.ground import Ground, Places
from settlement_contours.engine.study.checking import check_study
from settlement_contours.engine.study.sections import SOURCE_SECTIONS

BORE = {"diameter": 6, "axis_depth": 20, "volume_loss": 1, "k": 0.5}


def peak_mm(diameter=6, axis_depth=20, volume_loss=1, k=0.5):
    """Peck's V / (√(2π) i), over a long tunnel."""
    return 10 * volume_loss * np.pi * diameter**2 / 4 / (np.sqrt(2 * np.pi) * k * axis_depth)


@dataclass
class Read:
    inputs: Inputs
    ground: Ground

    @property
    def axis(self):
        return self.ground.sources[0].axis

    @property
    def warnings(self):
        return "\n".join(note.text for note in self.inputs.notes.items)

    def movement(self, *points, depth=0.0):
        x, y = np.array(points, float).T
        return self.ground.movement(Places.apart(x, y, depth))

    def at(self, *points):
        return self.movement(*points).settlement_mm


def read(folder, **document):
    """A study's keys as arguments. A key of None is left out, and the grid is local by default."""

    def given(value):
        if isinstance(value, dict):
            return {key: given(item) for key, item in value.items() if item is not None}
        return [given(item) for item in value] if isinstance(value, list) else value

    study = check_study(given({"crs": "local"} | document), "study.toml", folder)
    inputs = Inputs(study, by_pyproj)
    terrain = read_terrain(inputs, study.general)
    entries = [entry for section in SOURCE_SECTIONS for entry in study.every(section.key)]
    ground = Ground(tuple(read_source(inputs, entry, terrain, study) for entry in entries))
    check_together(inputs, ground, {})
    return Read(inputs, ground)


def layer(path, *shapes, crs=None, **fields):
    """Shapes as WKT or geometries. A CSV needs no GDAL, and is much the quickest."""
    shapes = [shapely.from_wkt(shape) if isinstance(shape, str) else shape for shape in shapes]
    frame = gpd.GeoDataFrame(fields, geometry=shapes, crs=crs)
    if path.suffix == ".csv":
        frame.to_wkt(rounding_precision=-1).to_csv(path, index=False)
    else:
        frame.to_file(path)
    return path.name


def table(path, *rows):
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path.name


def raster(path, cells, west=0.0, north=0.0, cell=1.0, crs=None, nodata=None):
    cells = np.asarray(cells, "float64")
    shape = {"height": cells.shape[0], "width": cells.shape[1], "count": 1, "dtype": "float64"}
    place = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(
        path, "w", "GTiff", crs=crs, transform=place, nodata=nodata, **shape
    ) as file:
        file.write(cells, 1)
    return path.name


def centres(west, north, cell, rows, columns):
    """x and y at the middle of each cell."""
    return np.meshgrid(
        west + cell * (np.arange(columns) + 0.5), north - cell * (np.arange(rows) + 0.5)
    )
