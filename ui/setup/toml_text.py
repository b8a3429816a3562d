"""A study as TOML. Python reads that format but does not write it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from typing import Any

from ...engine.study.sections import NOT_GENERAL
from .document import listed


def toml_text(document: Mapping[str, Any]) -> str:
    sections = [key for key in NOT_GENERAL if isinstance(document.get(key), dict | list)]
    lines = [_pair(key, value) for key, value in document.items() if key not in sections]
    for key in sections:
        header = f"[[{key}]]" if isinstance(document[key], list) else f"[{key}]"
        for entry in listed(document[key]):
            lines += ["", header, *(_pair(*item) for item in entry.items())]
    return "\n".join(lines) + "\n"


def _pair(key: str, value: Any) -> str:
    bare = re.fullmatch(r"[\w-]+", key, re.ASCII)
    return f"{key if bare else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_pair(*item) for item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    # A backslash is spelt out, since the reader takes \\ for part of a Windows path.
    pieces = (json.dumps(piece, ensure_ascii=False)[1:-1] for piece in str(value).split("\\"))
    return '"' + "\\u005c".join(pieces).replace("\x7f", "\\u007f") + '"'
