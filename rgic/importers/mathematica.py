"""Read Mathematica arithmetic as indexed polynomials. Nothing is executed.

A matrix without explicit indices has the free indices 0 and 1, so that products, transposes and
traces are renamings and sums.
"""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce

from lark import Token, Tree

from rgic import limits
from rgic.errors import LimitError, RgicError
from rgic.files.grammars import Node, Parsed, parse_text
from rgic.files.text import Source
from rgic.importers.draft import PI, Draft
from rgic.importers.roots import square_root
from rgic.indexed.polynomial import IMAGINARY, ONE, Polynomial, number, single, total
from rgic.indexed.terms import Factor

MAX_POWER = 100
_HALF = Fraction(1, 2)


def without_comments(source: Source, start: int = 0, end: int | None = None) -> str:
    """Return a part of the text with its comments, which may nest, turned into blanks."""
    text = source.text[start:end]
    parts, depth, done = [], 0, 0
    for mark in re.finditer(r"\(\*|\*\)", text):
        if mark[0] == "(*":
            if not depth:
                parts.append(text[done : mark.start()])
                done = mark.start()
            depth += 1
        elif depth and not (depth := depth - 1):
            parts.append(" " * (mark.end() - done))
            done = mark.end()
    if depth:
        raise RgicError("this comment is never closed", source.span_at(start + done, 2), "add *)")
    return "".join(parts) + text[done:]


def parse_mathematica(source: Source, start: int = 0, end: int | None = None) -> Parsed:
    hint = "rgic reads the formulas as the tool wrote them, and no other Mathematica code"
    return parse_text("mathematica", without_comments(source, start, end), source, start, hint)


def spelling(node: Node) -> str:
    """Return a name such as T[Yu] or Tr1[1] in one spelling, or "" if the node is no name."""
    if isinstance(node, Token):
        return str(node).rpartition("`")[2] if node.type == "NAME" else str(node)
    head, *arguments = [spelling(child) for child in node.children] or [""]
    return f"{head}[{','.join(arguments)}]" if node.data == "call" and all(arguments) else ""


def plain_name(text: str) -> str:
    """Spell out letters such as \\[Mu], and join T[Yu] to TYu and Tr2U1[1,1] to Tr2U1_1_1."""
    text = re.sub(r"\\\[Capital(\w+)\]", r"\1", text)
    text = re.sub(r"\\\[(\w+)\]", lambda letter: letter[1].lower(), text)
    return re.sub(r"\[(?=\D)|\]|\$", "", text)


def is_call(node: Node, head: str) -> bool:
    return isinstance(node, Tree) and node.data == "call" and spelling(node.children[0]) == head


def items(node: Node) -> list[Node] | None:
    """Return the items of a list, or None if the node is not one."""
    return node.children if isinstance(node, Tree) and node.data == "list" else None


def slots(value: Polynomial) -> list[int]:
    """Return the free indices that a value has as a vector, matrix or tensor."""
    found = {i for term in value.terms for factor in term for i in factor.indices}
    return sorted(found.intersection(range(limits.AXES)))


