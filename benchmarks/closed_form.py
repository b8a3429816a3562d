"""The tunnel raster, as an engineer who knows NumPy and SciPy would first write it."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from settlement_contours.engine.sources.drive import Axis

WINDOW_WIDTHS = 4.5  # the narrowest window that keeps the sum within 0.01 mm


def segments(axis: Axis) -> list[tuple[complex, complex, float, float]]:
    """Each drive between its vertices: start, end, trough width, and volume lost per metre."""
    found = []
    for drive in np.unique(axis.drive):
        own = axis.drive == drive
        along_m = np.r_[0, np.cumsum(axis.length_m[own])]
        heading = np.angle(np.diff(axis.x_m[own] + 1j * axis.y_m[own])[:, 0])
        ends_m = along_m[np.r_[True, np.abs(np.diff(heading)) > 1e-7, True]]
        x_m, y_m, depth_m = (
            np.r_[v[own, 0], v[own, 1][-1]] for v in (axis.x_m, axis.y_m, axis.depth_m)
        )
        at_m = np.interp(ends_m, along_m, x_m + 1j * y_m)
        width_m = axis.k[own][0] * np.interp((ends_m[1:] + ends_m[:-1]) / 2, along_m, depth_m)
        volume_m2 = axis.volume_loss_pct[own][0] / 100 * np.pi * axis.diameter_m[own][0] ** 2 / 4
        found += [
            (a, b, i, volume_m2) for a, b, i in zip(at_m[:-1], at_m[1:], width_m, strict=True)
        ]
    return found


def closed_form_raster_mm(
    lengths: list[tuple[complex, complex, float, float]], x_m: np.ndarray, y_m: np.ndarray
) -> np.ndarray:
    """Attewell and Woodman's closed form for each length, added over the window that it moves."""
    total_mm = np.zeros((len(y_m), len(x_m)), dtype=np.float32)
    for start, end, width_m, volume_m2 in lengths:
        reach_m, length_m = WINDOW_WIDTHS * width_m * np.array([-1, 1]), abs(end - start)
        columns = slice(*np.searchsorted(x_m, np.sort([start.real, end.real]) + reach_m))
        rows = slice(*np.searchsorted(y_m, np.sort([start.imag, end.imag]) + reach_m))
        heading = (end - start) / length_m / width_m
        dx, dy = x_m[columns] - start.real, (y_m[rows] - start.imag)[:, None]
        a, b = dx * heading.real + dy * heading.imag, dy * heading.real - dx * heading.imag
        peak_mm = 1000 * volume_m2 / (np.sqrt(2 * np.pi) * width_m)
        total_mm[rows, columns] += (
            peak_mm * np.exp(-0.5 * b * b) * (ndtr(a) - ndtr(a - length_m / width_m))
        )
    return total_mm
