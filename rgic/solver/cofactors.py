"""The monomials in the components that a cofactor can hold."""

from typing import NamedTuple

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import Monomial, degree, times
from rgic.solver.plan import Shape
from rgic.solver.system import Grades, Letters

_FEW = 16  # up to this many, no monomial is left out
_MOST = 130
_PREFIXES = 2_000_000
_HIGHEST_DEGREE = 40


class Cofactors(NamedTuple):
    monomials: list[Monomial]  # from the largest
    complete: bool  # whether every cofactor of every factor is a sum of these


def cofactor_space(flow: Flow) -> Cofactors:
    """Return the monomials with the grade of the shifts and within their range of degrees.

    That is all of them, since a cofactor lies in the convex hull of the shifts. Where they are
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
        within = [m for m in within if all(e <= highest[v] for v, e in m)]
        kept = within if len(within) <= _FEW else _even(within, shifts)
        found = kept if len(kept) <= _MOST else found
        complete = len(found) == len(within)
    return Cofactors(sorted(found, key=_graded_order, reverse=True), complete)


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
