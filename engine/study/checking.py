"""From what a study file or a dialog holds to a checked Study. No file is opened here."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..messages import InputError, Notes, suggest
from ..units import METRES_PER_UNIT
from .parameter import Parameter, Section, Takes
from .references import OpenLayer
from .scenarios import scenario_documents
from .sections import GENERAL, NOT_GENERAL, SECTIONS, SOURCE_SECTIONS
from .settings import FORMAT_VERSION, Settings, Study

_DESCRIPTIONS = {
    Takes.NUMBER: "a number",
    Takes.FIELD: "a field's name in quotes",
    Takes.TEXT: "text in quotes",
    Takes.YES_NO: "true or false",
    Takes.LAYER: "a layer's path in quotes",
    Takes.TABLE: "a table's path in quotes",
    Takes.RASTER: "a raster's path in quotes",
    Takes.ROWS: "a list of rows, [{ ... }, { ... }]",
}
_MAY_BE_BLANK = ("title",)


def check_study(document: Mapping[str, Any], name: str, folder: Path) -> Study:
    """`document` is laid out as the study file is; `name` is what messages call it."""
    _check_version(document.get("version", FORMAT_VERSION), name)
    notes = Notes()
    top = {key: value for key, value in document.items() if key not in NOT_GENERAL}
    unit = str(top.get("unit", "m")).strip().lower()
    blank = Settings(GENERAL, {}, name, "", folder, METRES_PER_UNIT.get(unit, 1.0))
    general = check_settings(replace(blank, given=top), notes)
    entries = {
        key: _check_entries(section, document[key], blank, notes)
        for key, section in SECTIONS.items()
        if key in document
    }
    if entries.get("vibration") and not entries.get("tunnel"):
        raise entries["vibration"][0].error("it needs a [[tunnel]] with a depth. Add one.")
    stand_alone = (*(section.key for section in SOURCE_SECTIONS), "liquefaction", "overlay")
    if not any(entries.get(key) for key in stand_alone):
        kinds = ", ".join(f"[[{section.key}]]" for section in SOURCE_SECTIONS)
        raise InputError(f"{name}: nothing in it moves the ground. Add one of {kinds}.")
    if entries.get("points") and not any(entries.get(kind.key) for kind in SOURCE_SECTIONS):
        raise entries["points"][0].error(
            "it gives the movement from construction, and the study has no source of that. "
            "Add one, or take [points] out."
        )
    if entries.get("deviation") and not (entries.get("tunnel") and entries.get("buildings")):
        raise entries["deviation"][0].error("it needs a [[tunnel]] and [buildings]. Add them.")
    scenarios = {
        title: check_study(changed, f'{name}, scenario "{title}"', folder)
        for title, changed in scenario_documents(document, name, notes).items()
    }
    return Study(name, folder, document, general, entries, tuple(notes.items), scenarios)


def _check_version(version: object, name: str) -> None:
    if isinstance(version, bool) or version not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            f"{name}: version is {version!r}, and this release reads version {FORMAT_VERSION}. "
            "If a later release wrote the study, update Settlement Contours."
        )


def _check_entries(
    section: Section, written: object, blank: Settings, notes: Notes
) -> tuple[Settings, ...]:
    header = f"[[{section.key}]]" if section.several else f"[{section.key}]"
    tables: list[Any] = written if isinstance(written, list) else [written]
    if not all(isinstance(table, Mapping) for table in tables):
        raise blank.error(f"{section.key} is a section. Write {header} and put its keys below.")
    if len(tables) > 1 and not section.several:
        raise blank.error(f"there are {len(tables)} of {header}. Merge them into one.")
    entries: list[Settings] = []
    for number, table in enumerate(tables, 1):
        suffix = f" {number}" if len(tables) > 1 else ""
        name = str(table.get("name", "")).strip()
        place = f"{blank.place}, {header}" + (f' "{name}"' if name else suffix)
        entry = replace(
            blank, section=section, given=table, place=place, name=name or section.key + suffix
        )
        if any(other.name.casefold() == entry.name.casefold() for other in entries):
            raise entry.error("another has the same name. Give each its own.")
        entries.append(check_settings(entry, notes))
    return tuple(entries)


def check_settings(settings: Settings, notes: Notes) -> Settings:
    """Check one section's keys, and settle how its values are spelt."""
    section = settings.section
    for key in settings.given:
        if key not in section:
            raise settings.error(f'"{key}" is not a known key. {_cure_for_key(key, section)}')
    for rivals in section.rivals:
        given = [key for key in rivals if key in settings]
        if len(given) > 1:
            raise settings.error(f"{' and '.join(given)} are both given. Keep one.")
    for parameter in section.parameters:
        # A per-feature key may still come from a field, which only its reader can tell.
        in_field = Takes.FIELD in parameter.takes
        if parameter.required and parameter.key not in settings and not in_field:
            raise settings.missing(parameter.key)
    checked = {key: check_value(settings, key, notes) for key in settings.given}
    return replace(settings, given=checked)


