"""One alignment of a LandXML file, as a polyline with stations and levels."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import FloatArray
from ...messages import InputError, Notes, suggest
from .coordinate_system import read_crs
from .document import Attributes, Node, parse
from .file_units import FileUnits, read_units
from .plan import CLOSURE_M, Element, PlanReader
from .profile import levels_at, read_profile
from .stations import (
    ROUNDING_M,
    Equations,
    chainage_m,
    read_equations,
    start_stations_m,
    warn_of_stated_stations,
)
from .transitions import Points

_POINTS = ("Start", "End", "Center", "PI")
_KEPT_UNDER = {
    "": ("Metric", "Imperial", "CoordinateSystem", "Alignment"),
    "Alignment": ("CoordGeom", "StaEquation", "ProfAlign"),
    "Line": _POINTS,
    "Curve": _POINTS,
    "Spiral": _POINTS,
    "IrregularLine": (*_POINTS, "PntList2D", "PntList3D"),
}


@dataclass(frozen=True, eq=False)
class Alignment:
    """Chords that stay within 2 mm of the design, in plan and in level."""

    name: str
    xy_m: FloatArray  # easting, northing
    level_m: FloatArray | None  # None with no profile; NaN beyond the profile's ends
    metres_per_unit: float
    station_m: FloatArray  # internal stations: increasing, and unbroken by equations
    equations: Equations
    crs: str | None


def read_landxml(path: Path, alignment: str | None, notes: Notes) -> Alignment:
    """Read the named alignment, or the only one. "Name|profile=Design" picks a profile too."""
    wanted, _, wanted_profile = (alignment or "").partition("|profile=")
    root = parse(path, _is_alignment_part)
    if not root.all("Alignment"):
        raise InputError(f"{path.name} holds no alignment. Export it again with the alignment.")
    node = _choose(root.all("Alignment"), wanted, path.name, "alignment", 'alignment = "{}"')
    units = read_units(root, notes)
    scale = units.metres_per_unit

    nodes = [child for geometry in node.all("CoordGeom") for child in geometry.children]
    elements = PlanReader(units, _named_points(path, nodes)).elements(nodes)
    if sum(element.along_m[-1] for element in elements) < 2 * CLOSURE_M:
        raise node.error("has no lines or curves in plan")
    starts_m = start_stations_m(node, elements, scale)
    equations = read_equations(node, starts_m[-1], scale, notes)
    warn_of_stated_stations(node, elements, starts_m, equations, scale, notes)
    station_m, points = _join(elements, starts_m)

    level_m = None
    if profile := _profile(node, wanted_profile, units, starts_m[-1], equations, notes):
        plan_m, station_m = station_m, _with_stations(station_m, profile[0])
        points = np.interp(station_m, plan_m, points)
        level_m = levels_at(station_m, *profile)

    middle = complex(points[len(points) // 2])
    crs = read_crs(root, middle.real, middle.imag, scale, notes)
    xy_m = np.column_stack([points.real, points.imag])
    return Alignment(node.get("name"), xy_m, level_m, scale, station_m, equations, crs)


def _is_alignment_part(parent: str, tag: str, _: Attributes) -> bool:
    if parent in ("CoordGeom", "ProfAlign"):  # all geometry, so that an unknown kind is refused
        return tag not in ("Feature", "Property", "DocFileRef")
    return tag in _KEPT_UNDER.get(parent, ())


def _choose(nodes: list[Node], wanted: str, where: str, noun: str, setting: str) -> Node:
    """The one of this name, or the only one. `setting` shows how to name one in the study."""
    names = [node.get("name") for node in nodes]
    wanted = wanted.strip()
    if not wanted and len(nodes) == 1:
        return nodes[0]
    if not wanted:
        listed = ", ".join(f'"{name}"' for name in names[:50]) + (", ..." if names[50:] else "")
        raise InputError(
            f"{where} has {len(nodes)} {noun}s: {listed}. "
            f"Name one, as in {setting.replace('{}', names[0])}."
        )
    found = [node for node in nodes if node.get("name") == wanted] or [
        node for node in nodes if node.get("name").casefold() == wanted.casefold()
    ]
    if not found:
        raise InputError(f'{where} has no {noun} "{wanted}". {suggest(wanted, names)}')
    if len(found) > 1:
        raise InputError(f'{where} has {len(found)} {noun}s named "{wanted}". Rename all but one.')
    return found[0]


def _named_points(path: Path, nodes: list[Node]) -> dict[str, list[Node]]:
    """The points that pntRef names. A second pass, since a survey may hold millions of others."""
    names = {point.get("pntRef") for node in nodes for point in node.children if not point.words()}
    names.discard("")
    if not names:
        return {}

    def is_named(_: str, tag: str, attributes: Attributes) -> bool:
        return tag in ("CgPoint", *_POINTS) and attributes.get("name", "").strip() in names

    points: dict[str, list[Node]] = {}
    for point in parse(path, is_named).children:
        if point.words():
            points.setdefault(point.get("name"), []).append(point)
    return points


def _join(elements: list[Element], starts_m: FloatArray) -> tuple[FloatArray, Points]:
    station_m = np.concatenate(
        [start_m + element.along_m for element, start_m in zip(elements, starts_m, strict=False)]
    )
    points = np.concatenate([element.points for element in elements])
    # Each joint is there twice. A chord shorter than the rounding could point any way.
    kept = [0]
    stations = station_m.tolist()
    for index, at_m in enumerate(stations):
        if at_m - stations[kept[-1]] > CLOSURE_M:
            kept.append(index)
    kept[-1] = len(stations) - 1
    return station_m[kept], points[kept]


def _with_stations(station_m: FloatArray, extra_m: FloatArray) -> FloatArray:
    """Add the stations that fall inside, and not on top of one that is there."""
    extra_m = extra_m[np.diff(extra_m, prepend=-np.inf) > CLOSURE_M]
    after = np.clip(np.searchsorted(station_m, extra_m), 1, len(station_m) - 1)
    clear_m = np.minimum(extra_m - station_m[after - 1], station_m[after] - extra_m)
    return np.union1d(station_m, extra_m[clear_m > CLOSURE_M])


def _profile(
    node: Node, wanted: str, units: FileUnits, end_m: float, equations: Equations, notes: Notes
) -> tuple[FloatArray, FloatArray] | None:
    profiles = [profile for profile in node.all("ProfAlign") if profile.children]
    if not profiles and not wanted:
        return None
    name = node.get("name")
    where, setting = f'{node.where}: alignment "{name}"', f'alignment = "{name}|profile={{}}"'
    chosen = _choose(profiles, wanted, where, "profile", setting)
    profile_m, level_m = read_profile(chosen, units, notes)
    ends_on_chainage = abs(profile_m[-1] - chainage_m(end_m, equations)) <= ROUNDING_M
    if ends_on_chainage and abs(profile_m[-1] - end_m) > 2 * ROUNDING_M:
        raise chosen.error(
            "seems to use chainages after the station equations, not internal stations",
            "Export the alignment without its equations, or without its profile.",
        )
    if not level_m.any():
        notes.warn(
            f"{chosen.where}: every level of the profile is 0, as in a 2D export. "
            "Check that the tunnel really is at level 0."
        )
    return profile_m, level_m
