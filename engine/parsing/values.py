"""Numbers, yes and no, and bearings, as people type them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Real

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..messages import InputError
from ..units import METRES_PER_UNIT, Quantity
from .unit_names import stated_factor, unit_advice, unit_factor

__all__ = [
    "Percentage",
    "decimal_marks",
    "is_null",
    "parse_bearing",
    "to_numbers",
    "to_yes_no",
    "unit_factor",
]

_NULLS = {"", "-", "--", "---", "null", "<null>", "none", "nan", "na", "n/a", "n.a.", "<na>"}
_YES = {"yes", "y", "true", "t", "1", "1.0", "-1", "x", "on", "✓", "✔"}  # -1 is Access's True
_YES |= {"ja", "j", "oui", "si", "sí", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "0.0", "off", "nein", "nee", "nej", "non", "falsch", "faux"}

_LONGEST_NUMBER = 100  # characters; it also bounds the work of the patterns below
_TYPOGRAPHY = str.maketrans("−–—‑’′”″\u00a0\u202f\u2009", "----''\"\"   ", "\u200b\ufeff")
_TYPOGRAPHY |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # full-width forms
_DIGITS = r"(?:\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*)"
_NUMBER = re.compile(rf"([+-]?) ?({_DIGITS})(e[+-]?\d+)? *(.*)", re.ASCII)
_FEET_INCHES = re.compile(
    r"(-?)(\d+) ?(?:'|ft|feet)[ -]*(\d\d?(?:\.\d+)?) ?(?:\"|''|in|inch|inches)?", re.ASCII
)
_CHAINAGE_WORD = re.compile(r"(?:chainage|station|sta|ch|pk)[ .:=]*")
_STATION = re.compile(
    r"(?:[dc]?km?[ .]*)?(-?)(\d+) ?\+ ?(\d{2,3})(?:[.,](\d+))? *([a-z -]*)", re.ASCII
)
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"),
}

_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_BEARINGS_DEG = {point: 22.5 * step for step, point in enumerate(_COMPASS.split())}
_DEGREES = re.compile(r"(\d{1,3}(?:[.,]\d+)?)[ _]*(?:°|º|˚|deg\.?|degrees?)?", re.ASCII)


class Percentage(float):
    """A spreadsheet cell that is shown in percent, holding the number that is shown."""


class _Unreadable(Exception):
    """Why a cell is not a number, and the cure. It follows the cell's text in a message."""


def _tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip().lower()


def _quoted(cell: object) -> str:
    text = " ".join(str(cell).split())
    return f'"{text[:40]}..."' if len(text) > 40 else f'"{text}"'


