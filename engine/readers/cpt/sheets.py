"""Soundings in a workbook: one or more sheets of readings, and perhaps a sheet about the test."""

import io
import warnings
import zipfile

from ...messages import InputError
from ..headers import HEADER_ROWS
from ..workbook import MAX_UNZIPPED_MB, read_workbook
from .labels import EXPECTED, facts_in
from .record import Fact, Record
from .table import header_place, no_header, records_in


def read_sheets(data: bytes, name: str, sheet: str | None) -> list[Record]:
    titles = [sheet] if sheet else _titles(data)
    if len(titles) < 2:
        return records_in(read_workbook(data, name, sheet, EXPECTED)[0], name)
    records: list[Record] = []
    about: list[Fact] = []
    for title in titles:
        source = f'{name}, sheet "{title}"'
        try:
            rows, _ = read_workbook(data, name, title, EXPECTED)
            found = [] if header_place(rows) is None else records_in(rows, source)
        except InputError as error:
            records.append(Record(title, source, [], {}, fault=str(error)))
            continue
        if not found:
            about += facts_in(rows[:HEADER_ROWS], source)
        for record in found:
            record.name = record.name if len(found) > 1 else title
        records += found
    readable = [record for record in records if not record.fault]
    if not records:
        raise no_header(name)
    for record in readable:
        if len(readable) == 1:
            record.facts += about
        elif about:
            record.remarks.append(
                f"{about[0].where} is not used, as it may concern another sounding. "
                "Write such details above each sheet's header."
            )
    return records


def _titles(data: bytes) -> list[str]:
    """The visible sheets. None for a bad workbook, as `read_workbook` will say what is wrong."""
    try:
        import openpyxl

        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_MB * 1e6:
                return []
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception:  # a damaged file can make openpyxl raise nearly anything
        return []
