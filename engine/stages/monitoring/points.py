"""[points]: the exact movement at given places, and how the readings there compare."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import FloatArray
from ...flags import Flags
from ...messages import counted
from ...progress import Progress
from ...readers.attributes import Attributes
from ...readers.layer import warn_of_flag
from ...result_layer import ResultLayer, beside_inputs
from ...results import Results
from ...study.settings import Settings
from .chapter import monitoring_chapter
from .comparison import Comparison
from .fit import quick_fit
from .places import movement_at, points_of
from .readings import read_readings
from .triggers import read_triggers

_LABELS = {
    "meas_mm": "Measured settlement (mm)",
    "amber_mm": "Amber level (mm)",
    "red_mm": "Red level (mm)",
    "trigger": "Trigger",
}
_MEANINGS = {
    "no_reading": "There is no reading, so the residual and the trigger are null.",
    "heave": "It has risen where settlement is predicted. If most have, check the sign of to_mm.",
}


def add_points(results: Results, settings: Settings, progress: Progress) -> None:
    model = results.model
    layer = model.inputs.layer(settings)
    fields, points = Attributes(model.inputs, settings, layer), points_of(layer)
    depth_m, readings = fields.numbers("depth"), read_readings(fields, progress)
    moved_mm, flags = movement_at(model.ground, points, depth_m, progress.part(0, 0.5))
    ours: dict[str, Any] = dict(zip(("s_mm", "ux_mm", "uy_mm"), moved_mm, strict=True))
    ours["resid_mm"] = np.full(len(layer), np.nan)
    if readings:
        compared = Comparison(
            layer, points, depth_m, readings, moved_mm[0], read_triggers(settings)
        )
        ours |= _reading_fields(compared, flags)
        _report(results, settings, compared, progress.part(0.5, 1))
    for flag, marked in flags.raised.items():
        warn_of_flag(model.notes, layer, flag, marked, _MEANINGS.get(flag, ""))
    table = beside_inputs(layer.attributes, ours | {"flags": flags.texts()})
    results.layers["points"] = ResultLayer(table, model.site.to_results(points), "Point")
    results.summary["counts"]["points"] = len(layer)


def _reading_fields(compared: Comparison, flags: Flags) -> dict[str, Any]:
    measured_mm, accuracy_mm = compared.measured_mm, compared.triggers.accuracy_mm
    flags.add("no_reading", np.isnan(measured_mm))
    flags.add("heave", (measured_mm < -accuracy_mm) & (compared.predicted_mm > accuracy_mm))
    amber_mm, red_mm = compared.triggers.levels_mm(compared.predicted_mm)
    return {
        "resid_mm": compared.residual_mm,
        "meas_mm": measured_mm,
        "amber_mm": amber_mm,
        "red_mm": red_mm,
        "trigger": compared.states,
    }


def _report(results: Results, settings: Settings, compared: Comparison, progress: Progress) -> None:
    if "to_mm" not in settings and _look_like_metres(compared.measured_mm, compared.predicted_mm):
        results.model.notes.warn(
            f"{settings.place}: every reading is under 0.2 mm, which looks like metres taken as "
            "mm. Give to_mm: 1000 or -1000 for metres, or 1 if they are mm."
        )
    figures = compared.figures()
    fit = quick_fit(results.model, compared, progress)
    results.labels |= _LABELS
    results.summary["monitoring"] = figures | {"fit": fit}
    states = ", ".join(f"{n:,} {state}" for state, n in reversed(figures["by_trigger"].items()))
    missing = f", {figures['not_compared']:,} not compared" * bool(figures["not_compared"])
    results.summary["headlines"].append(
        f"{counted(len(compared.layer), 'monitoring point')}: {states}{missing}."
    )
    results.chapters.append(monitoring_chapter(compared, fit))


def _look_like_metres(measured_mm: FloatArray, predicted_mm: FloatArray) -> bool:
    read = np.isfinite(measured_mm - predicted_mm)
    largest_mm = np.abs(measured_mm[read]).max(initial=0)
    return bool(0 < largest_mm < 0.2 and predicted_mm[read].max(initial=0) > 1)
