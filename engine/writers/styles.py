"""QGIS styles, kept with the results so that they look the same without the plugin."""

from __future__ import annotations

import math
import sqlite3
from contextlib import closing

import pandas as pd

from .. import palette
from ..damage.categories import DAMAGE
from ..palette import INK_COLOUR, UNCLASSIFIED_COLOUR, Ramp
from ..results import Results
from . import styles_xml as qml
from .styles_xml import CLEAR, WHITE, Rule

Class = tuple[str, str, str]  # a QGIS expression, its legend and its colour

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
        (results.folder / f"{name}.qml").write_text(qml.raster_style(ramp), encoding="utf-8")
    rows = [
        (name, "" if layer.geometry is None else "geom", name, _vector_style(results, name))
        for name, layer in results.layers.items()
    ]
    if not rows:
        return
    try:
        with closing(sqlite3.connect(results.folder / "results.gpkg")) as database, database:
            database.executescript(qml.template("layer_styles.sql").template)
            database.executemany(
                "INSERT INTO layer_styles (f_table_name, f_geometry_column, styleName, styleQML) "
                "VALUES (?, ?, ?, ?)",
                rows,
            )
    except sqlite3.Error as error:
        raise OSError(f"results.gpkg: {error}") from None


def _vector_style(results: Results, name: str) -> str:
    ours = _our_fields(results, name)
    aliases = {field: results.labels[field] for field in ours if field in results.labels}
    return qml.vector_style(*_look(results, name, ours), aliases)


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
            ('"major"', "Major", qml.line(colour, 0.5)),
            ("ELSE", "Minor", qml.line(colour, 0.16)),
        ]
        # The line would show through a space, and read as a minus sign.
        return qml.by_rules(rules), qml.line_labels(f"\"{field}\" || '{unit}'", colour, '"major"')
    match name:
        case "bands" | "envelope_bands":
            return qml.by_rules(_band_rules(fields)), ""
        case "buildings":
            # Where footprints overlap, the worse is on top.
            order = '"category"' if "category" in fields else ""
            return qml.by_rules(_building_rules(results, fields), order), ""
        case "zones":
            modes = {"hogging": palette.HOGGING_COLOUR, "sagging": palette.SAGGING_COLOUR}
            edge = qml.line(WHITE, 0.9)
            rules = [
                (f"mode = '{m}'", m.title(), edge + qml.line(c, 0.55)) for m, c in modes.items()
            ]
            return qml.by_rules(rules), ""
        case "points" if "resid_mm" in fields and fields["resid_mm"].notna().any():
            return qml.by_rules(_reading_rules(fields)), ""
        case "points":
            return qml.single(qml.marker(WHITE)), qml.point_labels("round(\"s_mm\", 1) || ' mm'")
        case "soundings":
            return _sounding_look(fields, results.ramps.get("liquefaction"))
        case "tunnels":
            return qml.single(
                qml.line(WHITE, 0.9) + qml.line(palette.TUNNEL_COLOUR, 0.5, "dash dot")
            ), ""
        case "shafts":
            return qml.single(
                qml.fill(WHITE) + qml.fill(INK_COLOUR, INK_COLOUR, 0.5, "b_diagonal")
            ), ""
        case "allowable_vl":
            less = '"max_vl_pct" < "vl_pct"'
            rules = [
                (less, "Less than the design's", qml.line(palette.HOGGING_COLOUR, 1.8)),
                ('"max_vl_pct" IS NULL', "No value", qml.line(UNCLASSIFIED_COLOUR, 1)),
                ("ELSE", "The design's, or more", qml.line(palette.SAGGING_COLOUR, 1)),
            ]
            # Rounded down, as it is a limit.
            text = "(floor(\"max_vl_pct\" * 100 + 1e-6) / 100) || '%'"
            return qml.by_rules(rules), qml.line_labels(text, INK_COLOUR, less)
    return "", ""


def _sounding_look(fields: pd.DataFrame, ramp: Ramp | None) -> tuple[str, str]:
    """Each is drawn once: the row of the event that is mapped, or else its first."""
    ungoverned = ~fields.groupby("sounding")["governs"].transform("any")
    first = fields.index[ungoverned & ~fields["sounding"].duplicated()] + 1
    drawn = f'("governs" OR $id IN ({", ".join(map(str, [0, *first]))}))'
    rules = [
        (f"{drawn} AND {test}", label, qml.marker(colour, "diamond", 3.6))
        for test, label, colour in _classes("index_mm", ramp, "No index")
    ]
    return qml.by_rules(rules), qml.point_labels('"sounding"')


def _classes(field: str, ramp: Ramp | None, missing: str) -> list[Class]:
    if ramp is None:
        return [("TRUE", "", WHITE)]
    classes, above = [], f'"{field}" IS NOT NULL'
    for top, colour, label in ramp.classes:
        test = f'{above} AND "{field}" <= {top}' if math.isfinite(top) else above
        classes.append((test, label, colour or WHITE))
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
            rules.append((test, label, qml.fill(f"#b3{(colour or WHITE)[1:]}", CLEAR)))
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
        area = qml.fill(colour)  # opaque, or a colour from below would be read as a category
        wall = qml.line(INK_COLOUR, 1.4) + qml.line(colour, 1)
        if colour in hatches:
            area += qml.fill(INK_COLOUR, INK_COLOUR, 0.45, hatches[colour])
            wall += qml.line(INK_COLOUR, 1, "dot")
        areas.append((test, label, area))
        walls.append((test, label, wall))
    # QGIS opens a mixed layer as two with one style, and each draws the symbols that suit it.
    kind = str(results.layers["buildings"].geometry_type)
    return areas * ("Line" not in kind) + walls * ("Polygon" not in kind)


def _reading_rules(fields: pd.DataFrame) -> list[Rule]:
    classes = _classes("resid_mm", palette.RESIDUAL_RAMP, "No comparison")
    rules = [(test, label, qml.marker(colour)) for test, label, colour in classes]
    # A trigger rings the point, and its shape tells it as well as its colour.
    shapes = {"green": ("circle", 3.4), "amber": ("diamond", 5.4), "red": ("square", 4.6)}
    for level, (shape, size_mm) in shapes.items() if "trigger" in fields else ():
        ring = qml.marker(CLEAR, shape, size_mm, palette.TRIGGER_COLOURS[level], 0.6)
        rules.append((f"\"trigger\" = '{level}'", f"Trigger: {level}", ring))
    return rules
