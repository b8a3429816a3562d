"""The soundings in a file, whose format is told from its content."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...liquefaction.sounding import Sounding
from ...messages import InputError
from ...parsing.text import decode, read_bytes
from .ags import read_ags
from .gef import read_gef
from .readings import Units, sounding_of
from .record import Record
from .sheets import read_sheets
from .table import read_text

MAX_FILE_MB = 100


@dataclass(frozen=True)
class SoundingFile:
    soundings: tuple[Sounding, ...]  # at least one
    errors: dict[str, str]  # by name, for each other sounding in the file: report them all


def read_soundings(
    source: str | Path,
    *,
    qc_unit: str | None = None,
    fs_unit: str | None = None,
    u2_unit: str | None = None,
    metres_per_unit: float = 1.0,
) -> SoundingFile:
    """Read a file, or "book.xlsx|layername=Sheet". The units apply where the file states none.

    Raises InputError if the file gives no sounding at all.
    """
    file, _, sheet = str(source).partition("|layername=")
    path = Path(file)
    data = read_bytes(path, MAX_FILE_MB, "Split it into files of fewer soundings.")
    units = Units(qc_unit, fs_unit, u2_unit, metres_per_unit)
    soundings, errors = [], {}
    # Absurd numbers may overflow on the way to being refused.
    with np.errstate(over="ignore", invalid="ignore"):
        records = _records(data, path.name, sheet or None)
        several = len(records) > 1
        names = [record.name for record in records]
        for record in records:
            name = (record.name if several else sheet) or path.stem
            if several and names.count(record.name) > 1:
                name = f"{name} ({record.source})"
            try:
                soundings.append(sounding_of(record, name, units))
            except InputError as error:
                errors[name] = f"Sounding {name}: {error}" if several else str(error)
    if not soundings:
        rest = " No other sounding in the file could be read either." if several else ""
        raise InputError(next(iter(errors.values())) + rest)
    return SoundingFile(tuple(soundings), errors)


def _records(data: bytes, name: str, sheet: str | None) -> list[Record]:
    if data.startswith(b"PK\x03\x04"):
        return read_sheets(data, name, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{name} is an old xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    text = decode(data, name)
    start = text.lstrip()[:2000]
    if re.search(r"^# ?(GEFID|COLUMNINFO) *=", start, re.IGNORECASE | re.MULTILINE):
        return read_gef(text, name)
    if re.search(r'^"?GROUP"?,"?[A-Z]{4}\b', start, re.MULTILINE):
        return read_ags(text, name)
    if start.startswith('"**'):
        raise InputError(f"{name} is AGS3. Convert it to AGS4, or export the readings as CSV.")
    if start.startswith("<"):
        raise InputError(f"{name} is XML. Export the sounding as GEF, AGS4 or CSV.")
    return read_text(text, name)
