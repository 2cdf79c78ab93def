"""Sums of indexed terms with rational coefficients, equal terms collected."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain, product

from rgic import limits
from rgic.errors import LimitError, RgicError
from rgic.indexed.terms import (
    DELTA,
    Factor,
    Symbol,
    Term,
    conjugate,
    indices_of,
    joined,
    renamed,
    standard,
)

MAX_TERMS = 50_000
_MAX_BITS = 3 * limits.DIGITS
IMAGINARY = Symbol(-2, "I", real=True, square=-1)  # `conj` gives it its sign


class Polynomial:
    """A product keeps the free indices of both sides; only `summed` contracts them."""

    def __init__(self, terms: Iterable[tuple[Term, Fraction]] = (), tidy: bool = False) -> None:
        """With `tidy`, the terms are known to be in standard form."""
        collected: dict[Term, Fraction] = {}
        for term, value in terms:
            if not tidy:
                term, multiple = standard(term)
                value = value if multiple == 1 else multiple * value
            if (earlier := collected.get(term)) is not None:
                value += earlier
            if (value.numerator * value.denominator).bit_length() > _MAX_BITS:
                raise LimitError(f"a number has about {limits.DIGITS} digits or more")
            collected[term] = value
        self.terms = {term: value for term, value in collected.items() if value}

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return total([self, other])

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -1 * other

    def __rmul__(self, number: Fraction | int) -> "Polynomial":
        return Polynomial(((term, number * value) for term, value in self.terms.items()), True)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        if other.terms.keys() == {()}:
            return other.terms[()] * self
        if self.terms.keys() == {()}:
            return self.terms[()] * other
        if len(self.terms) * len(other.terms) > MAX_TERMS:
            raise LimitError(f"a product expands to more than {MAX_TERMS:,} terms")
        return Polynomial(
            (joined(left, right), a * b)
            for (left, a), (right, b) in product(self.terms.items(), other.terms.items())
        )

    @property
    def _has_indices(self) -> bool:
        return any(term and term[-1].indices for term in self.terms)

    def at(self, *indices: int) -> "Polynomial":
        """Rename the free index n to indices[n]."""
        return self.renamed(dict(enumerate(indices)))

    def renamed(self, names: Mapping[int, int]) -> "Polynomial":
        if not self._has_indices:
            return self
        return Polynomial((renamed(term, names), value) for term, value in self.terms.items())

    def summed(self, *indices: int) -> "Polynomial":
        """Sum over free indices. Each occurs twice in a term, or never if it has one value."""

        def contracted(term: Term) -> Term:
            present = indices_of(term)
            if any(present.count(i) not in (0, 2) for i in indices):
                raise RgicError("the shapes of the factors do not fit")
            lowest = min([0, *present])
            return renamed(term, {i: lowest - n for n, i in enumerate(indices, 1)})

        if not self._has_indices:
            return self
        return Polynomial((contracted(term), value) for term, value in self.terms.items())

    def trace(self) -> "Polynomial":
        return self.at(0, 0).summed(0)

    def conj(self) -> "Polynomial":
        return Polynomial(
            (tuple(map(conjugate, term)), -value if Factor(IMAGINARY) in term else value)
            for term, value in self.terms.items()
        )

    def dagger(self) -> "Polynomial":
        return self.conj().at(1, 0)

    def symbols(self) -> set[Symbol]:
        return {factor.symbol for term in self.terms for factor in term}

    def with_symbols(self, symbols: Mapping[str, Symbol]) -> "Polynomial":
        """Replace symbols by those of the same name, and use what these know of themselves."""

        def replaced(factor: Factor) -> Factor:
            symbol = symbols.get(factor.symbol.name, factor.symbol)
            plain = factor._replace(symbol=symbol, conjugated=False)
            return conjugate(plain) if factor.conjugated else plain

        return Polynomial((tuple(map(replaced, term)), v) for term, v in self.terms.items())


def number(value: Fraction | int) -> Polynomial:
    return Polynomial([((), Fraction(value))])


def single(factor: Factor) -> Polynomial:
    return Polynomial([((factor,), Fraction(1))])


def delta(size: int) -> Polynomial:
    """Return the identity, with the free indices 0 and 1 unless its size is 1."""
    return ONE if size == 1 else single(Factor(Symbol(0, DELTA, (size, size), True), False, (0, 1)))


def total(parts: Iterable[Polynomial]) -> Polynomial:
    return Polynomial(chain.from_iterable(part.terms.items() for part in parts), True)


ONE = number(1)
