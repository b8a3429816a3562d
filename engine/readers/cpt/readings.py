"""A record's columns in m and kPa, with voids found and wrong units refused."""

from dataclasses import dataclass

import numpy as np

from ...arrays import FloatArray, IntArray
from ...liquefaction.soil import WATER_KN_M3
from ...liquefaction.sounding import Sounding
from ...messages import InputError, counted
from ...parsing.values import unit_factor
from ...units import METRES_PER_UNIT, Quantity
from .record import Column, Record
from .site import site_of

# What a cone can read, in kPa, with room for drift. At sea, u2 is counted from the seabed.
POSSIBLE_KPA = {"qc": (-1000, 150_000), "fs": (-50, 5000), "u2": (-2000, 20_000)}
DEEPEST_M = 300
LONGEST_SLIP_M = 0.1  # the depth may step back this far when a rod is added
_NINES = (99, 999, 999.25, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 999999)
_USUAL_VOIDS = (*_NINES[1:], *(-nines for nines in _NINES), -32768, 32767)


@dataclass(frozen=True)
class Units:
    """The study's units, for columns whose file states none."""

    qc: str | None = None
    fs: str | None = None
    u2: str | None = None
    metres_per_unit: float = 1.0


def sounding_of(record: Record, name: str, units: Units) -> Sounding:
    if record.fault:
        raise InputError(record.fault)
    remarks = list(record.remarks)
    columns = _pressure_columns(record, remarks)
    factors = _factors(record, columns, units)
    kpa = {key: _pressure(record, key, columns[key], factors[key], remarks) for key in columns}
    _check_scale(record, kpa["qc"], kpa["fs"])
    unit_m = _depth_unit_m(record, units, remarks)
    depth_m = _depth_m(record, kpa["qc"], unit_m, remarks)
    kept = _downwards(record, depth_m, remarks)
    # A bare water depth is in the file's metres or feet. Nobody gives one in cm or mm.
    site = site_of(record, unit_m if unit_m in METRES_PER_UNIT.values() else units.metres_per_unit)
    area_ratio: float | FloatArray | None = site.area_ratio
    if "area_ratio" in record.columns:
        area_ratio = np.array(record.columns["area_ratio"].cells, dtype=float)[kept]
    return Sounding(
        name,
        depth_m[kept],
        kpa["qc"][kept],
        kpa["fs"][kept],
        kpa["u2"][kept] if "u2" in kpa else None,
        water_depth_m=site.water_depth_m,
        area_ratio=area_ratio,
        predrill_m=site.predrill_m,
        location=site.location,
        crs=site.crs,
        remarks=(*remarks, *site.remarks),
    )


def _pressure_columns(record: Record, remarks: list[str]) -> dict[str, Column]:
    columns = {key: record.columns[key] for key in POSSIBLE_KPA if key in record.columns}
    if "qc" not in columns and "qt" in record.columns:
        remarks.append("The file has qt but no qc: qt is used for both.")
        columns["qc"] = record.columns["qt"]
        columns.pop("u2", None)  # or it would be corrected twice
    if "u2" in columns and all(cell in (None, "") for cell in columns["u2"].cells):
        del columns["u2"]
    for key, what in (("depth", "depth"), ("qc", "cone resistance"), ("fs", "sleeve friction")):
        if key not in columns and key not in record.columns:
            raise InputError(
                f"{record.source} has no column of {what} ({key}), which liquefaction needs. "
                "Add it, or leave this sounding out."
            )
    return columns


def _factors(record: Record, columns: dict[str, Column], units: Units) -> dict[str, float]:
    """The size of a number cannot tell MPa from bar or tsf, so a unit is never inferred."""
    stated = {key: column.unit or getattr(units, key) for key, column in columns.items()}
    missing = [key for key, unit in stated.items() if not unit]
    if missing:
        raise InputError(
            f"{record.source} does not state the unit of {', '.join(missing)}. Give "
            f"{', '.join(f'{key}_unit' for key in missing)} under [liquefaction], such as "
            f'{missing[0]}_unit = "MPa" or "kPa", or write it in the header: {missing[0]} (MPa).'
        )
    factors = {}
    for key, unit in stated.items():
        factor = unit_factor(unit, Quantity.PRESSURE)
        if key == "u2" and (head_m := unit_factor(unit, Quantity.LENGTH)):
            factor = WATER_KN_M3 * head_m
        if factor is None:
            origin = f'column "{columns[key].header}"' if columns[key].unit else f"{key}_unit"
            raise InputError(
                f'{record.source}: {origin} gives the unit "{unit}", which is not a pressure. '
                "Use MPa, kPa, bar, kg/cm2, tsf, ksf, psf or psi."
            )
        factors[key] = factor
    return factors


