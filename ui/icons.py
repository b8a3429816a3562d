"""Our own icons, and those of QGIS."""

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon

_FOLDER = Path(__file__).parents[1] / "resources" / "icons"


def icon(name: str) -> QIcon:
    path = _FOLDER / f"{name}.svg"
    return QIcon(str(path)) if path.exists() else QgsApplication.getThemeIcon(f"/{name}.svg")
