"""Polylines and text as a DXF, through GDAL's driver, in a way that suits GDAL 3.6 to 3.12."""

from __future__ import annotations

import struct
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from ..arrays import FloatArray, GeometryArray, TextArray
from .dxf_tables import CadLayer, finished

# The driver's own fields, then the one that it lets us add. Older pyogrio fills fields by their
# position and not by their name, so all are given.
FIELDS = (
    *("Layer", "PaperSpace", "SubClasses", "Linetype", "EntityHandle", "Text", "BlockName"),
    *("BlockScale", "BlockAngle", "BlockOCSNormal", "BlockOCSCoords", "BlockAttributes"),
    *("Block", "AttributeTag", "OGR_STYLE"),
)
_WKB_POLYGON_Z = 0x80000003
_HATCH = "DXF_WRITE_HATCH"
_HATCH_LOCK = threading.Lock()  # the option belongs to the whole process


@dataclass(frozen=True, eq=False)
class Polylines:
    layer: CadLayer
    lines: GeometryArray  # single lines or rings
    elevation: FloatArray | float = 0.0


@dataclass(frozen=True, eq=False)
class Texts:
    layer: CadLayer
    words: TextArray
    centre: FloatArray  # (n, 3)
    angle_deg: FloatArray
    height: float


def write_dxf(
    path: Path, polylines: Sequence[Polylines], texts: Texts, metres_per_coordinate: float
) -> None:
    """Later entities are drawn over earlier ones, and the texts come last."""
    features = [(wkb, some.layer.name, None) for some in polylines for wkb in _as_wkb(some)]
    styles = [
        f'LABEL(f:"Arial",t:"{word}",s:{texts.height:.6f}g,a:{angle_deg:.2f},p:5)'
        for word, angle_deg in zip(texts.words, texts.angle_deg, strict=True)
    ]
    points = shapely.to_wkb(shapely.points(texts.centre))
    labels = [(wkb, texts.layer.name, style) for wkb, style in zip(points, styles, strict=True)]
    geometry, layer, style = np.array([*features, *labels], dtype=object).reshape(-1, 3).T
    unset = [np.full(len(layer), None)] * (len(FIELDS) - 2)
    drawing = BytesIO()
    with _HATCH_LOCK:
        before = pyogrio.get_gdal_config_option(_HATCH)
        pyogrio.set_gdal_config_options({_HATCH: False})
        try:
            pyogrio.raw.write(
                drawing,
                geometry,
                [layer, *unset, style],
                list(FIELDS),
                driver="DXF",
                geometry_type="Unknown",
            )
        finally:
            pyogrio.set_gdal_config_options({_HATCH: before})
    lines = np.concatenate([some.lines for some in polylines])
    bounds = shapely.total_bounds(lines) if len(lines) else np.array([0.0, 0.0, 1.0, 1.0])
    layers = [texts.layer, *(some.layer for some in polylines)]
    path.write_bytes(finished(drawing.getvalue(), layers, bounds, metres_per_coordinate))


def _as_wkb(polylines: Polylines) -> Iterator[bytes]:
    """GDAL closes a polyline only if it is a polygon's ring, so all the rings make one polygon."""
    lines = polylines.lines
    elevation = np.broadcast_to(polylines.elevation, len(lines))
    closed = shapely.is_closed(lines) & (shapely.get_num_points(lines) > 3)
    yield from shapely.to_wkb(
        shapely.force_3d(shapely.force_2d(lines[~closed]), elevation[~closed])
    )
    if closed.any():
        points, ring = shapely.get_coordinates(lines[closed], return_index=True)
        points = np.c_[points, elevation[closed][ring]].astype("<f8")
        ends = np.cumsum(np.bincount(ring)).tolist()
        # Without the repeated last point, which CAD would show as a side of no length.
        rings = [
            struct.pack("<I", end - 1 - start) + points[start : end - 1].tobytes()
            for start, end in zip([0, *ends], ends, strict=False)
        ]
        yield b"".join([struct.pack("<BII", 1, _WKB_POLYGON_Z, len(rings)), *rings])
