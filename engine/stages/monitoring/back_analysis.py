"""From the readings to the fit's answer: overall, and for each zone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...arrays import BoolArray, FloatArray, IntArray
from ...messages import InputError, counted
from ...model import Model
from ...progress import Progress
from ...sources.ground import Ground
from ...sources.tunnel import Tunnel
from ...study.sections.tunnel import TUNNEL
from .comparison import Comparison
from .places import movement_at
from .regression import (
    CONFIDENCE,
    Estimate,
    Troughs,
    estimate,
    first_guess,
    refined,
    without_knocks,
)
from .responses import K_RANGE, Response, response_of, together
from .stretches import Stretch, design_k

LEAST_READINGS = 3  # two unknowns, and one more to judge the scatter by
LEAST_IN_ZONE = 4
_FELT_MM = 0.01  # for 1% of volume loss
_ALIKE = 1.1  # of many zones, two will have intervals that just miss by chance
_POOR_FIT = 0.15  # scatter, as a share of the largest reading
_VALUES = ("volume_loss", "k", "volume_loss_interval", "k_interval")


def back_analyse(
    model: Model, compared: Comparison, stretches: list[Stretch], progress: Progress
) -> dict[str, Any]:
    """The answer that `fit_study` describes, with the fit's own warnings."""
    rows, responses = _responses(compared, stretches, progress.part(0, 0.8))
    others = Ground(tuple(s for s in model.ground.sources if not isinstance(s, Tunnel)))
    others_mm, _ = movement_at(
        others, compared.points[rows], compared.depth_m[rows], progress.part(0.8, 0.85)
    )
    measured_mm, whole = compared.measured_mm[rows] - others_mm[0], together(responses)
    start = first_guess(whole, measured_mm)

    # Knocks are judged zone by zone, or a zone that lost more ground would pass for bad readings.
    counts = _readings_in(responses, float(np.exp(start[1])), len(rows))
    free = [n for n, count in enumerate(counts) if count >= LEAST_IN_ZONE]
    rest = [response for n, response in enumerate(responses) if n not in free]
    parts = [responses[n] for n in free] + ([together(rest)] if rest else [])
    zoned, sound = without_knocks(
        Troughs(parts, measured_mm, np.tile(start, (len(parts), 1))),
        compared.triggers.accuracy_mm,
        progress.part(0.85, 1),
    )
    overall = refined(Troughs([whole], measured_mm, start[None]).among(sound), progress)
    found, warnings = _judged(estimate(overall, 0), overall, model, compared)
    overall = replace(overall, values=np.array([[found.volume_loss_pct, np.log(found.k)]]))

    zones = []
    for n, (stretch, count) in enumerate(zip(stretches, counts, strict=True)):
        progress.check()
        zones.append(_zone(stretch, count, estimate(zoned, free.index(n)) if n in free else None))
    residual_mm = Troughs(parts, measured_mm, zoned.values).residual_mm
    left_out = [
        {
            "point": compared.name(row),
            "where": compared.layer.where(row),
            "measured_mm": round(float(compared.measured_mm[row]), 2),
            "resid_mm": round(float(off_mm), 2),
        }
        for row, off_mm in zip(rows[~sound], residual_mm[~sound], strict=True)
    ]
    return _values(found) | {
        "confidence": CONFIDENCE,
        "separable": found.separable,
        "readings": int(sound.sum()),
        "rms_mm": round(float(np.sqrt((overall.residual_mm**2).mean())), 3),
        "date": compared.figures()["date"],
        "left_out": left_out,
        "zones": zones,
        "by_zone": len(zones) > 1 and any(zone["reason"] is None for zone in zones),
        "warnings": warnings
        + _of_zones(zones, compared)
        + _of_knocks(compared, rows, sound, residual_mm)
        + _of_misfit(compared, zoned),
    }


