"""Water depth, pre-drilling, area ratio and position, from what a file says of a sounding."""

import math
import re
from dataclasses import dataclass

from ...messages import InputError
from ...parsing.values import is_null, to_numbers, unit_factor
from ...units import Quantity
from ..headers import cell_text
from .labels import starts_as_number
from .record import Fact, Record

AREA_RATIOS = (0.3, 1.0)
_WHAT = {"water": "water depth", "predrill": "pre-drilled depth", "area_ratio": "area ratio"}
_WHAT |= {"x": "easting", "y": "northing"}
_ALONG_AXIS = re.compile(r"(?<=m) ?[EN]$")  # "mE" and "mN" are metres
_GRIDS = {"OSGB": 27700, "OSGB36": 27700, "ITM": 2157, "NZTM": 2193, "NZTM2000": 2193}
_GRIDS |= {"NZMG": 27200, "WGS84": 4326}
_NOTHING = {"nil", "no"}
_LEVEL = re.compile(r"(?:m|ft)?\W*(?:[ao]?od|ahd|[am]*sl|rl|nap|taw|above|elev)", re.IGNORECASE)
_DEGREES = re.compile(r"(-?)(\d{1,3}):(\d\d?):(\d\d?(?:\.\d{1,20})?)")


@dataclass(frozen=True)
class Site:
    water_depth_m: float | None
    predrill_m: float
    area_ratio: float | None
    location: tuple[float, float] | None
    crs: str | None
    remarks: tuple[str, ...]


def site_of(record: Record, metres_per_unit: float) -> Site:
    facts = _Facts(record, metres_per_unit)
    water_m = facts.number("water", -300, 300)
    if water_m is not None and water_m < 0:
        water_m = -water_m
        facts.remarks.append(f"The water depth is negative: it is taken as {water_m:g} m down.")
    elif water_m == 0:
        facts.remarks.append("The water depth is 0, which some rigs write if it was not measured.")
    predrill_m = abs(facts.number("predrill", -300, 300) or 0.0)
    area_ratio = facts.number("area_ratio", *AREA_RATIOS)
    location, crs = _position(facts)
    return Site(water_m, predrill_m, area_ratio, location, crs, tuple(facts.remarks))


class _Facts:
    """Reads a record's facts. One that cannot be used is left out with a remark."""

    def __init__(self, record: Record, metres_per_unit: float):
        self.stated = [fact for fact in record.facts if not is_null(fact.value)]
        self.decimal_mark = record.decimal_mark
        self.metres_per_unit = metres_per_unit
        self.remarks: list[str] = []

    def text(self, key: str) -> str:
        return next((cell_text(fact.value) for fact in self.stated if fact.key == key), "")

    def number(self, key: str, low: float, high: float) -> float | None:
        found: dict[float, Fact] = {}
        what = _WHAT.get(key, key)
        for fact in (fact for fact in self.stated if fact.key == key):
            value = self._read(fact)
            if low <= value <= high:
                found.setdefault(value, fact)
            elif cell_text(fact.value).lower() not in _NOTHING:
                unit = fact.unit if starts_as_number(fact.value) else ""
                written = f"{cell_text(fact.value)[:40]} {unit}".strip()
                self.remarks.append(f'The {what} "{written}" cannot be used ({fact.where}).')
        if len(found) > 1:
            (one, first), (other, second) = list(found.items())[:2]
            raise InputError(
                f"{second.where}: the {what} is {other:g}, but {first.where} gives {one:g}. "
                "Keep one of them."
            )
        return next(iter(found), None)

    def _read(self, fact: Fact) -> float:
        text = cell_text(fact.value)
        if fact.key in ("latitude", "longitude") and (dms := _DEGREES.fullmatch(text)):
            degrees = int(dms[2]) + int(dms[3]) / 60 + float(dms[4]) / 3600
            return -degrees if dms[1] else degrees
        quantity, factor = Quantity.NUMBER, 1.0  # coordinates stay in their own system's unit
        if fact.key in ("water", "predrill"):
            if _LEVEL.match(fact.unit) or _LEVEL.match(text.lstrip("+-0123456789., ")):
                return math.nan
            quantity = Quantity.LENGTH
            stated = unit_factor(fact.unit, quantity) if fact.unit else self.metres_per_unit
            factor = stated or math.nan
        elif fact.key in ("x", "y"):
            if fact.unit and unit_factor(_ALONG_AXIS.sub("", fact.unit), Quantity.LENGTH) is None:
                return math.nan  # "X (deg)" is the cone's tilt
            text = _ALONG_AXIS.sub("", text).removesuffix("m")
        cell = text if isinstance(fact.value, str) else fact.value
        return float(to_numbers([cell], quantity, str, factor, [], self.decimal_mark)[0])


def _position(facts: _Facts) -> tuple[tuple[float, float] | None, str | None]:
    x, y = facts.number("x", -1e8, 1e8), facts.number("y", -1e8, 1e8)
    if x is not None and y is not None and (x, y) != (0, 0):  # zeros stand for "not surveyed"
        crs = _named_crs(facts.text("crs")) or _utm_crs(facts.text("zone"), facts.text("datum"))
        if crs == "EPSG:4326" and max(abs(x), abs(y)) > 180:
            crs = None  # only the datum was named
        named = " ".join(filter(None, map(facts.text, ("crs", "zone"))))
        if named and not crs:
            facts.remarks.append(f'The coordinate system "{named[:60]}" is not recognised.')
        return (x, y), crs
    longitude, latitude = facts.number("longitude", -180, 180), facts.number("latitude", -90, 90)
    if longitude is None or latitude is None or (longitude, latitude) == (0, 0):
        return None, None
    if _named_crs(facts.text("datum") or facts.text("crs")) != "EPSG:4326":
        facts.remarks.append("Latitude and longitude are taken to be on WGS 84.")
    return (longitude, latitude), "EPSG:4326"


def _named_crs(name: str) -> str | None:
    plain = re.sub(r"[\W_]", "", name.upper())
    if code := re.search(r"EPSG\W{0,3}(\d{4,6})\b|^(\d{4,6})$", name.upper()):
        return f"EPSG:{code[1] or code[2]}"
    return f"EPSG:{_GRIDS[plain]}" if plain in _GRIDS else None


def _utm_crs(zone: str, datum: str) -> str | None:
    """By "10S" the USGS means latitude band S, north of the equator; others mean south."""
    parts = re.fullmatch(r"(\d\d?) ?([C-X]?)", zone.upper())
    if not parts or not 1 <= int(parts[1]) <= 60:
        return None
    number, band, datum = int(parts[1]), parts[2], datum.upper()
    if "NAD" in datum and "27" in datum and number <= 22:
        return f"EPSG:{26700 + number}"
    if "NAD" in datum and "83" in datum and number <= 23:
        return f"EPSG:{26900 + number}"
    if "WGS" in datum and "84" in datum and band not in ("", "S"):
        return f"EPSG:{(32600 if band >= 'N' else 32700) + number}"
    return None
