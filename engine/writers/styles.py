"""QGIS styles, kept with the results so that they look the same without the plugin."""

from __future__ import annotations

import html
import math
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path
from string import Template

import pandas as pd

from .. import palette
from ..damage.categories import DAMAGE
from ..palette import INK_COLOUR, UNCLASSIFIED_COLOUR, Ramp
from ..results import Results

Class = tuple[str, str, str]  # a QGIS expression, its legend and its colour
Rule = tuple[str, str, str]  # a QGIS expression, its legend and its symbol's layers

_TEMPLATES = Path(__file__).parents[2] / "resources" / "styles"
_CLEAR, _WHITE = "#00ffffff", "#ffffff"  # Qt reads the opacity first
_CLASH = """', ' || coalesce("flags", '') || ',' LIKE '%, clash,%'"""
_CONTOURS = {
    "contours": ("level_mm", "mm", palette.CONTOUR_COLOUR),
    "envelope_contours": ("level_mm", "mm", palette.ENVELOPE_COLOUR),
    "vibration_contours": ("ppv_mm_s", "mm/s", palette.VIBRATION_COLOUR),
    "liquefaction_contours": ("index_mm", "mm", palette.LIQUEFACTION_COLOUR),
}


def write_styles(results: Results) -> None:
    """Raises OSError if they cannot be written."""
    for name, ramp in results.ramps.items():
        (results.folder / f"{name}.qml").write_text(_raster_style(ramp), encoding="utf-8")
    rows = [
        (name, "" if layer.geometry is None else "geom", name, _vector_style(results, name))
        for name, layer in results.layers.items()
    ]
    if not rows:
        return
    try:
        with closing(sqlite3.connect(results.folder / "results.gpkg")) as database, database:
            database.executescript(_template("layer_styles.sql").template)
            database.executemany(
                "INSERT INTO layer_styles (f_table_name, f_geometry_column, styleName, styleQML) "
                "VALUES (?, ?, ?, ?)",
                rows,
            )
    except sqlite3.Error as error:
        raise OSError(f"results.gpkg: {error}") from None


def _raster_style(ramp: Ramp) -> str:
    items = "".join(
        f'<item value="{top}" color="{colour or _WHITE}" alpha="{255 if colour else 0}" '
        f'label="{_text(label)}"/>'
        for top, colour, label in ramp.classes
    )
    tops = [top for top, _, _ in ramp.classes if math.isfinite(top)] or [0]
    return _xml("raster.qml", title=_text(ramp.title), items=items, low=tops[0], high=tops[-1])


def _vector_style(results: Results, name: str) -> str:
    ours = _our_fields(results, name)
    aliases = "".join(
        f'<alias field="{_text(field)}" name="{_text(results.labels[field])}"/>'
        for field in ours
        if field in results.labels
    )
    renderer, labeling = _look(results, name, ours)
    labelled = int(bool(labeling))
    return _xml(
        "vector.qml", renderer=renderer, labeling=labeling, labelled=labelled, aliases=aliases
    )


def _our_fields(results: Results, name: str) -> pd.DataFrame:
    """An input's own field may be called `category` or `depth_m`, and mean something else."""
    fields, model = results.layers[name].fields, results.model
    settings = model.study.one(name) if name in ("buildings", "points") else None
    given = model.inputs.layer(settings).attributes if settings else ()
    return fields[[field for field in fields if field not in given or f"{field}_in" in fields]]


