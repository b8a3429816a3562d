"""Back-analysis: the volume loss and K that best explain the readings."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...messages import InputError
from ...model import Model, read_model
from ...progress import Progress
from ...readers.attributes import Attributes
from ...readers.layer import warn_of_flag
from ...site import Reprojection, by_pyproj
from ...sources.tunnel import Tunnel
from ...study.settings import Study
from .applying import apply_fit
from .back_analysis import back_analyse
from .comparison import Comparison
from .places import movement_at, points_of
from .readings import read_readings
from .stretches import stretches_of
from .triggers import read_triggers
from .wording import fit_lines

__all__ = ["apply_fit", "fit_lines", "fit_study", "quick_fit"]

QUICK_READINGS, QUICK_ZONES = 2000, 20  # the most that a run fits unasked


def fit_study(
    study: Study, progress: Progress, reprojection: Reprojection = by_pyproj
) -> dict[str, Any]:
    """Fit the study's tunnels to its [points]. Raises InputError if there is nothing to fit.

    `fit_lines` puts the answer in words, and `apply_fit` puts it in a study. It is plain JSON:

        volume_loss, k          numbers, for all the tunnels together; volume loss is in percent
        volume_loss_interval,
        k_interval              [low, high], at `confidence`, which is 0.95
        separable               false if the readings cannot tell the two apart
        readings                how many were used
        rms_mm                  of their residuals
        date                    of the readings, or null if they have none
        left_out                readings taken as knocked: {point, where, measured_mm, resid_mm}
        zones                   each row of each tunnel's zones table, and the rest of each tunnel
            tunnel, from, to        chainages in the study's unit; null for the rest of a tunnel
            readings                how many lie in its trough
            volume_loss, k,
            and their intervals     as above, or null where the readings do not allow
            reason                  why they are null, or null
            given                   what the row of the table holds now
        by_zone                 whether there are several zones, and any of them has values
        warnings                texts
    """
    settings = study.one("points")
    if settings is None or not study.every("tunnel"):
        raise InputError(
            f"{study.name}: a fit needs a [[tunnel]], and [points] with measured or series. "
            "Add what is missing."
        )
    model = _model(study, progress.part(0, 0.1, "Reading the inputs"), reprojection)
    layer = model.inputs.layer(settings)
    fields, points = Attributes(model.inputs, settings, layer), points_of(layer)
    readings = read_readings(fields, progress)
    if readings is None:
        raise settings.missing("measured", ", and a fit needs readings")
    depth_m = fields.numbers("depth")
    moved_mm, flags = movement_at(model.ground, points, depth_m, progress.part(0.1, 0.15))
    for flag, marked in flags.raised.items():
        warn_of_flag(model.notes, layer, flag, marked & np.isfinite(readings.settlement_mm))
    compared = Comparison(layer, points, depth_m, readings, moved_mm[0], read_triggers(settings))
    fit = back_analyse(model, compared, stretches_of(model), progress.part(0.15, 1, "Fitting"))
    return fit | {"warnings": [*fit["warnings"], *(note.text for note in model.notes.items)]}


def quick_fit(model: Model, compared: Comparison, progress: Progress) -> dict[str, Any] | None:
    """The fit for a run's report, or None if it would be slow or the readings allow none."""
    if not model.ground.of(Tunnel) or np.isfinite(compared.residual_mm).sum() > QUICK_READINGS:
        return None
    stretches = stretches_of(model)
    if len(stretches) > QUICK_ZONES:
        return None
    try:
        return back_analyse(model, compared, stretches, progress)
    except InputError:
        return None  # the fit command says why


def _model(study: Study, progress: Progress, reprojection: Reprojection) -> Model:
    """The sources and the points alone. A study may leave out the two values that it is after."""
    entries = {key: some for key, some in study.entries.items() if key != "buildings"}

    def read(**guesses: float) -> Model:
        tunnels = tuple(replace(t, given=guesses | dict(t.given)) for t in entries["tunnel"])
        changed = replace(study, entries=entries | {"tunnel": tunnels})
        return read_model(changed, progress, reprojection)

    # A guess would hide a field of the same name, so each is made only when it must be.
    with suppress(InputError):
        return read()
    with suppress(InputError):
        return read(volume_loss=1.0)
    return read(volume_loss=1.0, k=0.5)
