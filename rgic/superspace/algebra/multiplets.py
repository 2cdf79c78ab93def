"""Chiral and vector superfields in terms of their components."""

from fractions import Fraction

from rgic.superspace.algebra.objects import SIGMA, SQRT2, THETA, THETABAR, Factor, Head, I
from rgic.superspace.algebra.operators import conjugate, differentiate
from rgic.superspace.algebra.terms import Sum, add, multiply, raw, scaled, term

_THETA_SQUARED: tuple[Factor, ...] = ((THETA, (1,)), (THETA, (-1,)))
_THETABAR_SQUARED: tuple[Factor, ...] = ((THETABAR, (-2,)), (THETABAR, (2,)))


def chiral(scalar: Head, spinor: Head, auxiliary: Head) -> Sum:
    """Return A + sqrt2 theta psi + theta theta F at y = x + i theta sigma thetabar."""
    at_x = add(
        term(1, (scalar, ())),
        term(1, (THETA, (1,)), (spinor, (-1,)), times=[SQRT2]),
        term(1, *_THETA_SQUARED, (auxiliary, ())),
    )
    step = term(1, (THETA, (1,)), (SIGMA, ("m", -1, -2)), (THETABAR, (2,)), times=[I])
    first = multiply(step, differentiate("partial", "m", raw(at_x)), {"m": True})
    second = multiply(step, differentiate("partial", "m", raw(first)), {"m": True})
    return add(at_x, first, scaled(Fraction(1, 2), second))


def vector(gauge: Head, gaugino: Head, auxiliary: Head) -> Sum:
    """Return the vector superfield in Wess-Zumino gauge."""
    fermionic = term(-1, *_THETABAR_SQUARED, (THETA, (1,)), (gaugino, (-1,)), times=[I])
    return add(
        term(-1, (THETA, (1,)), (SIGMA, (3, -1, -2)), (THETABAR, (2,)), (gauge, (-3,))),
        fermionic,
        conjugate(fermionic),
        term(Fraction(1, 2), *_THETA_SQUARED, *_THETABAR_SQUARED, (auxiliary, ())),
    )
