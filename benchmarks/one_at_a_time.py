"""The building assessment written plainly: one building at a time, in NumPy and Shapely.

It shares only the tunnel's point sources with the engine, and samples as closely as it does.
"""

from __future__ import annotations

import itertools

import numpy as np
import shapely

from settlement_contours.engine.sources.tunnel import Tunnel

CUTOFF_MM, SHORTEST_M = 0.1, 0.1


class Trough:
    """The point sources that reach one building, as its foundation sees them."""

    def __init__(self, tunnel: Tunnel, outline: shapely.Polygon, depth_m: float) -> None:
        points, index = tunnel.sources()
        reach_m = 6 * points.k.max() * points.depth_m.max()
        near = index.query(
            shapely.box(*(np.array(outline.bounds) + reach_m * np.array([-1, -1, 1, 1])))
        )
        self.at_m = points.x_m[near] + 1j * points.y_m[near]
        self.heading = points.east[near] + 1j * points.north[near]
        self.height_m = points.depth_m[near] - depth_m
        self.width_m = points.k[near] * self.height_m
        self.peak_mm = 1000 * points.volume_m3[near] / (2 * np.pi * self.width_m**2)

    def along(self, start_m: complex, end_m: complex) -> dict[str, np.ndarray]:
        length_m = abs(end_m - start_m)
        distance_m = np.linspace(0, length_m, max(9, int(8 * length_m / self.width_m.min()) + 2))
        direction = (end_m - start_m) / length_m
        offset_m = (start_m - self.at_m) / direction
        a, b = offset_m.real + distance_m[:, None], offset_m.imag
        widths2 = (a * a + b * b) / self.width_m**2
        w = self.peak_mm * np.exp(-0.5 * widths2)
        wa, per_i2, nearest = w * a, self.width_m**-2, widths2.argmin(axis=1)
        beside = (start_m + direction * distance_m - self.at_m[nearest]) / self.heading[nearest]
        return {
            "distance": distance_m,
            "settlement": w.sum(axis=1),
            "along": -wa @ (1 / self.height_m),
            "gradient": -(wa @ per_i2 + 1j * (w @ (b * per_i2))) * direction,
            "curvature": (wa * a) @ per_i2**2 - w @ per_i2,
            "widths": np.abs(beside.imag) / self.width_m[nearest],
        }


def assess_one(
    tunnel: Tunnel, outline: shapely.Polygon, depth_m: float, height_m: float
) -> tuple[float, float, float]:
    """The greatest settlement in mm, slope in percent, and strain in percent."""
    trough = Trough(tunnel, outline, depth_m)
    if not len(trough.at_m):
        return 0, 0, 0
    corners_m = shapely.get_coordinates(outline.simplify(0.2).exterior) @ [1, 1j]
    lines = [trough.along(a, b) for a, b in itertools.pairwise(corners_m)]
    squared = sum(
        (line["gradient"][1:] ** 2 + line["gradient"][:-1] ** 2).sum() * line["distance"][1]
        for line in lines
    )
    direction = np.exp(0.5j * np.angle(squared))
    lines += [trough.along(*ends) for ends in _across(corners_m, direction)]
    # Where the contours turn, the other ways in which the ground falls steeply.
    turned = np.concatenate([line["gradient"] for line in lines]) / direction
    steep = turned[np.abs(turned) > 0.25 * max(np.abs(turned).max(), 0.01)]
    for way in set(np.round(np.angle(steep) * 8 / np.pi) % 8) - {0}:
        other = direction * np.exp(1j * np.pi * way / 8)
        lines += [trough.along(*ends) for ends in _across(corners_m, other)]
    return (
        max(line["settlement"].max() for line in lines),
        max(np.abs(line["gradient"]).max() for line in lines) / 10,
        max(_strain_pct(line, height_m) for line in lines),
    )


