"""Say why a text did not parse, and how it is spelt right."""

import re

from lark import UnexpectedCharacters, UnexpectedInput

from rgic.errors import RgicError, suggest
from rgic.files.text import Source

_KEYWORDS = ("model", "const", "real", "complex", "hermitian", "let", "beta", "latex")
_CHARACTERS = {
    "{}": "use round brackets",
    "†": "write dagger(Y)",
    "|": "write abs(x)^2, or x*conj(x)",
    "²³¹⁰⁴⁵⁶⁷⁸⁹⁻": "write powers with ^, as in g^2",
    "'′": "a name cannot hold a prime: write gp",
    ";": "a statement ends with its line",
    "\\": "to continue a statement, indent the next line",
    "%": "a comment starts with #",
    "√": "write sqrt(x)",
}


def syntax_error(error: UnexpectedInput, source: Source) -> RgicError:
    """Return the error for a failed parse."""
    text = source.text
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    start = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    found = re.match(r"\w+|\*\*|.|", text[start : start + 80])
    word = "" if at_end or not found else found[0]
    line_start = text.rfind("\n", 0, start) + 1
    before = text[line_start:start]
    span = source.span_at(start, len(word) or 1)
    bracket = _open_bracket(text[:start])
    if bracket is not None and (at_end or (bracket < line_start and word in (*_KEYWORDS, "="))):
        return RgicError("this bracket is never closed", source.span_at(bracket), "close it")
    for characters, hint in _CHARACTERS.items():
        if word and word[0] in characters:
            return RgicError(f"unexpected `{word[0]}`", span, hint)
    if (
        re.fullmatch(r"\s*[^\W\d]\w*\s*", before)
        and "=" in text
        and before.strip() not in _KEYWORDS
    ):
        name = before.strip()
        hint = f"write `let {name} = ...`" if word == "=" else suggest(name, _KEYWORDS)
        if hint:
            return RgicError(f"unknown statement `{name}`", source.span(span.line), hint)
    message, hint = _diagnose(before, word, text[start : start + 80])
    if isinstance(error, UnexpectedCharacters) and not word.isprintable():
        message = f"unexpected character U+{ord(word[0]):04X}"
    return RgicError(message, span, hint)


def _diagnose(before: str, word: str, after: str) -> tuple[str, str]:
    operand = re.search(r"[\w.]+\s*$|[)\]]\s*$", before[-80:])
    if not word:
        return "the expression ends too early", "to continue a statement, indent the next line"
    if operand and word == "," and re.match(r",\d", after) and operand[0].isdigit():
        decimals = re.split(r"\D", after[1:])[0]
        return "a comma in a number", f"write decimals with a point: {operand[0]}.{decimals}"
    if operand and re.match(r"[\w(]", word):
        hint = f"write products with *, as in {operand[0].strip()}*{word}"
        if re.search(r"/\s*[\w.]+\s*$", before[-80:]):
            hint += "; a/b*c is (a/b)*c, so bracket a longer denominator or a fractional power"
        return f"an operator is missing before `{word}`", hint
    if not before.strip() and word in "+-*/":
        return f"a statement cannot start with `{word}`", "indent a line to continue a statement"
    if word in ("^", "**") and re.search(r"(\^|\*\*)\s*-?[\w.]+\s*$", before[-80:]):
        return "a power of a power is ambiguous", "write (a^b)^c or a^(b^c)"
    if word == "[":
        return "unexpected `[`", "group with round brackets; write components as Y[1,2]"
    return f"unexpected `{word}`", "docs/language.md gives the syntax"


def _open_bracket(text: str) -> int | None:
    stack: list[int] = []
    for found in re.finditer(r'#.*|"[^"\n]*"|[()\[\]]', text):
        if found[0] in "([":
            stack.append(found.start())
        elif found[0] in ")]" and stack:
            stack.pop()
    return stack[0] if stack else None