def _look(results: Results, name: str, fields: pd.DataFrame) -> tuple[str, str]:
    """A layer's renderer and its labels. With neither, QGIS chooses."""
    if name in _CONTOURS:
        field, unit, colour = _CONTOURS[name]
        rules = [
            ('"major"', "Major", _line(colour, 0.5)),
            ("ELSE", "Minor", _line(colour, 0.16)),
        ]
        # The line would show through a space, and read as a minus sign.
        return _by_rules(rules), _line_labels(f"\"{field}\" || '{unit}'", colour, '"major"')
    match name:
        case "bands" | "envelope_bands":
            return _by_rules(_band_rules(fields)), ""
        case "buildings":
            # Where footprints overlap, the worse is on top.
            order = '"category"' if "category" in fields else ""
            return _by_rules(_building_rules(results, fields), order), ""
        case "zones":
            modes = {"hogging": palette.HOGGING_COLOUR, "sagging": palette.SAGGING_COLOUR}
            edge = _line(_WHITE, 0.9)
            rules = [(f"mode = '{m}'", m.title(), edge + _line(c, 0.55)) for m, c in modes.items()]
            return _by_rules(rules), ""
        case "points" if "resid_mm" in fields and fields["resid_mm"].notna().any():
            return _by_rules(_reading_rules(fields)), ""
        case "points":
            return _single(_marker(_WHITE)), _point_labels("round(\"s_mm\", 1) || ' mm'")
        case "soundings":
            return _sounding_look(fields, results.ramps.get("liquefaction"))
        case "tunnels":
            return _single(_line(_WHITE, 0.9) + _line(palette.TUNNEL_COLOUR, 0.5, "dash dot")), ""
        case "shafts":
            return _single(_fill(_WHITE) + _fill(INK_COLOUR, INK_COLOUR, 0.5, "b_diagonal")), ""
        case "allowable_vl":
            less = '"max_vl_pct" < "vl_pct"'
            rules = [
                (less, "Less than the design's", _line(palette.HOGGING_COLOUR, 1.8)),
                ('"max_vl_pct" IS NULL', "No value", _line(UNCLASSIFIED_COLOUR, 1)),
                ("ELSE", "The design's, or more", _line(palette.SAGGING_COLOUR, 1)),
            ]
            # Rounded down, as it is a limit.
            text = "(floor(\"max_vl_pct\" * 100 + 1e-6) / 100) || '%'"
            return _by_rules(rules), _line_labels(text, INK_COLOUR, less)
    return "", ""


def _sounding_look(fields: pd.DataFrame, ramp: Ramp | None) -> tuple[str, str]:
    """Each is drawn once: the row of the event that is mapped, or else its first."""
    ungoverned = ~fields.groupby("sounding")["governs"].transform("any")
    first = fields.index[ungoverned & ~fields["sounding"].duplicated()] + 1
    drawn = f'("governs" OR $id IN ({", ".join(map(str, [0, *first]))}))'
    rules = [
        (f"{drawn} AND {test}", label, _marker(colour, "diamond", 3.6))
        for test, label, colour in _classes("index_mm", ramp, "No index")
    ]
    return _by_rules(rules), _point_labels('"sounding"')


def _classes(field: str, ramp: Ramp | None, missing: str) -> list[Class]:
    if ramp is None:
        return [("TRUE", "", _WHITE)]
    classes, above = [], f'"{field}" IS NOT NULL'
    for top, colour, label in ramp.classes:
        test = f'{above} AND "{field}" <= {top}' if math.isfinite(top) else above
        classes.append((test, label, colour or _WHITE))
        above = f'"{field}" > {top}'
    return [*classes, (f'"{field}" IS NULL', missing, palette.NO_VALUE_COLOUR)]


def _band_rules(bands: pd.DataFrame) -> list[Rule]:
    """The raster's colours, with the limits of the bands themselves, which may straddle its own."""
    rules, low = [], -math.inf
    for top, colour, _ in palette.SETTLEMENT_RAMP.classes:
        within = bands[(bands["from_mm"] >= low) & (bands["from_mm"] < top)]
        low, starts = top, within["from_mm"]
        if len(within):
            test = f'"from_mm" >= {starts.min()} AND "from_mm" <= {starts.max()}'
            label = f"{starts.min():g} to {within['to_mm'].max():g}"
            rules.append((test, label, _fill(f"#b3{(colour or _WHITE)[1:]}", _CLEAR)))
    return rules


