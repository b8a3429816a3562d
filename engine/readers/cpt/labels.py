"""What the headings of a CPT table, and the labels around it, are called."""

import re
from collections.abc import Iterator, Sequence

from ...parsing.unit_names import is_unit
from ..headers import Row, cell_text, spelling, split_header, split_suffix
from .record import Fact

# The earlier name wins where a table has two. Each may also have its key before or after it.
COLUMNS = {
    "depth": "corrected_depth depth depth_bgl depth_below_ground depth_below_ground_level "
    "depth_below_surface test_depth penetration_depth penetration_length penetration test_length "
    "scpt_dpth diepte sondeerlengte tiefe profondeur z h",
    "qc": "qc_clean qc cone_resistance tip_resistance cone_tip_resistance tip_stress "
    "measured_cone_resistance cone tip scpt_res conusweerstand spitzendruck",
    "qt": "qt corrected_cone_resistance corrected_tip_resistance total_cone_resistance "
    "cone_resistance_qt tip_resistance_qt scpt_qt",
    "fs": "fs_clean fs sleeve_friction sleeve_resistance sleeve_stress local_friction "
    "side_friction skin_friction friction sleeve scpt_fres plaatselijke_wrijving mantelreibung",
    "u2": "u2_clean u2 pore_2 u pore_pressure pore_water_pressure dynamic_pore_pressure pwp "
    "scpt_pwp2 waterspanning",
    "name": "sounding sounding_id sounding_name cpt cpt_id cpt_name cpt_no test_id loca_id "
    "location_id hole_id point_id borehole location test name id",
}
EXPECTED = [name for key in ("depth", "qc", "qt", "fs") for name in COLUMNS[key].split()]
_RANKS = {
    spelling(form): (key, rank)
    for key, names in COLUMNS.items()
    for rank, name in enumerate(names.split())
    for form in (name, name + key, key + name)
}
_FACTS = {
    "water": "(assumed|derived|measured|estimated|design)?(depthto|depthof)?"
    "(gw[ltd]|(ground)?water(table|level)?|phreatic(surface|level))(depth)?"
    "(bgl|belowground(level)?)?",
    "predrill": "(depthof)?pre(drill|bor|excavat)(e|ed|ing|ion)?(depth|to)?",
    "area_ratio": "(cone)?(tip)?(net)?(area|a)(ratio|factor|quotient)",
    "x": "(utm|nztm|nzmg)?(x|easting|east)(coord|coordinate)?",
    "y": "(utm|nztm|nzmg)?(y|northing|north)(coord|coordinate)?",
    "longitude": "lon|long|longitude",
    "latitude": "lat|latitude",
    "crs": "crs|epsg|epsgcode|srid|projection|coordinate(reference)?system",
    "zone": "utm(grid)?zone",
    "datum": "(horizontal)?datum",
}
_TEXT_FACTS = ("crs", "zone", "datum")
_SYMBOL = re.compile(r"[(\[](q_?[ct]|f_?s|u_?2)[)\]]", re.IGNORECASE)  # in brackets, but no unit
_STARTS_AS_NUMBER = re.compile(r"[+\-−]?[.,]?\d")


def name_and_unit(cell: object) -> tuple[str, str]:
    """ "qc (MPa)", "qc_mpa" and "qc, MPa:" all give qc and its unit."""
    name, unit = split_header(_SYMBOL.sub(r" \1 ", cell_text(cell)))
    stem, suffix = split_suffix(name)
    return spelling(stem), unit or suffix


def column_of(cell: object) -> tuple[str, int] | None:
    """Which column this heading names, and its rank among that column's names."""
    return _RANKS.get(name_and_unit(cell)[0])


def fact_of(label: object) -> str | None:
    name = name_and_unit(label)[0]
    return next((key for key, pattern in _FACTS.items() if re.fullmatch(pattern, name)), None)


def facts_in(rows: Sequence[Row], source: str) -> Iterator[Fact]:
    """Labels with a value after a colon, in the cell to the right, or in the cell below."""
    for place, (number, cells) in enumerate(rows):
        below = rows[place + 1][1] if place + 1 < len(rows) else ()
        for column, cell in enumerate(cells[:100]):
            if not isinstance(cell, str):
                continue
            label, *inline = re.split("[:=]", cell, maxsplit=1)
            if not (key := fact_of(label)):
                continue
            after = [item for item in (*inline, *cells[column + 1 :]) if cell_text(item)]
            unit = name_and_unit(label)[1]
            if after and is_unit(cell_text(after[0]).strip("()[]")):
                unit = cell_text(after.pop(0)).strip("()[]") or unit
            value = after[0] if after else None
            if key not in _TEXT_FACTS and not starts_as_number(value):
                under = below[column] if column < len(below) else None
                value = under if starts_as_number(under) else value
            elif len(after) > 1 and is_unit(cell_text(after[1])):
                unit = cell_text(after[1])
            yield Fact(key, value, unit, f"{source}, row {number}")


def starts_as_number(cell: object) -> bool:
    return bool(_STARTS_AS_NUMBER.match(cell_text(cell)))
