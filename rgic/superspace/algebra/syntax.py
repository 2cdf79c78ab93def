"""Parse a superspace file into statements, with errors that say what was expected."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import lark

from rgic import limits
from rgic.errors import LimitError, RgicError, Span, suggest
from rgic.files.shipped import shipped
from rgic.files.text import Source
from rgic.superspace.algebra.budget import MAX_CHARACTERS

Node = Any
"""A lark tree or token; grammar/susy.lark gives the shapes."""

_STARTS = ("model", "index", "real", "complex", "superfield", "chiral", "vector", "let", "simplify")
_CLOSES = {"(": ")", "[": "]"}


def parse(source: Source) -> list[Node]:
    """Return the statements of a file, without its `model` line."""
    if len(source.text) > MAX_CHARACTERS:
        raise LimitError(f"the file has more than {MAX_CHARACTERS:,} characters", source.span())
    parser = _parser().parse_interactive("")
    previous = None
    try:
        for token in _checked_tokens(source):
            parser.feed_token(token)
            previous = token
        tree = parser.feed_eof(previous)
    except lark.UnexpectedCharacters as error:
        hint = "write powers as x^2, and indices as psi[^a] or psi[_a]"
        at = source.span_at(error.pos_in_stream or 0)
        raise RgicError(f"unexpected character {error.char!r}", at, hint) from None
    except lark.UnexpectedToken as error:
        raise _explain(source, error, previous) from None
    return [node for node in tree.children if isinstance(node, lark.Tree)]


def span_of(source: Source, node: Node) -> Span:
    """Return the place of a token, or of the first token of a tree."""
    while isinstance(node, lark.Tree):
        node = node.children[0]
    return source.span_at(node.start_pos, len(node))


@cache
def _parser() -> lark.Lark:
    grammar = shipped("grammar", "susy.lark").read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", lexer="basic")


def _starts_statement(token: Node) -> bool:
    return token.type.lower() in _STARTS


def _checked_tokens(source: Source) -> Iterator[Node]:
    """Yield the tokens, checking brackets and the starts of lines."""
    opened: list[Node] = []
    line = 0
    for token in _parser().lex(source.text):
        first_in_line, line = token.line != line, token.line or 0
        if _starts_statement(token):
            if not first_in_line:
                message = f"`{token.split()[0]}` is a keyword, which starts a line"
                raise RgicError(message, span_of(source, token), "is it meant as a name?")
            if opened:
                break
        elif token.column == 1 and not opened:
            hint = suggest(token, _STARTS) or "indent a line to continue the one before it"
            raise RgicError(f"no statement starts with `{token}`", span_of(source, token), hint)
        if token in _CLOSES:
            opened.append(token)
            if len(opened) > limits.NESTING:
                raise LimitError(f"nested more than {limits.NESTING} deep", span_of(source, token))
        elif opened and token == _CLOSES[opened[-1]]:
            opened.pop()
        yield token
    if opened:
        raise RgicError(f"this `{opened[-1]}` is never closed", span_of(source, opened[-1]))


def _explain(source: Source, error: lark.UnexpectedToken, previous: Node) -> RgicError:
    token, expected = error.token, error.expected
    if token.type == "MODEL":
        return RgicError("`model` comes once, before all else", span_of(source, token))
    if token.type == "$END" or _starts_statement(token):
        return RgicError(f"the statement stops short after `{previous}`", span_of(source, previous))
    hint = ""
    if "UNDERSCORE" in expected:
        hint = "give each index its height: [^a] is up and [_a] is down"
    elif previous in ("^", "_") and expected == {"NAME"}:
        hint = "an index is a declared name"
    elif token == "," and previous.type == "NUMBER":
        hint = "write decimals with a point: 0.5"
    elif "TIMES" in expected and token.type in ("NAME", "NUMBER", "LPAR"):
        hint = "write products with `*`"
    elif "COMMA" in expected and token.type == "NAME":
        hint = "separate names with commas"
    elif token == "=":
        hint = "to test an equation, simplify the difference of its sides"
    return RgicError(f"unexpected `{token}`", span_of(source, token), hint)