def _responses(
    compared: Comparison, stretches: list[Stretch], progress: Progress
) -> tuple[IntArray, list[Response]]:
    """The points with a reading that a tunnel could move, and each stretch's effect on them."""
    rows, share = np.flatnonzero(np.isfinite(compared.residual_mm)), 1 / len(stretches)
    points, depth_m = compared.points[rows], compared.depth_m[rows]
    responses = [
        response_of(stretch.axis, points, depth_m, progress.part(n * share, (n + 1) * share))
        for n, stretch in enumerate(stretches)
    ]
    whole, felt = together(responses), np.zeros(len(rows), dtype=bool)
    felt[whole.rows] = whole.table_mm.max(axis=1) > _FELT_MM
    if felt.sum() < LEAST_READINGS:
        raise InputError(
            f"{compared.layer.name} has {counted(int(felt.sum()), 'reading')} within reach of "
            f"the driven tunnel, and a fit needs {LEAST_READINGS}. Add readings, or check face "
            "and the points' coordinate system."
        )
    return rows[felt], [response.among(felt) for response in responses]


def _readings_in(responses: list[Response], k: float, count: int) -> list[int]:
    """How many readings each stretch moves, and has a fair share in moving."""
    moved_mm = np.array([response.at(k, count) for response in responses])
    total_mm = moved_mm.sum(axis=0)
    return ((moved_mm > 0.25 * total_mm) & (total_mm > 0.01 * total_mm.max())).sum(axis=1).tolist()


def _judged(
    found: Estimate, fitted: Troughs, model: Model, compared: Comparison
) -> tuple[Estimate, list[str]]:
    """The overall values to give, and what to say of them."""
    (low, high), (low_k, high_k) = found.volume_loss_interval, found.k_interval
    name, tunnels, warnings = compared.layer.name, model.ground.of(Tunnel), []
    if high < 0:
        raise InputError(
            f"{name}: with the other sources taken off, the readings show the ground rising over "
            "the tunnel. If they are negative down, give to_mm = -1, or -1000 for metres."
        )
    held = not found.separable and low_k <= (k := design_k(tunnels)) <= high_k
    if held:
        moved_mm = fitted.responses[0].at(k, len(fitted.measured_mm))
        loss_pct = (moved_mm * fitted.measured_mm).sum() / max((moved_mm**2).sum(), 1e-12)
        found = replace(found, volume_loss_pct=float(loss_pct), k=k)
    found = replace(found, volume_loss_pct=max(found.volume_loss_pct, 0.0))
    if found.volume_loss_pct > TUNNEL["volume_loss"].limits[1]:
        raise InputError(
            f"{name}: the readings would need a volume loss of {found.volume_loss_pct:,.0f}%. "
            "Check to_mm, the tunnel's diameter and face, that no source is missing, and that "
            "there are readings near the axis."
        )
    peak_mm = found.volume_loss_pct * fitted.responses[0].at(found.k, len(fitted.measured_mm)).max()
    if low <= 0 or peak_mm < compared.triggers.accuracy_mm:
        warnings.append(
            f"{name}: the readings show no settlement from the tunnel that stands out from their "
            "scatter and their accuracy. Check to_mm and face."
        )
    if not found.separable:
        warnings.append(
            f"{name}: the readings cannot separate volume loss from K. They allow any K from "
            f"{low_k:.2f} to {high_k:.2f} (the search covers {K_RANGE[0]} to {K_RANGE[1]}), with "
            f"a volume loss from {_possible_pct(low):.3g} to {_possible_pct(high):.3g}%. "
            + (f"K is held at {found.k:.3g}. " if held else "")
            + "Add readings across the trough, from over the axis out to its edge."
        )
    for key, value in (("volume_loss", found.volume_loss_pct), ("k", found.k)):
        if found.separable and TUNNEL[key].unlikely(value):
            usual = "{:g} to {:g}".format(*TUNNEL[key].likely)
            warnings.append(
                f"{name}: the fitted {key} is {value:.3g}, outside the usual {usual}. Check to_mm, "
                "the tunnel's depth and face, and that no source is missing."
            )
    warnings += [
        f'{settings.place}: width is "{settings["width"]}", but the fit finds K for width = "k".'
        for settings in model.study.every("tunnel")
        if settings["width"] != "k"
    ]
    return found, warnings


