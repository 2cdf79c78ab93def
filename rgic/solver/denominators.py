"""Sums in which the new factors stand as denominators."""

import itertools

from rgic.flow.polynomials import Monomial, degree, times
from rgic.solver.ansatz import Grades, Letters
from rgic.solver.context import Context
from rgic.solver.dense_sums import solve_grades
from rgic.solver.factors import Factors
from rgic.solver.plan import SMALL, Shape
from rgic.solver.terms import Candidate

_NUMERATORS = 20_000  # of all grades
_COLUMNS = (500, 200)  # in a bucket, for a small model and for a larger one


def find_fractions(factors: Factors, one_loop: list[Candidate], loops: int) -> list[Candidate]:
    """Solve the buckets that can hold logarithms, and those of the given invariants.

    A denominator is one factor or two. The numerators have the highest degree at which every
    bucket stays small enough for dense algebra.
    """
    context, gradients, p = factors.context, factors.context.gradients, factors.context.prime
    new = [atom for atom in factors.atoms if context.atoms[atom].terms is not None]
    if not new:
        return []
    small = len(context.signs) <= SMALL
    pairs = itertools.combinations_with_replacement(new, 2) if small else ((f, f) for f in new)
    below = [(), *(((f, -1),) for f in new), *(times(((f, -1),), ((g, -1),)) for f, g in pairs)]

    known: dict[int, set[Monomial]] = {}
    for term in (t for candidate in one_loop for t in candidate.residues if not t.log):
        known.setdefault(gradients.grade(term.monomial), set()).add(term.monomial)
    leading = sorted(
        {-n * gradients.step % p for n in range(loops)} | (known.keys() if loops > 1 else set())
    )
    needed = {(grade + n * gradients.step) % p for grade in leading for n in range(loops)}
    numerators = simple_monomials(context)
    fractions = {
        grade: [
            (degree(m), times(m, q))
            for q in below
            for m in numerators.get((grade - gradients.grade(q)) % p, ())
        ]
        for grade in needed
    }
    limit = _COLUMNS[not small]
    beyond = (sorted(d for d, _ in own)[limit] for own in fractions.values() if len(own) > limit)
    top = min(beyond, default=max(degree(m) for own in numerators.values() for m in own) + 1) - 1
    context.sizes["numerator_degree"] = max(top, 0)

    def bucket(grade: int) -> list[Monomial]:
        return [m for d, m in fractions[grade] if d <= top] + list(known.get(grade, ()))

    return solve_grades(context, bucket, leading, factors.independent_logs(), loops)


def simple_monomials(context: Context) -> dict[int, list[Monomial]]:
    """Return the monomials of low degree in the components, by grade."""
    if context.simple_monomials:
        return context.simple_monomials
    shapes = (Shape(context.shape.max_term, context.shape.max_power, d) for d in (6, 5, 4, 3, 2))
    signs = list(context.signs.values())
    shape = next((s for s in shapes if s.count(signs) <= _NUMERATORS), Shape(1, 1, 1))
    letters = Letters.of(context.signs, shape, Grades.of(context.flow, 1), classes=1)
    for monomial in [(), *letters.monomials(letters.enumerate(0, 0))]:
        context.simple_monomials.setdefault(context.gradients.grade(monomial), []).append(monomial)
    return context.simple_monomials
