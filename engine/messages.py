"""What the engine tells the user: errors that stop a run, and warnings that do not."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message says where it is, what is wrong and what to do."""


@dataclass(frozen=True)
class Note:
    """A warning, with the features or the place that it concerns where there are any."""

    text: str
    layer: str = ""  # the input's key: a path, or a QGIS layer's id
    feature_ids: tuple[int, ...] = ()
    place: tuple[float, float] | None = None  # in the results' coordinate system


@dataclass
class Notes:
    """The warnings of one run, each kept once."""

    items: list[Note] = field(default_factory=list)

    def warn(
        self,
        text: str,
        layer: str = "",
        feature_ids: Iterable[int] = (),
        place: tuple[float, float] | None = None,
    ) -> None:
        self.extend([Note(text, layer, tuple(int(fid) for fid in feature_ids), place)])

    def extend(self, notes: Iterable[Note]) -> None:
        self.items.extend(note for note in notes if note not in self.items)


def suggest(wrong: str, known: Iterable[str]) -> str:
    """The cure for a name that is not known: the nearest one, or else all of them."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(wrong.lower(), by_lower, n=1)
    if nearest:
        return f'Did you mean "{by_lower[nearest[0]]}"?'
    return f"Choose from: {', '.join(by_lower.values())}." if by_lower else "There are none."


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 building", "2,400 buildings"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def and_others(first: str, count: int) -> str:
    """The first of so many: "feature 7", or "feature 7 and 2 others"."""
    return f"{first} and {counted(count - 1, 'other')}" if count > 1 else first
