"""Names and numbers as they are printed."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..results import Results

DASH = "–"  # a value that was not worked out
_FIGURES = 4
# What XML cannot hold, and the overrides that would turn the numbers after a name back to front.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    return _UNPRINTABLE.sub("\ufffd", str(text).replace("\r\n", "\n"))


def shortened(text: object, longest: int) -> str:
    """On one line, and ending in an ellipsis if it had to be cut."""
    line = " ".join(printable(text).split())
    return line if len(line) <= longest else line[: longest - 1] + "…"


def is_null(value: Any) -> bool:
    return value is None or (pd.api.types.is_scalar(value) and bool(pd.isna(value)))


def is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)


def fixed(value: Any, decimals: int) -> str:
    return DASH if is_null(value) else f"{value:z.{decimals}f}"


def plain(value: float) -> str:
    """As it would be typed, with no exponent and no trailing zeros."""
    return np.format_float_positional(float(value) + 0.0, 9, fractional=False, trim="-")


def span(values: Any, figures: int = _FIGURES) -> str:
    """The least and the greatest, as "12 to 20.5", or the one value that they share."""
    known = np.asarray(values, dtype=float)
    known = known[np.isfinite(known)]
    if not len(known):
        return DASH
    ends = (plain(float(f"{end:.{figures}g}")) for end in (known.min(), known.max()))
    return " to ".join(dict.fromkeys(ends))


def column_texts(values: Sequence[Any]) -> list[str]:
    """A table's column. Its decimal points line up, and only zero is printed as zero."""
    reals = [float(v) for v in values if isinstance(v, float | np.floating) and math.isfinite(v)]
    largest = max(map(abs, reals), default=0) or 1
    decimals = min(max(_FIGURES - 1 - math.floor(math.log10(largest)), 1), 5)
    while decimals and all(abs(round(v, decimals - 1) - v) <= 1e-9 * abs(v) for v in reals):
        decimals -= 1

    def text(value: Any) -> str:
        if is_null(value):
            return DASH
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if not isinstance(value, float | np.floating):
            return printable(value)
        if 0 < abs(float(value)) < 10.0**-decimals / 2:
            return f"{'<' if value > 0 else '> -'}{10.0**-decimals:.{decimals}f}"
        return fixed(value, decimals)

    return [text(value) for value in values]


def scenario_of(results: Results) -> str:
    """'Scenario "raised"', or nothing for the study itself. Both have the same title."""
    _, found, name = results.model.study.name.partition(", scenario ")
    return f"Scenario {name}" if found else ""


def length_unit(results: Results) -> str:
    return {"us-ft": "US ft"}.get(unit := results.model.study.general["unit"], unit)
