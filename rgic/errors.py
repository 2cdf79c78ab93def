"""The one error root, and the source spans that errors point at."""

import difflib
from collections.abc import Iterable
from typing import NamedTuple

_SHOWN_WIDTH = 120


class Span(NamedTuple):
    """A place in a source text. Lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1
    width: int = 1
    line_text: str = ""


class RgicError(Exception):
    """Bad input or an exceeded limit, with its place and a hint where they are known."""

    def __init__(self, message: str, span: Span | None = None, hint: str = "") -> None:
        super().__init__(message, span, hint)  # so that it survives pickling
        self.message, self.span, self.hint = message, span, hint

    def __str__(self) -> str:
        at = self.span
        lines = [f"{at.file}:{at.line}:{at.column}: {self.message}" if at else self.message]
        if at and at.line_text.strip():
            lines += _excerpt(at)
        if self.hint:
            lines.append(f"hint: {self.hint}")
        return "\n".join(lines)


class LimitError(RgicError):
    """The input is well formed, but larger than one of the documented limits."""

    @classmethod
    def of(cls, overflow: OverflowError, span: Span | None) -> "LimitError":
        """Return the error for a calculation that outgrew its limit at that place."""
        return cls(str(overflow), span, "docs/limits.md lists the limits")


def _excerpt(at: Span) -> list[str]:
    """Return the line, cut to a window around the fault, and the carets under it."""
    start = max(0, at.column - 1 - _SHOWN_WIDTH // 2) if len(at.line_text) > _SHOWN_WIDTH else 0
    shown = "".join(c if c.isprintable() else " " for c in at.line_text[start:][:_SHOWN_WIDTH])
    offset = at.column - 1 - start
    return [shown, " " * offset + "^" * max(1, min(at.width, len(shown) - offset))]


def counted(number: int, noun: str) -> str:
    """Return "1 term" or "2,000 terms"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def suggest(word: str, choices: Iterable[str], *, always: bool = False) -> str:
    """Return a hint that names the choice nearest to a misspelt word, or "" if none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower()[:100], by_lower, 1, 0.0 if always else 0.5)
    return f"did you mean `{by_lower[near[0]]}`?" if near else ""
