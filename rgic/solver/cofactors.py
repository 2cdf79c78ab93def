"""The monomials in the components that a cofactor can hold."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, degree, times
from rgic.kernels.base import Ints
from rgic.solver.ansatz import Grades, Letters
from rgic.solver.plan import Shape

_FEW = 16  # up to this many, no monomial is left out
_MOST = (130, 500)  # for a large model and for a small one
_HULL_VARIABLES = 16
_PREFIXES = 2_000_000
_HIGHEST_DEGREE = 40


class Cofactors(NamedTuple):
    monomials: list[Monomial]  # from the largest
    complete: bool  # whether every cofactor of every factor is a sum of these


def cofactor_space(flow: Flow) -> Cofactors:
    """Return the monomials that have the grade of the shifts and may lie in their convex hull.

    That is all of them: the hull of a product is the sum of its factors' hulls. Where they are
    many, only those are kept that are even under the flow's sign symmetries: a factor with
    another cofactor has mirror images, and their product has an even one.
    """
    n = len(flow.variables)
    shifts = {
        times([pair for pair in monomial if pair[0] < n], ((v, 1),), -1)
        for v, beta in enumerate(expanded_betas(flow, 1))
        for monomial in (beta.terms if beta else ())
    }
    degrees = {sum(e for _, e in shift) for shift in shifts} or {0}
    highest: dict[int, int] = {}
    for v, e in {pair for shift in shifts for pair in shift if pair[1] > 0}:
        highest[v] = max(highest.get(v, 0), e)
    top, grades = max(degrees), Grades.of(flow, 1)
    found = [s for s in shifts if all(e > 0 for _, e in s) and degree(s) <= _HIGHEST_DEGREE]
    complete = (
        top <= _HIGHEST_DEGREE and Shape(top, top, top - 1).count([1] * len(highest)) < _PREFIXES
    )
    if complete:
        letters = Letters.of(dict.fromkeys(highest, 1), Shape(max(top, 1), top, top), grades)
        graded = letters.monomials(letters.enumerate(grades.shift)) + [()] * (not grades.shift)
        within = [m for m in graded if min(degrees) <= degree(m) <= top]
        within = _in_hull([m for m in within if all(e <= highest[v] for v, e in m)], shifts)
        kept = within if len(within) <= _FEW else _even(within, shifts)
        found = kept if len(kept) <= _MOST[n <= _HULL_VARIABLES] else found
        complete = len(found) == len(within)
    return Cofactors(sorted(found, key=_graded_order, reverse=True), complete)


def _in_hull(monomials: list[Monomial], shifts: set[Monomial]) -> list[Monomial]:
    """Drop the monomials that some small weights put above every shift."""
    variables = sorted({v for shift in shifts for v, _ in shift})
    if not monomials or not 0 < len(variables) <= _HULL_VARIABLES or max(map(degree, shifts)) > 1e6:
        return monomials
    rng = np.random.default_rng(0)
    weights = rng.integers(-2, 3, (len(variables), 2000)) + rng.integers(-9, 10, 2000)

    def heights(own: Iterable[Monomial]) -> Ints:
        return np.array([[dict(m).get(v, 0) for v in variables] for m in own]) @ weights

    inside = (heights(monomials) <= heights(shifts).max(axis=0)).all(axis=1)
    return list(itertools.compress(monomials, inside))


def _graded_order(monomial: Monomial) -> tuple[int, list[tuple[int, int]]]:
    return degree(monomial), [(-v, e) for v, e in monomial]


def _even(monomials: list[Monomial], shifts: set[Monomial]) -> list[Monomial]:
    """Keep the monomials that are, modulo 2, a sum of shifts."""
    basis: dict[int, int] = {}

    def reduced(monomial: Monomial) -> int:
        bits = sum(1 << v for v, e in monomial if e % 2)
        while bits.bit_length() in basis:
            bits ^= basis[bits.bit_length()]
        return bits

    for shift in shifts:
        if bits := reduced(shift):
            basis[bits.bit_length()] = bits
    return [monomial for monomial in monomials if not reduced(monomial)]
