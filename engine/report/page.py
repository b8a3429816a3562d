"""report.html: one file, with its pictures inside it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import palette
from ..chapters import Chapter, Listing, Plot, RasterMap
from ..progress import Progress
from ..results import Results
from ..writers.summary import GREENFIELD, headlines
from . import assumptions, findings
from .drawing import raster_map
from .long_section import long_sections
from .paper import embedded
from .plan import SIZE_MM
from .ranking import for_further_work
from .sheets import calculation_sheets
from .text import column_texts, is_number, length_unit, printable, scenario_of

TEMPLATES = Path(__file__).resolve().parents[2] / "resources" / "report"
_PRINTED_NUMBER = re.compile(r"[<>≥≤]? ?[-+−]?[\d,.]+")


@dataclass(frozen=True)
class _Table:
    caption: str
    headings: list[str]
    rows: list[tuple[str, ...]]
    numeric: list[bool]  # of each column


@dataclass(frozen=True)
class _Picture:
    caption: str
    address: str


def write_page(path: Path, results: Results, map_png: bytes, progress: Progress) -> None:
    study, due = results.model.study, for_further_work(results)
    settings = study.one("buildings")
    shown = due[: int(settings["sheets"])] if settings else due
    chapters = [*filter(None, [long_sections(results)]), *results.chapters]
    pictures = sum(isinstance(p, Plot | RasterMap) for chapter in chapters for p in chapter.parts)
    share = (pictures + 1) / (pictures + 1 + len(shown))
    drawn = iter(range(pictures))

    def parts(chapter: Chapter) -> Iterator[str | _Table | _Picture]:
        for part in chapter.parts:
            if isinstance(part, Plot | RasterMap):
                progress.report(share * next(drawn) / pictures)
                yield _picture(results, part, progress)
            else:
                yield _table(part) if isinstance(part, Listing) else part

    def tables(*listings: Listing | None) -> list[_Table]:
        return [_table(listing) for listing in listings if listing]

    # Not `part`, which would report the sheets' start before the chapters have been drawn.
    later = replace(progress, start=progress.start + share * (progress.end - progress.start))
    page = _environment().get_template("report.html")
    pieces = page.generate(
        summary=results.summary,
        scenario=scenario_of(results),
        headlines=[
            line for line in headlines(results.summary | {"warnings": []}) if line != GREENFIELD
        ],
        warnings=results.summary["warnings"],
        flags=findings.flag_meanings(results),
        map=embedded(map_png),
        buildings=tables(findings.category_counts(results), findings.needing_attention(results)),
        chapters=[(chapter.title, parts(chapter)) for chapter in chapters],
        assumptions=assumptions.assumptions(results),
        as_used=tables(assumptions.tunnels_as_used(results), assumptions.shafts_as_used(results)),
        uses=assumptions.methods_used(results),
        rules=results.model.buildings.rules if results.model.buildings else None,
        unit=length_unit(results),
        due=len(due),
        sheet_names=results.building_fields["bldg_id"][shown].tolist() if len(shown) else [],
        sheets=calculation_sheets(results, shown, later),
        plan_mm=SIZE_MM,
        palette=palette,
    )
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(pieces)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_without_control_characters,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    return environment


def _without_control_characters(value: Any) -> Any:
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(value) if is_text else value


def _table(listing: Listing) -> _Table:
    # A short row is padded with nulls, so that no column is lost.
    columns = list(zip_longest(*listing.rows)) or [()] * len(listing.headings)
    return _Table(
        listing.caption,
        list(listing.headings),
        list(zip(*map(column_texts, columns), strict=True)),
        [_is_numeric(column) for column in columns],
    )


def _is_numeric(column: tuple[object, ...]) -> bool:
    """Whether it lines up on the right. A stage may have printed its own numbers."""
    texts = [cell for cell in column if isinstance(cell, str)]
    return any(map(is_number, column)) or (
        bool(texts) and all(map(_PRINTED_NUMBER.fullmatch, texts))
    )


def _picture(results: Results, part: Plot | RasterMap, progress: Progress) -> _Picture:
    if isinstance(part, RasterMap):
        return _Picture(part.caption, embedded(raster_map(results, part.raster, progress).png()))
    figure = part.draw()
    progress.check()
    return _Picture(part.caption, embedded(figure))
