"""What the report and the closing lines say of vibration."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...chapters import Chapter, Listing, RasterMap
from ...messages import counted
from ...results import Results
from ...study.settings import Settings
from ...vibration.attenuation import Attenuation
from ...vibration.effects import NO_DAMAGE, NOT_FELT, PERCEPTION_MM_S

_LISTED = 20
_ORIGINS = {
    "godio": "Godio's relation",
    "ncc-upper": "the NCC upper bound",
    "ncc-lower": "the NCC lower bound, which measurements usually exceed",
    "rahman-orr": "a fit to Rahman and Orr's table for the Dublin Port Tunnel, which is not an "
    "upper bound",
    "power-law": "the study's own power law",
}
_LIMITS = (
    "The models are empirical, and the published upper and lower bounds are about 17 times apart: "
    "use the results to screen, and measure on site. The PPV is that of the ground. Amplification "
    "by floors, ground-borne noise, work in shafts and two machines at once are left out. The "
    "ground is taken as level across the route. The formulas and thresholds are second-hand, and "
    "were not checked against the original papers and standards."
)


def headline(summary: Mapping[str, Any]) -> str:
    found = summary["vibration"]
    line = f"Greatest vibration at the surface {summary['peaks']['ppv_mm_s']:.2f} mm/s."
    if "by_perception" not in found:
        return line
    felt = sum(found["by_perception"].values()) - found["by_perception"][NOT_FELT]
    damaged = sum(found["by_damage"].values()) - found["by_damage"][NO_DAMAGE]
    line += f" It may be felt in {counted(felt, 'building')}, and could damage {damaged or 'none'}."
    if found["not_classified"]:
        line += f" There is no value for {counted(found['not_classified'], 'building')}."
    return line


def vibration_chapter(results: Results, settings: Settings, law: Attenuation) -> Chapter:
    found = results.summary["vibration"]
    method = (
        "This is the greatest peak particle velocity (PPV) at each place as the machine passes. "
        "It is a separate hazard, and is not added to settlement. At a slant distance r in metres "
        f"from the axis, PPV = {law.coefficient_mm_s:.4g} r^−{law.exponent:.4g} mm/s, by "
        f"{_ORIGINS[law.model]}. It counts as extrapolated outside {law.valid_m[0]:g} to "
        f"{law.valid_m[1]:g} m. A building's value is at its nearest point and foundation depth."
    )
    thresholds = (
        "The thresholds for homes are those of BS 6472. The limits for damage are those of "
        f"BS 7385 at {found['damage_frequency_hz']:g} Hz, halved as the vibration is continuous."
    )
    return Chapter(
        "Vibration from the boring machine",
        [
            headline(results.summary),
            method,
            RasterMap("Greatest PPV at the surface, with a contour at each threshold", "vibration"),
            thresholds,
            _classes(found, law),
            *_most_shaken(results, settings),
            _resonance(found),
            _LIMITS,
        ],
    )


def _classes(found: Mapping[str, Any], law: Attenuation) -> Listing:
    groups = (
        ("People", PERCEPTION_MM_S, "by_perception"),
        ("Damage", found["damage_limits_mm_s"], "by_damage"),
    )
    headings = ["For", "Class", "From (mm/s)", "Within a slant distance of (m)"]
    rows = [
        [group, name, float(ppv), round(float(law.distance_m(ppv)), 1)]
        + ([found[counts][name]] if counts in found else [])
        for group, limits, counts in groups
        for name, ppv in limits.items()
    ]
    return Listing(
        "Vibration classes", headings + ["Buildings in the class"] * ("by_damage" in found), rows
    )


def _most_shaken(results: Results, settings: Settings) -> list[str | Listing]:
    fields = results.building_fields
    if "ppv_mm_s" not in fields:
        return []
    digits = {"ppv_mm_s": 2, "vib_dist_m": 1, "vib_days": 1}
    names = ("bldg_id", "vib_dist_m", "ppv_mm_s", "vib_felt", "vib_damage", "vib_days")
    columns = {
        name: (fields[name].round(digits[name]) if name in digits else fields[name]).tolist()
        for name in names
        if name in fields
    }
    # One that the machine would hit has no value, and belongs at the top.
    order = np.lexsort((-fields["ppv_mm_s"], ~results.building_flags["vib_in_bore"]))[:_LISTED]
    rows = [[column[row] for column in columns.values()] for row in order]
    headings = [results.labels[name] for name in columns]
    parts: list[str | Listing] = [Listing("The buildings that are shaken most", headings, rows)]
    if settings["advance_rate"]:
        parts.append(
            "The days are those for which a machine is near enough to be felt in any part of the "
            f"building, at a steady {settings['advance_rate']:.3g} m a day. Each bore is counted, "
            "as if they were driven at different times."
        )
    return parts


def _resonance(found: Mapping[str, Any]) -> str:
    if "soil_resonance_hz" not in found:
        return "Resonance was not checked: that needs shear_wave_velocity and frequency."
    span = " to ".join(dict.fromkeys(f"{hz:.3g}" for hz in found["soil_resonance_hz"]))
    verdict = (
        "is within 20% of that, so the ground may shake more than is shown"
        if found["near_resonance"]
        else "is more than 20% from that"
    )
    return (
        f"The soil over the axis resonates near Vs / 4H, which is {span} Hz. "
        f"The machine's {found['damage_frequency_hz']:g} Hz {verdict}."
    )
