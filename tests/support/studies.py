"""Write a study and its layers, run it through the public interface, and read what comes out."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pyogrio
import shapely

import settlement_contours

CRS = "EPSG:2193"
EAST, NORTH = 1_755_000.0, 5_920_000.0  # in Auckland

_numbers = itertools.count()


def layer(shapes, crs=CRS, **fields):
    """Shapes drawn about (0, 0), put on the site. A study takes it in place of a path."""
    shapes = [shapes] if isinstance(shapes, shapely.Geometry) else list(shapes)
    placed = gpd.GeoSeries(shapes, crs=crs).translate(EAST, NORTH)
    return gpd.GeoDataFrame(fields, geometry=placed, index=placed.index)


def tunnel(line=((0, -400), (0, 400)), **keys):
    """A metro bore running north along x = 0. A key given as None is left out."""
    design = {"diameter": 9.5, "axis_depth": 20, "volume_loss": 1.0, "k": 0.5}
    keys = {"layer": layer(shapely.LineString(line))} | design | keys
    return {key: value for key, value in keys.items() if value is not None}


def write_study(folder, **document):
    """Each keyword is a key or a section; a GeoDataFrame is saved, and stands for its path."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)

    def toml(value):
        if isinstance(value, gpd.GeoDataFrame):
            path = folder / f"layer{next(_numbers)}.gpkg"
            value.to_file(path, dataset_options={"VERSION": "1.2"})
            value = path.name
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(map(toml, value)) + "]"
        value = value.item() if hasattr(value, "item") else value
        return json.dumps(
            value.as_posix() if isinstance(value, Path) else value, ensure_ascii=False
        )

    lines = [f"{key} = {toml(value)}\n" for key, value in ({"version": 1} | document).items()]
    (folder / "study.toml").write_text("".join(lines), encoding="utf-8")
    return folder / "study.toml"


@dataclass
class Outcome:
    folder: Path
    summary: dict

    def __getitem__(self, name):
        """A layer of results.gpkg."""
        return pyogrio.read_dataframe(self.folder / "results.gpkg", layer=name)

    @property
    def warnings(self):
        return "\n".join(self.summary["warnings"])


def run_study(folder, report=False, **document):
    study = settlement_contours.load_study(write_study(folder, **document))
    out = Path(folder) / "out"
    return Outcome(out, settlement_contours.run(study, out, report=report))
