"""The benchmarks' studies. The metro and its town are invented, from a seed."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

SHARED = Path(__file__).resolve().parents[2] / "shared"
MONACO = SHARED / "data" / "cities" / "monaco_2154.gpkg"
ORIGIN_M = 465_000 + 4_965_000j
BUILDINGS_PER_KM = 5000
TOWN_HALF_WIDTH_M = 420

_METRO = """version = 1
cell = 1
[[tunnel]]
layer = "metro.gpkg|layername=bores"
diameter = 7
volume_loss = 1.5
k = 0.45
profile = "profile.csv"
[[shaft]]
layer = "metro.gpkg|layername=shafts"
diameter = 15
depth = 30
[[drawdown]]
layer = "metro.gpkg|layername=shafts"
at_wall = 2
radius = 200
soil = [{ thickness = 6, mv = 0.15 }]
[buildings]
layer = "metro.gpkg|layername=buildings"
"""
_WHAT_IF = "[deviation]\nup = 5\ndown = 10\nsideways = 15\n"


def monaco(folder: Path) -> Path:
    path = folder / "monaco.toml"
    path.write_text(
        f'version = 1\ncell = 1\n[[tunnel]]\nlayer = "{MONACO.as_posix()}|layername=tunnels"\n'
        "where = \"railway = 'rail'\"\ndiameter = 9.5\naxis_depth = 25\nvolume_loss = 1\nk = 0.5\n"
        f'[buildings]\nlayer = "{MONACO.as_posix()}|layername=buildings"\n'
    )
    return path


def metro(folder: Path, length_km: int) -> tuple[Path, Path]:
    """Twin bores winding north-east, a shaft every kilometre: plain, and with the searches."""
    folder.mkdir()
    along_m = np.arange(0, 1000 * length_km + 1, 10.0)
    heading = np.exp(1j * (np.pi / 4 + 0.45 * np.sin(along_m / 400)))
    centre_m = ORIGIN_M + 10 * np.cumsum(heading)

    def beside(at_m: np.ndarray, left_m: np.ndarray | float) -> np.ndarray:
        return np.interp(at_m, along_m, centre_m) + 1j * left_m * np.interp(at_m, along_m, heading)

    def save(name: str, shapes: np.ndarray, **fields: np.ndarray) -> None:
        frame = gpd.GeoDataFrame(fields, geometry=shapes, crs="EPSG:32632")
        frame.to_file(folder / "metro.gpkg", layer=name)

    save("bores", shapely.linestrings(_xy(np.array([beside(along_m, side) for side in (-8, 8)]))))
    save("shafts", shapely.points(_xy(beside(along_m[50::100], 22))))
    random, count = np.random.default_rng(8), BUILDINGS_PER_KM * length_km
    at_m = beside(
        random.uniform(0, along_m[-1], count), random.uniform(-1, 1, count) * TOWN_HALF_WIDTH_M
    )
    save(
        "buildings",
        _outlines(at_m, random),
        height=random.uniform(4, 20, count).round(1),
        foundation_depth=random.choice([0, 1, 3], count, p=[0.6, 0.3, 0.1]),
    )
    rows = (
        f"{ch},{22 + 6 * np.sin(ch / 700):.2f}\n" for ch in range(0, 1000 * length_km + 501, 250)
    )
    (folder / "profile.csv").write_text("chainage,axis_depth\n" + "".join(rows))
    (folder / "plain.toml").write_text(_METRO + "fixes = false\n")
    (folder / "what_if.toml").write_text(_METRO + _WHAT_IF)
    return folder / "plain.toml", folder / "what_if.toml"


def _outlines(at_m: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Rectangles of 8 to 20 m, turned every way. One in three is an L."""
    count = len(at_m)
    width_m, depth_m = random.uniform(8, 20, (2, count, 1))
    turn = np.exp(2j * np.pi * random.random((count, 1)))

    def drawn(corners: list[complex]) -> np.ndarray:
        unit = np.array(corners) - (0.5 + 0.5j)
        return shapely.polygons(
            _xy(at_m[:, None] + turn * (unit.real * width_m + 1j * unit.imag * depth_m))
        )

    ell = drawn([0, 1, 1 + 0.55j, 0.5 + 0.55j, 0.5 + 1j, 1j])
    return np.where(np.arange(count) % 3 == 0, ell, drawn([0, 1, 1 + 1j, 1j]))


def _xy(at_m: np.ndarray) -> np.ndarray:
    return np.stack([at_m.real, at_m.imag], axis=-1)
