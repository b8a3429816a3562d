"""Internal stations, which run unbroken, and the equations that turn them into chainages."""

import numpy as np

from ...arrays import FloatArray
from ...messages import Notes
from .document import Node
from .plan import CLOSURE_M, Element

Equations = tuple[tuple[float, float], ...]  # (internal station, chainage ahead), in metres

ROUNDING_M = 0.05  # lengths written to the millimetre add up to a drift


def start_stations_m(node: Node, elements: list[Element], metres_per_unit: float) -> FloatArray:
    """The internal station at which each element starts, and then that of the end."""
    first = node.number("staStart")
    if first is None:
        first = elements[0].node.number("staStart") or 0.0
    return np.cumsum([first * metres_per_unit, *(element.along_m[-1] for element in elements)])


def chainage_m(station_m: float, equations: Equations) -> float:
    shifts_m = [ahead_m - at_m for at_m, ahead_m in equations if at_m <= station_m]
    return station_m + (shifts_m[-1] if shifts_m else 0.0)


def read_equations(node: Node, end_m: float, metres_per_unit: float, notes: Notes) -> Equations:
    """Those that change the chainage. Railways also write one at each kilometre post."""
    stated: list[tuple[float, float, Node]] = []
    for equation in node.all("StaEquation"):
        if equation.get("staIncrement").lower() == "decreasing":
            raise equation.error(
                "makes chainages decrease, which cannot be followed",
                "Export the alignment with increasing stations.",
            )
        at = equation.number("staInternal")
        if at is None:
            at = equation.require("staBack") - (stated[-1][1] - stated[-1][0] if stated else 0)
        stated.append((at, equation.require("staAhead"), equation))

    equations: list[tuple[float, float]] = []
    shift_m = 0.0
    for at, ahead, equation in sorted(stated, key=lambda entry: entry[0]):
        at_m, ahead_m = at * metres_per_unit, ahead * metres_per_unit
        if at_m > end_m + ROUNDING_M or abs(ahead_m - at_m - shift_m) <= CLOSURE_M:
            continue
        back = equation.number("staBack")
        if back is not None and abs(back * metres_per_unit - at_m - shift_m) > ROUNDING_M:
            notes.warn(
                f"{equation.where}: the StaEquation's staBack is not the chainage at its "
                "staInternal. It is placed by staInternal: check the chainages after it."
            )
        equations.append((at_m, ahead_m))
        shift_m = ahead_m - at_m
    return tuple(equations)


def warn_of_stated_stations(
    node: Node,
    elements: list[Element],
    starts_m: FloatArray,
    equations: Equations,
    metres_per_unit: float,
    notes: Notes,
) -> None:
    """Stations come from the elements' lengths. Say where the file's own figures differ."""
    length_m, stated_m = starts_m[-1] - starts_m[0], (node.number("length") or 0) * metres_per_unit
    if stated_m and abs(stated_m - length_m) > ROUNDING_M:
        notes.warn(
            f"{node.where}: the alignment is said to be {stated_m:,.2f} m long, but its elements "
            f"add up to {length_m:,.2f} m. They are used as they are: check that none is missing."
        )
    for element, start_m in zip(elements, starts_m, strict=False):
        stated = element.node.number("staStart")
        if stated is None or abs(stated * metres_per_unit - start_m) <= ROUNDING_M:
            continue
        # Others write the chainage, on either side of an equation, or the distance from the start.
        meanings_m = [start_m - starts_m[0]] + [
            chainage_m(start_m + nudge_m, equations) - nudge_m
            for nudge_m in (-ROUNDING_M, ROUNDING_M)
        ]
        if min(abs(stated * metres_per_unit - value_m) for value_m in meanings_m) > ROUNDING_M:
            notes.warn(
                f"{element.node.where}: the {element.node.tag} is said to start at station "
                f"{stated:.3f}, but the lengths before it give {start_m / metres_per_unit:.3f}, "
                "which is used. Check for a missing station equation."
            )
            return
