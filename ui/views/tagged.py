"""Which groups, layers and layouts of a project show which folder of results."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
)

from ...engine.messages import InputError
from ...engine.writers.manifest import SUMMARY, our_files
from ..running.sources import file_behind

FOLDER = "settlement_contours/folder"  # a custom property of a group or a layout
PART = "settlement_contours/part"  # of a layer or a subgroup: its name within the results


def read_summary(folder: Path) -> dict[str, Any]:
    if not our_files(folder):
        raise InputError(f"{folder} holds no results. Run the study first.")
    return json.loads((folder / SUMMARY).read_text(encoding="utf-8-sig"))


def is_local(summary: dict[str, Any]) -> bool:
    """Whether the results are on a site grid, with no coordinate system."""
    return str(summary["study"].get("crs")).strip().lower() == "local"


def unit_of(study: Mapping[str, Any]) -> str:
    return study["unit"].strip().lower()


def tag(path: Path | str) -> str:
    """The same for every spelling of a path."""
    return os.path.normcase(os.path.realpath(path))


def file_of(layer: QgsMapLayer) -> str:
    """The tag of the file that a layer reads, or nothing."""
    path = file_behind(layer)
    return tag(path) if path else ""


def files_of(folder: Path) -> set[str]:
    """The tags of the files that a run has written there. Inputs may be in the same folder."""
    return {tag(folder / name) for name in ("results.gpkg", *our_files(folder))}


def result_groups(within: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    groups = []
    for group in within.findGroups():
        groups += [group] * bool(group.customProperty(FOLDER)) + result_groups(group)
    return groups


def group_of(folder: Path, project: QgsProject) -> QgsLayerTreeGroup | None:
    """The folder's group, also after the project and its results have been moved together."""
    here = tag(folder)
    files = {file for file in files_of(folder) if Path(file).parent == Path(here)}
    groups = result_groups(project.layerTreeRoot())
    for group in groups:
        if group.customProperty(FOLDER) == here:
            return group
    for group in groups:
        layers = [node.layer() for node in group.findLayers() if node.layer()]
        first = [layer for layer in layers if "/" not in layer.customProperty(PART, "/")]
        if files & set(map(file_of, first)):
            for moved in (*layouts_of(group, project), group):
                moved.setCustomProperty(FOLDER, here)
            return group
    return None


def layouts_of(group: QgsLayerTreeGroup, project: QgsProject) -> list[QgsPrintLayout]:
    return [
        layout
        for layout in project.layoutManager().printLayouts()
        if layout.customProperty(FOLDER) == group.customProperty(FOLDER)
    ]