class Reader:
    """The arithmetic that all tools share. A subclass adds its own functions in `call`."""

    def __init__(self, parsed: Parsed, draft: Draft) -> None:
        self.parsed, self.draft = parsed, draft
        self.bound: dict[str, Polynomial] = {}

    def value(self, node: Node) -> Polynomial:
        """Return the value of a node. An error gets the place of the innermost node at fault."""
        try:
            return self._value(node)
        except RgicError as error:
            if error.span:
                raise
            message = f"cannot import {self.parsed.quote(node)}: {error.message}"
            raise type(error)(message, self.parsed.span(node), error.hint) from None

    def _value(self, node: Node) -> Polynomial:
        if isinstance(node, Token) and node.type == "NUMBER":
            return number(_exact(node))
        if (name := spelling(node)) in self.bound:
            return self.bound[name]
        if name in self.draft.symbols:
            return single(self.draft.symbols[name])
        match node:
            case Token():
                known = {"I": IMAGINARY, "Pi": PI}.get(name)
                return single(Factor(known) if known else self.constant(name, node))
            case Tree(data="sum"):
                return total(map(self.value, node.children))
            case Tree(data="product"):
                return reduce(Polynomial.__mul__, self.factors(node.children))
            case Tree(data="negative", children=[inner]):
                return -1 * self.value(inner)
            case Tree(data="bracket", children=[inner]):
                return self.value(inner)
            case Tree(data="reciprocal", children=[inner]):
                return self._inverse(self.value(inner))
            case Tree(data="power", children=[base, exponent]):
                return self.power(base, self.rational(exponent))
            case Tree(data="dot"):
                return reduce(self.dot, map(self.value, node.children))
            case Tree(data="call", children=[head, *arguments]):
                return self.call(head, arguments)
        raise RgicError("it is not arithmetic")

    def constant(self, name: str, node: Node) -> Factor:
        """Return the symbol for a name that has no beta."""
        return self.draft.add_constant(name, plain_name(name), self.parsed.span(node))

    def factors(self, nodes: Sequence[Node]) -> list[Polynomial]:
        return [self.value(node) for node in nodes]

    def dot(self, left: Polynomial, right: Polynomial) -> Polynomial:
        """Contract the last slot of a vector or matrix with the first of another."""
        if not left or not right:
            return Polynomial()
        rows, columns = len(slots(left)) - 1, len(slots(right)) - 1
        if not {rows, columns} <= {0, 1}:
            raise RgicError("a factor of the matrix product is neither a matrix nor a vector")
        inner = limits.AXES
        return (left.renamed({rows: inner}) * right.at(inner, rows)).summed(inner)

    def transpose(self, value: Polynomial) -> Polynomial:
        return value.at(1, 0) if len(slots(value)) == 2 else value

    def trace(self, value: Polynomial) -> Polynomial:
        return value.trace()

    def call(self, head: Node, arguments: Sequence[Node]) -> Polynomial:
        functions: dict[str, Callable[[Polynomial], Polynomial]] = {
            "Conjugate": Polynomial.conj,
            "Transpose": self.transpose,
            "ConjugateTranspose": lambda x: self.transpose(x.conj()),
            "Tr": self.trace,
            "Re": lambda x: _HALF * (x + x.conj()),
            "Im": lambda x: _HALF * single(Factor(IMAGINARY)) * (x.conj() - x),
        }
        name = spelling(head)
        if name == "Sqrt" and len(arguments) == 1:
            return self.power(arguments[0], _HALF)
        if name in functions and len(arguments) == 1:
            return functions[name](self.value(arguments[0]))
        raise RgicError(f"{self.parsed.quote(head)} is neither a known function nor a parameter")

    def rational(self, node: Node) -> Fraction:
        terms = self.value(node).terms
        if any(terms):
            raise self.parsed.error(node, f"expected a rational, not {self.parsed.quote(node)}")
        return terms.get((), Fraction(0))

    def power(self, base: Node, exponent: Fraction) -> Polynomial:
        if abs(exponent) > MAX_POWER:
            raise LimitError(f"its exponent is above {MAX_POWER}")
        if isinstance(base, Tree) and is_call(base, "Abs") and len(base.children) == 2:
            value = self.value(base.children[1])
            value, exponent = value * value.conj(), exponent / 2
        else:
            value = self.value(base)
        if exponent.denominator == 2 and not any(value.terms):
            value, exponent = square_root(value.terms.get((), Fraction(0))), 2 * exponent
        if exponent.denominator != 1:
            raise RgicError("a beta is a polynomial, and may hold only square roots of rationals")
        value = self._inverse(value) if exponent < 0 else value
        return reduce(Polynomial.__mul__, [value] * abs(exponent.numerator), ONE)

    def _inverse(self, value: Polynomial) -> Polynomial:
        if not value:
            raise RgicError("division by zero")
        if not self.draft.is_constant(value):
            raise RgicError("a beta is a polynomial, and cannot divide by a parameter")
        if len(value.terms) > 1:
            value = single(self.draft.add_denominator(value))
        ((term, coefficient),) = value.terms.items()
        return Polynomial([(tuple(f._replace(power=-f.power) for f in term), 1 / coefficient)])


def _exact(token: Token) -> Fraction:
    digits, _, scale = re.sub(r"\\\n *|`[0-9.]*", "", token).partition("*^")
    if len(token) > limits.DIGITS or abs(int(scale or 0)) > limits.DIGITS:
        raise LimitError(f"a number has more than {limits.DIGITS} digits")
    return Fraction(digits) * Fraction(10) ** int(scale or 0)
