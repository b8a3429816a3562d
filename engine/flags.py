"""The short reasons that go in a feature's `flags` field."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .arrays import BoolArray, IntArray, TextArray


@dataclass
class Flags:
    count: int
    raised: dict[str, BoolArray] = field(default_factory=dict)

    def add(self, name: str, which: BoolArray | IntArray) -> None:
        marked = self[name].copy()
        marked[which] = True
        if marked.any():
            self.raised[name] = marked

    def __getitem__(self, name: str) -> BoolArray:
        return self.raised.get(name, np.zeros(self.count, dtype=bool))

    def copy(self) -> Flags:
        return Flags(self.count, dict(self.raised))

    def texts(self) -> TextArray:
        """Each feature's flags, joined by commas."""
        texts = np.full(self.count, "", dtype=object)
        for name, marked in self.raised.items():
            texts[marked] = [f"{text}, {name}" if text else name for text in texts[marked]]
        return texts
