"""To be written."""

from typing import Any


def fit_study(*_: Any) -> Any:
    raise NotImplementedError
