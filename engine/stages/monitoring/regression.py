"""Least squares for volume loss and K, with knocked studs left out.

    reading = Σ volume loss × response(K) + error, the sum being over stretches of tunnel

The errors are taken to be independent and normal, apart from a few that are gross.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import BoolArray, FloatArray
from ...progress import Progress
from .responses import K_NODES, K_RANGE, Response, node_weights

CONFIDENCE = 0.95
LEAST_SCATTER_MM = 0.01  # no survey is better, however well its readings agree
_FALSE_ALARMS = 0.01  # the chance that sound readings lose one of their number
_EDGE = np.exp(-(2.5**2) / 2)  # of the peak, at the edge of the trough
_FINE_K = np.geomspace(*K_RANGE, 5001)


@dataclass(frozen=True)
class Troughs:
    """A volume loss and a K for each response, set against the readings."""

    responses: Sequence[Response]
    measured_mm: FloatArray
    values: FloatArray  # a row for each response: volume loss in percent, and ln K

    def moved_mm(self, derivative: int = 0) -> FloatArray:
        """For 1% of volume loss, with a column for each response."""
        count, ks = len(self.measured_mm), np.exp(self.values[:, 1])
        return np.column_stack(
            [r.at(k, count, derivative) for r, k in zip(self.responses, ks, strict=True)]
        )

    @property
    def residual_mm(self) -> FloatArray:
        return self.measured_mm - self.moved_mm() @ self.values[:, 0]

    @property
    def jacobian(self) -> FloatArray:
        """Of the prediction, with columns in the order of `values`."""
        columns = np.stack([self.moved_mm(), self.moved_mm(1) * self.values[:, 0]], axis=2)
        return columns.reshape(len(self.measured_mm), -1)

    @property
    def in_trough(self) -> BoolArray:
        moved_mm = np.abs(self.moved_mm().sum(axis=1))
        return moved_mm >= _EDGE * moved_mm.max()

    def among(self, chosen: BoolArray) -> Troughs:
        responses = [response.among(chosen) for response in self.responses]
        return Troughs(responses, self.measured_mm[chosen], self.values)

    def scatter(self) -> tuple[float, int]:
        """A reading's standard error in mm, and its degrees of freedom.

        Still ground far away must not hide a poor fit in the trough, so the worse one counts.
        """
        residual_mm, rank = self.residual_mm, _basis(self.jacobian).shape[1]
        freedom = max(len(residual_mm) - rank, 1)
        scatter_mm = max(np.sqrt((residual_mm**2).sum() / freedom), LEAST_SCATTER_MM)
        near_mm = residual_mm[self.in_trough]
        if (near := len(near_mm) - rank) >= 3 and (near_mm**2).sum() / near > scatter_mm**2:
            return float(np.sqrt((near_mm**2).sum() / near)), near
        return float(scatter_mm), freedom


def first_guess(response: Response, measured_mm: FloatArray) -> FloatArray:
    """The least absolute error over every K, which needs no start and shrugs off a bad reading."""
    trials = []
    for k in K_NODES:
        moved_mm = response.at(k, len(measured_mm))
        near = moved_mm > 1e-3
        loss_pct = 0.0
        if near.any():  # the median of the ratios, weighted by the response
            ratio = measured_mm[near] / moved_mm[near]
            order = np.argsort(ratio)
            weight = np.cumsum(moved_mm[near][order])
            loss_pct = ratio[order][np.searchsorted(weight, weight[-1] / 2)]
        trials.append((np.abs(measured_mm - loss_pct * moved_mm).sum(), loss_pct, np.log(k)))
    return np.array(min(trials)[1:])


def refined(start: Troughs, progress: Progress, robust_mm: float | None = None) -> Troughs:
    """Least squares; or with `robust_mm`, errors beyond that count only in proportion."""
    from scipy.optimize import least_squares

    def trial(values: FloatArray) -> Troughs:
        progress.check()
        return Troughs(start.responses, start.measured_mm, values.reshape(-1, 2))

    low, high = (
        np.tile([limit, np.log(k)], len(start.responses))
        for limit, k in zip((-np.inf, np.inf), K_RANGE, strict=True)
    )
    found = least_squares(
        lambda values: -trial(values).residual_mm,
        start.values.ravel().clip(low + 1e-6, high - 1e-6),
        lambda values: trial(values).jacobian,
        bounds=(low, high),
        loss="soft_l1" if robust_mm else "linear",
        f_scale=robust_mm or 1.0,
    )
    return trial(found.x)


def without_knocks(
    start: Troughs, accuracy_mm: float, progress: Progress
) -> tuple[Troughs, BoolArray]:
    """The fit to the sound readings, and which those are.

    Suspects are set aside, and each comes back unless the rest rule it out by Student's t.
    """
    from scipy.special import stdtrit

    rough, count = refined(start, progress, robust_mm=0.2), len(start.measured_mm)
    error_mm = np.abs(rough.residual_mm)
    spread_mm = 1.4826 * max(np.median(error_mm), np.median(error_mm[rough.in_trough]))
    sound = error_mm <= max(3 * spread_mm, accuracy_mm, 10 * LEAST_SCATTER_MM)
    if sound.sum() < start.values.size + 2:  # too few left to judge the others by
        sound[:] = True
    while True:
        fitted = refined(rough.among(sound), progress)
        everywhere = Troughs(start.responses, start.measured_mm, fitted.values)
        scatter_mm, freedom = fitted.scatter()
        jacobian = everywhere.jacobian
        inverse = np.linalg.pinv(jacobian[sound].T @ jacobian[sound], 1e-12)
        leverage = ((jacobian @ inverse) * jacobian).sum(axis=1).clip(0)
        t = stdtrit(freedom, 1 - _FALSE_ALARMS / (2 * count))
        limit_mm = np.maximum(t * scatter_mm * np.sqrt(1 + leverage), accuracy_mm)
        cleared = ~sound & (np.abs(everywhere.residual_mm) <= limit_mm)
        if not cleared.any():
            return fitted, sound
        sound |= cleared


@dataclass(frozen=True)
class Estimate:
    volume_loss_pct: float
    k: float
    volume_loss_interval: tuple[float, float]
    k_interval: tuple[float, float]

    @property
    def separable(self) -> bool:
        """Whether the readings fix each of the two to within a factor of two."""
        (low, high), (low_k, high_k) = self.volume_loss_interval, self.k_interval
        return high < 2 * low and high_k < 2 * low_k and K_RANGE[0] < low_k <= high_k < K_RANGE[1]


def estimate(fitted: Troughs, which: int) -> Estimate:
    """One response's values, with the range of each that the readings do not rule out.

    That is every pair whose sum of squares is within (t × scatter)² of the least: the profile
    likelihood, which unlike a standard error stays true where the two trade off.
    """
    from scipy.special import stdtrit

    response, (loss_pct, ln_k) = fitted.responses[which], fitted.values[which]
    count = len(fitted.measured_mm)
    columns_mm = np.zeros((count, len(K_NODES) + 1))
    columns_mm[response.rows, :-1] = response.table_mm
    columns_mm[:, -1] = fitted.residual_mm + loss_pct * response.at(np.exp(ln_k), count)
    # What the other stretches could explain says nothing about this one.
    others = _basis(np.delete(fitted.jacobian, [2 * which, 2 * which + 1], axis=1))
    columns_mm -= others @ (others.T @ columns_mm)
    products = columns_mm.T @ columns_mm

    ks = np.r_[_FINE_K, np.exp(ln_k)]
    weights = node_weights(ks)
    size = np.maximum(((weights @ products[:-1, :-1]) * weights).sum(axis=1), 1e-12)
    best_pct = weights @ products[:-1, -1] / size
    explained = best_pct**2 * size
    scatter_mm, freedom = fitted.scatter()
    room = explained - explained.max() + (stdtrit(freedom, (1 + CONFIDENCE) / 2) * scatter_mm) ** 2
    allowed = room >= 0
    half_pct = np.sqrt(room[allowed] / size[allowed])
    return Estimate(
        float(best_pct[explained.argmax()]),
        float(ks[explained.argmax()]),
        (float((best_pct[allowed] - half_pct).min()), float((best_pct[allowed] + half_pct).max())),
        (float(ks[allowed].min()), float(ks[allowed].max())),
    )


def _basis(columns: FloatArray) -> FloatArray:
    """Orthonormal columns with the same span, less any too slight to move a reading."""
    if not columns.size:
        return columns
    vectors, sizes_mm, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes_mm > LEAST_SCATTER_MM]
