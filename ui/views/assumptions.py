"""The study in summary.json, as the few lines of a title block."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ...engine.study.parameter import Parameter, Takes
from ...engine.study.sections import GENERAL, SECTIONS
from .tagged import unit_of

_NOT_ASSUMPTIONS = {"name", "title", "crs", "unit", "cell", "id", "sheets", "fixes"}
BOX_MM, FONT, SIZE_PT = (194, 54), "Arial", 7.5


def assumptions(study: Mapping[str, Any]) -> str:
    """A paragraph for each entry. Any that do not fit are counted, never dropped unseen."""
    paragraphs = _paragraphs(study)
    text, shown = "\n".join(paragraphs), len(paragraphs)
    while shown and not _fits(text):
        shown = min(shown - 1, 20)
        more = f"And {len(paragraphs) - shown} more: see summary.json."
        text = "\n".join([*paragraphs[:shown], more])
    return text


def _fits(text: str) -> bool:
    """Measured, in hundredths of a mm, since the font that stands in for Arial may be wider."""
    font, room = QFont(FONT), QRectF(0, 0, 100 * BOX_MM[0], 100 * BOX_MM[1])
    font.setPixelSize(round(SIZE_PT * 25.4 / 72 * 100))
    needed = QFontMetricsF(font).boundingRect(room, int(Qt.TextFlag.TextWordWrap), text)
    return bool(needed.height() <= room.height())


def _paragraphs(study: Mapping[str, Any]) -> list[str]:
    paragraphs, unit = [], unit_of(study)
    for section in (*SECTIONS.values(), GENERAL):
        entries = study.get(section.key, []) if section.key else study
        for entry in entries if isinstance(entries, list) else [entries]:
            name = entry.get("name", section.key)
            title = section.label + f" “{name}”" * (name != section.key)
            if section.key != "cad" and (values := _values(section.parameters, entry, unit)):
                paragraphs.append(" ".join(f"• {title}: {'; '.join(values)}.".split()))
    return paragraphs


def _values(parameters: tuple[Parameter, ...], entry: Mapping[str, Any], unit: str) -> list[str]:
    return [
        f"{_in_sentence(parameter.label)} {_value(parameter, entry[parameter.key], unit)}"
        for parameter in parameters
        if parameter.key in entry
        and parameter.key not in _NOT_ASSUMPTIONS
        and (entry[parameter.key] or entry[parameter.key] != parameter.default)
    ]


def _in_sentence(label: str) -> str:
    keeps_capital = not label[1:2].islower() or label.startswith(("Poisson", "LandXML", "Ic "))
    return label if keeps_capital else label[0].lower() + label[1:]


def _value(parameter: Parameter, value: Any, unit: str) -> str:
    if isinstance(value, list):
        return ", ".join(_value(parameter, item, unit) for item in value)
    if isinstance(value, dict):
        row = ", ".join(_values(parameter.columns, value, unit))
        return f"{value.get('name', '')} ({row})".strip()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        unit = unit if parameter.quantity.is_length else parameter.quantity.value
        return f"{value:.10g}{' ' * (unit not in ('', '%'))}{unit}"
    text = str(value)
    if text in parameter.choices or re.fullmatch(r"-?\d+\+[\d.]+", text):  # a chainage
        return text
    if parameter.takes & Takes.FIELD:
        return f"from field “{text}”"
    if parameter.takes & Takes.FILE:
        path, _, layer = text.partition("|")
        name = re.split(r"[/\\]", path)[-1]
        return f"from {name}" + f" ({layer.removeprefix('layername=')})" * bool(layer)
    return text
