"""Every input as it was used, and where each value came from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..chapters import Listing
from ..results import Results
from ..sources.segments import differs
from ..sources.shaft import Shafts
from ..sources.walls import RoundWall
from ..study.parameter import Parameter, Takes
from ..study.references import OpenLayer
from ..study.settings import Settings
from ..units import Quantity
from .text import is_number, length_unit, plain, span

GIVEN, DEFAULT, BY_NAME, FROM_DATA = "Given", "Default", "Field found by name", "From the data"


@dataclass(frozen=True)
class Assumption:
    label: str
    key: str
    value: str
    origin: str


def assumptions(results: Results) -> list[tuple[str, list[Assumption]]]:
    """For each section of the study, its heading and its keys."""
    model, study = results.model, results.model.study
    general = list(_of_section(results, study.general))
    if "crs" not in study.general or study.general["crs"] not in results.summary["crs"]:
        general.append(Assumption("Results are in", "crs", results.summary["crs"], FROM_DATA))
    if "cell" not in study.general and "cell_m" in results.summary:
        cell = f"{results.summary['cell_m'] / model.site.metres_per_unit:.6g}"
        general.append(Assumption("Cell size", "cell", f"{cell} {length_unit(results)}", FROM_DATA))
    sections = [("Study", general)]
    for entry in (entry for entries in study.entries.values() for entry in entries):
        named = f": {entry.name}" * (entry.section.several and entry.name != entry.section.key)
        sections.append((entry.section.label + named, list(_of_section(results, entry))))
    written = study.document.get("scenario", [])
    for changes in written if isinstance(written, list) else [written]:
        keys = [
            Assumption("Changes", k, _written(v), GIVEN) for k, v in changes.items() if k != "name"
        ]
        sections.append((f"Scenario: {changes['name']}", keys))
    return sections


def _of_section(results: Results, settings: Settings) -> Iterator[Assumption]:
    found, unit = results.model.inputs.found.get(settings.place, {}), length_unit(results)
    for parameter in settings.section.parameters:
        key = parameter.key
        if key in settings:
            value, origin = _given(parameter, settings.given[key], unit), GIVEN
        elif key in found:
            is_field = isinstance(found[key], str) and Takes.FIELD in parameter.takes
            value, origin = _given(parameter, found[key], unit), BY_NAME if is_field else FROM_DATA
        elif parameter.default is not None:
            value, origin = _default(parameter), DEFAULT
        else:
            continue
        yield Assumption(parameter.label, key, value, origin)
    columns = {c.key: c for parameter in settings.section.parameters for c in parameter.columns}
    for key, value in found.items():
        if key in columns and key not in settings.section:
            yield Assumption(columns[key].label, key, _given(columns[key], value, unit), FROM_DATA)
        elif key not in settings.section:
            yield Assumption(key, key, _written(value), FROM_DATA)


def _given(parameter: Parameter, value: Any, unit: str) -> str:
    if isinstance(value, list | tuple) and parameter.columns:
        return "\n".join(
            ", ".join(
                f"{c.key} {_given(c, row[c.key], unit)}" for c in parameter.columns if c.key in row
            )
            for row in value
        )
    if isinstance(value, list | tuple):
        return ", ".join(_given(parameter, item, unit) for item in value)
    if is_number(value):
        quantity = parameter.quantity
        after = unit if quantity.is_length else quantity.value
        return plain(value) + (
            after if quantity in (Quantity.PERCENT, Quantity.NUMBER) else f" {after}"
        )
    if isinstance(value, str) and Takes.FIELD in parameter.takes and value not in parameter.choices:
        otherwise = "" if parameter.default is None else f"; {_default(parameter)} where empty"
        return f'field "{value}"{otherwise}'
    return _written(value)


def _default(parameter: Parameter) -> str:
    return _given(parameter, parameter.default, "m")  # whatever the study's unit


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_written(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(_written, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, OpenLayer):
        return value.name
    return plain(value) if is_number(value) else str(value) or '""'


def tunnels_as_used(results: Results) -> Listing | None:
    """Fields, profiles and zones all come down to these stretches."""
    unit, unit_m, rows = length_unit(results), results.model.site.metres_per_unit, []
    for tunnel in results.model.tunnels:
        axis = tunnel.axis
        k = axis.k if tunnel.rule.per_height is None else np.zeros(len(axis.k))
        first = np.flatnonzero(axis.begins | differs(axis.diameter_m, axis.volume_loss_pct, k))
        for start, end in zip(first, [*first[1:], len(k)], strict=True):
            rows.append(
                [
                    tunnel.name,
                    int(axis.drive[start]) + 1,
                    axis.chainage_m[start, 0] / unit_m,
                    axis.chainage_m[end - 1, 1] / unit_m,
                    axis.diameter_m[start] / unit_m,
                    span(axis.depth_m[start:end] / unit_m),
                    span(axis.level_m[start:end] / unit_m, 5),
                    axis.volume_loss_pct[start],
                    k[start] or None,
                ]
            )
    lengths = ("From chainage", "To chainage", "Cut diameter", "Axis depth", "Axis level")
    headings = ["Tunnel", "Drive", *(f"{n} ({unit})" for n in lengths), "Volume loss (%)", "K"]
    return Listing("The tunnels as used", headings, rows) if rows else None


def shafts_as_used(results: Results) -> Listing | None:
    site, unit = results.model.site, length_unit(results)
    rows = [
        [
            shafts.name,
            *site.place(*dug.wall.outline.centroid.coords[0]),
            2 * dug.wall.radius_m / site.metres_per_unit
            if isinstance(dug.wall, RoundWall)
            else "box",
            float(dug.depth_m) / site.metres_per_unit,
            float(sum(c.vertical_pct(np.zeros(1))[0] for c in dug.curves)) * dug.depth_m * 10,
        ]
        for shafts in results.model.ground.of(Shafts)
        for dug in shafts.patches
    ]
    headings = ["Shaft or box", "East", "North", f"Diameter ({unit})", f"Depth ({unit})"]
    headings.append("Its settlement at the wall (mm)")
    return Listing("The shafts and boxes as used", headings, rows) if rows else None


def methods_used(results: Results) -> set[str]:
    """The names by which the report's methods are chosen."""
    model, study = results.model, results.model.study
    used = {source.kind for source in model.ground.sources}
    used |= {key for key, entries in study.entries.items() if entries} - {"tunnel", "buildings"}
    if "tunnel" in used:
        used |= {entry["width"] for entry in study.every("tunnel")}
    for entry in study.every("shaft"):
        for curve in np.atleast_1d(entry["curve"]).tolist():
            is_preset = curve in entry.section["curve"].choices
            used.add(curve if is_preset else "curve-table")
    for entry in study.every("drawdown"):
        used |= {f"drawdown-{key}" for key in entry.given}
        used |= {"thickness-terrain"} if entry["thickness"] == "terrain" else set()
    return used | ({"damage"} if results.assessment else set())
