"""Rational functions restricted to a random line, modulo a random prime."""

import random
from fractions import Fraction
from typing import Any

from flint import fmpz_mod_poly_ctx

from rgic.flow.residues import Residue, Residues
from rgic.language.algebra import Algebra

_BITS = 192
_DEGREE = 2000


class Line(Algebra):
    """Functions of one variable t. Common factors on the line are, almost surely, common ones."""

    def __init__(self) -> None:
        self.field = Residues(_BITS, random.SystemRandom())
        self._ring = fmpz_mod_poly_ctx(self.field.prime)
        self.zero = self.of(self.field.zero)

    def of(self, *coefficients: Residue) -> "OnLine":
        return OnLine(self._ring([c.value for c in coefficients]), self._ring.one())

    def number(self, value: Fraction) -> "OnLine":
        return self.of(self.field.number(value))

    def imaginary(self) -> "OnLine":
        return self.of(self.field.imaginary())


class OnLine:
    """numerator/denominator in lowest terms."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: Any, denominator: Any) -> None:
        _bound(max(numerator.degree(), denominator.degree()))
        if denominator.is_zero():
            raise ZeroDivisionError
        if not denominator.is_one():
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator // common, denominator // common
        self.numerator, self.denominator = numerator, denominator

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __add__(self, other: "OnLine") -> "OnLine":
        if self.denominator == other.denominator:
            return OnLine(self.numerator + other.numerator, self.denominator)
        above = self.numerator * other.denominator + other.numerator * self.denominator
        return OnLine(above, self.denominator * other.denominator)

    def __neg__(self) -> "OnLine":
        return OnLine(-self.numerator, self.denominator)

    def __sub__(self, other: "OnLine") -> "OnLine":
        return self + -other

    def __mul__(self, other: "OnLine | int") -> "OnLine":
        if isinstance(other, int):
            return OnLine(self.numerator * other, self.denominator)
        return OnLine(self.numerator * other.numerator, self.denominator * other.denominator)

    def __truediv__(self, other: "OnLine") -> "OnLine":
        return self * other**-1

    def __pow__(self, exponent: int) -> "OnLine":
        above, below = self.numerator, self.denominator
        _bound(max(above.degree(), below.degree(), 1) * abs(exponent))
        if exponent < 0:
            above, below = below, above
        return OnLine(above ** abs(exponent), below ** abs(exponent))


def _bound(degree: int) -> None:
    if degree > _DEGREE:
        raise OverflowError("the degree of this relation is too large")
