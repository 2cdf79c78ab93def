"""Say why a text did not parse, and how it is spelt right."""

import re

from lark import UnexpectedInput

from rgic.errors import RgicError, suggest
from rgic.files.text import Source

_FORMS = {
    "model": "model NAME",
    "const": "const N = 3",
    "real": "real x, Y[3,3]",
    "complex": "complex z, Y[3,3]",
    "hermitian": "hermitian H[3,3]",
    "let": "let H = dagger(Y)*Y",
    "beta": "beta(x) = ... or beta(x, 2) = ...",
    "latex": r'latex x = "\chi"',
    "diag": "diag(Y)",
    "botRight": "botRight(Y)",
    "botRightDiag": "botRightDiag(Y)",
}
_CHARACTERS = {
    "{}": "use round brackets",
    "†": "write dagger(Y)",
    "|": "write abs(x)^2, or x*conj(x)",
    "²³¹⁰⁴⁵⁶⁷⁸⁹⁻": "write powers with ^, as in g^2",
    "½¼¾": "write fractions with /, as in 1/2",
    "'′’": "a name cannot hold a prime: write gp",
    ";": "a statement ends with its line",
    "\\": "to continue a statement, indent the next line",
    "%": "a comment starts with #",
    "√": "write sqrt(x)",
    ".@": "write products with *, those of matrices too",
}
_CONTINUE = "to continue a statement, indent the next line"


def syntax_error(error: UnexpectedInput, source: Source, is_model: bool) -> RgicError:
    """Return the error for a failed parse of a model, or else of one expression."""
    text = source.text
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    start = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    after = text[start : start + 80]
    found = re.match(r"\w+|\*\*|.", after)
    word = "" if at_end or not found else found[0]
    line_start = text.rfind("\n", 0, start) + 1
    before, span = text[line_start:start], source.span_at(start, len(word) or 1)
    bracket = _open_bracket(text[:start])
    in_old_bracket = bracket is not None and bracket < line_start
    next_statement = word == "=" or word in _FORMS or before.strip() in _FORMS
    if bracket is not None and (at_end or (in_old_bracket and next_statement)):
        return RgicError("this bracket is never closed", source.span_at(bracket), "close it")
    if not word.isprintable():
        return RgicError(f"unexpected character U+{ord(word[0]):04X}", span, "delete it")
    if text.startswith("//", start) or (word == "/" and before.endswith("/")):
        return RgicError("unexpected `//`", span, _CHARACTERS["%"])
    for characters, hint in _CHARACTERS.items():
        if word and word[0] in characters:
            return RgicError(f"unexpected `{word[0]}`", span, hint)
    head = re.match(r"[^\W\d]\w*", before) or re.match(rf"\s+(?:{'|'.join(_FORMS)}) ", before)
    if is_model and head and "=" not in before and not in_old_bracket:
        if (keyword := head[0].strip()) in _FORMS:
            message = f"unexpected `{word}`" if word else "the statement ends too early"
            return RgicError(message, span, f"the form is `{_FORMS[keyword]}`")
        is_let = word == "=" and before.strip() == keyword
        hint = f"write `let {keyword} = ...`" if is_let else statement_hint(keyword)
        return RgicError(f"unknown statement `{keyword}`", source.span(span.line), hint)
    if not word:
        return RgicError("the expression ends too early", span, _CONTINUE * is_model)
    if word == "=" and not is_model:
        return RgicError("unexpected `=`", span, "give an expression, not an equation")
    message, hint = _diagnose(before[-80:], word, after)
    return RgicError(message, span, hint)


def statement_hint(word: str) -> str:
    """Return the hint for a line that starts with an unknown word."""
    near = suggest({"β": "beta"}.get(word, word), _FORMS)
    return near or f"a statement starts with one of {', '.join(_FORMS)}; {_CONTINUE}"


def _diagnose(before: str, word: str, after: str) -> tuple[str, str]:
    operand = re.search(r"[\w.]+\s*$|[)\]]\s*$", before)
    if operand and word == "," and re.match(r",\d", after) and operand[0].isdigit():
        decimals = re.split(r"\D", after[1:])[0]
        return "a comma in a number", f"write decimals with a point: {operand[0]}.{decimals}"
    if operand and operand[0].strip().isdigit() and re.fullmatch(r"_?\d+", word):
        return "a gap in a number", "write its digits together, or a product with *"
    if operand and re.match(r"[\w(]", word):
        left = operand[0].strip().replace(")", "(...)").replace("]", "Y[...]")
        hint = f"write products with *, as in {left}*{word.replace('(', '(...)')}"
        if re.search(r"/\s*[\w.]+\s*$", before):
            hint += "; a/b*c is (a/b)*c, so bracket a longer denominator or a fractional power"
        return f"an operator is missing before `{word}`", hint
    if not before.strip() and word in "+-*/":
        return f"a line cannot start with `{word}` here", _CONTINUE
    if word in ("^", "**") and re.search(r"(\^|\*\*)\s*-?[\w.]+\s*$", before):
        return "a power of a power is ambiguous", "write (a^b)^c or a^(b^c)"
    if word == "[":
        return "unexpected `[`", "group with round brackets; write components as Y[1,2]"
    if word == "," and re.search(r"\w\([^()]*$", before):
        return "unexpected `,`", "a function takes one argument, as in Tr(A*B)"
    return f"unexpected `{word}`", "docs/language.md gives the syntax"


def _open_bracket(text: str) -> int | None:
    stack: list[int] = []
    for found in re.finditer(r'(?m)#.*|^[ \t]*model\b.*|"[^"\n]*"|[()\[\]]', text):
        if found[0] in "([":
            stack.append(found.start())
        elif found[0] in ")]" and stack:
            stack.pop()
    return stack[0] if stack else None
