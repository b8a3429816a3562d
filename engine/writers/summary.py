"""summary.json: what was run, on which inputs, and what came of it."""

from __future__ import annotations

import hashlib
import json
import math
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ... import __version__
from ..damage.categories import DAMAGE
from ..messages import counted
from ..model import Model
from ..progress import Progress
from ..readers.layer import Layer
from ..results import Results
from ..study.references import OpenLayer
from ..study.settings import FORMAT_VERSION, Settings
from .manifest import PROGRAM, SHAPEFILE_PARTS, SUMMARY, fingerprints

GREENFIELD = "These are greenfield movements: the buildings' stiffness and loads are ignored."


def complete_summary(results: Results, progress: Progress) -> None:
    """Add everything but the list of files, which the files for people can then draw on."""
    model, summary = results.model, results.summary
    if results.building_flags.count:
        raised = results.building_flags.raised
        summary["counts"]["by_flag"] = {flag: marked.sum() for flag, marked in raised.items()}
    head = {
        "program": PROGRAM,
        "version": __version__,
        "format_version": FORMAT_VERSION,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "title": model.study.general["title"] or model.study.name,
        "crs": model.site.crs_label,
        "basis": GREENFIELD,
    }
    tail = {
        "warnings": [note.text for note in model.notes.items],
        "study": _resolved(model),
        "inputs": input_hashes(model, progress),
    }
    results.summary = _plain(head | summary | tail)


def write_summary(results: Results) -> None:
    results.summary["files"] = fingerprints(results.folder)
    text = json.dumps(results.summary, indent=2, ensure_ascii=False, allow_nan=False)
    (results.folder / SUMMARY).write_text(text + "\n", encoding="utf-8", errors="replace")


def headlines(summary: Mapping[str, Any]) -> list[str]:
    """The few lines that close a run."""
    lines, peaks, counts = [], summary["peaks"], summary["counts"]
    if peaks.get("settlement_mm") == 0:
        lines.append("Nothing settles.")
    elif peaks.get("settlement_mm") is not None:
        east, north = peaks["settlement_at"]
        lines.append(
            f"Greatest settlement {peaks['settlement_mm']:.1f} mm, at ({east:.0f}, {north:.0f})."
        )
    if "by_category" in counts:
        kinds = [f"{n:,} {DAMAGE[int(c)].lower()}" for c, n in counts["by_category"].items() if n]
        kinds += [f"{counts['not_classified']:,} not classified"] * bool(counts["not_classified"])
        lines.append(f"{counted(counts['buildings'], 'building')}: {', '.join(kinds)}.")
        second, third = counts["by_phase"]["2"], counts["by_phase"]["3"]
        lines.append(f"{second + third:,} go on to phase 2, and {third:,} of those to phase 3.")
    lines += summary.get("headlines", [])
    if peaks.get("settlement_mm") is not None:
        lines.append(GREENFIELD)
    if summary["warnings"]:
        lines.append(
            f"{counted(len(summary['warnings']), 'warning')}: read them before you use the results."
        )
    return lines


def _resolved(model: Model) -> dict[str, Any]:
    """The study with its defaults, and with the fields that were found by name, filled in."""

    def keys(settings: Settings) -> dict[str, Any]:
        defaults = {
            p.key: settings[p.key] / settings.metres_per_unit if p.quantity.is_length else p.default
            for p in settings.section.parameters
            if p.default is not None and p.key not in settings
        }
        named = {"name": settings.name} if settings.section.several else {}
        return named | dict(settings.given) | defaults | model.inputs.found.get(settings.place, {})

    study = model.study
    resolved: dict[str, Any] = {"version": FORMAT_VERSION, **keys(study.general)}
    for key, entries in study.entries.items():
        if entries:
            resolved[key] = (
                [*map(keys, entries)] if entries[0].section.several else keys(entries[0])
            )
    return resolved | {key: study.document[key] for key in ["scenario"] if key in study.document}


def input_files(model: Model) -> list[Path]:
    """Every file that was read, with the other parts of a shapefile."""
    paths = [*filter(None, [model.study.path]), *model.inputs.files]
    for shapes in [path for path in paths if path.suffix.lower() == ".shp"]:
        paths += sorted(
            part
            for part in shapes.parent.iterdir()
            if part.stem == shapes.stem and part.suffix.lower() in SHAPEFILE_PARTS
        )
    return list(dict.fromkeys(paths))


def input_hashes(model: Model, progress: Progress) -> dict[str, str]:
    """SHA-256 by path from the study's folder, or by the name of a layer that QGIS had open."""
    hashes = {}
    for path in input_files(model):
        try:
            name = Path(os.path.relpath(path, model.study.folder)).as_posix()
        except ValueError:  # on another Windows drive
            name = path.as_posix()
        for part in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if part.is_file():
                key = name if part == path else f"{name}/{part.relative_to(path).as_posix()}"
                hashes[key] = _file_hash(part, progress)
    for layer in model.inputs.layers.values():
        hashes[f"{layer.name} ({layer.key})"] = _layer_hash(layer)
    return hashes


def _file_hash(path: Path, progress: Progress) -> str:
    """In pieces, as a terrain model of some gigabytes must not hold up a cancellation."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 24):
            progress.check()
            digest.update(piece)
    return digest.hexdigest()


def _layer_hash(layer: Layer) -> str:
    digest = hashlib.sha256(b"".join(wkb or b"" for wkb in shapely.to_wkb(layer.geometry)))
    digest.update(layer.attributes.to_csv(lineterminator="\n").encode(errors="replace"))
    return digest.hexdigest()


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, OpenLayer):
        return value.name
    return value if value is None or isinstance(value, str | int | float) else str(value)
