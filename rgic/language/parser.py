"""Text to IR, with the grammar in grammar/rge.lark."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from typing import Any

from lark import Lark, Token, UnexpectedInput
from lark.lark import PostLex

from rgic import limits
from rgic.errors import LimitError, RgicError, Span, suggest
from rgic.files.shipped import shipped
from rgic.files.text import Source
from rgic.language import ir
from rgic.language.collector import seldom_collecting
from rgic.language.syntax_errors import statement_hint, syntax_error

_source: ContextVar[Source] = ContextVar("source")
_RESTRICTIONS = ("diag", "botRight", "botRightDiag")
_OPEN_ENDS = frozenset("+-*/,=")  # a line that ends in one of these goes on
_OTHER_SPELLINGS = {
    "ln": "log",
    "trace": "Tr",
    "conjugate": "conj",
    "inverse": "inv",
    "Tp": "transpose",
}
_NO_FUNCTION = {
    "exp": "take the logarithm of the whole expression instead",
    "beta": "to use a beta in another, name its value with `let`",
}
_STATEMENT = re.compile(r"(model|const|real|complex|hermitian|let|latex)[ \t]+\w|beta[ \t]*\(")


def parse_program(source: Source) -> ir.Program:
    """Parse a model file."""
    return _parse(source, "model")


def parse_expression(text: str, origin: str | Span = "<expression>") -> ir.Expr:
    """Parse one expression. `origin` names it in errors, or is the line of a file that holds it."""
    text = text.strip().replace("\n", "\n ")
    if isinstance(origin, str):
        return _parse(Source(origin, text), "expression")
    return _parse(_Quoted(origin, text), "expression")


def parse_name(text: str, origin: str | Span) -> ir.Name:
    """Parse a name that is being defined outside a model file."""
    with suppress(RgicError):
        if isinstance(node := parse_expression(text, origin), ir.Name):
            return node
    at = Span(origin, 1, 1, len(text), text) if isinstance(origin, str) else origin
    raise RgicError(f"`{text}` is not a name", at, "use letters, digits and _")


class _Quoted(Source):
    """An expression inside another file, such as a config; its spans point into that file."""

    def __init__(self, origin: Span, text: str) -> None:
        super().__init__(origin.file, text)
        self.origin = origin
        self.offset = origin.line_text.find(self.text, origin.column - 1)

    def span(self, line: int = 1, column: int = 1, width: int = 1) -> Span:
        if self.offset < 0:
            return self.origin
        return self.origin._replace(column=self.offset + column, width=width)


def _parse(source: Source, start: str) -> Any:
    _source.set(source)
    try:
        with seldom_collecting():
            return _parser().parse(source.text, start=start)
    except UnexpectedInput as error:
        raise syntax_error(error, source, start == "model") from None


@cache
def _parser() -> Lark:
    return Lark(
        shipped("grammar", "rge.lark").read_text(encoding="utf-8"),
        parser="lalr",
        start=["model", "expression"],
        postlex=_Continuation(),
        transformer=_Rules(),
    )


def _span(token: Token) -> Span:
    return _source.get().span(token.line or 1, token.column or 1, len(token))


def _plain(token: Token) -> str:
    """Return a name in one spelling: the micro sign and the Greek mu are the same letter."""
    return token.value if token.isascii() else unicodedata.normalize("NFKC", token.value)


class _Continuation(PostLex):
    """Drops the line ends that do not end a statement, and bounds the nesting."""

    always_accept = ("_NL",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        text, depth, margin, is_open = _source.get().text, 0, 0, False
        for token in stream:
            if token.type == "_NL":
                end = token.end_pos or 0
                indented = margin and len(token) - token.rfind("\n") > margin
                if depth or ((indented or is_open) and not _STATEMENT.match(text, end)):
                    continue
            else:
                margin, word = margin or token.column or 1, token.value
                depth += (word in ("(", "[")) - (word in (")", "]"))
                is_open = word in _OPEN_ENDS and token.type != "TITLE"
                if depth > limits.NESTING:
                    message = f"brackets are nested more than {limits.NESTING} deep"
                    raise LimitError(message, _span(token), "name inner parts with `let`")
            yield token


class _Rules:
    """Gives Lark the methods of `_ToIR` with the children as arguments, without its wrappers."""

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Any]:
        method = getattr(_ToIR(), rule)
        return lambda children: method(*children)


class _ToIR:
    """One method for each rule of the grammar."""

    def model(self, *parts: Token | list[ir.Statement]) -> ir.Program:
        titles = [part for part in parts if isinstance(part, Token)]
        if len(titles) > 1:
            raise RgicError("the model is named twice", _span(titles[1]), "keep one `model` line")
        statements = tuple(s for part in parts if isinstance(part, list) for s in part)
        title = str(titles[0]) if titles else ""
        return ir.Program(title=title, statements=statements, span=_source.get().span())

    def expression(self, value: Any) -> Any:
        return value

    title = field = exchange = expression

    def constants(self, *items: Any) -> list[Any]:
        return list(items)

    arguments = constants

    def constant(self, name: Token, value: ir.Expr | None) -> ir.Constant:
        return ir.Constant(name=_plain(name), value=value, span=_span(name))

    def parameters(self, field: Any, exchange: Token | None, *items: Any) -> list[ir.Parameter]:
        shared = [self.symmetry(exchange, None)] if exchange else []
        return [
            ir.Parameter(
                name=_plain(name),
                field=field.value,
                shape=tuple(shape or ()),
                symmetries=(*shared, *symmetries),
                span=_span(name),
            )
            for name, shape, *symmetries in items
        ]

    parameter = constants

    def symmetry(self, word: Token, axes: list[ir.Expr] | None) -> ir.Symmetry:
        numbers = tuple(_counting_number(axis, "an axis") for axis in axes or ())
        return ir.Symmetry(sign=1 if word == "symmetric" else -1, axes=numbers, span=_span(word))

    def let(self, name: Token, indices: list[ir.Expr] | None, value: ir.Expr) -> list[ir.Let]:
        return [ir.Let(name=_plain(name), indices=_free(indices), value=value, span=_span(name))]

    def beta(self, name: Token, indices: Any, loops: Token | None, value: ir.Expr) -> list[ir.Beta]:
        order = _counting_number(self.number(loops), "a loop order") if loops else 1
        at, free = _span(name), _free(indices)
        if order > limits.LOOPS:
            raise LimitError(f"the loop order is above {limits.LOOPS}", at)
        return [ir.Beta(name=_plain(name), indices=free, order=order, value=value, span=at)]

    def restriction(self, kind: Any, items: list[ir.Expr]) -> list[ir.Restriction]:
        if kind not in _RESTRICTIONS:
            hint = "`zero` is a key of [simplify]" if kind == "zero" else statement_hint(kind)
            raise RgicError(f"unknown statement `{kind}`", _span(kind), hint)
        return [
            ir.Restriction(kind=kind.value, name=_name(item, "a matrix's name"), span=item.span)
            for item in items
        ]

    def latex(self, name: Token, text: Token) -> list[ir.Latex]:
        return [ir.Latex(name=_plain(name), text=text[1:-1], span=_span(name))]

    def add(self, first: ir.Expr, *rest: Any) -> ir.Expr:
        terms = [self.signed(sign, term) for sign, term in zip(rest[::2], rest[1::2], strict=True)]
        return ir.Sum(terms=(first, *terms), span=first.span)

    def multiply(self, first: ir.Expr, *rest: Any) -> ir.Expr:
        factors = [
            ir.Reciprocal(arg=factor, span=factor.span) if operator.value == "/" else factor
            for operator, factor in zip(rest[::2], rest[1::2], strict=True)
        ]
        return ir.Product(factors=(first, *factors), span=first.span)

    def signed(self, *parts: Any) -> ir.Expr:
        *signs, value = parts
        return ir.Negative(arg=value, span=value.span) if signs.count("-") % 2 else value

    def raised(self, base: ir.Expr, exponent: ir.Expr) -> ir.Expr:
        return ir.Power(base=base, exponent=exponent, span=base.span)

    def index(self, base: ir.Expr, indices: list[ir.Expr]) -> ir.Expr:
        return ir.Index(base=base, indices=tuple(indices), span=base.span)

    def number(self, token: Token) -> ir.Expr:
        scale = token.lower().partition("e")[2]
        if len(token) > limits.DIGITS or abs(int(scale or 0)) > limits.DIGITS:
            raise LimitError(f"a number has more than {limits.DIGITS} digits", _span(token))
        value = Fraction(int(token)) if token.isdigit() else Fraction(str(token))
        return ir.Number(value=value, span=_span(token))

    def name(self, token: Token) -> ir.Expr:
        return ir.Name(text=_plain(token), span=_span(token))

    def call(self, function: Token, arg: ir.Expr) -> ir.Expr:
        if function not in ir.FUNCTIONS:
            near = suggest(_OTHER_SPELLINGS.get(function, function), ir.FUNCTIONS)
            hint = _NO_FUNCTION.get(
                function, f"{near} For a product, write {function}*(...)".strip()
            )
            raise RgicError(f"unknown function `{function}`", _span(function), hint)
        return ir.Call(function=str(function), arg=arg, span=_span(function))


def _counting_number(node: ir.Expr, what: str) -> int:
    if not isinstance(node, ir.Number) or node.value.denominator != 1 or node.value < 1:
        raise RgicError(f"{what} must be a whole number, counted from 1", node.span)
    return int(node.value)


def _name(node: ir.Expr, what: str, hint: str = "") -> str:
    if not isinstance(node, ir.Name):
        raise RgicError(f"expected {what}", node.span, hint)
    return node.text


def _free(indices: list[ir.Expr] | None) -> tuple[str, ...]:
    hint = "define all components at once, as in Y or Y[i,j]"
    names = tuple(_name(index, "the name of an index", hint) for index in indices or ())
    if indices and len(set(names)) < len(names):
        raise RgicError("an index is repeated on the left-hand side", indices[0].span, hint)
    return names
