"""Finding a tunnel that is drawn twice, which doubles its settlement."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..sources.drive import join
from ..sources.segments import cut_evenly
from ..sources.tunnel import Tunnel
from .inputs import Inputs

_APART_M = 1.0  # two tracings of one line
_PARALLEL = np.cos(np.radians(5))
_STEP_M = 5.0
_LEAST_M = 25.0  # less than this is a turnout, unless it is most of a tunnel


def warn_of_tunnels_drawn_twice(inputs: Inputs, tunnels: Sequence[Tunnel]) -> None:
    axes = [cut_evenly(tunnel.axis, tunnel.axis.length_m / _STEP_M) for tunnel in tunnels]
    owner = np.repeat(np.arange(len(axes)), [len(axis.drive) for axis in axes])
    if not len(owner):
        return
    axis = join(axes)
    length_m, depth_m, ends = axis.length_m, axis.depth_m.mean(axis=1), axis.x_m + 1j * axis.y_m
    middle, heading = ends.mean(axis=1), np.diff(ends)[:, 0] / length_m
    index = shapely.STRtree(shapely.linestrings(np.stack([axis.x_m, axis.y_m], axis=2)))
    one, other = index.query(shapely.points(middle.real, middle.imag), "dwithin", _APART_M)

    # A segment's middle is abreast of another only if they run side by side, not end to end.
    offset = (middle[one] - ends[other, 0]) / heading[other]
    radii_m = (axis.diameter_m[one] + axis.diameter_m[other]) / 2
    same = (one != other) & (offset.real >= -1e-6) & (offset.real <= length_m[other] + 1e-6)
    same &= np.abs((heading[one] / heading[other]).real) > _PARALLEL
    same &= np.hypot(offset.imag, depth_m[one] - depth_m[other]) < 0.9 * radii_m
    one, other = one[same], other[same]

    for first, second in np.unique(np.sort([owner[one], owner[other]], axis=0), axis=1).T:
        doubled = np.unique(one[(owner[one] == first) & (owner[other] == second)])
        copies = 2 if first == second else 1
        doubled_m = length_m[doubled].sum() / copies
        shorter_m = min(length_m[owner == entry].sum() for entry in (first, second)) / copies
        if doubled_m < min(_LEAST_M, shorter_m / 2):
            continue
        names = " and ".join(f'"{tunnels[entry].name}"' for entry in sorted({first, second}))
        x_m, y_m = middle[doubled[0]].real, middle[doubled[0]].imag
        inputs.notes.warn(
            f"[[tunnel]] {names}: about {doubled_m:,.0f} m is drawn twice, from "
            f"{inputs.site.describe(x_m, y_m)}, which doubles the settlement there. Delete one "
            "line, or choose with where.",
            place=inputs.site.place(x_m, y_m),
        )
