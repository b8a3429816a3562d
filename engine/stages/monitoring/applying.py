"""A fit put back into its study."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from ...messages import InputError

_FITTED = ("volume_loss", "k")


def apply_fit(
    document: Mapping[str, Any], fit: Mapping[str, Any], folder: Path, by_zone: bool = False
) -> dict[str, Any]:
    """A copy of the study's document with the fitted values, for `check_study`.

    Overall, every tunnel takes the one pair, and its zones keep only their diameters. By zone,
    each zone that was fitted takes its own pair, and the others are left as they are.

    A zones table rules over a tunnel's keys, so where one must change, a new table is written in
    `folder` and the document gets its full path. No file is overwritten.
    """
    written = document.get("tunnel", [])
    tunnels = written if isinstance(written, list) else [written]
    names = list(dict.fromkeys(zone["tunnel"] for zone in fit["zones"]))
    if len(names) != len(tunnels):
        raise InputError("The study's tunnels have changed since the fit. Fit it again.")
    changed = [
        _applied(tunnel, [z for z in fit["zones"] if z["tunnel"] == name], fit, folder, by_zone)
        for tunnel, name in zip(tunnels, names, strict=True)
    ]
    return {**document, "tunnel": changed if isinstance(written, list) else changed[0]}


def _applied(
    tunnel: Mapping[str, Any],
    zones: list[Mapping[str, Any]],
    fit: Mapping[str, Any],
    folder: Path,
    by_zone: bool,
) -> dict[str, Any]:
    fitted = [zone for zone in zones if zone["reason"] is None]
    if by_zone and not fitted:
        return dict(tunnel)
    changed = {key: value for key, value in tunnel.items() if key not in ("width", "zones")}
    if not by_zone:
        changed |= _pair(fit)
    elif rest := next((zone for zone in fitted if zone["from"] is None), None):
        changed |= _pair(rest)
    elif str(tunnel.get("width", "k")).strip().lower() != "k":
        changed["k"] = fit["k"]  # a tunnel has one rule, so its other zones now need a K too
    rows = []
    for zone in (zone for zone in zones if zone["from"] is not None):
        values = {k: value for k, value in zone["given"].items() if by_zone or k not in _FITTED}
        if by_zone and zone in fitted:
            values |= _pair(zone)
        rows.append({"from": zone["from"], "to": zone["to"]} | values)
    if columns := [key for key in (*_FITTED, "diameter") if any(key in row for row in rows)]:
        changed["zones"] = _write_zones(rows, ["from", "to", *columns], folder).as_posix()
    return changed


def _pair(found: Mapping[str, Any]) -> dict[str, float]:
    return {key: found[key] for key in _FITTED}


def _write_zones(rows: list[dict[str, float]], columns: list[str], folder: Path) -> Path:
    lines = [columns, *([str(row.get(key, "")) for key in columns] for row in rows)]
    data = "".join(",".join(line) + "\n" for line in lines).encode()
    paths = (folder.absolute() / f"fitted_zones_{number}.csv" for number in count(1))
    try:
        path = next(p for p in paths if not p.exists() or p.read_bytes() == data)
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    except OSError as error:
        raise InputError(
            f"{folder}: the fitted zones cannot be written there ({error.strerror}). "
            "Choose a folder that you can write to."
        ) from None
    return path