def is_null(cell: object) -> bool:
    """Whether a cell holds nothing, in any of the ways that tables, pandas and QGIS say so."""
    return cell is None or _tidy(str(cell)) in _NULLS or str(cell) == "NaT"


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these texts prove to be in use. "1,234" proves neither."""
    marks: set[str] = set()
    for text in texts:
        if len(text) > _LONGEST_NUMBER or not ("," in text or ("." in text and "." not in marks)):
            continue
        number = _NUMBER.fullmatch(_tidy(text))
        if not number or (_EITHER_MARK.fullmatch(number[2]) and not number[3]):
            continue
        digits = number[2].replace(" ", "").replace("'", "")
        fits = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]
        if len(fits) == 1:
            marks.add(fits[0])
    return marks


class _Column:
    """Reads the cells of one column, which share a decimal mark and a style of chainage."""

    def __init__(self, quantity: Quantity, bare_factor: float, texts: list[str], mark: str):
        self.quantity = quantity
        self.bare_factor = bare_factor
        self.marks = decimal_marks(texts) or set(mark)
        self.points_group = self.marks == {","} and any(
            "," in text and "." in text for text in texts
        )
        self.station_digits = 0

    def read(self, cell: object) -> float:
        value = self._text(cell) if isinstance(cell, str) else self._stored(cell)
        if math.isinf(value):
            raise _Unreadable("is infinite. Give a finite number, or leave it empty.")
        return value

    def _stored(self, cell: object) -> float:
        if isinstance(cell, bool | np.bool_):
            raise _Unreadable("is a yes or no, where a number is wanted. Give a number.")
        if isinstance(cell, Percentage):
            return cell * self._factor("%")
        if isinstance(cell, float | int | Real | Decimal) and not isinstance(cell, np.timedelta64):
            try:
                return float(cell) * self.bare_factor
            except OverflowError:
                return math.inf
        if is_null(cell):
            return math.nan
        if isinstance(cell, date | time | timedelta | np.datetime64):
            raise _Unreadable(
                "is a date or a time, where a number is wanted. Spreadsheets turn entries such "
                "as 1.5 into dates: format the cell as a number and type it again."
            )
        raise _Unreadable("is not a number. Give one number, or leave it empty.")

    def _text(self, cell: str) -> float:
        text = _tidy(cell)
        if text in _NULLS:
            return math.nan
        if text.lstrip("+-") in ("inf", "infinity", "∞"):
            return math.inf
        if len(text) > _LONGEST_NUMBER:
            raise _Unreadable("is too long to be a number. Give one number, or leave it empty.")
        if self.quantity is Quantity.STOREYS and ";" in text.strip(";"):
            return max(self._number(part.strip()) for part in text.split(";") if part.strip())
        if self.quantity is Quantity.CHAINAGE:
            if word := _CHAINAGE_WORD.match(text):
                text = text[word.end() :]
            if station := _STATION.fullmatch(text):
                return self._station(*station.groups())
        if (height := _FEET_INCHES.fullmatch(text)) and float(height[3]) < 12:
            feet = int(height[2]) + float(height[3]) / 12
            return (-feet if height[1] else feet) * self._factor("ft")
        return self._number(text)

    def _station(self, sign: str, whole: str, rest: str, decimals: str | None, unit: str) -> float:
        """18+945 counts thousands and 21+03 hundreds, so either way the plus just drops out."""
        self.station_digits = self.station_digits or len(rest)
        if len(rest) != self.station_digits:
            raise _Unreadable(
                f"has {len(rest)} digits after the plus, where earlier chainages have "
                f"{self.station_digits}. Write them all one way, such as 18+050 and 18+945."
            )
        factor = self._factor(unit)
        if factor == 1000:  # under "Chainage (km)", 18+945 is still kilometres plus metres
            factor = METRES_PER_UNIT["m"]
        return float(f"{sign}{whole}{rest}.{decimals or 0}") * factor

    def _number(self, text: str) -> float:
        number = _NUMBER.fullmatch(text)
        if not number:
            raise _Unreadable("is not a number. Give one number, or leave it empty.")
        sign, digits, exponent, unit = number.groups("")
        plain = self._with_point(digits, bool(exponent))
        return float(sign + plain + exponent) * self._factor(unit)

    def _with_point(self, digits: str, has_exponent: bool) -> str:
        """The digits with a decimal point and no grouping."""
        if _EITHER_MARK.fullmatch(digits) and not has_exponent:
            return self._settle(digits)
        digits = digits.replace(" ", "").replace("'", "")
        as_point = _WRITTEN_WITH["."].fullmatch(digits)
        as_comma = _WRITTEN_WITH[","].fullmatch(digits)
        if as_point and not (as_comma and "," in digits):
            return digits.replace(",", "")
        if as_comma:
            return digits.replace(".", "").replace(",", ".")
        raise _Unreadable("is not a number. Give one number, with one decimal mark.")

    def _settle(self, digits: str) -> str:
        """Choose for 1,234 or 1.234 between thousands and decimals, by the rest of the column."""
        thousands, decimals = digits[:-4] + digits[-3:], f"{digits[:-4]}.{digits[-3:]}"
        if "." in digits and self.marks != {","}:
            return decimals
        if "." in digits and self.points_group:
            return thousands
        if "," in digits and len(self.marks) == 1:
            return decimals if self.marks == {","} else thousands
        among = ", among numbers with decimal commas" if "." in digits else ""
        raise _Unreadable(
            f"could mean {thousands} or {decimals}{among}. Write {thousands} with no separator, "
            f"or {decimals}0 with a fourth decimal."
        )

    def _factor(self, unit: str) -> float:
        if not unit:
            return self.bare_factor
        factor = stated_factor(unit, self.quantity, self.bare_factor)
        if factor is not None and unit != "-":  # a trailing minus is not "no unit"
            return factor
        if unit[0].isalpha() or unit in ("%", "‰"):
            advice = unit_advice(self.quantity)
            raise _Unreadable(f'has the unit "{unit}", which does not fit here. {advice}')
        raise _Unreadable("is not a number. Give one number, or leave it empty.")


def to_numbers(
    cells: Sequence[object] | np.ndarray,
    quantity: Quantity,
    where: Callable[[int], str],
    bare_factor: float = 1.0,
    unreadable: list[int] | None = None,
    decimal_mark: str = "",
) -> FloatArray:
    """A column in the engine's unit for the quantity, NaN where it is empty.

    A number with no unit of its own is multiplied by `bare_factor`. A cell that cannot be read is
    an error, unless `unreadable` is given to collect its index. `decimal_mark` is the mark of the
    rest of the table, for a column that does not show its own.
    """

    def refuse(index: int, cell: object, reason: object) -> None:
        if unreadable is None:
            raise InputError(f"{where(index)}: {_quoted(cell)} {reason}") from None
        unreadable.append(index)

    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        values = np.ma.filled(cells.astype(float), np.nan) * bare_factor
        for index in np.flatnonzero(np.isinf(values)).tolist():
            refuse(index, cells[index], "is infinite. Give a finite number, or leave it empty.")
            values[index] = np.nan
        return values

    items = list(cells)
    texts = list(dict.fromkeys(cell for cell in items if isinstance(cell, str)))
    column = _Column(quantity, bare_factor, texts, decimal_mark)
    known: dict[str, float] = {}
    reasons: dict[str, str] = {}
    for text in texts:
        try:
            known[text] = column.read(text)
        except _Unreadable as reason:
            reasons[text] = str(reason)

    numbers = [math.nan] * len(items)
    for index, cell in enumerate(items):
        if isinstance(cell, str):
            if cell in known:
                numbers[index] = known[cell]
            else:
                refuse(index, cell, reasons[cell])
        elif cell is not None:
            try:
                numbers[index] = column.read(cell)
            except _Unreadable as reason:
                refuse(index, cell, reason)
    return np.array(numbers, dtype=float)


def to_yes_no(
    cells: Sequence[object] | np.ndarray,
    where: Callable[[int], str],
    unreadable: list[int] | None = None,
) -> BoolArray:
    """A column of yes and no. Empty is no, and so is a cell collected in `unreadable`."""
    texts = [str(cell) for cell in cells]
    yes = {text for text in set(texts) if _tidy(text) in _YES or text == "-1.0"}
    neither = {text for text in set(texts) - yes if _tidy(text) not in _NO and not is_null(text)}
    for index in (index for index, text in enumerate(texts) if text in neither):
        if unreadable is None:
            raise InputError(
                f"{where(index)}: {_quoted(texts[index])} is neither yes nor no. "
                "Write yes or no, true or false, or 1 or 0."
            )
        unreadable.append(index)
    return np.array([text in yes for text in texts], dtype=bool)


def parse_bearing(text: str) -> float | None:
    """Degrees clockwise from north, from 0 up to 360; None if the text is not a bearing."""
    text = _tidy(text)
    if degrees := _DEGREES.fullmatch(text):
        bearing_deg = float(degrees[1].replace(",", "."))
        return bearing_deg % 360 if bearing_deg <= 360 else None
    letters = re.sub(r"(n)orth|(s)outh|(e)ast|(w)est", lambda word: word[0][0], text)
    return _BEARINGS_DEG.get(re.sub(r"[\s_.-]", "", letters))
