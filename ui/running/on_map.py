"""Results on the map. What styles them imports NumPy, so it waits until there are some."""

from pathlib import Path

from qgis.core import QgsLayerTreeGroup, QgsProject

from ..views.tagged import file_of, files_of


def is_on_map(folder: Path, project: QgsProject) -> bool:
    return bool(files_of(folder) & set(map(file_of, project.mapLayers().values())))


def release(folder: Path, project: QgsProject) -> None:
    from ..results_group import release_results

    release_results(folder, project)


def load(folder: Path, project: QgsProject) -> QgsLayerTreeGroup:
    from ..results_group import load_results

    group = load_results(folder, project)
    if group.isExpanded():  # the Layers panel shows a new group folded, hiding the legend
        group.setExpanded(False)
        group.setExpanded(True)
    return group
