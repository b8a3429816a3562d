"""To be written."""

from typing import Any


def write_for_people(*_: Any) -> Any:
    pass