def _pressure(
    record: Record, key: str, column: Column, factor: float, remarks: list[str]
) -> FloatArray:
    kpa = record.numbers(column, Quantity.PRESSURE, factor)
    low, high = POSSIBLE_KPA[key]
    impossible = (kpa < low) | (kpa > high)
    # 9999 kPa is a fair qc, so a possible value is a void only if it repeats.
    repeats = np.zeros(len(kpa), dtype=bool)
    repeats[1:] = kpa[1:] == kpa[:-1]
    repeats[:-1] |= repeats[1:]
    void = np.isin(kpa, np.multiply(_USUAL_VOIDS, factor)) & (impossible | repeats | (kpa < -100))
    kpa[void] = np.nan
    wild = np.flatnonzero(impossible & ~void)
    if len(wild) > 0.2 * np.count_nonzero(np.isfinite(kpa)):
        raise InputError(
            f"{record.where(wild[0])}: {key} is {kpa[wild[0]] / 1000:g} MPa, which no cone reads "
            f"({counted(len(wild), 'such row')}). Check the unit in the header, or {key}_unit."
        )
    if len(wild):
        kpa[wild] = np.nan
        remarks.append(
            f"An impossible {key} is taken as a void in {counted(len(wild), 'row')}, "
            f"the first at row {record.rows[wild[0]]}."
        )
    return kpa


def _check_scale(record: Record, qc: FloatArray, fs: FloatArray) -> None:
    """Catch a column that is out by a thousand."""
    both = (qc > 0) & (fs > 0)
    if np.count_nonzero(both) < 2:
        raise InputError(
            f"{record.source} has fewer than two rows with both qc and fs above zero. "
            "Check the columns, or leave this sounding out."
        )
    if qc[both].max() < 150:
        raise InputError(
            f"{record.source}: qc never passes {qc[both].max():g} kPa, too little for a sounding. "
            "If it is in MPa, say so in the header or in qc_unit."
        )
    ratio_pct = float(np.median(100 * fs[both] / qc[both]))
    if not 0.03 <= ratio_pct <= 30:
        raise InputError(
            f"{record.source}: fs is typically {ratio_pct:.2g}% of qc, where soils give 0.1 to "
            "10%. Check their units in the header, or qc_unit and fs_unit."
        )


def _depth_unit_m(record: Record, units: Units, remarks: list[str]) -> float:
    column = record.columns["depth"]
    factor = unit_factor(column.unit, Quantity.LENGTH) if column.unit else units.metres_per_unit
    if factor is None:
        raise InputError(
            f'{record.source}: column "{column.header}" gives the unit "{column.unit}", which is '
            "not a length. Use m, cm, mm or ft."
        )
    if not column.unit:
        remarks.append(f"Depth has no unit: it is taken in {'m' if factor == 1 else 'feet'}.")
    return factor


def _depth_m(record: Record, qc: FloatArray, unit_m: float, remarks: list[str]) -> FloatArray:
    depth_m = record.numbers(record.columns["depth"], Quantity.LENGTH, unit_m)
    if not np.any(depth_m > 0):  # some rigs count depth downwards from zero
        depth_m = np.abs(depth_m)
        remarks.append(
            "Depths are negative: they are taken as depths below the ground, not levels."
        )
    wrong = np.flatnonzero(np.isfinite(qc) & ~((depth_m >= 0) & (depth_m <= DEEPEST_M)))
    if len(wrong):
        value = depth_m[wrong[0]]
        raise InputError(
            f"{record.where(wrong[0])}: depth is {'empty' if np.isnan(value) else f'{value:g} m'}. "
            f"Give the depth below the ground, from 0 to {DEEPEST_M} m, and check its unit."
        )
    return np.where((depth_m >= 0) & (depth_m <= DEEPEST_M), depth_m, np.nan)


def _downwards(record: Record, depth_m: FloatArray, remarks: list[str]) -> IntArray:
    """The rows to keep, so that the depth always increases."""
    rows = np.flatnonzero(np.isfinite(depth_m))
    if np.all(np.diff(depth_m[rows]) <= 0):
        rows = rows[::-1]
        remarks.append("Depths decrease down the file: check that they are not levels.")
    reached_m = np.concatenate([[-np.inf], np.maximum.accumulate(depth_m[rows])[:-1]])
    back = np.flatnonzero(depth_m[rows] < reached_m - LONGEST_SLIP_M)
    if len(back):
        row = rows[back[0]]
        raise InputError(
            f"{record.where(row)}: depth goes back from {reached_m[back[0]]:g} to "
            f"{depth_m[row]:g} m. Sort the rows by depth, or, if another sounding starts here, "
            'name each in a column "sounding".'
        )
    deeper = depth_m[rows] > reached_m
    if not deeper.all():
        remarks.append(
            f"Left out: {counted(int(np.count_nonzero(~deeper)), 'row')} no deeper than the one "
            f"before, the first at row {record.rows[rows[~deeper][0]]}."
        )
    return rows[deeper]
