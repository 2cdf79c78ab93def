"""Expressions as SymPy objects, built by evaluating the IR; no text is parsed."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from rgic.errors import RgicError
from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow, Point
from rgic.language import ir
from rgic.language.algebra import Algebra, Scalar
from rgic.language.printer import print_expression

_MULTIPLIED_OUT = 64  # a higher power is not spread over the numbers in its base


class _Sympy(Algebra):
    zero = sympy.S.Zero

    def number(self, value: Fraction) -> sympy.Expr:
        return sympy.Rational(value.numerator, value.denominator)

    def imaginary(self) -> sympy.Expr:
        return sympy.I

    def log(self, x: Scalar) -> sympy.Expr:
        return sympy.log(x)

    def root(self, x: Scalar, exponent: Fraction) -> sympy.Expr:
        return x ** self.number(exponent)

    def raised(self, x: Scalar, exponent: Scalar) -> sympy.Expr:
        return x**exponent

    def power(self, x: Scalar, exponent: int) -> sympy.Expr:
        small = abs(exponent) <= _MULTIPLIED_OUT or abs(x.as_coeff_Mul()[0]) == 1
        return sympy.Pow(x, exponent, evaluate=small)

    def total(self, terms: Sequence[Scalar]) -> sympy.Expr:
        return sympy.Add(*terms)


def sympy_point(flow: Flow) -> Point:
    """Return the point at which each variable is a plain symbol, named as `rgic beta` names it."""

    def symbol(g: int) -> sympy.Expr:
        if g < len(flow.variables) and flow.variables[g].entry.conjugate:
            return sympy.conjugate(symbol(flow.variables[g].partner))
        return sympy.Symbol(print_expression(flow.generators[g]))

    return Point(flow, _Sympy(), symbol)


def series(point: Point, orders: Sequence[ir.Expr], order: int | None) -> sympy.Expr:
    """Return one of the orders, or by default I0 + I1/(16 pi^2) + ..."""
    if order is not None and not 0 <= order < len(orders):
        raise RgicError(f"the orders of this invariant are 0 to {len(orders) - 1}")
    if order is not None:
        return point.evaluator.scalar(orders[order])
    k = 1 / (16 * sympy.pi**2)
    return sympy.Add(*(point.evaluator.scalar(node) * k**n for n, node in enumerate(orders)))


def sympy_betas(flow: Flow, order: int) -> dict[sympy.Symbol, sympy.Expr]:
    """Return the beta of each variable for which that order is given; conjugates follow."""
    point, betas = sympy_point(flow), {}
    for g, beta in enumerate(expanded_betas(flow, order)):
        if beta is not None and not flow.variables[g].entry.conjugate:
            betas[point.value(g)] = point.polynomial(beta.terms) / point.polynomial(
                beta.denominator
            )
    if not betas:
        raise RgicError(f"the model gives no beta at order {order}")
    return betas
