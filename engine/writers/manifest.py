"""Which files in a results folder are ours, and whether anyone has edited them since."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from contextlib import closing
from pathlib import Path

PROGRAM = "Settlement Contours"
SUMMARY = "summary.json"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def files_in(folder: Path) -> list[str]:
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def fingerprints(folder: Path) -> dict[str, str]:
    return {name: fingerprint(folder / name) for name in files_in(folder)}


def fingerprint(path: Path) -> str:
    """Something that changes when the file is edited, and not when it is only opened."""
    if path.suffix == ".tif":
        return f"{path.stat().st_size} bytes"
    if path.suffix == ".gpkg":
        query = (
            "SELECT table_name, last_change FROM gpkg_contents "
            "WHERE table_name != 'layer_styles' ORDER BY 1"
        )
        try:
            with closing(sqlite3.connect(path, timeout=1)) as database:
                return hashlib.sha256(repr(database.execute(query).fetchall()).encode()).hexdigest()
        except sqlite3.Error:
            return "unreadable"
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def our_files(folder: Path) -> dict[str, str | None]:
    """What the last run wrote that is still there, with its fingerprint then."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8-sig"))
        listed = {**summary["files"], SUMMARY: None} if summary["program"] == PROGRAM else {}
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}
    return {
        name: mark
        for name, mark in listed.items()
        if not Path(name).anchor and ".." not in Path(name).parts and (folder / name).is_file()
    }


def edited_files(folder: Path) -> list[str]:
    """Ours that have been changed since. A shapefile is edited as a whole."""
    ours = our_files(folder)
    edited = {name for name, mark in ours.items() if mark and fingerprint(folder / name) != mark}
    for name in [name for name in edited if name.endswith(SHAPEFILE_PARTS)]:
        edited |= {name[:-4] + part for part in SHAPEFILE_PARTS} & set(ours)
    return sorted(edited)
