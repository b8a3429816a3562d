"""To be written."""

from typing import Any


def add_what_ifs(*_: Any) -> Any:
    pass
