"""Column headers: their names and units, and which row of a sheet holds them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time

from ..parsing.unit_names import is_unit
from ..parsing.values import parse_bearing

Row = tuple[int, Sequence[object]]  # the number that the user sees, and the cells

HEADER_ROWS = 200  # the header is looked for in this many rows that are not empty
_LONGEST_HEADER = 200
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_NUMBER_OR_DATE = re.compile(r"[+-]?\d[\d.,/: -]*")


def cell_text(cell: object) -> str:
    """A cell as the user sees it."""
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def split_header(header: str) -> tuple[str, str]:
    """The name and the unit: "Axis Level (m)" gives ("axis_level", "m")."""
    text = " ".join(header[:_LONGEST_HEADER].split())
    unit = ""
    if brackets := list(_BRACKETS.finditer(text)):
        # Brackets that hold no known unit count as one all the same, so that they are refused.
        chosen = next((pair for pair in brackets if is_unit(pair[1])), brackets[-1])
        unit = chosen[1].strip()
        text = f"{text[: chosen.start()]} {text[chosen.end() :]}".strip()
        bearing_deg = parse_bearing(text)
        if bearing_deg is not None and bearing_deg in (
            parse_bearing(unit),
            parse_bearing(text + unit),
        ):
            unit = ""  # "E (90°)" and "135 (deg)"
    elif text.endswith(("%", "‰")):
        text, unit = text[:-1].strip(), text[-1]
    if _NUMBER_OR_DATE.fullmatch(text):
        return text.replace(",", "."), unit
    plain = unicodedata.normalize("NFKC", text.replace("º", "°")).casefold()
    plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)
    name = "_".join(re.findall(r"(?:[^\W_]|(?<=\d)\.(?=\d))+", plain))
    stem, suffix = split_suffix(name)
    if not unit and suffix and parse_bearing(stem) is not None:
        return stem, suffix
    return name or text, unit


def split_suffix(name: str) -> tuple[str, str]:
    """A name without the unit at its end, and that unit: "mv_m2_mn" gives ("mv", "m2/mn")."""
    words = name.split("_")
    for start in range(max(1, len(words) - 4), len(words)):
        for unit in ("/".join(words[start:]), "".join(words[start:])):
            # "level" and "floors" are units of storeys, but in a name they are part of the name.
            if is_unit(unit) and not unit.startswith(("level", "floor", "stor")):
                end = start - 1 if start > 1 and words[start - 1] == "in" else start
                return "_".join(words[:end]), unit
    return name, ""


def spelling(name: str) -> str:
    """What is left to compare of a name: "AxisLevel" and "axis_level" are the same."""
    return name.replace("_", "")


def _is_number(cell: object) -> bool:
    return bool(_NUMBER_OR_DATE.fullmatch(cell_text(cell).replace("+", "")))


def has_number(cells: Sequence[object]) -> bool:
    return any(_is_number(cell) for cell in cells)


def find_header(rows: Sequence[Row], expect: Sequence[str]) -> tuple[int, int] | None:
    """The header's place in `rows`, and how many of the expected names it holds.

    A title may use an expected word too, so the best match above the first numbers is taken.
    """
    if not expect:
        return (0, 0) if rows else None
    names = [split_header(name)[0] for name in expect]
    wanted = {spelling(form) for name in names for form in (name, split_suffix(name)[0])}
    best: tuple[int, int, int] | None = None
    for place, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        found = [split_header(text)[0] for cell in cells[:1000] if (text := cell_text(cell))]
        forms = {spelling(form) for name in found for form in (name, split_suffix(name)[0])}
        if matches := len(forms & wanted):
            best = max(best or (0, 0, 0), (matches, len(found), -place))
        elif best and has_number(cells) and len(found) >= best[1] - 1:
            break
    return (-best[2], best[0]) if best else None


def units_in_row(cells: Sequence[object]) -> list[str] | None:
    """The units, if this is a row of units under the header and not a row of values."""
    texts = [cell_text(cell) for cell in cells]
    units = [text.strip("()[]{} ") for text in texts]
    if not "".join(units).strip("-="):  # a rule under the header, or no units at all
        return [""] * len(units)
    if any(_is_number(unit) or (unit[:1].isdigit() and not is_unit(unit)) for unit in units):
        return None
    return units if any(is_unit(unit) and unit != "-" for unit in units) else None
