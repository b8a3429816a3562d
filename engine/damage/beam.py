"""The building as a deep elastic beam that follows the greenfield ground. Strains are ratios."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class Beams:
    height_m: FloatArray  # from the foundation to the eaves
    e_over_g: FloatArray
    poisson: FloatArray

    def __getitem__(self, which: IntArray | BoolArray) -> Beams:
        return Beams(self.height_m[which], self.e_over_g[which], self.poisson[which])

    def section(self, hogging: BoolArray) -> tuple[FloatArray, FloatArray]:
        """t, from the neutral axis to the edge in tension, and I for a metre's thickness.

        Hogging: t = H, I = H³/3. Sagging, or flat: t = H/2, I = H³/12.
        """
        h = self.height_m
        return np.where(hogging, h, h / 2), h**3 / np.where(hogging, 3, 12)


def bending_strain(
    deflection_ratio: FloatArray, length_m: FloatArray, hogging: BoolArray, beam: Beams
) -> FloatArray:
    """εb = (Δ/L) / (L/12t + 3 I (E/G) / 2tLH), after Burland and Wroth (1974)."""
    t, i = beam.section(hogging)
    shear_term = 3 * i * beam.e_over_g / (2 * t * length_m * beam.height_m)
    return deflection_ratio / (length_m / (12 * t) + shear_term)


def diagonal_strain(
    deflection_ratio: FloatArray, length_m: FloatArray, hogging: BoolArray, beam: Beams
) -> FloatArray:
    """εd = (Δ/L) / (1 + H L² / (18 I E/G)), after Burland and Wroth (1974)."""
    _, i = beam.section(hogging)
    return deflection_ratio / (1 + beam.height_m * length_m**2 / (18 * i * beam.e_over_g))


def total_diagonal_strain(
    horizontal: FloatArray, diagonal: FloatArray, poisson: FloatArray
) -> FloatArray:
    """εh (1−ν)/2 + √((εh (1+ν)/2)² + εd²), from Mohr's circle."""
    return horizontal * (1 - poisson) / 2 + np.hypot(horizontal * (1 + poisson) / 2, diagonal)


def tensile_strain(
    horizontal: FloatArray, bending: FloatArray, diagonal: FloatArray, poisson: FloatArray
) -> FloatArray:
    """The larger of εb + εh and the total diagonal strain. εh is signed, tension positive."""
    return np.maximum(bending + horizontal, total_diagonal_strain(horizontal, diagonal, poisson))
