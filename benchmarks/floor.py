"""The least that any run could take: import the libraries, then read and rewrite its results."""

import sys
from pathlib import Path

import contourpy  # noqa: F401
import pyogrio
import pyogrio.raw
import pyproj  # noqa: F401
import rasterio
import shapely  # noqa: F401


def rewrite(results: Path, copy: Path) -> None:
    copy.mkdir()
    for name, _ in pyogrio.list_layers(results / "results.gpkg"):
        meta, _, wkb, columns = pyogrio.raw.read(results / "results.gpkg", layer=name)
        layout = {"crs": meta["crs"], "geometry_type": meta["geometry_type"]}
        pyogrio.raw.write(
            str(copy / "results.gpkg"), wkb, columns, meta["fields"], layer=name, **layout
        )

    with rasterio.Env(GDAL_CACHEMAX=64 << 20), rasterio.open(results / "settlement.tif") as source:
        options = source.profile | {
            "sparse_ok": True,
            "predictor": 3,
            "zlevel": 1,
            "bigtiff": "if_safer",
        }
        with rasterio.open(copy / "settlement.tif", "w", **options) as target:
            for (row, column), window in source.block_windows(1):
                # Only the tiles that the file holds: reading the empty ones would flatter the run.
                held = f"BLOCK_OFFSET_{column}_{row}"
                if source.get_tag_item(held, "TIFF", 1):
                    for band in source.indexes:
                        if source.get_tag_item(held, "TIFF", band):
                            target.write(source.read(band, window=window), band, window=window)


if __name__ == "__main__":
    rewrite(Path(sys.argv[1]), Path(sys.argv[2]))
