"""QGIS styles, kept with the results so that they look the same without the plugin."""

from __future__ import annotations

import math
import sqlite3
from contextlib import closing

import pandas as pd

from .. import palette
from ..palette import INK_COLOUR, UNCLASSIFIED_COLOUR, Ramp
from ..results import Results
from . import styles_xml as qml
from .styles_buildings import building_looks
from .styles_xml import CLEAR, WHITE, Rule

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
        (name, "" if layer.geometry is None else "geom", title or name, style, number == 0)
        for name, layer in results.layers.items()
        for number, (title, style) in enumerate(_vector_styles(results, name))
    ]
    if not rows:
        return
    try:
        with closing(sqlite3.connect(results.folder / "results.gpkg")) as database, database:
            database.executescript(qml.template("layer_styles.sql").template)
            database.executemany(
                "INSERT INTO layer_styles "
                "(f_table_name, f_geometry_column, styleName, styleQML, useAsDefault) "
                "VALUES (?, ?, ?, ?, ?)",
                rows,
            )
    except sqlite3.Error as error:
        raise OSError(f"results.gpkg: {error}") from None


def contour_style() -> str:
    """For settlement contours that come from no run."""
    return qml.vector_style(*_contour_look(*_CONTOURS["contours"]), {})


def _vector_styles(results: Results, name: str) -> list[tuple[str, str]]:
    """Each with its title, if it has one. The first is the default."""
    ours = _our_fields(results, name)
    aliases = {field: results.labels[field] for field in ours if field in results.labels}
    if name != "buildings":
        return [("", qml.vector_style(*_look(results, name, ours), aliases))]
    return [
        (title, qml.vector_style(renderer, "", aliases, title))
        for title, renderer in building_looks(results, ours)
    ]


def _our_fields(results: Results, name: str) -> pd.DataFrame:
    """An input's own field may be called `category` or `depth_m`, and mean something else."""
    fields, model = results.layers[name].fields, results.model
    settings = model.study.one(name) if name in ("buildings", "points") else None
    given = model.inputs.layer(settings).attributes if settings else ()
    return fields[[field for field in fields if field not in given or f"{field}_in" in fields]]


def _look(results: Results, name: str, fields: pd.DataFrame) -> tuple[str, str]:
    """A layer's renderer and its labels. With neither, QGIS chooses."""
    if name in _CONTOURS:
        return _contour_look(*_CONTOURS[name])
    match name:
        case "bands" | "envelope_bands":
            return qml.by_rules(_band_rules(fields)), ""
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


def _contour_look(field: str, unit: str, colour: str) -> tuple[str, str]:
    rules = [('"major"', "Major", qml.line(colour, 0.5)), ("ELSE", "Minor", qml.line(colour, 0.16))]
    # The line would show through a space, and read as a minus sign.
    return qml.by_rules(rules), qml.line_labels(f"\"{field}\" || '{unit}'", colour, '"major"')


def _sounding_look(fields: pd.DataFrame, ramp: Ramp | None) -> tuple[str, str]:
    """Each is drawn once: the row of the event that is mapped, or else its first."""
    ungoverned = ~fields.groupby("sounding")["governs"].transform("any")
    first = fields.index[ungoverned & ~fields["sounding"].duplicated()] + 1
    drawn = f'("governs" OR $id IN ({", ".join(map(str, [0, *first]))}))'
    classes = qml.ramp_classes("index_mm", ramp, "No index") if ramp else [("TRUE", "", WHITE)]
    rules = [
        (f"{drawn} AND {test}", label, qml.marker(colour, "diamond", 3.6))
        for test, label, colour in classes
    ]
    return qml.by_rules(rules), qml.point_labels('"sounding"')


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


def _reading_rules(fields: pd.DataFrame) -> list[Rule]:
    classes = qml.ramp_classes("resid_mm", palette.RESIDUAL_RAMP, "No comparison")
    rules = [(test, label, qml.marker(colour)) for test, label, colour in classes]
    # A trigger rings the point, and its shape tells it as well as its colour.
    shapes = {"green": ("circle", 3.4), "amber": ("diamond", 5.4), "red": ("square", 4.6)}
    for level, (shape, size_mm) in shapes.items() if "trigger" in fields else ():
        ring = qml.marker(CLEAR, shape, size_mm, palette.TRIGGER_COLOURS[level], 0.6)
        rules.append((f"\"trigger\" = '{level}'", f"Trigger: {level}", ring))
    return rules
