"""One sounding as its file has it. Each format yields these, and one step checks and converts."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...arrays import FloatArray
from ...parsing.values import to_numbers
from ...units import Quantity


@dataclass(frozen=True)
class Column:
    header: str
    unit: str  # empty where the file states none
    cells: Sequence[object]
    void: float | None = None  # the number that the file declares to mean "no reading"


@dataclass(frozen=True)
class Fact:
    """Something that a file says of a whole sounding."""

    key: str  # water, predrill, area_ratio, x, y, longitude, latitude, crs, zone or datum
    value: object
    unit: str
    where: str


@dataclass
class Record:
    name: str  # within the file
    source: str  # the file, and the sheet if there are several
    rows: list[int]
    columns: dict[str, Column]  # depth, qc, fs, and any of qt, u2, area_ratio
    facts: list[Fact] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    decimal_mark: str = "."
    fault: str = ""  # the message, if the format's reader already knows that it is unusable

    def where(self, index: int) -> str:
        return f"{self.source}, row {self.rows[index]}"

    def numbers(self, column: Column, quantity: Quantity, factor: float = 1.0) -> FloatArray:
        """The column times `factor`, with NaN for empty cells and declared voids."""
        values = to_numbers(
            column.cells,
            quantity,
            lambda index: f'{self.where(index)}, column "{column.header}"',
            factor,
            decimal_mark=self.decimal_mark,
        )
        if column.void is not None:
            values[values == column.void * factor] = float("nan")
        return values
