"""Read and write the small polynomials of a graph file. Nothing is evaluated as code."""

import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from math import comb
from typing import Any

import lark
from flint import fmpq, fmpq_mpoly_ctx

from rgic import limits
from rgic.canonical.latex import latex_name
from rgic.canonical.polynomials import Exponents, Polynomial
from rgic.errors import LimitError, RgicError
from rgic.files.shipped import shipped
from rgic.files.text import Source

MAX_LENGTH = 1000
MAX_TERMS = 200
MAX_DEGREE = 100

Monomial = tuple[tuple[str, int], ...]
Formula = dict[Monomial, Fraction]
"""A polynomial that carries its own names. Formulas are shared, and never changed."""


@lru_cache(maxsize=4096)
def read_formula(text: str) -> Formula:
    """Read a polynomial such as `-(s + t)/2`. Errors have no span: the caller knows the place."""
    if len(text) > MAX_LENGTH:
        raise LimitError(f"a formula has more than {MAX_LENGTH} characters")
    if text.count("(") > limits.NESTING:
        raise LimitError(f"a formula has more than {limits.NESTING} pairs of brackets")
    try:
        plain = unicodedata.normalize("NFC", Source("", text).text)
        tree: Any = lark.Tree("signed", [_parser().parse(plain)])
    except lark.UnexpectedInput:
        hint = "write a polynomial with + - * / ^ and brackets, and decimals with a point"
        raise RgicError(f"cannot read the formula `{text}`", hint=hint) from None
    names = sorted({str(t) for t in tree.scan_values(lambda t: t.type == "NAME")})
    return to_formula(_value(tree, names), names)


def ring(size: int) -> Any:
    """Return flint's polynomials over Q in so many variables."""
    return fmpq_mpoly_ctx.get(("v", max(size, 1)), "lex")


def symbols_of(formula: Formula) -> set[str]:
    """Return the names that a formula holds."""
    return {name for monomial in formula for name, _ in monomial}


def to_flint(formula: Formula, names: Sequence[str]) -> Any:
    """Return a formula as an element of `ring(len(names))`."""
    terms = {}
    for monomial, c in formula.items():
        powers = dict(monomial)
        exponents = tuple(powers.get(name, 0) for name in names) or (0,)
        terms[exponents] = fmpq(c.numerator, c.denominator)
    return ring(len(names)).from_dict(terms)


def to_polynomial(value: Any) -> Polynomial:
    """Return the terms of a flint polynomial as plain numbers."""
    numbers = [int(c.p) if c.q == 1 else Fraction(int(c.p), int(c.q)) for c in value.coeffs()]
    return dict(zip([tuple(map(int, powers)) for powers in value.monoms()], numbers, strict=True))


def to_formula(value: Any, names: Sequence[str]) -> Formula:
    """Return a flint polynomial in `names` as a formula."""
    return {
        tuple((n, power) for n, power in zip(names, powers, strict=False) if power): Fraction(c)
        for powers, c in to_polynomial(value).items()
    }


def write_polynomial(polynomial: Polynomial, names: Sequence[str], latex: bool = False) -> str:
    """Write a polynomial, highest powers of the first names first."""
    shown, parts = tuple(map(latex_name, names) if latex else names), []
    for exponents in sorted(polynomial, reverse=True):
        c, text = polynomial[exponents], _monomial(exponents, shown, latex)
        size = -c if c < 0 else c
        if size != 1 or not text:
            number = str(size)
            if latex and size.denominator > 1:
                number = rf"\frac{{{size.numerator}}}{{{size.denominator}}}"
            text = f"{number}{' ' if latex else '*'}{text}" if text else number
        parts.append(f"- {text}" if c < 0 else f"+ {text}")
    whole = " ".join(parts) or "+ 0"
    return whole[2:] if whole[0] == "+" else f"-{whole[2:]}"


@lru_cache(maxsize=1 << 16)
def _monomial(exponents: Exponents, names: tuple[str, ...], latex: bool) -> str:
    power = "{}^{{{}}}" if latex else "{}^{}"
    pairs = zip(names, exponents, strict=True)
    return (" " if latex else "*").join(n if e == 1 else power.format(n, e) for n, e in pairs if e)


@cache
def _parser() -> lark.Lark:
    return lark.Lark(shipped("grammar", "polynomial.lark").read_text("utf-8"), parser="lalr")


def _value(node: Any, names: list[str]) -> Any:
    if isinstance(node, lark.Token):
        if node.type == "NAME":
            return ring(len(names)).gen(names.index(node))
        return _checked(to_flint({(): Fraction(str(node))}, names))
    if node.data == "signed":
        return (-1) ** node.children[:-1].count("-") * _value(node.children[-1], names)
    value = _value(node.children[0], names)
    if node.data == "power":
        return _power(value, _value(node.children[1], names))
    for operator, child in zip(node.children[1::2], node.children[2::2], strict=True):
        other = _value(child, names)
        if operator == "/":
            if other.is_zero() or not other.is_constant():
                raise RgicError("only division by a nonzero number keeps a formula polynomial")
            value = value / other
        else:
            value = value * other if operator == "*" else value + int(f"{operator}1") * other
        _checked(value)
    return value


def _power(base: Any, exponent: Any) -> Any:
    number = exponent.leading_coefficient()
    if not exponent.is_constant() or number.q != 1 or number < 0:
        raise RgicError("an exponent must be a whole number, 0 or more")
    if number > MAX_DEGREE:
        raise LimitError(f"an exponent is larger than {MAX_DEGREE}")
    if comb(len(base) + int(number.p), int(number.p)) > MAX_TERMS * MAX_DEGREE:
        raise LimitError(f"a formula expands to more than {MAX_TERMS} terms")
    return _checked(base ** int(number.p))


def _checked(value: Any) -> Any:
    if len(value) > MAX_TERMS:
        raise LimitError(f"a formula expands to more than {MAX_TERMS} terms")
    if value.total_degree() > MAX_DEGREE:
        raise LimitError(f"a formula has a degree above {MAX_DEGREE}")
    if any(c.height_bits() > limits.DIGITS for c in value.coeffs()):
        raise LimitError(f"a number has more than {limits.DIGITS} bits")
    return value
