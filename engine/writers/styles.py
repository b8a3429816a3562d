"""To be written."""

from typing import Any


def write_styles(*_: Any) -> Any:
    pass
