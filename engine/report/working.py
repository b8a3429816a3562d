"""A zone's strain, step by step, to be repeated on a calculator."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..damage.beam import total_diagonal_strain
from ..damage.explain import Explanation
from .text import fixed

MOST_ZONES = 4  # side by side on a page


@dataclass(frozen=True)
class Step:
    symbol: str
    how: str
    unit: str
    values: list[str]  # for each zone


@dataclass(frozen=True)
class Working:
    zones: list[str]
    worst: int  # among these
    left_out: int
    steps: list[Step]


def working(explanation: Explanation) -> Working:
    """The governing line's zones, or the most strained of them."""
    every, beam = explanation.governing.zones, explanation.beam
    chosen = np.sort(np.argsort(-every.strain_pct, kind="stable")[:MOST_ZONES])
    zones = every[chosen]
    (x1, x2), (s1, s2), (u1, u2) = zones.ends_m.T, zones.settlement_mm.T, zones.along_mm.T
    chord_mm = s1 + (s2 - s1) * (zones.deflection_at_m - x1) / (x2 - x1)
    ground_mm = chord_mm + np.where(zones.hogging, -1, 1) * zones.deflection_mm
    t_m, i_m3 = beam.section(zones.hogging)
    horizontal, bending, diagonal = zones.horizontal_pct, zones.bending_pct, zones.diagonal_pct
    rows = (
        ("x₁", "Start, along the line", "m", x1),
        ("x₂", "End", "m", x2),
        ("L", "x₂ − x₁", "m", x2 - x1),
        ("s₁", "Settlement at the start", "mm", s1),
        ("s₂", "Settlement at the end", "mm", s2),
        ("x", "Where the ground is farthest from the chord", "m", zones.deflection_at_m),
        ("s", "Settlement there", "mm", ground_mm),
        ("Δ", "|s − s₁ − (s₂ − s₁)(x − x₁) / L|", "mm", zones.deflection_mm),
        ("Δ/L", "Δ / (10 L)", "%", zones.deflection_pct),
        ("u₁", "Movement along the line at the start", "mm", u1),
        ("u₂", "Movement along the line at the end", "mm", u2),
        ("εh", "(u₂ − u₁) / (10 L), tension positive", "%", horizontal),
        ("t", "H in hogging, H / 2 in sagging", "m", t_m),
        ("I", "H³ / 3 in hogging, H³ / 12 in sagging", "m³", i_m3),
        ("εb", "(Δ/L) / [L / (12 t) + 3 I (E/G) / (2 t L H)]", "%", bending),
        ("εd", "(Δ/L) / [1 + H L² / (18 I (E/G))]", "%", diagonal),
        ("εbt", "εb + εh", "%", bending + horizontal),
        (
            "εdt",
            "εh (1 − ν) / 2 + √[(εh (1 + ν) / 2)² + εd²]",
            "%",
            total_diagonal_strain(horizontal, diagonal, beam.poisson),
        ),
        ("ε", "Tensile strain: the greater of εbt and εdt", "%", zones.strain_pct),
    )
    modes = np.where(zones.hogging, "hogging", "sagging")
    return Working(
        [f"Zone {n + 1}, {mode}" for n, mode in zip(chosen, modes, strict=True)],
        int(zones.strain_pct.argmax()),
        len(every) - len(zones),
        [
            Step(symbol, how, unit, [fixed(value, 5 if unit == "%" else 4) for value in values])
            for symbol, how, unit, values in rows
        ],
    )