def _building_rules(results: Results, fields: pd.DataFrame) -> list[Rule]:
    classes = [("ELSE", "Building", palette.CATEGORY_COLOURS[0])]
    for field, raster in (("liq_mm", "liquefaction"), ("ppv_mm_s", "vibration")):
        if field in fields and raster in results.ramps:
            classes = _classes(field, results.ramps[raster], "No value")
    if "category" in fields:
        classes = [
            (f'"category" = {n}', f"{n} {DAMAGE[n]}", colour)
            for n, colour in enumerate(palette.CATEGORY_COLOURS)
        ]
        classes.append((_CLASH, "Clash with a bore", palette.CLASH_COLOUR))
        classes.append(
            (f'"category" IS NULL AND NOT ({_CLASH})', "Not classified", UNCLASSIFIED_COLOUR)
        )
    hatches = {palette.CLASH_COLOUR: "diagonal_x", UNCLASSIFIED_COLOUR: "f_diagonal"}
    areas, walls = [], []
    for test, label, colour in classes:
        # Most buildings are in the lowest class, and should not hide the map.
        area = _fill(f"#99{colour[1:]}" if colour == palette.CATEGORY_COLOURS[0] else colour)
        wall = _line(INK_COLOUR, 1.4) + _line(colour, 1)
        if colour in hatches:
            area += _fill(INK_COLOUR, INK_COLOUR, 0.45, hatches[colour])
            wall += _line(INK_COLOUR, 1, "dot")
        areas.append((test, label, area))
        walls.append((test, label, wall))
    # QGIS opens a mixed layer as two with one style, and each draws the symbols that suit it.
    kind = str(results.layers["buildings"].geometry_type)
    return areas * ("Line" not in kind) + walls * ("Polygon" not in kind)


def _reading_rules(fields: pd.DataFrame) -> list[Rule]:
    classes = _classes("resid_mm", palette.RESIDUAL_RAMP, "No comparison")
    rules = [(test, label, _marker(colour)) for test, label, colour in classes]
    # A trigger rings the point, and its shape tells it as well as its colour.
    shapes = {"green": ("circle", 3.4), "amber": ("diamond", 5.4), "red": ("square", 4.6)}
    for level, (shape, size_mm) in shapes.items() if "trigger" in fields else ():
        ring = _marker(_CLEAR, shape, size_mm, palette.TRIGGER_COLOURS[level], 0.6)
        rules.append((f"\"trigger\" = '{level}'", f"Trigger: {level}", ring))
    return rules


def _by_rules(rules: list[Rule], order: str = "") -> str:
    tests = "".join(
        f'<rule key="rule{n}" symbol="{n}" filter="{_text(test)}" label="{_text(label)}"/>'
        for n, (test, label, _) in enumerate(rules)
    )
    symbols = "".join(_symbol(n, layers) for n, (_, _, layers) in enumerate(rules))
    return _xml("rules.xml", rules=tests, symbols=symbols, order=order, ordered=int(bool(order)))


def _single(layers: str) -> str:
    return _xml("single.xml", symbols=_symbol(0, layers))


def _symbol(number: int, layers: str) -> str:
    kind = next(kind for kind in ("Fill", "Line", "Marker") if f'"Simple{kind}"' in layers)
    return f'<symbol name="{number}" type="{kind.lower()}" alpha="1">{layers}</symbol>'


def _fill(colour: str, edge: str = "#666666", edge_mm: float = 0.12, pattern: str = "solid") -> str:
    return _xml("fill.xml", colour=colour, edge=edge, edge_mm=edge_mm, pattern=pattern)


def _line(colour: str, width_mm: float, pattern: str = "solid") -> str:
    return _xml("line.xml", colour=colour, width_mm=width_mm, pattern=pattern)


def _marker(
    colour: str,
    shape: str = "circle",
    mm: float = 2.4,
    edge: str = INK_COLOUR,
    edge_mm: float = 0.2,
) -> str:
    return _xml("marker.xml", colour=colour, shape=shape, size_mm=mm, edge=edge, edge_mm=edge_mm)


def _line_labels(text: str, colour: str, major: str) -> str:
    return _xml("line_labels.xml", text=_text(text), colour=colour, major=_text(major))


def _point_labels(text: str) -> str:
    return _xml("point_labels.xml", text=_text(text), colour=INK_COLOUR)


def _text(text: str) -> str:
    """Safe within an attribute. XML cannot hold control characters at all."""
    return html.escape("".join(c if c >= " " else " " for c in text))


def _xml(template: str, **parts: object) -> str:
    return _template(template).substitute(parts)


@cache
def _template(name: str) -> Template:
    return Template((_TEMPLATES / name).read_text(encoding="utf-8"))
