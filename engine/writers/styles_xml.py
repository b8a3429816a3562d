"""The XML of QGIS's styles: a symbol's layers, renderers, labels and whole documents."""

from __future__ import annotations

import html
import math
from functools import cache
from pathlib import Path
from string import Template

from ..palette import INK_COLOUR, NO_VALUE_COLOUR, Ramp

Class = tuple[str, str, str]  # a QGIS expression, its legend and its colour
Rule = tuple[str, str, str]  # a QGIS expression, its legend and its symbol's layers

CLEAR, WHITE = "#00ffffff", "#ffffff"  # Qt reads the opacity first
_TEMPLATES = Path(__file__).parents[2] / "resources" / "styles"


def raster_style(ramp: Ramp) -> str:
    items = "".join(
        f'<item value="{top}" color="{colour or WHITE}" alpha="{255 if colour else 0}" '
        f'label="{_text(label)}"/>'
        for top, colour, label in ramp.classes
    )
    tops = [top for top, _, _ in ramp.classes if math.isfinite(top)] or [0]
    return _xml("raster.qml", title=_text(ramp.title), items=items, low=tops[0], high=tops[-1])


def vector_style(renderer: str, labeling: str, aliases: dict[str, str], title: str = "") -> str:
    named = "".join(f'<alias field="{_text(f)}" name="{_text(a)}"/>' for f, a in aliases.items())
    labelled = int(bool(labeling))
    return _xml(
        "vector.qml",
        renderer=renderer,
        labeling=labeling,
        labelled=labelled,
        aliases=named,
        title=_text(title),
    )


def ramp_classes(field: str, ramp: Ramp, missing: str) -> list[Class]:
    value = column(field)
    classes, above = [], f"{value} IS NOT NULL"
    for top, colour, label in ramp.classes:
        test = f"{above} AND {value} <= {top}" if math.isfinite(top) else above
        classes.append((test, label, colour or WHITE))
        above = f"{value} > {top}"
    return [*classes, (f"{value} IS NULL", missing, NO_VALUE_COLOUR)]


def column(field: str) -> str:
    return '"' + field.replace('"', '""') + '"'


def literal(text: str) -> str:
    escapes = {"\\": "\\\\", "'": "''", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
    return "'" + "".join(escapes.get(letter, letter) for letter in text) + "'"


def by_rules(rules: list[Rule], order: str = "") -> str:
    tests = "".join(
        f'<rule key="rule{n}" symbol="{n}" filter="{_text(test)}" label="{_text(label)}"/>'
        for n, (test, label, _) in enumerate(rules)
    )
    symbols = "".join(_symbol(n, layers) for n, (_, _, layers) in enumerate(rules))
    return _xml("rules.xml", rules=tests, symbols=symbols, order=order, ordered=int(bool(order)))


def single(layers: str) -> str:
    return _xml("single.xml", symbols=_symbol(0, layers))


def _symbol(number: int, layers: str) -> str:
    kind = next(kind for kind in ("Fill", "Line", "Marker") if f'"Simple{kind}"' in layers)
    return f'<symbol name="{number}" type="{kind.lower()}" alpha="1">{layers}</symbol>'


def fill(colour: str, edge: str = "#666666", edge_mm: float = 0.12, pattern: str = "solid") -> str:
    return _xml("fill.xml", colour=colour, edge=edge, edge_mm=edge_mm, pattern=pattern)


def line(colour: str, width_mm: float, pattern: str = "solid") -> str:
    return _xml("line.xml", colour=colour, width_mm=width_mm, pattern=pattern)


def marker(
    colour: str,
    shape: str = "circle",
    mm: float = 2.4,
    edge: str = INK_COLOUR,
    edge_mm: float = 0.2,
) -> str:
    return _xml("marker.xml", colour=colour, shape=shape, size_mm=mm, edge=edge, edge_mm=edge_mm)


def line_labels(text: str, colour: str, major: str) -> str:
    return _xml("line_labels.xml", text=_text(text), colour=colour, major=_text(major))


def point_labels(text: str) -> str:
    return _xml("point_labels.xml", text=_text(text), colour=INK_COLOUR)


def _text(text: str) -> str:
    """Safe within an attribute. XML cannot hold control characters at all."""
    return html.escape("".join(c if c >= " " else " " for c in text))


def _xml(name: str, **parts: object) -> str:
    return template(name).substitute(parts)


@cache
def template(name: str) -> Template:
    return Template((_TEMPLATES / name).read_text(encoding="utf-8"))
