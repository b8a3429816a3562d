"""A key and its value, as people read and type them."""

from __future__ import annotations

import re
from typing import Any

from ...engine.study.parameter import Parameter, Takes
from ...engine.study.sections import SECTIONS
from ...engine.units import METRES_PER_UNIT

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def label_of(parameter: Parameter, length_unit: str = "m") -> str:
    unit = length_unit if parameter.quantity.is_length else parameter.quantity.value
    is_said = not unit or unit in parameter.label.lower().split()
    return parameter.label if is_said else f"{parameter.label} ({unit})"


def text_of(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


def default_text(parameter: Parameter, length_unit: str = "m") -> str:
    default = parameter.default
    if parameter.quantity.is_length and isinstance(default, int | float):
        return f"{default / METRES_PER_UNIT.get(length_unit, 1):.4g}"
    return text_of(default)


def typed_value(parameter: Parameter, text: str) -> Any:
    """None if nothing was typed. The engine reads "0,75" and "18+945" from the text."""
    text = text.strip()
    if Takes.NUMBER in parameter.takes and _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() and len(text) < 16 else float(text)
    if Takes.YES_NO in parameter.takes and text.lower() in ("yes", "no"):
        return text.lower() == "yes"
    return text or None


def as_in_panel(message: str, study_name: str) -> str:
    """The engine names a section as a study file does, which a user of the panel never sees."""
    message = re.sub(rf"^{re.escape(study_name)}(, (?=\[)|: )", "", message)
    for key, section in SECTIONS.items():
        message = message.replace(f"[[{key}]]" if section.several else f"[{key}]", section.label)
    return message.replace("[[scenario]]", "Scenario")
