"""A fit in words, for a dialog or the report."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...messages import counted


def fit_lines(fit: Mapping[str, Any]) -> list[str]:
    """Plain lines for the answer of `fit_study`, without its warnings."""
    lines = overall_lines(fit)
    for zone in fit["zones"] if len(fit["zones"]) > 1 else ():
        found = f"not fitted, as {zone['reason']}" if zone["reason"] else _pair(zone)
        lines.append(f"{zone_name(zone, fit)}: {found}.")
    return lines


def overall_lines(fit: Mapping[str, Any]) -> list[str]:
    dated = f" of {fit['date']}" if fit["date"] else ""
    left_out = f", with {len(fit['left_out']):,} more left out" if fit["left_out"] else ""
    lines = [
        f"Best fit: {_pair(fit)}. The ranges are {fit['confidence']:.0%} confidence intervals.",
        f"It rests on {counted(fit['readings'], 'reading')}{dated}{left_out}, and misses them by "
        f"{fit['rms_mm']:.1f} mm (root mean square).",
    ]
    return lines + ["The readings cannot separate volume loss from K."] * (not fit["separable"])


def zone_name(zone: Mapping[str, Any], fit: Mapping[str, Any]) -> str:
    if zone["from"] is not None:
        return f"{zone['tunnel']}, chainage {zone['from']:.10g} to {zone['to']:.10g}"
    alone = sum(other["tunnel"] == zone["tunnel"] for other in fit["zones"]) == 1
    return zone["tunnel"] if alone else f"{zone['tunnel']}, outside its zones"


def with_interval(found: Mapping[str, Any], key: str, unit: str = "") -> str:
    low, high = found[f"{key}_interval"]
    return f"{found[key]:.2f}{unit} ({low:.2f} to {high:.2f})"


def _pair(found: Mapping[str, Any]) -> str:
    return f"volume loss {with_interval(found, 'volume_loss', '%')}, K {with_interval(found, 'k')}"
