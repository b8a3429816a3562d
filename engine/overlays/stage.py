"""To be written."""

from typing import Any


def add_overlays(*_: Any) -> Any:
    raise NotImplementedError
