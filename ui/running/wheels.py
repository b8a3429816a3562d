"""Shapely, pyproj and pyogrio from pip, within QGIS on Linux.

Each brings its own GEOS, PROJ or GDAL. The loader would bind it to the copies that QGIS has loaded,
which are of other versions, and it would fail or crash. So each is told to look in its own first.
"""

import os
import sys
from importlib import import_module, util
from pathlib import Path

_WITH_LIBRARIES = ("shapely", "pyproj", "pyogrio")


def import_wheels() -> None:
    """Before anything else imports them, on the GUI thread or the engine's."""
    wheels = [name for name in _WITH_LIBRARIES if name not in sys.modules and _is_wheel(name)]
    if not wheels or not hasattr(os, "RTLD_DEEPBIND"):
        return
    import_module("pandas")  # which they would otherwise load in the same way
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        for name in wheels:
            import_module(name)
    finally:
        sys.setdlopenflags(flags)


def _is_wheel(name: str) -> bool:
    spec = util.find_spec(name)
    return bool(spec and spec.origin and Path(spec.origin).parent.with_suffix(".libs").is_dir())
