"""A scenario as a flat list of changes, which is how the panel shows it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ...engine.study.parameter import Parameter, Section
from ...engine.study.scenarios import FIXED_KEYS
from ...engine.study.sections import GENERAL, SECTIONS
from .document import Document, listed

Target = tuple[str, str]  # a section's key, and one source's name or "" for all of them


@dataclass(eq=False)
class Change:
    target: Target
    key: str
    value: Any = None  # None until one is given; "" takes the key away

    @property
    def section(self) -> Section:
        return SECTIONS.get(self.target[0], GENERAL)


def changes_of(scenario: dict[str, Any]) -> list[Change]:
    changes = []
    for key, value in scenario.items():
        if key in SECTIONS:
            for table in listed(value):
                name = str(table.get("name", "")) if SECTIONS[key].several else ""
                keys = [k for k in table if not (name and k == "name")]
                changes += [Change((key, name), k, table[k]) for k in keys]
        elif key != "name":
            changes.append(Change(("", ""), key, value))
    return changes


def keys_of(changes: list[Change]) -> dict[str, Any]:
    """In order, since a later change overrides an earlier one."""
    given = [change for change in changes if change.value is not None]
    keys = {change.key: change.value for change in given if not change.target[0]}
    for key, section in SECTIONS.items():
        tables = [
            ({"name": name} if name else {}) | {change.key: change.value for change in some}
            for name, some in groupby(
                (change for change in given if change.target[0] == key), lambda c: c.target[1]
            )
        ]
        if tables:
            keys[section.key] = tables if len(tables) > 1 else tables[0]
    return keys


def named_entries(study: Document, key: str) -> dict[str, dict[str, Any]]:
    """By the names that the engine gives them."""
    entries = listed(study.get(key))
    return {
        str(entry.get("name", "")).strip() or (f"{key} {n}" if len(entries) > 1 else key): entry
        for n, entry in enumerate(entries, 1)
    }


def targets_in(study: Document) -> list[Target]:
    """What the study holds, and then what a scenario could add to it."""
    held: list[Target] = []
    new: list[Target] = []
    for key, section in SECTIONS.items():
        names = list(named_entries(study, key))
        (held if names else new).append((key, ""))
        if section.several and names:
            held += [(key, name) for name in names if len(names) > 1]
            new.append((key, f"added {key}"))
    return [*held, ("", ""), *new]


def target_label(target: Target, study: Document) -> str:
    key, name = target
    section, names = SECTIONS.get(key, GENERAL), named_entries(study, key)
    if not key:
        return "Study settings"
    if name:
        is_new = name.casefold() not in map(str.casefold, names)
        return f"{section.label}: {name}" + " (new)" * is_new
    if len(names) > 1:
        return f"Every {section.label.lower()}"
    return section.label + " (new)" * (not names)


def changeable(section: Section) -> list[Parameter]:
    fixed = ("name", *FIXED_KEYS.get(section.key, ()))
    return [parameter for parameter in section.parameters if parameter.key not in fixed]