def _across(corners_m: np.ndarray, direction: complex) -> list[tuple[complex, complex]]:
    """Evenly spaced lines down the slope, those that reach farthest, and the longest."""
    local_m = (corners_m - corners_m[0]) / direction
    start, end = local_m[:-1], local_m[1:]
    low, span = start.imag.min(), np.ptp(start.imag)
    count = min(int(np.ceil(span / 5.03)) | 1, 101)
    offsets = np.r_[
        low + (np.arange(count) + 0.5) * span / count, start.imag - 0.002, start.imag + 0.002
    ]
    crosses = (start.imag < offsets[:, None]) != (end.imag < offsets[:, None])
    x = start.real + (offsets[:, None] - start.imag) * (end - start).real / (end - start).imag
    x = np.sort(np.where(crosses, x, np.nan), axis=1)
    line, pair = np.nonzero(np.isfinite(x[:, 1::2]))
    a, b = x[line, 2 * pair], x[line, 2 * pair + 1]
    real = b - a >= min(5.03, 0.47 * (b - a).max())
    line, a, b = line[real], a[real], b[real]
    chosen = line < count
    chosen[[(b + 0.01 * (b - a)).argmax(), (0.01 * (b - a) - a).argmax()]] = True
    chosen |= (b - a > 1.013 * (b - a)[chosen].max()) & (b - a > (b - a).max() - 1e-6)
    ends = corners_m[0] + (np.array([a, b]) + 1j * offsets[line])[:, chosen] * direction
    return list(zip(*ends, strict=True))


def _strain_pct(line: dict[str, np.ndarray], height_m: float) -> float:
    distance_m, settlement_mm = line["distance"], line["settlement"]
    moving = np.flatnonzero(settlement_mm >= CUTOFF_MM)
    if not len(moving):
        return 0.0
    edges = _roots(distance_m, np.log(settlement_mm / CUTOFF_MM))
    start = edges[0] if moving[0] else 0
    end = edges[-1] if moving[-1] < len(distance_m) - 1 else distance_m[-1]
    if end - start < SHORTEST_M:
        return 0.0
    turns, limits = (_roots(distance_m, v) for v in (line["curvature"], line["widths"] - 2.5))
    worst = 0.0
    for a, b in _pieces(start, end, turns):
        hogging = np.interp((a + b) / 2, distance_m, line["curvature"]) > 0
        for ends in {(a, b), *(_pieces(a, b, limits) if hogging else ())}:
            worst = max(worst, _zone_pct(line, *ends, hogging, height_m))
    return worst


def _zone_pct(
    line: dict[str, np.ndarray], start: float, end: float, hogging: bool, h: float
) -> float:
    length, step = end - start, line["distance"][1]
    # Cubics through the four nearest samples.
    at = (start + length * np.arange(17) / 16) / step
    k = np.clip(at.astype(int), 1, len(line["distance"]) - 3)
    t = at - k
    weights = np.array(
        [
            -t * (t - 1) * (t - 2) / 6,
            (t * t - 1) * (t - 2) / 2,
            -t * (t + 1) * (t - 2) / 2,
            t * (t * t - 1) / 6,
        ]
    )
    near = k + np.arange(-1, 3)[:, None]
    s, u = ((line[name][near] * weights).sum(axis=0) for name in ("settlement", "along"))
    ratio = np.abs(s - s[0] - (s[-1] - s[0]) * np.arange(17) / 16).max() / 1000 / length
    eh = (u[-1] - u[0]) / 1000 / length
    t, inertia = (h, h**3 / 3) if hogging else (h / 2, h**3 / 12)
    eb = ratio / (length / (12 * t) + 3 * inertia * 2.6 / (2 * t * length * h))
    ed = ratio / (1 + h * length**2 / (18 * inertia * 2.6))
    return 100 * max(eb + eh, 0.35 * eh + np.hypot(0.65 * eh, ed))


def _roots(distance_m: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Where the values change sign, on a parabola through the samples there."""
    k = np.flatnonzero((values[1:] > 0) != (values[:-1] > 0))
    if not len(k):
        return k
    change = values[k + 1] - values[k]
    t, bend = -values[k] / change, np.diff(values, 2)[np.minimum(k, len(values) - 3)]
    return distance_m[k] + (t + bend * t * (1 - t) / (2 * change)).clip(0, 1) * distance_m[1]


def _pieces(start: float, end: float, cuts: np.ndarray) -> list[tuple[float, float]]:
    inner = [cut for cut in cuts if start + SHORTEST_M < cut < end - SHORTEST_M]
    return list(itertools.pairwise([start, *inner, end]))
