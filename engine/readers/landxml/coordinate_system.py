"""The coordinate system that a LandXML file states, if its coordinates bear it out."""

import math
import re

from ...messages import Notes
from .document import Node

_MARGIN_DEG = 3.0  # grids are used somewhat beyond the area that they were made for
_EPSG = re.compile(r"EPSG\W{0,2}(\d{4,6})\b", re.IGNORECASE | re.ASCII)


def read_crs(
    root: Node, easting_m: float, northing_m: float, metres_per_unit: float, notes: Notes
) -> str | None:
    """An EPSG code or WKT. A bare name is not matched to a system, since that is a guess."""
    node = root.first("CoordinateSystem")
    stated = _stated(node) if node else ""
    if not stated:
        return None
    from pyproj import CRS, Proj
    from pyproj.exceptions import ProjError

    label = stated if _EPSG.fullmatch(stated) else "a coordinate system"
    ignored = "It is ignored: set crs in the study."
    try:
        crs = CRS(stated) if _EPSG.fullmatch(stated) else CRS.from_wkt(stated)
        if not crs.is_projected:
            notes.warn(f"{root.where} states {label}, which is not a map grid. {ignored}")
            return None
        unit_m = crs.axis_info[0].unit_conversion_factor
        longitude, latitude = Proj(crs)(easting_m / unit_m, northing_m / unit_m, inverse=True)
    except ProjError:
        notes.warn(f"{root.where} states {label}, which is not known. {ignored}")
        return None
    area = crs.area_of_use
    if not (math.isfinite(longitude) and (area is None or _near(longitude, latitude, area.bounds))):
        notes.warn(f"{root.where} states {label}, but its coordinates lie outside it. {ignored}")
        return None
    if 1e-7 < abs(unit_m / metres_per_unit - 1) < 1e-5:
        notes.warn(
            f"{root.where} and {label} use different feet, international and US survey. If the "
            f"file's unit is wrong, the alignment is {2e-6 * math.hypot(easting_m, northing_m):.1f}"
            " m out of place: check it."
        )
    return stated


def _stated(node: Node) -> str:
    if (code := node.get("epsgCode")).isdigit() and code.strip("0"):
        return f"EPSG:{code}"
    for key in ("epsgCode", "ogcWktCode", "horizontalCoordinateSystemName", "name"):
        if key == "ogcWktCode" and node.get(key):
            return node.get(key)
        if named := _EPSG.search(node.get(key)):
            return f"EPSG:{named[1]}"
    return ""


def _near(longitude: float, latitude: float, bounds: tuple[float, float, float, float]) -> bool:
    west, south, east, north = bounds
    width = east - west if east >= west else east - west + 360  # it may span the date line
    within_longitudes = (longitude - west + _MARGIN_DEG) % 360 <= width + 2 * _MARGIN_DEG
    return within_longitudes and south - _MARGIN_DEG <= latitude <= north + _MARGIN_DEG
