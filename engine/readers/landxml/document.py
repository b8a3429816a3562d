"""The wanted parts of an XML file, streamed so that a large surface costs no memory."""

import codecs
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from ...messages import InputError
from ...parsing.text import cannot_open, check_size, marked_encoding

MAX_FILE_MB = 1000
MAX_DEPTH = 100
MAX_NODES = 1_000_000
MAX_TEXT_MB = 50  # kept text in all, and any one tag or comment
_LARGEST_NUMBER = 1e12
_CHUNK = 1 << 22
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding *= *[\"']([\w.-]{1,40})")
_EXPORT_LESS = "Export the alignment on its own, without surfaces."

Attributes = dict[str, str]
# Given the tag of the nearest kept ancestor ("" if none), an element's tag and its attributes.
Keep = Callable[[str, str, Attributes], bool]


@dataclass(slots=True)
class Node:
    """An XML element, without its namespace prefix."""

    tag: str
    attributes: Attributes
    where: str  # the file and line, for messages
    children: list["Node"] = field(default_factory=list)
    chunks: list[str] = field(default_factory=list)

    def all(self, *tags: str) -> list["Node"]:
        return [child for child in self.children if child.tag in tags]

    def first(self, *tags: str) -> "Node | None":
        return next((child for child in self.children if child.tag in tags), None)

    def get(self, key: str) -> str:
        return self.attributes.get(key, "").strip()

    def error(self, problem: str, cure: str = "Export the alignment again.") -> InputError:
        name = f' "{self.get("name")}"' if self.get("name") else ""
        return InputError(f"{self.where}: {self.tag}{name} {problem}. {cure}")

    def number(self, key: str) -> float | None:
        """An attribute's value; None where it is absent or NaN."""
        text = self.get(key)
        return None if text.lower() in ("", "nan") else self.finite(text)

    def require(self, key: str) -> float:
        value = self.number(key)
        if value is None:
            raise self.error(f"has no {key}")
        return value

    def numbers(self) -> list[float]:
        """The numbers in the element's text."""
        return [self.finite(word) for word in self.words()]

    def words(self) -> list[str]:
        return "".join(self.chunks).split()

    def finite(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST_NUMBER:
            raise self.error(f'has "{text[:40]}" where a finite number is wanted')
        return value


class _Builder:
    """Expat's handlers, which build a tree of only the elements to keep."""

    def __init__(self, name: str, keep: Keep):
        self.name, self.keep = name, keep
        self.root = Node("", {}, name)
        self.open: list[Node] = []  # for each open element, itself or its nearest kept ancestor
        self.node_count = self.text_length = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.refuse_doctype
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text

    def refuse_doctype(self, *_: object) -> None:
        """Without a DOCTYPE there is no entity to expand and nothing to fetch."""
        raise InputError(
            f"{self.name} has a DOCTYPE, which LandXML does not use. Delete that declaration."
        )

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if not self.open and tag != "LandXML":
            raise InputError(f"{self.name} holds <{tag[:40]}>, not <LandXML>. Export as LandXML.")
        if len(self.open) >= MAX_DEPTH:
            raise self.too_big(f"is nested more than {MAX_DEPTH} deep")
        node = parent = self.open[-1] if self.open else self.root
        if self.keep(parent.tag, tag, attributes):
            self.node_count += 1
            if self.node_count > MAX_NODES:
                raise self.too_big(f"has more than {MAX_NODES:,} XML elements in its alignments")
            node = Node(tag, attributes, f"{self.name}, line {self.parser.CurrentLineNumber}")
            parent.children.append(node)
        self.open.append(node)

    def end(self, _: str) -> None:
        self.open.pop()

    def text(self, text: str) -> None:
        if len(self.open) > 1 and self.open[-1] is not self.open[-2]:
            self.text_length += len(text)
            if self.text_length > MAX_TEXT_MB * 1e6:
                raise self.too_big(f"has more than {MAX_TEXT_MB} MB of text in its alignments")
            self.open[-1].chunks.append(text)

    def too_big(self, problem: str) -> InputError:
        return InputError(f"{self.name} {problem}, which is the limit. {_EXPORT_LESS}")


def _encoding(head: bytes) -> str:
    """Expat knows few encodings, and Windows programs often declare UTF-8 wrongly."""
    if marked := marked_encoding(head):
        return marked
    declared = _DECLARED.match(head)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def parse(path: Path, keep: Keep) -> Node:
    """A nameless root, holding the kept elements of a LandXML file."""
    check_size(path, MAX_FILE_MB, _EXPORT_LESS)
    builder = _Builder(path.name, keep)
    try:
        with path.open("rb") as raw:
            encoding = _encoding(raw.read(_CHUNK))
        with path.open(encoding=encoding, errors="replace") as file:
            chunk, fed = file.read(_CHUNK).lstrip("\ufeff \t\n"), 0
            while chunk:
                builder.parser.Parse(chunk, False)
                fed += len(chunk)
                # Expat rereads an unfinished tag with every chunk, in quadratic time.
                if fed - builder.parser.CurrentByteIndex > MAX_TEXT_MB * 1e6:
                    raise builder.too_big(f"has a tag or comment of over {MAX_TEXT_MB} MB")
                chunk = file.read(_CHUNK)
            builder.parser.Parse("", True)
    except InputError:
        raise
    except OSError as error:
        raise cannot_open(path, error) from None
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            f"{path.name} is not well-formed XML ({error}). It may be cut short: export it again."
        ) from None
    return builder.root
