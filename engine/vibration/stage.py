"""To be written."""

from typing import Any


def add_vibration(*_: Any) -> Any:
    raise NotImplementedError
