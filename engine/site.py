"""The site's coordinate system. The engine works in it, scaled to metres; results go back out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError, ProjError

from .arrays import FloatArray, GeometryArray
from .messages import InputError, Notes
from .study.settings import Settings

MAX_SCALE_ERROR = 0.002

Move = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
Reprojection = Callable[[str, str], Move]  # given the WKT of two systems; x is always east


def by_pyproj(from_wkt: str, to_wkt: str) -> Move:
    transform = Transformer.from_crs(from_wkt, to_wkt, always_xy=True).transform

    def move(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        # pyproj takes an array of one for a number, which NumPy warns of.
        east, north = transform(
            *((np.asarray(x).tolist(), np.asarray(y).tolist()) if np.size(x) == 1 else (x, y))
        )
        return np.asarray(east), np.asarray(north)

    return move


@dataclass(frozen=True, eq=False)
class Site:
    crs: CRS | None  # of the results; None for a site grid
    assumed_crs: CRS | None  # of a layer that states none
    metres_per_coordinate: float  # of the results' x and y
    metres_per_unit: float  # of the lengths and levels that the user gives
    reprojection: Reprojection = by_pyproj

    @property
    def crs_wkt(self) -> str | None:
        return self.crs.to_wkt() if self.crs else None

    @property
    def crs_label(self) -> str:
        if self.crs is None:
            return "local site grid"
        code = self.crs.to_json_dict().get("id")
        return f"{self.crs.name} ({code['authority']}:{code['code']})" if code else self.crs.name

    def moves(self, crs: CRS | None, name: str) -> tuple[Move, Move]:
        """From a layer's coordinates to the site's metres, and back."""
        crs, scale = crs or self.assumed_crs, self.metres_per_coordinate
        if self.crs is None or crs is None or crs.equals(self.crs, ignore_axis_order=True):
            return lambda x, y: (x * scale, y * scale), lambda x, y: (x / scale, y / scale)
        try:
            inward = self.reprojection(crs.to_wkt(), self.crs.to_wkt())
            outward = self.reprojection(self.crs.to_wkt(), crs.to_wkt())
        except ProjError:
            raise InputError(
                f"{name}: its coordinate system, {crs.name}, cannot be converted to "
                f"{self.crs.name}. Correct the layer's system, or reproject it first."
            ) from None

        def into_site(x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
            x, y = inward(x, y)
            return np.asarray(x) * scale, np.asarray(y) * scale

        return into_site, lambda x, y: outward(x / scale, y / scale)

    def to_results(self, geometries: GeometryArray) -> GeometryArray:
        """From the site's metres to the results' coordinates. Z is left alone."""
        scale = self.metres_per_coordinate
        return geometries if scale == 1 else moved(geometries, lambda x, y: (x / scale, y / scale))

    def place(self, x_m: float, y_m: float) -> tuple[float, float]:
        scale = self.metres_per_coordinate
        return round(float(x_m) / scale, 2), round(float(y_m) / scale, 2)

    def describe(self, x_m: float, y_m: float) -> str:
        return "({:.0f}, {:.0f})".format(*self.place(x_m, y_m))


def moved(geometries: GeometryArray, move: Move) -> GeometryArray:
    def in_plan(xyz: FloatArray) -> FloatArray:
        return np.column_stack([*move(xyz[:, 0], xyz[:, 1]), xyz[:, 2]]) if len(xyz) else xyz

    return shapely.transform(geometries, in_plan, include_z=True)


@lru_cache(maxsize=32)
def _horizontal_wkt(text: str) -> str | None:
    crs = CRS.from_user_input(text)
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    known = (crs.is_projected or crs.is_geographic) and not crs.name.startswith("Undefined")
    return crs.to_wkt() if known else None


def horizontal_crs(text: str | None, name: str) -> CRS | None:
    """The plan part of a stated system. None where it is absent, or is only a site grid."""
    try:
        wkt = _horizontal_wkt(text) if text else None
    except CRSError:
        raise InputError(
            f'{name}: the coordinate system "{str(text)[:60]}" is not known. '
            'Write it like "EPSG:2193", or "local" for a site grid.'
        ) from None
    return CRS.from_wkt(wkt) if wkt else None


@dataclass(frozen=True)
class Anchor:
    """An input's system and a point within it."""

    name: str
    crs: CRS | None
    x: float
    y: float


def choose_site(
    general: Settings, anchors: Callable[[], list[Anchor]], reprojection: Reprojection, notes: Notes
) -> Site:
    """The study's system, else the first input's; the local UTM zone if that is not to scale."""
    unit_m = general.metres_per_unit
    if str(general["crs"]).strip().lower() == "local":
        return Site(None, None, unit_m, unit_m, reprojection)
    inputs = anchors()
    stated = horizontal_crs(general["crs"], f"{general.place}, crs")
    if "crs" in general and stated is None:
        raise general.error('crs is not a map projection. Give one, or "local" for a site grid.')
    if not inputs:  # soundings with no position: there is nothing to put on a map
        return Site(stated, stated, unit_m, unit_m, reprojection)
    wanted = stated or next((anchor.crs for anchor in inputs if anchor.crs), None)
    if wanted is None:
        raise general.error(
            f"{inputs[0].name} states no coordinate system. Give crs at the top of the study: "
            'crs = "EPSG:2193", say, or crs = "local" for a site grid.'
        )
    longitude, latitude = _in_degrees(inputs[0], wanted)
    crs = wanted
    if fault := _scale_fault(wanted, longitude, latitude):
        zone = int((longitude + 180) // 6) % 60 + 1
        crs = CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)
        notes.warn(f"{wanted.name} {fault}, so the results are in {crs.name}.")
    coordinate_m = crs.axis_info[0].unit_conversion_factor
    if (
        wanted.is_projected
        and wanted.axis_info[0].unit_conversion_factor != 1
        and "unit" not in general
    ):
        raise general.error(
            f"unit is missing, and {wanted.name} is not in metres. Say what your depths, levels "
            'and heights are in: unit = "m", "ft" or "us-ft".'
        )
    return Site(crs, wanted, coordinate_m, unit_m, reprojection)


def _in_degrees(anchor: Anchor, assumed: CRS) -> tuple[float, float]:
    crs = anchor.crs or assumed
    try:
        longitude, latitude = Transformer.from_crs(crs, 4326, always_xy=True).transform(
            anchor.x, anchor.y
        )
    except ProjError:
        longitude = latitude = np.inf
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise InputError(
            f"{anchor.name}: its coordinates, near ({anchor.x:.6g}, {anchor.y:.6g}), cannot be in "
            f'{crs.name}. Correct its coordinate system, or give crs = "local" for a site grid.'
        )
    return longitude, latitude


def _scale_fault(crs: CRS, longitude: float, latitude: float) -> str | None:
    """Why distances in this system cannot be used at this place, or None."""
    if crs.is_geographic:
        return "is in degrees"
    step_m, azimuths = 100.0, [0, 45, 90, 135]
    east, north, _ = Geod(ellps="WGS84").fwd(
        [longitude] * 4, [latitude] * 4, azimuths, [step_m] * 4
    )
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(
        [longitude, *east], [latitude, *north]
    )
    with np.errstate(invalid="ignore"):
        grid_m = np.hypot(np.subtract(x[1:], x[0]), np.subtract(y[1:], y[0]))
    error = np.abs(grid_m * crs.axis_info[0].unit_conversion_factor / step_m - 1).max()
    return None if error <= MAX_SCALE_ERROR else f"is {error:.1%} from true scale at the site"