def _zone(stretch: Stretch, count: int, found: Estimate | None) -> dict[str, Any]:
    reason = None
    if not len(stretch.axis.drive):
        reason = "it has not been driven"
    elif found is None:
        reason = f"it has {counted(count, 'reading')}, and needs {LEAST_IN_ZONE}"
    elif not found.separable:
        reason = "its readings cannot separate volume loss from K"
    elif TUNNEL["volume_loss"].impossible(found.volume_loss_pct):
        reason = "its readings would need an impossible volume loss"
    start, end = stretch.span or (None, None)
    values = _values(found) if found and not reason else dict.fromkeys(_VALUES)
    place = {"tunnel": stretch.tunnel, "from": start, "to": end, "readings": count}
    return place | values | {"reason": reason, "given": stretch.given}


def _values(found: Estimate) -> dict[str, Any]:
    return {
        "volume_loss": round(found.volume_loss_pct, 4),
        "k": round(found.k, 4),
        "volume_loss_interval": [
            round(_possible_pct(end), 4) for end in found.volume_loss_interval
        ],
        "k_interval": [round(end, 4) for end in found.k_interval],
    }


def _possible_pct(volume_loss_pct: float) -> float:
    return min(max(volume_loss_pct, 0.0), 100.0)


def _of_zones(zones: list[dict[str, Any]], compared: Comparison) -> list[str]:
    fitted = [zone for zone in zones if zone["reason"] is None]
    intervals = [zone["volume_loss_interval"] for zone in fitted]
    if not fitted or max(low for low, _ in intervals) <= _ALIKE * min(
        high for _, high in intervals
    ):
        return []
    losses_pct = [zone["volume_loss"] for zone in fitted]
    return [
        f"{compared.layer.name}: the volume loss differs between zones, from {min(losses_pct):.2f} "
        f"to {max(losses_pct):.2f}%, so the overall value understates some. Use the zones' own."
    ]


def _of_knocks(
    compared: Comparison, rows: IntArray, sound: BoolArray, residual_mm: FloatArray
) -> list[str]:
    """A knock moves one stud. Neighbours that are out together may be the ground itself."""
    out, name = np.flatnonzero(~sound), compared.layer.name
    if not len(out):
        return []
    shown = ", ".join(f"{compared.name(rows[n])} ({residual_mm[n]:+.1f} mm)" for n in out[:8])
    warnings = [
        f"{name}: left out {counted(len(out), 'reading')} too far from the fit, as if knocked: "
        f"{shown}{', ...' if len(out) > 8 else ''}. Check on site before you dismiss any."
    ]
    points = compared.points[rows]
    own, nearest = shapely.STRtree(points).query_nearest(points[out], exclusive=True)
    agree = ~sound[nearest] & (residual_mm[nearest] * residual_mm[out[own]] > 0)
    if len(np.unique(own[agree])) >= 3 or len(out) > max(0.2 * len(rows), 2):
        warnings.append(
            f"{name}: the readings left out are too many or too close together to be knocks. The "
            "ground may really have moved more, or less, there than the fit says. Give that "
            "stretch a zone of its own, or look for another source."
        )
    return warnings


def _of_misfit(compared: Comparison, fitted: Troughs) -> list[str]:
    """Many readings give narrow intervals even round a trough that has the wrong place or shape."""
    scatter_mm, largest_mm = fitted.scatter()[0], np.abs(fitted.measured_mm).max()
    if scatter_mm <= max(compared.triggers.accuracy_mm, _POOR_FIT * largest_mm):
        return []
    return [
        f"{compared.layer.name}: the best fit misses the readings by {scatter_mm:.1f} mm, where "
        f"the largest is {largest_mm:.1f} mm. Check face, the tunnel's position, and that no "
        "source is missing; give zones if the ground varies, or accuracy if the readings are rough."
    ]
