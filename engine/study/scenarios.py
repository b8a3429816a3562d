"""[[scenario]]: the same study, with some of its keys changed."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ..messages import InputError, Notes, suggest
from .parameter import Section
from .sections import GENERAL, SECTIONS

# Results are compared building by building and cell by cell, which these would make impossible.
FIXED_KEYS = {"": ("crs", "unit"), "buildings": ("layer", "where", "id")}
# A table rules over these keys, wherever it has a value.
_RULED_BY = {"zones": ("volume_loss", "k", "diameter"), "profile": ("axis_level", "axis_depth")}
_ALSO_RIVALS = (("foundation_depth", "foundation_level"),)
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def folder_name(name: str) -> str:
    """One folder's name, safe on every platform, however the scenario is named."""
    safe = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*\u2028\u2029\x85]|^\.+', "_", name.strip())[:60].rstrip(
        ". "
    )
    return f"_{safe}" if not safe or _RESERVED_ON_WINDOWS.fullmatch(safe) else safe


def scenario_documents(
    document: Mapping[str, Any], study_name: str, notes: Notes
) -> dict[str, dict[str, Any]]:
    """Each scenario, by name, as a whole study that has yet to be checked."""
    written = document.get("scenario", [])
    # The limits of deviation are round the design, not round a scenario that has moved it already.
    base = {key: value for key, value in document.items() if key not in ("scenario", "deviation")}
    documents: dict[str, dict[str, Any]] = {}
    for number, changes in enumerate(
        _tables(written, f"{study_name}: scenario", "[[scenario]]"), 1
    ):
        name = str(changes.get("name", "")).strip()
        place = f"{study_name}, [[scenario]] " + (f'"{name}"' if name else str(number))
        if not name:
            raise InputError(f'{place}: name is missing. Give it one, as in name = "raised".')
        for other in documents:
            if folder_name(other).casefold() == folder_name(name).casefold():
                raise InputError(
                    f'{place}: its results would share a folder with "{other}". Rename one.'
                )
        documents[name] = changed = dict(base)
        for key, value in changes.items():
            if key in SECTIONS:
                changed[key] = _changed_entries(
                    SECTIONS[key], document.get(key, []), value, place, notes
                )
            elif key in GENERAL:
                changed.pop(key, None)
                changed |= _changed(GENERAL, {}, {key: value}, place)
            elif key != "name":
                raise InputError(f'{place}: "{key}" is not a known key. {_cure(key)}')
    return documents


def _cure(key: str) -> str:
    for section in SECTIONS.values():
        if key in section:
            return f"Say what it changes, as in {section.key} = {{ {key} = ... }}."
    return suggest(key, ["name", *SECTIONS, *(parameter.key for parameter in GENERAL.parameters)])


def _tables(written: object, what: str, form: str) -> list[Mapping[str, Any]]:
    tables: list[Any] = written if isinstance(written, list) else [written]
    if not all(isinstance(table, Mapping) for table in tables):
        raise InputError(f"{what} holds keys, not a value. Write it as {form}.")
    return tables


def _changed_entries(
    section: Section, written: object, changes: object, place: str, notes: Notes
) -> list[Mapping[str, Any]]:
    key, entries = section.key, list(_tables(written, place, ""))
    names = [
        str(entry.get("name", "")).strip() or (f"{key} {number}" if len(entries) > 1 else key)
        for number, entry in enumerate(entries, 1)
    ]
    for change in _tables(changes, f"{place}: {key}", f"{key} = {{ key = value }}"):
        wanted = str(change.get("name", "")).strip() if section.several else ""
        chosen = [n for n, name in enumerate(names) if wanted.casefold() in ("", name.casefold())]
        if not chosen and (not entries or "layer" in change or "raster" in change):
            entries.append(change)
            names.append(wanted or key)
        elif not chosen:
            raise InputError(f'{place}: no {key} is named "{wanted}". {suggest(wanted, names)}')
        for n in chosen:
            keys = {k: value for k, value in change.items() if not (wanted and k == "name")}
            entries[n] = _changed(section, entries[n], keys, place)
            for table, ruled in _RULED_BY.items():
                if table in entries[n] and (
                    hidden := [k for k in ruled if k in keys and key == "tunnel"]
                ):
                    notes.warn(
                        f"{place}: {hidden[0]} changes nothing where the tunnel's {table} table "
                        f'has a value for it. Add {table} = "" to do without it, or give another.'
                    )
    return entries


def _changed(
    section: Section, entry: Mapping[str, Any], change: Mapping[str, Any], place: str
) -> dict[str, Any]:
    """A key replaces its rivals, and "" takes a key away."""
    for key in FIXED_KEYS.get(section.key, ()):
        if key in change:
            raise InputError(
                f"{place}: {key} cannot change in a scenario, as its results could not be "
                "compared with the others. Make it a study of its own."
            )
    ousted = {
        key
        for rivals in (*section.rivals, *_ALSO_RIVALS)
        if set(rivals) & set(change)
        for key in rivals
    }
    kept = {key: value for key, value in entry.items() if key not in ousted}
    return {
        key: value
        for key, value in (kept | dict(change)).items()
        if value != "" or key not in section
    }
