"""Whether this QGIS has what the engine needs, found out without importing any of it."""

from __future__ import annotations

import re
import sys
from importlib import metadata, util
from typing import NamedTuple

OLDEST_PYTHON = (3, 11)


class Package(NamedTuple):
    name: str
    oldest: tuple[int, ...] = ()

    @property
    def module(self) -> str:
        return self.name.lower()

    @property
    def version(self) -> str:
        return ".".join(map(str, self.oldest))


PACKAGES = (
    Package("NumPy", (1, 24)),
    Package("SciPy", (1, 10)),
    Package("Shapely", (2,)),
    Package("pyproj", (3, 4)),
    Package("pandas"),
    Package("GeoPandas", (1,)),
    Package("pyogrio", (0, 8)),
    Package("contourpy"),
    Package("Matplotlib", (3, 6)),
    Package("Jinja2"),
    Package("openpyxl"),
)


def python_is_too_old() -> bool:
    return tuple(sys.version_info) < OLDEST_PYTHON


def what_to_install(platform: str = sys.platform) -> str:
    """What is missing and how to get it on this platform, or "" if nothing is."""
    if python_is_too_old():
        return (
            "Settlement Contours needs Python 3.11 or later, and this QGIS has "
            f"{sys.version.split()[0]}. Install the current long-term release of QGIS."
        )
    missing = [package for package in PACKAGES if not _is_there(package)]
    if not missing:
        return ""
    names = ", ".join(f"{p.name} {p.version} or later" if p.oldest else p.name for p in missing)
    return f"Settlement Contours needs {names}.\n\n{_cure(missing, platform)}\n\nThen restart QGIS."


def _is_there(package: Package) -> bool:
    try:
        if util.find_spec(package.module) is None:
            return False
    except (ImportError, ValueError):
        return False
    try:
        version = getattr(sys.modules.get(package.module), "__version__", None)
        version = version or metadata.version(package.module)
    except metadata.PackageNotFoundError:
        return True  # some bundles leave the records out
    return tuple(map(int, re.findall(r"\d+", version or "9999"))) >= package.oldest


def _cure(missing: list[Package], platform: str) -> str:
    system = " ".join(f"python3-{package.module}" for package in missing)
    pip = " ".join(f'"{p.module}>={p.version}"' if p.oldest else p.module for p in missing)
    if platform == "win32":
        return (
            f"Run OSGeo4W Setup, choose Advanced Install, and add: {system}\n\n"
            "Without administrator rights, type this in the OSGeo4W Shell:\n"
            f"python -m pip install --user {pip}"
        )
    if platform == "darwin":
        return (
            "Install the current release of QGIS, or type this in Terminal:\n"
            f"/Applications/QGIS.app/Contents/MacOS/bin/python3 -m pip install --user {pip}"
        )
    return (
        f"On Debian 13 or a recent Ubuntu:\nsudo apt install {system}\n\n"
        "Where the system's packages are too old, as on Debian 12:\n"
        f'python3 -m pip install --user --break-system-packages "numpy<2" {pip}'
    )
