"""What the evaluator computes in: an algebra of scalars, and dual numbers over any of them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

Scalar = Any  # an element of some algebra: has + - * / and ** with an integer


class Algebra:
    """A commutative ring. `zero` is one object, so that known zeros can be skipped."""

    zero: Scalar

    def number(self, value: Fraction) -> Scalar:
        raise NotImplementedError

    def imaginary(self) -> Scalar:
        raise NotImplementedError

    def log(self, x: Scalar) -> Scalar:
        raise ArithmeticError("a logarithm is not a polynomial")

    def root(self, x: Scalar, exponent: Fraction) -> Scalar:
        """Return x to a power that is not an integer."""
        raise ArithmeticError("a root is not a polynomial with rational coefficients")

    def raised(self, x: Scalar, exponent: Scalar) -> Scalar:
        """Return x to a power that holds symbols."""
        raise ArithmeticError("a symbolic power is not a polynomial")

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return x**exponent

    def total(self, terms: Sequence[Scalar]) -> Scalar:
        """Add in pairs, so that a long sum of polynomials takes n log n steps."""
        terms = [term for term in terms if term is not self.zero]
        while len(terms) > 1:
            pairs = [terms[i - 1] + terms[i] for i in range(1, len(terms), 2)]
            terms = [*pairs, terms[-1]] if len(terms) % 2 else pairs
        return terms[0] if terms else self.zero

    def dot(self, left: Sequence[Scalar], right: Sequence[Scalar]) -> Scalar:
        zero = result = self.zero
        for a, b in zip(left, right, strict=True):
            if a is not zero and b is not zero:
                result = a * b if result is zero else result + a * b
        return result

    def times(self, a: Scalar, b: Scalar) -> Scalar:
        return self.zero if a is self.zero or b is self.zero else a * b

    def minus(self, a: Scalar) -> Scalar:
        return a if a is self.zero else -a


class Dual:
    """A value and its rate of change along a direction. A rate of None is zero."""

    __slots__ = ("rate", "value")

    def __init__(self, value: Scalar, rate: Scalar | None = None) -> None:
        self.value, self.rate = value, rate

    def __add__(self, other: "Dual") -> "Dual":
        return Dual(self.value + other.value, _add(self.rate, other.rate))

    def __neg__(self) -> "Dual":
        return Dual(-self.value, None if self.rate is None else -self.rate)

    def __sub__(self, other: "Dual") -> "Dual":
        return self + -other

    def __mul__(self, other: "Dual") -> "Dual":
        rate = _add(_scale(self.rate, other.value), _scale(other.rate, self.value))
        return Dual(self.value * other.value, rate)

    def __truediv__(self, other: "Dual") -> "Dual":
        return self * other**-1

    def __pow__(self, exponent: int) -> "Dual":
        if exponent == 0 or self.rate is None:
            return Dual(self.value**exponent)
        return Dual(self.value**exponent, self.rate * self.value ** (exponent - 1) * exponent)


class Duals(Algebra):
    """Dual numbers over another algebra, whose scalars must also multiply by a Python int."""

    def __init__(self, base: Algebra) -> None:
        self.base, self.zero = base, Dual(base.zero)

    def number(self, value: Fraction) -> Dual:
        return Dual(self.base.number(value))

    def imaginary(self) -> Dual:
        return Dual(self.base.imaginary())

    def log(self, x: Dual) -> Dual:
        return Dual(self.base.log(x.value), None if x.rate is None else x.rate / x.value)

    def power(self, x: Dual, exponent: int) -> Dual:
        if abs(exponent) <= 4:
            return x**exponent
        lower = self.base.power(x.value, exponent - 1)
        return Dual(lower * x.value, None if x.rate is None else x.rate * lower * exponent)

    def root(self, x: Dual, exponent: Fraction) -> Dual:
        return self._power(x, self.base.root(x.value, exponent), self.base.number(exponent))

    def raised(self, x: Dual, exponent: Dual) -> Dual:
        return self._power(x, self.base.raised(x.value, exponent.value), exponent.value)

    def _power(self, x: Dual, value: Scalar, exponent: Scalar) -> Dual:
        return Dual(value, None if x.rate is None else x.rate / x.value * exponent * value)


def _add(a: Scalar | None, b: Scalar | None) -> Scalar | None:
    return b if a is None else a if b is None else a + b


def _scale(rate: Scalar | None, factor: Scalar) -> Scalar | None:
    return None if rate is None else rate * factor
