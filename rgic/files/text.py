"""Read text as people save it, and name places in it."""

import codecs
import os
import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from pathlib import Path

from rgic import limits
from rgic.errors import LimitError, RgicError, Span, suggest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PASTED = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣－", "-")
    | dict.fromkeys("×·⋅∗∙", "*")
    | dict.fromkeys("∕⁄÷", "/")
    | dict.fromkeys("\xa0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u2060\ufeff\xad", "")
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # the full-width forms
    | {"ˆ": "^"}
)
_inputs: set[tuple[int, int, int]] = set()


class Source:
    """A named text with "\\n" line ends and the signs pasted from a PDF made plain."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.text = text if text.isascii() else text.translate(_PASTED)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def span(self, line: int = 1, column: int = 1, width: int = 1) -> Span:
        """Return the span at a line and column."""
        if not 0 < line <= len(self.lines) or column < 1:
            line, column = min(max(line, 1), len(self.lines)), max(column, 1)
        return Span(self.name, line, column, width, self.lines[line - 1])

    def span_at(self, offset: int, width: int = 1) -> Span:
        """Return the span at a character offset."""
        line = bisect_right(self._starts, offset)
        return self.span(line, offset - self._starts[line - 1] + 1, width)


def read_source(path: str | os.PathLike[str], cited_at: Span | None = None) -> Source:
    """Read a text file in UTF-8, UTF-16 or Latin-1. `cited_at` is the place that names it."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            raw = file.read(limits.FILE_BYTES + 1)
            status = os.fstat(file.fileno())
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise RgicError(
            f"cannot read {name}: {cause.lower()}", cited_at or Span(name), _nearby(Path(path))
        ) from None
    if len(raw) > limits.FILE_BYTES:
        raise LimitError(f"the file is larger than {limits.FILE_BYTES >> 20} MB", Span(name))
    _inputs.add((status.st_dev, status.st_ino, status.st_mtime_ns))
    text = _decode(raw, name).rstrip("\x1a")
    if "\0" in text:
        raise RgicError("this is not a text file", Span(name), "save it as UTF-8")
    if text.lstrip().startswith("```"):  # copied with its Markdown fence
        text = re.sub(r"```[^\r\n]*", "", text)
    return Source(name, text)


def as_on_disk(path: Path) -> Path:
    """Return the file that a path inside a text means.

    Reading has made its dashes and spaces plain, and accents can be stored in two ways.
    """

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name.translate(_PASTED))

    if os.path.lexists(path) or path == path.parent or len(path.parts) > limits.NESTING:
        return path
    folder = as_on_disk(path.parent)
    try:
        return folder / next(n for n in sorted(os.listdir(folder)) if plain(n) == plain(path.name))
    except (OSError, ValueError, StopIteration):
        return folder / path.name


def is_input(status: os.stat_result) -> bool:
    """Has this process read that file as an input?"""
    return (status.st_dev, status.st_ino, status.st_mtime_ns) in _inputs


def _decode(raw: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in raw[:200]:
        encoding = "utf-16-be" if raw[:200:2].count(0) > raw[1:200:2].count(0) else "utf-16-le"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise RgicError("this is not a text file", Span(name), "save it as UTF-8") from None
    # Only the stray bytes are Latin-1 (or Windows-1252): UTF-8 around them stays as it is.
    return re.sub("[\udc80-\udcff]", _stray_byte, raw.decode("utf-8", "surrogateescape"))


def _stray_byte(found: re.Match[str]) -> str:
    return bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace")


def _nearby(path: Path) -> str:
    try:
        return "" if path.exists() else suggest(path.name, os.listdir(path.parent))
    except (OSError, ValueError):
        return ""
