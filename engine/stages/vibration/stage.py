"""[vibration]: the greatest peak particle velocity (PPV) at each place, as a stage of a run."""

from __future__ import annotations

from itertools import pairwise
from math import inf

import numpy as np

from ...arrays import FloatArray
from ...mapping.grid import Grid, round_cell_m
from ...mapping.levels import Levels
from ...mapping.maps import draw_map
from ...messages import InputError
from ...palette import Ramp
from ...progress import Progress
from ...results import Results
from ...sources.drive import Axis, join
from ...study.settings import Settings
from ...vibration.attenuation import Attenuation, attenuation
from ...vibration.effects import (
    LOWEST_FREQUENCY_HZ,
    NOTICED_MM_S,
    PERCEPTION_MM_S,
    damage_thresholds_mm_s,
)
from ...vibration.resonance import near_resonance, resonance_hz
from ...vibration.slant import MachinePath
from .buildings import add_building_vibration
from .chapter import headline, vibration_chapter

MAP_REACH_M = (100.0, 1000.0)  # the least and the most, from the axis
_CELLS_PER_DEPTH = 8  # the highest cell is then within 0.3% of the peak
_COLOURS = ("#f2f0f7", "#dadaeb", "#bcbddc", "#9e9ac8", "#756bb1", "#54278f", "#2d004b")
_USED_BY = {"source_ppv": ("rahman-orr", "power-law"), "exponent": ("power-law",)}


def add_vibration(results: Results, settings: Settings, progress: Progress) -> None:
    model, law = results.model, _attenuation(results, settings)
    if not model.tunnels:
        model.notes.warn(f"{settings.place}: nothing has been driven, so there is no vibration.")
        return
    path = MachinePath(join([tunnel.axis for tunnel in model.tunnels]))
    frequency_hz = settings["frequency"] or LOWEST_FREQUENCY_HZ
    damage_mm_s = damage_thresholds_mm_s(frequency_hz)
    shallowest_m = float(path.axis.depth_m.min())
    # From the axis itself, as the highest cell depends on the grid.
    results.summary["peaks"]["ppv_mm_s"] = float(law.ppv_mm_s(shallowest_m))
    results.summary["vibration"] = {
        "model": law.model,
        "ppv_at_1_m_mm_s": law.coefficient_mm_s,
        "exponent": law.exponent,
        "felt_within_m": float(law.distance_m(NOTICED_MM_S)),
        "damage_frequency_hz": frequency_hz,
        "damage_limits_mm_s": damage_mm_s,
    }
    _warn_of_limits(results, settings, law, shallowest_m)
    _check_resonance(results, settings, path.axis)
    _draw(results, settings, law, path, damage_mm_s, progress.part(0, 0.7))
    add_building_vibration(results, settings, law, path, frequency_hz, progress.part(0.7, 1))
    results.summary["headlines"].append(headline(results.summary))
    results.chapters.append(vibration_chapter(results, settings, law))


def _attenuation(results: Results, settings: Settings) -> Attenuation:
    name, inputs = settings["model"], results.model.inputs
    unused = [key for key, models in _USED_BY.items() if name not in models]
    inputs.warn_unused(settings, unused, f'model is "{name}"')
    keys = ("source_ppv", "shear_wave_velocity", "frequency", "exponent")
    try:
        law = attenuation(name, **{key: settings[key] for key in keys})
    except InputError as error:
        raise settings.error(str(error)) from None
    for warning in law.warnings:
        inputs.notes.warn(f"{settings.place}: {warning}")
    return law


def _warn_of_limits(
    results: Results, settings: Settings, law: Attenuation, shallowest_m: float
) -> None:
    notes, (nearest_m, farthest_m) = results.model.notes, law.valid_m
    outside = f"outside the range of {nearest_m:g} to {farthest_m:g} m taken for {law.model}"
    if shallowest_m < nearest_m:
        notes.warn(
            f"{settings.place}: the axis comes within {shallowest_m:.3g} m of the surface, "
            f"{outside}. PPV over {law.ppv_mm_s(nearest_m):.3g} mm/s is extrapolated: measure it."
        )
    if max(shallowest_m, float(law.distance_m(NOTICED_MM_S))) > farthest_m:
        notes.warn(
            f"{settings.place}: PPV under {law.ppv_mm_s(farthest_m):.3g} mm/s is {outside}, and "
            "is extrapolated. Treat it, and its contours, as a guide."
        )
    if "frequency" not in settings:
        notes.warn(
            f"{settings.place}: frequency is not given, so damage is judged by the low limits "
            f"that hold at {LOWEST_FREQUENCY_HZ:g} Hz. Give the machine's, typically 10 to 30 Hz."
        )
    for tunnel in results.model.study.every("tunnel"):
        if "face" in tunnel:
            notes.warn(
                f"{tunnel.place}: the vibration is only that of the drive as far as face. "
                "Take face out for the whole drive."
            )