def _cure_for_key(key: str, section: Section) -> str:
    if section is not GENERAL and (key in GENERAL or key == "version"):
        return "Move it to the top of the file, above the first section."
    known = [parameter.key for parameter in section.parameters]
    return suggest(key, [*known, *NOT_GENERAL] if section is GENERAL else known)


def check_value(settings: Settings, key: str, notes: Notes) -> Any:
    """One key's value, in its settled spelling."""
    parameter, value = settings.section[key], settings.given[key]
    if isinstance(value, list) and value:
        if Takes.ROWS in parameter.takes and all(isinstance(row, Mapping) for row in value):
            return [dict(check_settings(row, notes).given) for row in settings.rows(key)]
        if parameter.several:
            return [_check_item(settings, parameter, item, notes) for item in value]
    return _check_item(settings, parameter, value, notes)


def _check_item(settings: Settings, parameter: Parameter, value: Any, notes: Notes) -> Any:
    takes = parameter.takes
    factor = settings.metres_per_unit if parameter.quantity.is_length else 1.0
    if isinstance(value, str) and Takes.NUMBER in takes:
        value = _number_in_quotes(value, parameter, factor)
    if isinstance(value, bool):
        if Takes.YES_NO in takes:
            return value
    elif isinstance(value, int | float):
        if Takes.NUMBER in takes:
            amount = max(min(value, 1e300), -1e300) * factor
            if problem := parameter.impossible(amount):
                raise settings.error(problem)
            if doubt := parameter.unlikely(amount):
                notes.warn(f"{settings.place}: {doubt}")
            return value
        if Takes.TEXT in takes:
            return str(value)
    elif isinstance(value, OpenLayer):
        if Takes.LAYER in takes:
            return value
    elif parameter.key in _MAY_BE_BLANK and isinstance(value, str):
        return value
    elif isinstance(value, str) and value.strip():
        if (choice := value.strip().lower()) in parameter.choices:
            return choice
        names_file = bool(takes & Takes.FILE) and (
            not parameter.choices or re.search(r"\.[A-Za-z]\w*(\||$)", value.strip())
        )
        if names_file or takes & (Takes.FIELD | Takes.TEXT):
            return value
        if parameter.choices:
            cure = suggest(value, parameter.choices)
            raise settings.error(f'{parameter.key} is "{value}", which is not known. {cure}')
    kinds = [text for kind, text in _DESCRIPTIONS.items() if kind in takes]
    kinds += [f'"{choice}"' for choice in parameter.choices]
    raise settings.error(f"{parameter.key} is {value!r}. Give {' or '.join(kinds)}.")


def _number_in_quotes(text: str, parameter: Parameter, factor: float) -> float | str:
    """ "18+945" and "0.75%" are numbers, not the names of fields."""
    if re.match(r"\s*(ch\.?\s*)?[-+−]?[.,]?\d", text, re.IGNORECASE):
        from ..parsing.values import to_numbers  # NumPy, which a dialog should not wait for

        with suppress(InputError):
            return float(to_numbers([text], parameter.quantity, str, factor)[0]) / factor
    return text
