"""From QGIS's features to the engine's layer, in two steps, each on the thread that it needs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime

from ...engine.progress import Cancelled
from .sources import Source, wkt_of

if TYPE_CHECKING:
    from ...engine.readers.layer import Layer

_PLAIN = (str, float, int, bool)


@dataclass(frozen=True, eq=False)
class Features:
    source: Source
    crs_wkt: str | None
    ids: list[int]
    wkb: list[bytes | None]
    rows: list[list[Any]]

    @classmethod
    def read(cls, source: Source, cancelled: Callable[[], bool]) -> Features:
        """On QGIS's own thread."""
        read = cls(source, wkt_of(source.crs), [], [], [])
        for feature in source.features():
            if cancelled():
                raise Cancelled
            read.ids.append(feature.id())
            read.wkb.append(bytes(feature.geometry().asWkb()) or None)
            read.rows.append([v if type(v) in _PLAIN else _plain(v) for v in feature.attributes()])
        return read

    def as_layer(self) -> Layer:
        """On the engine's thread."""
        import pandas as pd

        from ...engine.readers.layer import Layer

        source = self.source
        columns = {
            field.name(): _column([row[number] for row in self.rows], field)
            for number, field in enumerate(source.fields)
        }
        attributes = pd.DataFrame(columns, index=pd.RangeIndex(len(self.ids)))
        return Layer.from_wkb(source.name, source.key, self.ids, self.wkb, attributes, self.crs_wkt)


def _plain(value: Any) -> str | None:
    if value is None or (hasattr(value, "isNull") and value.isNull()):
        return None
    if isinstance(value, QDate | QDateTime | QTime):
        return value.toString(Qt.DateFormat.ISODate)
    return bytes(value).hex() if isinstance(value, QByteArray) else str(value)


def _column(cells: list[Any], field: Any) -> Any:
    """Typed as the engine types a file's fields."""
    import pandas as pd

    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {bool}:
        return pd.Series(cells, dtype="boolean" if None in cells else bool)
    if kinds == {int}:
        return pd.Series(cells, dtype="Int64" if None in cells else "int64")
    if field.isNumeric() and kinds <= {int, float}:
        return pd.Series(cells, dtype=float)
    if field.isDateOrTime() and all(cell is None or cell[4:5] == "-" for cell in cells):
        kind = datetime if any(cell and "T" in cell for cell in cells) else date
        with suppress(ValueError):  # an impossible date stays as text
            return pd.Series([cell and kind.fromisoformat(cell) for cell in cells], dtype=object)
    return pd.Series([None if cell is None else str(cell) for cell in cells], dtype=object)
