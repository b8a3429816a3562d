"""The columns of a series of readings, each named for its date."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

from ...study.settings import Settings

_YEAR_FIRST = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})[-_/.](\d\d?)[-_/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)[-_/.](\d\d?)[-_/.](\d{4})")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$|_(mm|cm|m|ft|in)$")


def dated_fields(settings: Settings, fields: Sequence[str], layer_name: str) -> dict[date, str]:
    """The fields that `series` matches, earliest first."""
    pattern = settings["series"].strip()
    if pattern.count("*") != 1:
        raise settings.error(
            f'series is "{pattern}". Write one * where the date is, as in "d_*" for d_20160327.'
        )
    around = re.compile(r"(\d.*)".join(map(re.escape, pattern.split("*"))), re.IGNORECASE)
    matches = {field: around.fullmatch(field) for field in fields}
    texts = {field: _UNIT.sub("", match[1]) for field, match in matches.items() if match}
    if not texts:
        raise settings.error(
            f'series is "{pattern}", but no field of {layer_name} is named so, with a date for '
            f"the *. Its fields are: {', '.join(fields[:30])}."
        )
    # 03/04/2016 could be either, and only the other columns can say which.
    ways = [[_date(text, day_first) for text in texts.values()] for day_first in (True, False)]
    readable = {tuple(filter(None, days)) for days in ways if all(days)}
    if len(readable) != 1:
        field = next(f for f, a, b in zip(texts, *ways, strict=True) if a is None or a != b)
        raise settings.error(
            f'the date of the field "{field}" in {layer_name} is not clear. Name it year first, '
            "as in 2016-03-27 or 20160327."
        )
    by_date: dict[date, str] = {}
    for day, field in sorted(zip(readable.pop(), texts, strict=True)):
        if by_date.setdefault(day, field) != field:
            raise settings.error(
                f'the fields "{by_date[day]}" and "{field}" of {layer_name} have the same date. '
                "Keep one."
            )
    return by_date


def chosen_date(settings: Settings, key: str, days: Sequence[date]) -> date | None:
    if key not in settings:
        return None
    day = _date(settings[key].strip(), None)
    if day is None:
        raise settings.error(f'{key} is "{settings[key]}". Write it year first: "{days[-1]}".')
    if day not in days:
        nearest = min(days, key=lambda other: abs(other - day))
        raise settings.error(
            f'{key} is {day}, and the series has no column for it. The nearest is "{nearest}".'
        )
    return day


def _date(text: str, day_first: bool | None) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, found.groups())
    elif day_first is not None and (found := _YEAR_LAST.fullmatch(text)):
        day, month, year = found.group(1, 2, 3) if day_first else found.group(2, 1, 3)
    else:
        return None
    try:
        return date(int(year), int(month), int(day))
    except ValueError:
        return None
