"""Sparse polynomials as plain data, in which the expanded betas are handed on."""

from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from rgic.language import build, ir
from rgic.language.algebra import Algebra, Scalar

Monomial = tuple[tuple[int, int], ...]  # (generator, exponent), sorted, with no zero exponent
Polynomial = dict[Monomial, Fraction]
UNIT: Polynomial = {(): Fraction(1)}


class Quotient(NamedTuple):
    """terms/denominator. In a beta, the denominator holds only symbols."""

    terms: Polynomial
    denominator: Polynomial = UNIT


def times(a: Iterable[tuple[int, int]], b: Iterable[tuple[int, int]], power: int = 1) -> Monomial:
    """Return the monomial a*b^power."""
    exponents = dict(a)
    for generator, exponent in b:
        exponents[generator] = exponents.get(generator, 0) + power * exponent
    return tuple(sorted([pair for pair in exponents.items() if pair[1]]))


def degree(monomial: Monomial) -> int:
    return sum([abs(exponent) for _, exponent in monomial])


def substituted(polynomial: Polynomial, image: Callable[[int], Monomial]) -> Polynomial:
    """Replace each generator by a monomial, in a way that keeps distinct terms distinct."""
    result = {}
    for monomial, coefficient in polynomial.items():
        product: Monomial = ()
        for generator, exponent in monomial:
            product = times(product, image(generator), exponent)
        result[product] = coefficient
    return result


def value_of(polynomial: Polynomial, algebra: Algebra, values: Callable[[int], Scalar]) -> Scalar:
    """Evaluate a polynomial, given the value of each generator."""
    terms = []
    for monomial, coefficient in polynomial.items():
        factors = [values(g) if n == 1 else algebra.power(values(g), n) for g, n in monomial]
        term = factors.pop() if factors and coefficient == 1 else algebra.number(coefficient)
        for factor in factors:
            term = term * factor
        terms.append(term)
    return algebra.total(terms)


def expression_of(polynomial: Polynomial, generators: Sequence[ir.Expr]) -> ir.Expr:
    """Return a polynomial as IR, in the order of its terms."""
    return build.add(
        build.monomial([(generators[g], n) for g, n in monomial], build.number(coefficient))
        for monomial, coefficient in polynomial.items()
    )


def quotient_expression(quotient: Quotient, generators: Sequence[ir.Expr]) -> ir.Expr:
    return build.divide(*(expression_of(part, generators) for part in quotient))


def whole_scale(values: Collection[Fraction]) -> Fraction:
    """Return the positive factor that makes numbers, not all zero, coprime integers."""
    return Fraction(lcm(*(x.denominator for x in values)), gcd(*(x.numerator for x in values)))
