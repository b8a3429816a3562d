"""The method as a checker would do it: the closed-form trough, very finely sampled."""

import itertools

import numpy as np


def trough(x_m, depth_m=20.0, k=0.5, diameter_m=9.5, loss_pct=1.0):
    """Settlement, and movement in x, in metres, beside an endless tunnel along x = 0."""
    width_m = k * depth_m
    peak_m = loss_pct / 100 * np.pi * diameter_m**2 / 4 / (np.sqrt(2 * np.pi) * width_m)
    settlement_m = peak_m * np.exp(-(x_m**2) / (2 * width_m**2))
    return settlement_m, -settlement_m * x_m / depth_m


def beam_strain_pct(distance_m, settlement_m, along_m, hogging, height_m, e_over_g=2.6, nu=0.3):
    length = distance_m[-1] - distance_m[0]
    chord = np.interp(distance_m, distance_m[[0, -1]], settlement_m[[0, -1]])
    ratio, eh = np.abs(settlement_m - chord).max() / length, (along_m[-1] - along_m[0]) / length
    t, inertia = (height_m, height_m**3 / 3) if hogging else (height_m / 2, height_m**3 / 12)
    eb = ratio / (length / (12 * t) + 3 * inertia * e_over_g / (2 * t * length * height_m))
    ed = ratio / (1 + height_m * length**2 / (18 * inertia * e_over_g))
    return 100 * max(eb + eh, eh * (1 - nu) / 2 + np.hypot(eh * (1 + nu) / 2, ed))


def wall_strain_pct(from_m, to_m, height_m, limit="worst", cosine=1.0, depth_m=20.0, **design):
    """A wall from x = from_m to to_m, whose direction has this cosine with x."""
    if limit == "worst":
        each = ("none", "2.5i")
        return max(
            wall_strain_pct(from_m, to_m, height_m, one, cosine, depth_m, **design) for one in each
        )
    width_m = design.get("k", 0.5) * depth_m
    reach_m = width_m * np.sqrt(2 * np.log(trough(0.0, depth_m, **design)[0] / 1e-4))
    from_m, to_m = max(from_m, -reach_m), min(to_m, reach_m)
    cuts = width_m * np.array([-1, 1] if limit == "none" else [-2.5, -1, 1, 2.5])
    ends = [from_m, *cuts[(cuts > from_m + 0.1 * cosine) & (cuts < to_m - 0.1 * cosine)], to_m]
    strains = [0.0]
    for start, end in itertools.pairwise(ends if to_m > from_m + 0.1 * cosine else []):
        x_m = np.linspace(start, end, 2001)
        settlement_m, across_m = trough(x_m, depth_m, **design)
        hogging = abs(start + end) / 2 > width_m
        strains.append(
            beam_strain_pct(x_m / cosine, settlement_m, across_m * cosine, hogging, height_m)
        )
    return max(strains)
