"""To be written."""

from typing import Any


def add_liquefaction(*_: Any) -> Any:
    raise NotImplementedError