def _check_resonance(results: Results, settings: Settings, axis: Axis) -> None:
    velocity_m_s, frequency_hz = settings["shear_wave_velocity"], settings["frequency"]
    if not (velocity_m_s and frequency_hz):
        return
    # Along each segment the soil's frequency passes through every value between those of its ends.
    soil_hz = np.sort(resonance_hz(velocity_m_s, axis.depth_m), axis=1)
    closest_hz = np.clip(frequency_hz, soil_hz[:, 0], soil_hz[:, 1])
    close = near_resonance(frequency_hz, closest_hz)
    results.summary["vibration"] |= {
        "soil_resonance_hz": [float(soil_hz.min()), float(soil_hz.max())],
        "near_resonance": bool(close.any()),
    }
    if close.any():
        worst, site = np.abs(frequency_hz / closest_hz - 1).argmin(), results.model.site
        place_m = axis.x_m[worst].mean(), axis.y_m[worst].mean()
        results.model.notes.warn(
            f"{settings.place}: the machine's {frequency_hz:g} Hz is close to the soil's "
            f"resonance, {closest_hz[worst]:.3g} Hz near {site.describe(*place_m)}. The ground "
            "may shake more than is shown: measure it there.",
            place=site.place(*place_m),
        )


def _draw(
    results: Results,
    settings: Settings,
    law: Attenuation,
    path: MachinePath,
    damage_mm_s: dict[str, float],
    progress: Progress,
) -> None:
    site, general = results.model.site, results.model.study.general
    cell_m = general["cell"] or round_cell_m(_shallow_m(path.axis) / _CELLS_PER_DEPTH, site)
    felt_m = float(law.distance_m(NOTICED_MM_S))
    if felt_m > MAP_REACH_M[1]:
        results.model.notes.warn(
            f"{settings.place}: by this model the machine is felt {felt_m:,.0f} m away, and the "
            f"map stops {MAP_REACH_M[1]:,.0f} m from the axis. Check the model's values."
        )
    reach = path.reach(float(np.clip(felt_m, *MAP_REACH_M)) + 2 * cell_m)
    limits_mm_s = [round(limit, 3) for limit in damage_mm_s.values()]
    thresholds = sorted({*PERCEPTION_MM_S.values(), *limits_mm_s})

    def sample(x_m: FloatArray, y_m: FloatArray) -> list[FloatArray]:
        return [law.ppv_mm_s(path.from_surface_m(x_m, y_m))]

    drawn = draw_map(
        Grid.covering(reach, cell_m, site, general.place),
        reach,
        sample,
        ["ppv"],
        "mm/s",
        Levels.listed(thresholds, [max(PERCEPTION_MM_S.values()), *limits_mm_s], settings.place),
        site,
        results.folder / "vibration.tif",
        progress,
        nodata=np.nan,
    )
    results.maps["vibration"], results.ramps["vibration"] = drawn, _ramp(thresholds)
    results.layers["vibration_contours"] = drawn.contour_layer(site, "ppv_mm_s")
    results.labels["ppv_mm_s"] = "Peak particle velocity (mm/s)"
    results.summary["vibration"]["cell_m"] = drawn.grid.cell_m


def _shallow_m(axis: Axis) -> float:
    """The depth that a tenth of the route is above, so that one portal does not set the cell."""
    return float(np.percentile(axis.in_pieces(5).depth_m, 10))


def _ramp(thresholds: list[float]) -> Ramp:
    bands = [
        (high, colour, f"{low:g} to {high:g}" if high < inf else f"Over {low:g}")
        for (low, high), colour in zip(pairwise([*thresholds, inf]), _COLOURS, strict=False)
    ]
    lowest = thresholds[0]
    return Ramp("Peak particle velocity (mm/s)", ((lowest, None, f"Under {lowest:g}"), *bands))
