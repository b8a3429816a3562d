"""To be written."""

from typing import Any


def compare_scenarios(*_: Any) -> Any:
    pass
