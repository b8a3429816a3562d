"""Settlement Contours. Importing it imports nothing heavy, so that QGIS starts quickly."""

from __future__ import annotations

import typing as _typing

from .engine.messages import InputError

if _typing.TYPE_CHECKING:
    import os
    from collections.abc import Callable

    from .engine.study.settings import Study

__all__ = ["InputError", "load_study", "run"]
__version__ = "0.1.0"


def load_study(path: str | os.PathLike[str]) -> Study:
    """Read and check a study file. Bad input raises InputError, which is a ValueError."""
    from .engine.study import loading

    return loading.load_study(path)


def run(
    study: Study,
    out_dir: str | os.PathLike[str],
    *,
    report: bool = True,
    progress: Callable[[float, str], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> dict[str, _typing.Any]:
    """Work out a study, write its results in `out_dir`, and return what summary.json holds.

    `report=False` leaves out map.png, report.html and buildings.xlsx. `progress` is told the
    fraction done and the stage. Once `cancelled` returns true, the run raises
    concurrent.futures.CancelledError. A run that raises leaves earlier results as they were.
    """
    from pathlib import Path

    from .engine.progress import Progress
    from .engine.run import run_study

    return run_study(study, Path(out_dir), Progress(progress, cancelled), report=report).summary


def classFactory(iface: object) -> object:
    """What QGIS calls to load the plugin."""
    from .plugin import SettlementPlugin

    return SettlementPlugin(iface)
