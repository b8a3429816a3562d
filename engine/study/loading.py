"""Reading a study file."""

from __future__ import annotations

import os
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..messages import InputError
from ..parsing.text import decode
from .checking import check_study
from .settings import Study

MAX_STUDY_BYTES = 1_000_000

_COMMENT_OR_STRING = re.compile(r"""#.*|'[^'\n]*'|"(?:[^"\\\n]|\\.)*"?""")
_LONG_DOTTED_KEY = re.compile(r"(?:\.[ \t]*[\w-]+[ \t]*){100}")  # tomllib would take hours
_FILE_NAME = re.compile(r'"(?P<path>[^"|]*\.[A-Za-z]\w{1,7})(?P<rest>(\|.*)?")')
_SEPARATOR = re.compile(r"\\\\|\\(?!u[0-9a-fA-F]{4})")


def load_study(path: str | os.PathLike[str]) -> Study:
    path = Path(path).absolute()
    return replace(check_study(read_document(path), path.name, path.parent), path=path)


def read_document(path: Path) -> dict[str, Any]:
    """A study file's keys and values, unchecked."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_STUDY_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > MAX_STUDY_BYTES:
        raise InputError(f"{path.name}: is over 1 MB, too large for a study. Give the .toml file.")
    text = re.sub(r"\r\n?", "\n", decode(data, path.name))
    # Text pasted from a document or a web page brings no-break spaces.
    text = re.sub(f"({_COMMENT_OR_STRING.pattern})|\xa0", lambda token: token[1] or " ", text)
    if _LONG_DOTTED_KEY.search(_COMMENT_OR_STRING.sub("text", text)):
        raise InputError(
            f"{path.name}: a key is nested over 100 deep. Give the study's .toml file."
        )
    try:
        return tomllib.loads(_COMMENT_OR_STRING.sub(_mend_windows_path, text))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path.name}: is not valid TOML: {error}. Text goes in straight quotes, numbers "
            "take a decimal point, and each key is given once."
        ) from None


def _mend_windows_path(token: re.Match[str]) -> str:
    r"""TOML would read "data\tunnel.shp" as holding a tab, and refuse "C:\Users"."""
    name = _FILE_NAME.fullmatch(token[0])
    if not name:
        return token[0]
    path = _SEPARATOR.sub("/", name["path"])
    if re.match(r"\\\\[^\\]+\\[^\\]", name["path"]):  # \\server\share, typed as Explorer shows it
        path = "/" + path
    return f'"{path}{name["rest"]}'
