"""Files as bytes, and bytes as text, whichever way Windows or a spreadsheet saved them."""

import codecs
from pathlib import Path

from ..messages import InputError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def check_size(path: Path, limit_mb: int, cure: str) -> None:
    """Refuse what is not a file, or is too large, before any of it is read."""
    try:
        size = path.stat().st_size if path.is_file() else None
    except (OSError, ValueError):
        size = None
    if size is None:
        raise InputError(f"{path}: there is no such file. Check its name and its folder.")
    if size > limit_mb * 1e6:
        raise InputError(
            f"{path.name} is {size / 1e6:,.0f} MB, over the limit of {limit_mb:,} MB. {cure}"
        )


def cannot_open(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path.name} cannot be read ({error.strerror or error}). "
        "Close it in any other program, and check that you may read it."
    )


def read_bytes(path: Path, limit_mb: int, cure: str) -> bytes:
    """The whole of a file. `cure` says what to do if it is over the limit."""
    check_size(path, limit_mb, cure)
    try:
        return path.read_bytes()
    except OSError as error:
        raise cannot_open(path, error) from None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, name: str) -> str:
    """Text in the marked encoding, else UTF-8, else Windows-1252. Line ends are left alone."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{name} begins as {encoding.upper()} text but is damaged or cut short. "
                "Save it again as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")  # padding, and the DOS end-of-file mark
    if "\x00" in text:
        raise InputError(f"{name} is not a text file. Save it as text, in UTF-8.")
    return text
