"""Exact rational functions on python-flint, which refuse to grow past a limit."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from rgic import limits
from rgic.flow.polynomials import Monomial, Polynomial, Quotient, value_of
from rgic.language.algebra import Algebra

Poly = Any  # an fmpq_mpoly
_MOST_BITS = limits.COEFFICIENT_DIGITS * 10 // 3
_GENERATOR = re.compile(r"x(\d+)")


class Ratios(Algebra):
    """Rational functions in the numbered generators, one of which is the imaginary unit.

    `allowance` is the memory, in bytes, that one product may take before its terms are merged.
    `allowing` bounds the bytes of all steps together, and so their time.
    """

    def __init__(self, generators: Sequence[int], unit: int) -> None:
        self.generators = sorted({*generators, unit})
        self.context = fmpq_mpoly_ctx.get([f"x{g}" for g in self.generators], "deglex")
        self.position = {g: i for i, g in enumerate(self.generators)}
        self.unit, self.allowance, self._budget = unit, limits.EXPANSION_BYTES, math.inf
        self.unit_relation: Poly | None = None  # I^2 + 1, once I has been used
        self.zero = Ratio(self, self.context.constant(0), None, 0)

    def number(self, value: Fraction | int) -> "Ratio":
        bits = value.numerator.bit_length() + value.denominator.bit_length() - 2
        constant = self.context.constant(fmpq(value.numerator, value.denominator))
        return Ratio(self, constant, None, max(bits, 0))

    def generator(self, number: int) -> "Ratio":
        x = self.context.gen(self.position[number])
        if number == self.unit:
            self.unit_relation = x * x + 1
        return Ratio(self, x, None, 0)

    def imaginary(self) -> "Ratio":
        return self.generator(self.unit)

    def of(self, polynomial: Polynomial) -> "Ratio":
        return value_of(polynomial, self, self.generator)

    def wrap(self, numerator: Poly, denominator: Poly | None = None, bits: int = 0) -> "Ratio":
        """Return numerator/denominator in lowest terms."""
        if denominator is not None:
            self.afford(min(len(denominator), 8) * (len(numerator) + len(denominator)), bits)
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator / common, denominator / common
            if denominator.is_one():
                denominator = None
        return Ratio(self, numerator, denominator, bits)

    def afford(self, terms: int, bits: int) -> None:
        """Account for a step that makes this many terms, or raise OverflowError."""
        size = terms * (len(self.generators) + 24 + bits // 2)
        if size > min(self._budget, self.allowance):
            raise OverflowError("this expands to too many terms, or to too many digits")
        self._budget -= size

    @contextmanager
    def allowing(self, size: float) -> Iterator[None]:
        """Let the steps inside make that many bytes in all. They are not charged outside."""
        before, self._budget = self._budget, size
        try:
            yield
        finally:
            self._budget = before

    def held(self, poly: Poly) -> list[int]:
        """Return the generators that a polynomial holds, in order."""
        if len(poly) <= 4:
            return sorted({int(number) for number in _GENERATOR.findall(poly.str())})
        return [g for g, degree in zip(self.generators, poly.degrees(), strict=True) if degree > 0]

    def product(self, a: Poly | None, b: Poly | None, bits: int) -> Poly | None:
        """Multiply two polynomials, where None stands for 1."""
        if a is None or b is None:
            return b if a is None else a
        self.afford(len(a) * len(b), bits)
        return a * b if self.unit_relation is None else a * b % self.unit_relation

    def common_multiple(self, polys: Iterable[Poly]) -> Poly:
        """Return a least common multiple."""
        common = self.context.constant(1)
        for poly in polys:
            common *= poly / common.gcd(poly)
        return common

    def first_terms(self, poly: Poly, count: int) -> Polynomial:
        """Return the leading terms of a polynomial, without reading the others."""
        kept = {poly.monomial(i): poly.coefficient(i) for i in range(min(count, len(poly)))}
        return self.polynomial(self.context.from_dict(kept))

    def holds(self, x: "Ratio", monomial: Monomial) -> bool:
        """Does the numerator of x have a term with this monomial?"""
        exponents = dict(monomial)
        return bool(x.numerator[tuple(exponents.get(g, 0) for g in self.generators)])

    def polynomial(self, poly: Poly) -> Polynomial:
        """Return the terms of a flint polynomial.

        They are read from its text, which is sparse; flint's own accessors list every generator.
        """
        terms: Polynomial = {}
        text = "" if poly.is_zero() else poly.str()
        for term in text.replace(" - ", " + -").replace("-x", "-1*x").split(" + ") if text else ():
            parts = term.split("*")
            coefficient = _fraction("1" if term[0] == "x" else parts.pop(0))
            terms[tuple(map(_power, parts))] = coefficient
        return terms


class Ratio:
    """numerator/denominator, with None for a denominator of 1. `bits` estimates the digits."""

    __slots__ = ("bits", "denominator", "numerator", "ring")

    def __init__(self, ring: Ratios, numerator: Poly, denominator: Poly | None, bits: int) -> None:
        if bits > _MOST_BITS:
            raise OverflowError("a coefficient grows to too many digits")
        self.ring, self.numerator, self.denominator, self.bits = ring, numerator, denominator, bits

    def quotient(self) -> Quotient:
        terms = self.ring.polynomial(self.numerator)
        if self.denominator is None:
            return Quotient(terms)
        return Quotient(terms, self.ring.polynomial(self.denominator))

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __neg__(self) -> "Ratio":
        return Ratio(self.ring, -self.numerator, self.denominator, self.bits)

    def __add__(self, other: "Ratio") -> "Ratio":
        ring, bits = self.ring, max(self.bits, other.bits)
        mine, theirs = self.denominator, other.denominator
        if mine is None and theirs is None:
            total = self.numerator + other.numerator
            if len(total) > limits.EXPANDED_TERMS:
                raise OverflowError(f"this expands to more than {limits.EXPANDED_TERMS:,} terms")
            merged = len(total) < len(self.numerator) + len(other.numerator)
            return Ratio(ring, total, None, bits + merged)
        if mine is not None and theirs is not None:
            common = mine.gcd(theirs)
            mine, theirs = mine / common, theirs / common
        left: Poly = ring.product(self.numerator, theirs, bits)
        total = left + ring.product(other.numerator, mine, bits)
        return ring.wrap(total, ring.product(self.denominator, theirs, bits), bits + 1)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        ring = self.ring
        if isinstance(other, int):
            other = ring.number(other)
        bits = self.bits + other.bits + min(len(self.numerator), len(other.numerator)).bit_length()
        if self.denominator is None and other.denominator is None:
            return Ratio(ring, ring.product(self.numerator, other.numerator, bits), None, bits - 1)
        numerator = ring.product(self.numerator, other.numerator, bits)
        return ring.wrap(
            numerator, ring.product(self.denominator, other.denominator, bits), bits - 1
        )

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Ratio":
        if exponent < 0:
            return self._inverse() ** -exponent
        if exponent < 2:
            return self if exponent else self.ring.number(1)
        parts = (self.numerator, self.denominator)
        above, below = (self._power(poly, exponent) for poly in parts)
        return Ratio(self.ring, above, below, exponent * max(map(self._growth, parts)))

    def _growth(self, poly: Poly | None) -> int:
        """Return the bits that a coefficient gains with each power of a polynomial."""
        if poly is None or poly.is_zero():
            return 0
        bits = self.bits
        if len(poly) < 20:
            bits = max(int(abs(c.p) * c.q - 1).bit_length() for c in poly.coeffs())
        return bits + (len(poly) - 1).bit_length()

    def _power(self, poly: Poly | None, exponent: int) -> Poly | None:
        if poly is None or poly.is_zero():
            return poly
        bits = exponent * self._growth(poly)
        if bits > _MOST_BITS:
            raise OverflowError("this power expands to too many terms, or to too many digits")
        terms = math.comb(exponent + len(poly) - 1, len(poly) - 1)
        self.ring.afford(min(terms, math.prod(exponent * int(d) + 1 for d in poly.degrees())), bits)
        relation = self.ring.unit_relation
        if relation is None:
            return poly**exponent
        half = self._power(poly, exponent // 2) if exponent > 3 else poly
        return self.ring.product(self.ring.product(half, half, bits), poly ** (exponent % 2), bits)

    def _inverse(self) -> "Ratio":
        if not self:
            raise ZeroDivisionError
        ring, below = self.ring, self.numerator
        above = ring.context.constant(1) if self.denominator is None else self.denominator
        if ring.unit_relation is not None:  # keep denominators free of the imaginary unit
            real = below.subs({ring.position[ring.unit]: 0})
            if real != below:
                above, below = (ring.product(x, 2 * real - below, 0) for x in (above, below))
        return ring.wrap(above, below, self.bits)


@lru_cache(maxsize=1 << 16)
def _fraction(text: str) -> Fraction:
    above, _, below = text.partition("/")
    if max(len(above), len(below)) > limits.COEFFICIENT_DIGITS:
        raise OverflowError("a coefficient grows to too many digits")
    return Fraction(int(above), int(below or 1))


@lru_cache(maxsize=1 << 16)
def _power(text: str) -> tuple[int, int]:
    generator, _, exponent = text.partition("^")
    if len(exponent) > limits.EXPONENT_DIGITS + 1:
        raise OverflowError(f"an exponent grows to more than {limits.EXPONENT_DIGITS} digits")
    return int(generator[1:]), int(exponent or 1)
